//! The record of one directory: all its entries, in the order in which the system listed them.

use std::iter;
use std::ops::{BitOr, Range};

use super::columns::{ColumnId, ColumnSet, ColumnSetWriter};
use super::wire::{Encode, Fields};
use crate::grep::os::{EntryKind, Stamp};
use crate::grep::walk::RulesDigest;

/// Where a record lies in the catalog. Its offset also serves as its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RecordPlace {
    pub offset: u64,
    pub length: u64,
    pub checksum: u64,
}

/// What a search may have to look at though no signature fits, as a set of flags.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Caveats(u8);

impl Caveats {
    pub const NONE: Caveats = Caveats(0);
    /// Entries that are not indexed and not ignored, or rules that the index cannot answer for.
    pub const UNKNOWN: Caveats = Caveats(1);
    pub const IGNORED: Caveats = Caveats(2);
    pub const LINKS: Caveats = Caveats(4);
    pub const BINARY: Caveats = Caveats(8);

    pub fn has_any(self, of: Caveats) -> bool {
        self.0 & of.0 != 0
    }
}

impl BitOr for Caveats {
    type Output = Caveats;

    fn bitor(self, other: Caveats) -> Caveats {
        Caveats(self.0 | other.0)
    }
}

/// A directory's record, and a summary of all that lies below it.
#[derive(Clone, Copy, Debug)]
pub struct Subtree<'a> {
    pub place: RecordPlace,
    pub caveats: Caveats,
    pub columns: ColumnSet<'a>,
}

impl<'a> Subtree<'a> {
    pub fn encode(&self, into: &mut Vec<u8>) {
        into.put_number(self.place.offset);
        into.put_number(self.place.length);
        into.put_fixed(self.place.checksum);
        into.put_number(self.caveats.0.into());
        into.put_string(self.columns.0);
    }

    pub fn decode(fields: &mut Fields<'a>) -> Option<Subtree<'a>> {
        let place =
            RecordPlace { offset: fields.number()?, length: fields.number()?, checksum: fields.fixed()? };
        Some(Subtree { place, caveats: Caveats(fields.number()?), columns: ColumnSet(fields.string()?) })
    }
}

/// How a file's pieces relate to its bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileForm {
    /// They are its bytes, and none is NUL.
    Plain,
    /// They are all its text, but it has a byte-order mark or a late NUL, and so is searched whole or
    /// not at all.
    Irregular,
    /// They are its text before a NUL that comes early enough to end any search that stops at one.
    Binary,
}

/// Whole lines of a file, which follow those of the piece before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FilePiece {
    pub column: ColumnId,
    pub length: u64,
    pub lines: u64,
}

impl FilePiece {
    pub fn encode_all(pieces: impl IntoIterator<Item = FilePiece>) -> Vec<u8> {
        let mut bytes = Vec::new();
        for FilePiece { column, length, lines } in pieces {
            [column.0.into(), length, lines].into_iter().for_each(|number| bytes.put_number(number));
        }
        bytes
    }
}

#[derive(Clone, Copy, Debug)]
pub struct IndexedFile<'a> {
    pub form: FileForm,
    pub stamp: Stamp,
    pub size: u64,
    /// From [`FilePiece::encode_all`].
    pub encoded_pieces: &'a [u8],
}

