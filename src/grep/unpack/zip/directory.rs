//! The members of a zip as its central directory lists them, shared out among threads.

use std::io;

use rawzip::{ReaderAt, ZipArchive, ZipArchiveEntryWayfinder, ZipLocator};

use super::entry::{TextCheck, ZipEntry, name_of};
use crate::grep::packing::Packing;
use crate::grep::unpack::descent::{Layer, Unpacking};
use crate::grep::unpack::lookahead::Lookahead;
use crate::grep::unpack::member::{MemberVisitor, UnpackStop};
use crate::grep::unpack::stored::StoredBytes;

/// The packed bytes that a thread takes at once. More take fewer locks, but share the work less evenly.
const SHARE_SIZE: u64 = 64 << 10;

/// What opening a member costs, as a number of packed bytes.
const MEMBER_COST: u64 = 1 << 10;

/// The memory for entries that are listed and not yet searched. Threads wait for each other when it runs out.
const LISTED_SIZE: usize = 1 << 20;

/// Room for the longest record that any usual writer makes.
const RECORD_BUFFER: usize = 64 << 10;

impl ReaderAt for StoredBytes<'_> {
    fn read_at(&self, into: &mut [u8], offset: u64) -> io::Result<usize> {
        self.read_from(offset, into)
    }
}

fn zip_error(error: rawzip::Error) -> io::Error {
    match error.into_kind() {
        rawzip::ErrorKind::IO(cause) if cause.kind() != io::ErrorKind::UnexpectedEof => cause,
        _ => Packing::Zip.damaged("a header is invalid"),
    }
}

pub(super) struct ZipDirectory<'a> {
    zip: ZipArchive<StoredBytes<'a>>,
    buffer: Vec<u8>,
}

impl<'a> ZipDirectory<'a> {
    /// Gives `None` unless there is one that can be trusted. A zip `is_bare` if nothing comes before it.
    pub fn find(stored: StoredBytes<'a>, is_bare: bool) -> Option<Self> {
        let mut buffer = vec![0; RECORD_BUFFER];
        let zip = ZipLocator::new().locate_in_reader(stored, &mut buffer, stored.size()).ok()?;
        let (mut entries, mut count, mut packed, mut first) =
            (zip.entries(&mut buffer), 0u64, 0u64, zip.directory_offset());
        while let Some(record) = entries.next_entry().ok()? {
            (count, packed) = (count + 1, packed.saturating_add(record.compressed_size_hint()));
            first = first.min(record.local_header_offset());
        }
        // The last directory in a cut or a joined file may be another zip's. Members that overlap
        // would have the same bytes unpacked over and over.
        let is_sound =
            (!is_bare || first <= 4) && packed <= stored.size() && count as u16 == zip.entries_hint() as u16;
        is_sound.then_some(ZipDirectory { zip, buffer })
    }

    pub fn visit(
        self,
        descent: &Unpacking<'_>,
        archive: &Layer,
        visitor: &mut dyn MemberVisitor,
    ) -> Result<(), UnpackStop> {
        let ZipDirectory { zip, mut buffer } = self;
        let (mut records, mut has_ended) = (zip.entries(&mut buffer), false);
        while !has_ended {
            let mut shares: Vec<Vec<(ZipEntry, ZipArchiveEntryWayfinder)>> = Vec::new();
            let (mut listed, mut cost) = (0, SHARE_SIZE);
            while listed < LISTED_SIZE {
                let Some(record) = records.next_entry().map_err(zip_error)? else {
                    has_ended = true;
                    break;
                };
                let entry = ZipEntry {
                    name: name_of(record.file_path().as_bytes(), record.extra_fields()),
                    flags: record.flags().bits(),
                    method: record.compression_method().as_u16(),
                    is_link: record.mode().is_symlink(),
                    expected: TextCheck { checksum: record.crc32(), size: record.uncompressed_size_hint() }
                        .into(),
                };
                if cost >= SHARE_SIZE {
                    shares.push(Vec::new());
                    cost = 0;
                }
                cost = cost.saturating_add(record.compressed_size_hint()).saturating_add(MEMBER_COST);
                listed += entry.name.len() + size_of::<(ZipEntry, ZipArchiveEntryWayfinder)>();
                if let Some(share) = shares.last_mut() {
                    share.push((entry, record.wayfinder()));
                }
            }
            visitor.share_out(shares.len(), &|index, visitor| {
                shares[index].iter().try_for_each(|(entry, wayfinder)| {
                    entry.visit(descent, archive, visitor, || {
                        let (start, end) =
                            zip.get_entry(*wayfinder).map_err(zip_error)?.compressed_data_range();
                        Ok(Lookahead::new(zip.get_ref().range(start..end), false))
                    })
                })
            })?;
        }
        Ok(())
    }
}
