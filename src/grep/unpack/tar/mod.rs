//! Reads a tar archive from a stream: the forms of Unix V7, POSIX (ustar and pax) and GNU.
//!
//! The `tar` crate would hold a long name or a pax header of any size, and cannot go on past a
//! damaged header.

mod pax;
mod sparse;

use std::io::{self, Read};

use super::lookahead::{Lookahead, MemberBytes};
use crate::grep::packing::{Packing, TAR_BLOCK, is_tar_header, tar_number};
use pax::Extensions;
use sparse::{SparseMap, SparseReader};

/// The most bytes in a long name or a pax header.
const LARGEST_EXTENSION: u64 = 1 << 20;

type TarBlock = [u8; TAR_BLOCK];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TarKind {
    File,
    Directory,
    HardLink,
    SymbolicLink,
    Special,
}

pub(super) struct TarEntry {
    pub name: Vec<u8>,
    pub kind: TarKind,
    /// With the holes, if it has any.
    pub size: u64,
    sparse: Option<SparseMap>,
}

impl TarEntry {
    pub fn is_sparse(&self) -> bool {
        self.sparse.is_some()
    }
}

pub(super) struct TarReader<'a> {
    input: Lookahead<'a>,
    /// What is unread of the last entry's data, and the padding after that.
    left: u64,
    padding: u64,
    has_begun: bool,
    /// Whether the next header is being sought after a damaged one.
    is_lost: bool,
}

fn cut_short() -> io::Error {
    Packing::Tar.cut_short()
}

impl<'a> TarReader<'a> {
    pub fn new(input: Lookahead<'a>) -> Self {
        TarReader { input, left: 0, padding: 0, has_begun: false, is_lost: false }
    }

    /// The outer error ends the archive. The inner one is damage that it can be read past.
    pub fn next_entry(&mut self) -> io::Result<Option<io::Result<TarEntry>>> {
        let mut extensions = Extensions::default();
        loop {
            let header = match self.next_header()? {
                Some(Ok(header)) => header,
                Some(Err(damage)) => return Ok(Some(Err(damage))),
                None => return Ok(None),
            };
            let (flag, is_extension) = (header[156], matches!(header[156], b'L' | b'K' | b'x' | b'X' | b'g'));
            let Some(size) = extensions.size.filter(|_| !is_extension).or(tar_number(&header[124..136]))
            else {
                self.is_lost = true;
                return Ok(Some(Err(Packing::Tar.damaged("a header has an invalid size"))));
            };
            self.left = if matches!(flag, b'1'..=b'6') { 0 } else { size };
            self.padding = self.left.wrapping_neg() % TAR_BLOCK as u64;
            if !is_extension {
                let entry = self.entry(&header, extensions)?;
                return Ok(Some(entry.ok_or_else(|| Packing::Tar.damaged("a sparse file's map is invalid"))));
            }
            if matches!(flag, b'K' | b'g') {
                continue;
            }
            if size > LARGEST_EXTENSION {
                return Ok(Some(Err(Packing::Tar.damaged("an extended header is larger than 1 MiB"))));
            }
            let mut data = Vec::new();
            self.data().read_to_end(&mut data)?;
            if flag == b'L' {
                extensions.name = Some(until_nul(&data).to_vec());
            } else if extensions.read(&data).is_none() {
                return Ok(Some(Err(Packing::Tar.damaged("an extended header is invalid"))));
            }
        }
    }

    /// The text of the entry that was given last.
    pub fn text<'r>(&'r mut self, entry: &'r TarEntry) -> Box<dyn Read + Send + 'r> {
        match &entry.sparse {
            Some(map) => Box::new(SparseReader::new(self.data(), map, entry.size)),
            None => Box::new(self.data()),
        }
    }

    fn data(&mut self) -> MemberBytes<'_, 'a> {
        MemberBytes { input: &mut self.input, left: &mut self.left, cut_short }
    }

