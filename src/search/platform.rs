//! All that differs between operating systems. Each part has a portable form.

mod process;

pub use process::{
    host_name, open_file_limit, path_from_bytes, reserve_open_files, stdin_is_redirected, unbuffered_stdout,
};
