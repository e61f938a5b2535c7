//! The names of the texts in a file, and what is done with each.

use std::io;
use std::path::{Path, PathBuf};

use crate::grep::input::open::Opened;
use crate::grep::os;

/// What ends the reading of a file, or of one member.
#[derive(Debug)]
pub(crate) enum UnpackStop {
    /// The whole search is over.
    Closed,
    /// This is yet to be reported, and the search goes on.
    Failed(io::Error),
}

impl From<io::Error> for UnpackStop {
    fn from(cause: io::Error) -> UnpackStop {
        UnpackStop::Failed(cause)
    }
}

/// Gives a visitor the members in one share of an archive, by the share's number.
pub(crate) type Share<'a> = &'a (dyn Fn(usize, &mut dyn MemberVisitor) -> Result<(), UnpackStop> + Sync);

/// Takes the texts of one file, in order.
pub(crate) trait MemberVisitor {
    /// The text need not be read to its end.
    fn text(&mut self, path: &Path, opened: Opened<'_>) -> Result<(), UnpackStop>;

    fn fail(&mut self, path: &Path, cause: &io::Error);

    /// Whether its results are now written as they come. It is so for one visitor at a time, which
    /// never waits for another, and it stays so until the file ends.
    fn take_turn_if_free(&mut self) -> bool;

    fn wait_for_turn(&mut self) -> Result<(), UnpackStop>;

    /// Visits the shares from 0 to `count`, perhaps on many threads, with their results in order.
    #[cfg_attr(not(feature = "decoders"), expect(dead_code, reason = "only a zip is shared out"))]
    fn share_out(&mut self, count: usize, share: Share<'_>) -> Result<(), UnpackStop>;
}

/// A name as it is printed: `a.gz`, `a.tgz{dir/f.c}` or `a.zip{in.tgz:dir/f.c}`. It is never opened.
#[derive(Clone, Debug)]
pub(super) struct MemberPath {
    pub shown: PathBuf,
    /// For a member, where the `{` is.
    pub archive_length: Option<usize>,
}

impl MemberPath {
    pub fn of_file(path: &Path) -> MemberPath {
        MemberPath { shown: path.into(), archive_length: None }
    }

    /// The path of a member of this archive.
    pub fn join(&self, name: &[u8]) -> MemberPath {
        let archive = self.shown.as_os_str().as_encoded_bytes();
        let mut shown = match self.archive_length {
            None => [archive, b"{"].concat(),
            Some(_) => [&archive[..archive.len() - 1], b":"].concat(),
        };
        // Under `--null`, a NUL would pass for the end of the name.
        shown.extend(name.iter().map(|&byte| if byte == 0 { b'?' } else { byte }));
        shown.push(b'}');
        MemberPath {
            shown: os::path_from_bytes(&shown).into_owned(),
            archive_length: self.archive_length.or(Some(archive.len())),
        }
    }
}