impl IndexedFile<'_> {
    pub fn pieces(&self) -> impl Iterator<Item = FilePiece> {
        let mut fields = Fields(self.encoded_pieces);
        iter::from_fn(move || {
            Some(FilePiece {
                column: ColumnId(fields.number()?),
                length: fields.number()?,
                lines: fields.number()?,
            })
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Content<'a> {
    File(IndexedFile<'a>),
    Directory(Subtree<'a>),
    /// A file or a directory that the record's rules ignore.
    Ignored(EntryKind),
    Unindexed(EntryKind),
}

/// An entry's tag is one of the `_TAG` bases below, plus the place of its kind here or of its form in
/// [`FORMS`]. Only the first two kinds can be ignored.
const KINDS: [EntryKind; 5] =
    [EntryKind::File, EntryKind::Directory, EntryKind::Link, EntryKind::Special, EntryKind::Unknown];
const FORMS: [FileForm; 3] = [FileForm::Plain, FileForm::Irregular, FileForm::Binary];
const UNINDEXED_TAG: usize = 0;
const IGNORED_TAG: usize = 5;
const FILE_TAG: usize = 7;
const DIRECTORY_TAG: usize = 10;

impl<'a> Content<'a> {
    pub fn kind(&self) -> EntryKind {
        match *self {
            Content::File(_) => EntryKind::File,
            Content::Directory(_) => EntryKind::Directory,
            Content::Ignored(kind) | Content::Unindexed(kind) => kind,
        }
    }

    fn caveats(&self) -> Caveats {
        match self {
            Content::File(file) if file.form == FileForm::Binary => Caveats::BINARY,
            Content::File(_) | Content::Unindexed(EntryKind::Special) => Caveats::NONE,
            Content::Directory(subtree) => subtree.caveats,
            Content::Ignored(_) => Caveats::IGNORED,
            Content::Unindexed(EntryKind::Link) => Caveats::LINKS,
            Content::Unindexed(_) => Caveats::UNKNOWN,
        }
    }

    fn encode(&self, into: &mut Vec<u8>) {
        let kind = KINDS.iter().take_while(|&&kind| kind != self.kind()).count();
        match self {
            Content::Unindexed(_) => into.push((UNINDEXED_TAG + kind) as u8),
            Content::Ignored(_) => into.push((IGNORED_TAG + kind) as u8),
            Content::File(file) => {
                into.push((FILE_TAG + FORMS.iter().take_while(|&&form| form != file.form).count()) as u8);
                into.put_fixed(file.stamp.0);
                into.put_number(file.size);
                into.put_string(file.encoded_pieces);
            }
            Content::Directory(subtree) => {
                into.push(DIRECTORY_TAG as u8);
                subtree.encode(into);
            }
        }
    }

    #[inline]
    fn decode(fields: &mut Fields<'a>) -> Option<Content<'a>> {
        Some(match fields.number()? {
            tag @ UNINDEXED_TAG..IGNORED_TAG => Content::Unindexed(KINDS[tag]),
            tag @ IGNORED_TAG..FILE_TAG => Content::Ignored(KINDS[tag - IGNORED_TAG]),
            tag @ FILE_TAG..DIRECTORY_TAG => Content::File(IndexedFile {
                form: FORMS[tag - FILE_TAG],
                stamp: Stamp(fields.fixed()?),
                size: fields.number()?,
                encoded_pieces: fields.string()?,
            }),
            DIRECTORY_TAG => Content::Directory(Subtree::decode(fields)?),
            _ => return None,
        })
    }
}

#[derive(Clone, Debug)]
pub struct RecordEntry<'a> {
    pub name: &'a [u8],
    /// Where that lies in the record.
    pub name_range: Range<usize>,
    pub inode: Option<u64>,
    pub content: Content<'a>,
}

pub struct Record<'a> {
    /// `None` if no stamp can show that the directory has the same entries.
    pub stamp: Option<Stamp>,
    pub rules: RulesDigest,
    pub entries: Vec<RecordEntry<'a>>,
}

impl<'a> Record<'a> {
    /// `offset` is its own. Those of the directories in it are lower, so no descent can go in a circle.
    pub fn decode(bytes: &'a [u8], offset: u64) -> Option<Record<'a>> {
        /// A guess at the bytes of an entry.
        const ENTRY_SIZE: usize = 32;

        let mut fields = Fields(bytes);
        let stamp = Some(Stamp(fields.fixed()?)).filter(|stamp| stamp.0 != 0);
        let (rules, mut entries) =
            (RulesDigest(fields.fixed()?), Vec::with_capacity(bytes.len() / ENTRY_SIZE));
        while !fields.0.is_empty() {
            let name = fields.string()?;
            let name_end = bytes.len() - fields.0.len();
            let inode = Some(fields.number()?).filter(|&inode| inode != 0);
            let content = Content::decode(&mut fields)?;
            let is_name = !matches!(name, b"" | b"." | b"..") && !name.contains(&b'/');
            if !is_name || matches!(content, Content::Directory(inner) if inner.place.offset >= offset) {
                return None;
            }
            entries.push(RecordEntry { name, name_range: name_end - name.len()..name_end, inode, content });
        }
        Some(Record { stamp, rules, entries })
    }
}

pub struct RecordWriter {
    pub bytes: Vec<u8>,
    pub caveats: Caveats,
    pub columns: ColumnSetWriter,
}

impl RecordWriter {
    pub fn new(stamp: Option<Stamp>, rules: RulesDigest, has_other_rules: bool) -> RecordWriter {
        let mut bytes = Vec::new();
        bytes.put_fixed(stamp.map_or(0, |stamp| stamp.0));
        bytes.put_fixed(rules.0);
        let caveats = if has_other_rules { Caveats::UNKNOWN } else { Caveats::NONE };
        RecordWriter { bytes, caveats, columns: ColumnSetWriter::default() }
    }

    pub fn push(&mut self, name: &[u8], inode: Option<u64>, content: Content<'_>) {
        self.bytes.put_string(name);
        self.bytes.put_number(inode.unwrap_or(0));
        content.encode(&mut self.bytes);
        self.caveats = self.caveats | content.caveats();
        match content {
            Content::File(file) => file.pieces().for_each(|piece| self.columns.add(piece.column)),
            Content::Directory(subtree) => self.columns.add_all(subtree.columns),
            Content::Ignored(_) | Content::Unindexed(_) => {}
        }
    }
}