    fn block(&mut self) -> io::Result<Option<TarBlock>> {
        let block = self.input.peek(TAR_BLOCK)?.first_chunk().copied();
        Ok(block.inspect(|_| self.input.consume(TAR_BLOCK)))
    }

    /// Reads on past the blocks of zeros that end an archive, since another may have been joined to it.
    fn next_header(&mut self) -> io::Result<Option<io::Result<TarBlock>>> {
        if !self.input.skip(self.left.saturating_add(self.padding))? {
            return Err(cut_short());
        }
        (self.left, self.padding) = (0, 0);
        let mut zero_blocks = 0u64;
        while let Some(block) = self.block()? {
            if is_tar_header(&block) {
                (self.has_begun, self.is_lost) = (true, false);
                return Ok(Some(Ok(block)));
            } else if block == [0; TAR_BLOCK] {
                zero_blocks += 1;
            } else if !self.has_begun {
                return Err(Packing::Tar.lacking());
            } else if !self.is_lost {
                self.is_lost = true;
                let detail =
                    if zero_blocks < 2 { "a header is invalid" } else { "something else follows its end" };
                return Ok(Some(Err(Packing::Tar.damaged(detail))));
            }
        }
        match zero_blocks {
            0 if !self.has_begun => Err(Packing::Tar.lacking()),
            0 if !self.is_lost => Err(cut_short()),
            _ => Ok(None),
        }
    }

    /// Gives `None` if it is sparse and its map is invalid.
    fn entry(&mut self, header: &TarBlock, extensions: Extensions) -> io::Result<Option<TarEntry>> {
        let name = extensions.sparse_name.or(extensions.name).unwrap_or_else(|| short_name(header));
        let kind = match header[156] {
            b'1' => TarKind::HardLink,
            b'2' => TarKind::SymbolicLink,
            b'5' | b'D' => TarKind::Directory,
            // The last three are GNU's continued files, lists of names and labels.
            b'3' | b'4' | b'6' | b'M' | b'N' | b'V' => TarKind::Special,
            _ if name.ends_with(b"/") => TarKind::Directory,
            _ => TarKind::File,
        };
        let (size, numbers) = match extensions.sparse_size {
            _ if header[156] == b'S' => (tar_number(&header[483..495]), self.old_gnu_map(header)?),
            None => return Ok(Some(TarEntry { name, kind, size: self.left, sparse: None })),
            size if extensions.has_map_in_data => (size, sparse::map_in_data(&mut self.data())?),
            size => (size, Some(extensions.sparse_numbers)),
        };
        Ok(size.zip(numbers).and_then(|(size, numbers)| {
            Some(TarEntry { name, kind, size, sparse: Some(SparseMap::new(&numbers, size)?) })
        }))
    }

    /// The map begins in the header, and goes on in blocks that the size does not count.
    fn old_gnu_map(&mut self, header: &TarBlock) -> io::Result<Option<Vec<u64>>> {
        let (mut numbers, mut block, mut fields) = (Some(Vec::new()), *header, 386..482);
        loop {
            let used = block[fields.clone()].chunks(12).take_while(|field| field[0] != 0);
            numbers = numbers.and_then(|known| sparse::extended(known, used.map(tar_number)));
            if block[fields.end] == 0 {
                return Ok(numbers);
            }
            (block, fields) = (self.block()?.ok_or_else(cut_short)?, 0..504);
        }
    }
}

fn until_nul(field: &[u8]) -> &[u8] {
    &field[..memchr::memchr(0, field).unwrap_or(field.len())]
}

fn short_name(header: &TarBlock) -> Vec<u8> {
    let (name, prefix) = (until_nul(&header[..100]), until_nul(&header[345..500]));
    // GNU's headers have a space after the mark, and other fields where the prefix would be.
    let has_prefix = &header[257..263] == b"ustar\0" && !prefix.is_empty();
    if has_prefix { [prefix, b"/", name].concat() } else { name.to_vec() }
}
