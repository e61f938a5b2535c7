//! One thing to search, before any of it is read.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::grep::options::Origin;
use crate::grep::walk::Portion;

pub struct Input<'a> {
    /// The name to print, such as `<stdin>`. A search never opens it.
    pub path: &'a Path,
    pub origin: Origin,
    pub source: InputSource<'a>,
    /// A limit on selected lines for this input alone, besides the search's own.
    pub max_count: Option<u64>,
}

pub enum InputSource<'a> {
    /// A newly opened file of any kind, FIFOs and files in /proc included.
    File(&'a File),
    /// A newly opened regular file on a file system that reads whole sectors until the file ends.
    DiskFile(&'a File),
    /// A regular file of which only the portion can match. It is not opened if that is empty.
    Portion { file: Option<&'a File>, portion: &'a Portion },
    /// The process's standard input, which is mapped if it is a large regular file.
    Stdin,
    /// A stream whose reads may wait.
    Stream(&'a mut dyn Read),
    /// What came out of a compressed file or an archive.
    Unpacked {
        text: &'a mut dyn Read,
        /// Whether a read may wait.
        is_live: bool,
        /// For a member, how much of the input's path is the archive's. The rest is in braces.
        archive_length: Option<usize>,
    },
}
