//! The members of a zip as they come, each after its local header.

use std::io::{self, Read};
use std::sync::OnceLock;

use memchr::memmem;
use rawzip::extra_fields::{ExtraFieldId, ExtraFields};

use super::entry::{TextCheck, ZipEntry, name_of};
use crate::grep::packing::Packing;
use crate::grep::unpack::descent::{Layer, Unpacking};
use crate::grep::unpack::lookahead::{Lookahead, MemberBytes};
use crate::grep::unpack::member::{MemberVisitor, UnpackStop};
use crate::grep::unpack::window::little_endian;

const LOCAL_HEADER: &[u8] = b"PK\x03\x04";
const DIRECTORY_RECORD: &[u8] = b"PK\x01\x02";
const DIRECTORY_END: &[u8] = b"PK\x05\x06";
const DESCRIPTOR: &[u8] = b"PK\x07\x08";

/// The flag of a member whose sizes and checksum follow its data, in a descriptor.
const HAS_DESCRIPTOR: u16 = 8;

fn cut_short() -> io::Error {
    Packing::Zip.cut_short()
}

/// The directory is only counted, to tell whether a member was lost to a damaged header.
pub(super) fn visit(
    descent: &Unpacking<'_>,
    archive: &Layer,
    mut input: Lookahead<'_>,
    visitor: &mut dyn MemberVisitor,
) -> Result<(), UnpackStop> {
    let (mut found, mut listed, mut has_ended) = (0u64, 0u64, false);
    while let Some(signature) = next_record(&mut input)? {
        has_ended = signature == DIRECTORY_END;
        let length = match signature {
            LOCAL_HEADER => {
                found += 1;
                member(descent, archive, &mut input, visitor)?;
                0
            }
            DIRECTORY_RECORD => {
                listed += 1;
                46 + input
                    .peek(34)?
                    .get(28..34)
                    .ok_or_else(cut_short)?
                    .chunks(2)
                    .map(little_endian)
                    .sum::<u64>()
            }
            _ => 22 + input.peek(22)?.get(20..22).map_or(0, little_endian),
        };
        input.skip(length)?.then_some(()).ok_or_else(cut_short)?;
    }
    match has_ended {
        false => Err(cut_short().into()),
        true if listed != found => Err(Packing::Zip
            .damaged(format_args!("its directory lists {listed} members, and it has {found}"))
            .into()),
        true => Ok(()),
    }
}

/// Passes over all else, such as the records of zip64 and the signatures of Android's packages.
fn next_record(input: &mut Lookahead<'_>) -> io::Result<Option<&'static [u8]>> {
    loop {
        let bytes = input.peek(4)?;
        let Some(last) = bytes.len().checked_sub(4) else { return Ok(None) };
        let record_at = |at: usize| {
            let all = [LOCAL_HEADER, DIRECTORY_RECORD, DIRECTORY_END];
            Some((at, all.into_iter().find(|signature| bytes[at..].starts_with(signature))?))
        };
        let found = memchr::memchr_iter(b'P', bytes).find_map(record_at);
        input.consume(found.map_or(last + 1, |(at, _)| at));
        if let Some((_, signature)) = found {
            return Ok(Some(signature));
        }
    }
}

fn member(
    descent: &Unpacking<'_>,
    archive: &Layer,
    input: &mut Lookahead<'_>,
    visitor: &mut dyn MemberVisitor,
) -> Result<(), UnpackStop> {
    let header: [u8; 30] = *input.peek(30)?.first_chunk().ok_or_else(cut_short)?;
    let field = |at: usize, length: usize| little_endian(&header[at..at + length]);
    let (name_length, length) = (field(26, 2) as usize, 30 + (field(26, 2) + field(28, 2)) as usize);
    let (name, extra) = input.peek(length)?.get(30..length).ok_or_else(cut_short)?.split_at(name_length);
    let zip64 = ExtraFields::new(extra).find(|(id, _)| *id == ExtraFieldId::ZIP64);
    let mut wide = zip64.into_iter().flat_map(|(_, sizes)| sizes.chunks_exact(8)).map(little_endian);
    let [size, mut left] = [(field(22, 4), wide.next()), (field(18, 4), wide.next())]
        .map(|(narrow, wide)| wide.filter(|_| narrow == u32::MAX.into()).unwrap_or(narrow));
    let entry = ZipEntry {
        name: name_of(name, ExtraFields::new(extra)),
        flags: field(6, 2) as u16,
        method: field(8, 2) as u16,
        is_link: false,
        expected: OnceLock::new(),
    };
    input.consume(length);
    let is_live = input.is_live;
    if entry.flags & HAS_DESCRIPTOR == 0 {
        _ = entry.expected.set(TextCheck { checksum: field(14, 4) as u32, size });
        let data = MemberBytes { input, left: &mut left, cut_short };
        entry.visit(descent, archive, visitor, || Ok(Lookahead::new(data, is_live)))?;
        input.skip(left)?;
    } else {
        let mut data = UntilDescriptor { input, count: 0, expected: &entry.expected };
        entry.visit(descent, archive, visitor, || Ok(Lookahead::new(&mut data, is_live)))?;
        io::copy(&mut data, &mut io::sink())?;
    }
    Ok(())
}

/// Data of unstated length. It ends at the first descriptor that states the length so far.
struct UntilDescriptor<'i, 'a> {
    input: &'i mut Lookahead<'a>,
    count: u64,
    expected: &'i OnceLock<TextCheck>,
}

impl Read for UntilDescriptor<'_, '_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        /// A descriptor with sizes of 8 bytes, and the start of the record after it.
        const LONGEST: usize = 26;

        if self.expected.get().is_some() {
            return Ok(0);
        }
        let bytes = self.input.peek(LONGEST)?;
        // Of a cut file, the last bytes are data too.
        let decided =
            (bytes.len() + 1).checked_sub(LONGEST).filter(|&count| count > 0).unwrap_or(bytes.len());
        let decided = decided.min(into.len());
        let ends_at = |&at: &usize| {
            let stated =
                bytes[at..].first_chunk::<LONGEST>().map(|descriptor| little_endian(&descriptor[8..12]));
            stated.is_some_and(|stated| stated as u32 == (self.count + at as u64) as u32)
        };
        let count = memmem::find_iter(&bytes[..bytes.len().min(decided + 3)], DESCRIPTOR).find(ends_at);
        if count == Some(0) {
            let is_wide = bytes[24..].starts_with(b"PK") && little_endian(&bytes[8..16]) == self.count;
            let (size, length) = if is_wide { (16..24, 24) } else { (12..16, 16) };
            let checksum = little_endian(&bytes[4..8]) as u32;
            _ = self.expected.set(TextCheck { checksum, size: little_endian(&bytes[size]) });
            self.input.consume(length);
            return Ok(0);
        }
        if bytes.is_empty() {
            return Err(cut_short());
        }
        let count = count.unwrap_or(decided);
        into[..count].copy_from_slice(&bytes[..count]);
        self.input.consume(count);
        self.count += count as u64;
        Ok(count)
    }
}
