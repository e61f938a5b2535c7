//! The signatures of many columns, turned so that a search reads only the bits that it asks about.
//!
//! Row `n` has bit `n` of every signature. Rows are stored in pages, each followed by its checksum.

use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::{BufWriter, Write};
use std::path::PathBuf;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::wire::SharedFile;
use crate::grep::index::error::IndexError;
use crate::grep::index::folder::IndexFolder;
use crate::grep::index::grams::{Probe, SIGNATURE_BITS, SIGNATURE_WORDS, Signature};
use crate::grep::os;

/// Short rows share a page of up to this size, so that checksums take little room.
const PAGE_SIZE: usize = 1024;

const CHECKSUM_SIZE: usize = 8;

/// The rows that are turned at once, which are as many as the bits in a word.
const STRIPE_ROWS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SegmentInfo {
    /// Random. It names the file and seeds its checksums.
    pub id: u64,
    /// At least one.
    pub columns: usize,
}

impl SegmentInfo {
    pub fn row_size(self) -> usize {
        self.columns.div_ceil(8)
    }

    /// A power of two, so that a stripe is whole pages.
    fn rows_in_page(self) -> usize {
        1 << (PAGE_SIZE / self.row_size()).clamp(1, STRIPE_ROWS).ilog2()
    }

    /// With its checksum.
    fn page_size(self) -> usize {
        self.rows_in_page() * self.row_size() + CHECKSUM_SIZE
    }

    fn checksum(self, page: usize, rows: &[u8]) -> [u8; CHECKSUM_SIZE] {
        xxh3_64_with_seed(rows, self.id ^ page as u64).to_le_bytes()
    }

    /// Writes a new segment.
    pub fn write(folder: &IndexFolder, signatures: &[Signature]) -> Result<SegmentInfo, IndexError> {
        let info = SegmentInfo { id: RandomState::new().hash_one(()), columns: signatures.len() };
        let (path, row_size) = (folder.segment(info.id), info.row_size());
        let file = os::private_file().create_new(true).open(&path).map_err(IndexError::at(&path))?;
        let (mut file, mut stripe) =
            (BufWriter::with_capacity(1 << 20, file), vec![0; STRIPE_ROWS * row_size]);
        let mut page = 0;
        for word in 0..SIGNATURE_WORDS {
            for (group, signatures) in signatures.chunks(64).enumerate() {
                let mut square =
                    std::array::from_fn(|at| signatures.get(at).map_or(0, |signature| signature[word]));
                transpose(&mut square);
                for (row, bits) in stripe.chunks_mut(row_size).zip(square) {
                    row[8 * group..].iter_mut().zip(bits.to_le_bytes()).for_each(|(into, byte)| *into = byte);
                }
            }
            for rows in stripe.chunks(info.page_size() - CHECKSUM_SIZE) {
                let written = file.write_all(rows).and_then(|()| file.write_all(&info.checksum(page, rows)));
                written.map_err(IndexError::at(&path))?;
                page += 1;
            }
        }
        file.flush().map_err(IndexError::at(&path))?;
        Ok(info)
    }
}

pub struct Segment {
    info: SegmentInfo,
    file: SharedFile,
    path: PathBuf,
}

impl Segment {
    pub fn open(folder: &IndexFolder, info: SegmentInfo) -> Result<Segment, IndexError> {
        let path = folder.segment(info.id);
        let size = (SIGNATURE_BITS / info.rows_in_page() * info.page_size()) as u64;
        match File::open(&path).and_then(|file| Ok((file.metadata()?.len(), file))) {
            Ok((found, file)) if found == size => Ok(Segment { info, file: SharedFile::new(file), path }),
            Err(cause) if cause.kind() != std::io::ErrorKind::NotFound => Err(IndexError::Io { path, cause }),
            _ => Err(IndexError::Damaged(path)),
        }
    }

    /// Reads and checks `count` pages, and leaves only their rows in `buffer`.
    fn read_pages(&self, first: usize, count: usize, buffer: &mut Vec<u8>) -> Result<(), IndexError> {
        let (page_size, damaged) = (self.info.page_size(), || IndexError::Damaged(self.path.clone()));
        let rows_size = page_size - CHECKSUM_SIZE;
        buffer.resize(count * page_size, 0);
        self.file.read_exact_at(buffer, (first * page_size) as u64).map_err(|_| damaged())?;
        for page in 0..count {
            let (rows, checksum) = buffer[page * page_size..][..page_size].split_at(rows_size);
            if self.info.checksum(first + page, rows) != checksum {
                return Err(damaged());
            }
            buffer.copy_within(page * page_size..page * page_size + rows_size, page * rows_size);
        }
        buffer.truncate(count * rows_size);
        Ok(())
    }

    /// A bit for each column, the first the lowest.
    pub fn row<'b>(&self, probe: Probe, buffer: &'b mut Vec<u8>) -> Result<&'b [u8], IndexError> {
        let (row, rows_in_page, row_size) =
            (usize::from(probe.0), self.info.rows_in_page(), self.info.row_size());
        self.read_pages(row / rows_in_page, 1, buffer)?;
        Ok(&buffer[row % rows_in_page * row_size..][..row_size])
    }

    /// Gives `each` the rows for one word of the signatures after another.
    fn for_each_stripe(&self, mut each: impl FnMut(usize, &[u8])) -> Result<(), IndexError> {
        let (pages, mut stripe) = (STRIPE_ROWS / self.info.rows_in_page(), Vec::new());
        (0..SIGNATURE_WORDS).try_for_each(|word| {
            self.read_pages(word * pages, pages, &mut stripe).map(|()| each(word, &stripe))
        })
    }

    pub fn verify(&self) -> Result<(), IndexError> {
        self.for_each_stripe(|_, _| {})
    }

    /// Undoes [`SegmentInfo::write`].
    pub fn signatures(&self) -> Result<Vec<Signature>, IndexError> {
        let (mut all, row_size) = (vec![[0; SIGNATURE_WORDS]; self.info.columns], self.info.row_size());
        self.for_each_stripe(|word, stripe| {
            for (group, signatures) in all.chunks_mut(64).enumerate() {
                let mut square = std::array::from_fn(|row| {
                    let bytes = &stripe[row * row_size..][8 * group..row_size.min(8 * group + 8)];
                    bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte))
                });
                transpose(&mut square);
                signatures.iter_mut().zip(square).for_each(|(signature, bits)| signature[word] = bits);
            }
        })?;
        Ok(all)
    }
}

/// Bit `j` of word `i` changes places with bit `i` of word `j`: first for the two quarters off the
/// diagonal, then for those within each quarter, and so on.
fn transpose(square: &mut [u64; 64]) {
    let (mut width, mut low) = (32, u64::from(u32::MAX));
    while width > 0 {
        for pair in square.chunks_exact_mut(2 * width) {
            let (upper, lower) = pair.split_at_mut(width);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                let difference = (*upper >> width ^ *lower) & low;
                (*upper, *lower) = (*upper ^ difference << width, *lower ^ difference);
            }
        }
        width /= 2;
        low ^= low << width;
    }
}
