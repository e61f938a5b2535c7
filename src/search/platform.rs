//! All that differs between operating systems. Each part has a portable form.

mod directory;
mod input;
mod process;
mod replacing;

pub use directory::{Directory, EntryKind, FileId};
pub(super) use input::{
    PipeReader, READS_AT_OFFSETS, expect_parallel_reading, read_at, release_pages, replace_with_zeros,
    stdin_file,
};
pub use process::{
    host_name, open_file_limit, path_from_bytes, reserve_open_files, stdin_is_redirected, unbuffered_stdout,
};
pub use replacing::discard_drafts;
pub(crate) use replacing::{Draft, has_other_links, is_unchanged, is_writable};
