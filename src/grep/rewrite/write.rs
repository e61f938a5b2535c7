//! Writes the edited copy of a file beside it, and puts the copy in its place in one step.

use std::fs::{self, File, Metadata};
use std::io::{BufWriter, Write};
use std::path::Path;

use super::refusal::RewriteRefusal;
use crate::grep::Contents;
use crate::grep::os;
use crate::grep::os::Draft;
use crate::span::Span;

/// Bytes gathered for one write. More saves system calls where edits are close together.
const WRITE_SIZE: usize = 128 << 10;

/// A file as it was when it was read.
pub(super) struct Original<'a> {
    /// Its path without symbolic links.
    pub path: &'a Path,
    pub file: &'a File,
    pub metadata: &'a Metadata,
    pub contents: &'a Contents<'a>,
}

impl Original<'_> {
    pub fn check_replaceable(&self) -> Result<(), RewriteRefusal> {
        if !os::is_writable(self.path, self.metadata) {
            Err(RewriteRefusal::ReadOnly)
        } else if os::has_other_links(self.file).map_err(RewriteRefusal::Failed)? {
            Err(RewriteRefusal::OtherLinks)
        } else {
            Ok(())
        }
    }
}

pub(super) struct FileWriter<'a> {
    original: &'a Original<'a>,
    /// Made for the first edit, so that a file without any is left alone.
    draft: Option<BufWriter<Draft>>,
    copied: usize,
}

impl<'a> FileWriter<'a> {
    pub fn new(original: &'a Original<'a>) -> Self {
        FileWriter { original, draft: None, copied: 0 }
    }

    fn begin(&self) -> Result<BufWriter<Draft>, RewriteRefusal> {
        self.original.check_replaceable()?;
        Ok(BufWriter::with_capacity(
            WRITE_SIZE,
            Draft::new(directory_of(self.original.path), self.original.file)
                .map_err(RewriteRefusal::Failed)?,
        ))
    }

    pub fn edit(&mut self, old: Span, new: &[u8]) -> Result<(), RewriteRefusal> {
        let draft = match &mut self.draft {
            Some(draft) => draft,
            None => self.draft.insert(self.begin()?),
        };
        let kept = &self.original.contents.bytes()[self.copied..old.start];
        self.copied = old.end;
        draft.write_all(kept).and_then(|()| draft.write_all(new)).map_err(RewriteRefusal::Failed)
    }

    /// The whole copy, on disk, or `None` if there was no edit.
    pub fn finish(mut self) -> Result<Option<Draft>, RewriteRefusal> {
        let Original { file, metadata, contents, .. } = *self.original;
        let Some(mut draft) = self.draft.take() else { return Ok(None) };
        draft.write_all(&contents.bytes()[self.copied..]).map_err(RewriteRefusal::Failed)?;
        let draft = draft.into_inner().map_err(|error| RewriteRefusal::Failed(error.into_error()))?;
        draft.imitate(file, metadata).map_err(RewriteRefusal::Failed)?;
        // Some file systems report a full disk only now.
        draft.sync().map_err(RewriteRefusal::Failed)?;
        contents.check_intact().map_err(RewriteRefusal::Failed)?;
        Ok(Some(draft))
    }
}

/// Puts `draft` in the place of `file`, which had this path and metadata when it was read. It must
/// no longer be mapped, or Windows refuses.
pub(super) fn commit(
    draft: Draft,
    path: &Path,
    file: &File,
    metadata: &Metadata,
) -> Result<(), RewriteRefusal> {
    let is_unchanged = fs::symlink_metadata(path).is_ok_and(|now| os::is_unchanged(metadata, &now));
    if !(is_unchanged && os::leads_to(path, file)) {
        return Err(RewriteRefusal::Changed);
    }
    draft.replace(directory_of(path), path).map_err(RewriteRefusal::Failed)
}

fn directory_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_changed_after_it_was_read_is_left_alone() {
        let directory = tempfile::tempdir().unwrap();
        let path = &directory.path().join("f");
        fs::write(path, "old").unwrap();
        let file = &File::open(path).unwrap();
        let (metadata, contents) = (&file.metadata().unwrap(), &Contents::new(file, 3, false).unwrap());
        let original = Original { path, file, metadata, contents };
        let mut writer = FileWriter::new(&original);
        writer.edit(Span::new(0, 3), b"new").unwrap();

        fs::write(path, "another's").unwrap();
        let draft = writer.finish().unwrap().unwrap();
        assert!(matches!(commit(draft, path, file, metadata), Err(RewriteRefusal::Changed)));
        assert_eq!(fs::read(path).unwrap(), b"another's");
        assert_eq!(fs::read_dir(directory.path()).unwrap().count(), 1);
    }
}
