//! Files that are stored without their holes.

use std::io::{self, Read};
use std::ops::Range;

use crate::grep::packing::TAR_BLOCK;

/// The most offsets and lengths in one file's map.
const MOST_NUMBERS: usize = 1 << 17;

/// The stretches that are stored, in order.
pub(super) struct SparseMap(Vec<Range<u64>>);

impl SparseMap {
    /// `numbers` has an offset and a length for each stretch.
    pub fn new(numbers: &[u64], size: u64) -> Option<SparseMap> {
        let (pairs, []) = numbers.as_chunks() else { return None };
        let mut end = 0;
        let stretch = |&[offset, length]: &[u64; 2]| {
            end = offset.checked_add(length).filter(|&next| end <= offset && next <= size)?;
            Some(offset..end)
        };
        pairs.iter().map(stretch).collect::<Option<_>>().map(SparseMap)
    }
}

pub(super) fn decimal(digits: &[u8]) -> Option<u64> {
    str::from_utf8(digits).ok()?.parse().ok()
}

/// Gives `None` if a number is invalid, or there are too many.
pub(super) fn extended(mut known: Vec<u64>, more: impl Iterator<Item = Option<u64>>) -> Option<Vec<u64>> {
    for number in more {
        known.push(number.filter(|_| known.len() < MOST_NUMBERS)?);
    }
    Some(known)
}

/// Reads the map that leads a file's data: the count of its stretches and then their numbers, one to a
/// line, in whole blocks.
pub(super) fn map_in_data(data: &mut dyn Read) -> io::Result<Option<Vec<u64>>> {
    let (mut numbers, mut text) = (Vec::<u64>::new(), Vec::new());
    let is_whole =
        |numbers: &[u64]| numbers.first().is_some_and(|count| (numbers.len() as u64 - 1) / 2 >= *count);
    while !is_whole(&numbers) {
        let count = data.take(TAR_BLOCK as u64).read_to_end(&mut text)?;
        let Some(last) = memchr::memrchr(b'\n', &text).filter(|_| count > 0) else { return Ok(None) };
        let lines = text[..last].split(|&byte| byte == b'\n');
        let Some(all) = extended(numbers, lines.map(decimal)) else { return Ok(None) };
        numbers = all;
        text.drain(..=last);
    }
    Ok(Some(numbers.split_off(1)))
}

/// Puts the holes back, as zeros.
pub(super) struct SparseReader<'m, R> {
    data: R,
    stretches: &'m [Range<u64>],
    at: u64,
    size: u64,
}

impl<'m, R> SparseReader<'m, R> {
    pub fn new(data: R, map: &'m SparseMap, size: u64) -> Self {
        SparseReader { data, stretches: &map.0, at: 0, size }
    }
}

impl<R: Read> Read for SparseReader<'_, R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.stretches = &self.stretches[self.stretches.partition_point(|stretch| stretch.end <= self.at)..];
        let next = self.stretches.first().cloned().unwrap_or(self.size..self.size);
        let is_hole = self.at < next.start;
        let count = (if is_hole { next.start } else { next.end } - self.at).min(into.len() as u64) as usize;
        if is_hole {
            into[..count].fill(0);
        } else {
            self.data.read_exact(&mut into[..count])?;
        }
        self.at += count as u64;
        Ok(count)
    }
}
