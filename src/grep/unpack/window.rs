//! The memory of decoders: how much a stream's header asks for, and who may have it.
//!
//! All threads share a part of the heap's allowance. A decoder that does not fit there waits for
//! its file's turn to print, and may then take much more. The thread that has the turn waits for no
//! other, so this cannot deadlock, and a file is not refused because of the windows of others.

use std::io;

use super::member::{MemberVisitor, UnpackStop};
use crate::grep::memory::allowance::Claim;
use crate::grep::packing::{Compression, is_skippable_frame};

const MIB: usize = 1 << 20;

/// The window of `zstd --long`, and its decoder's tables.
pub(super) const LARGEST_WINDOW: usize = 130 * MIB;

/// All claims together, up to which any thread gets more. It has room for one `xz -9`.
pub(super) const SHARED_CEILING: usize = 72 * MIB;

/// The same for the thread that has the turn. With the bounds on waiting output, it keeps the heap
/// under 256 MiB.
const TURN_CEILING: usize = SHARED_CEILING + LARGEST_WINDOW;

/// What one decoder may use.
pub(super) struct WindowGrant {
    /// What somebody else holds a claim for.
    prepaid: usize,
    claim: Claim,
}

impl WindowGrant {
    /// May wait for the visitor's turn.
    pub fn new(size: usize, visitor: &mut dyn MemberVisitor) -> Result<WindowGrant, UnpackStop> {
        let mut grant = WindowGrant::prepaid(0);
        if size <= LARGEST_WINDOW && !grant.claim.raise_within(size, SHARED_CEILING) {
            visitor.wait_for_turn()?;
        }
        grant.raise_to(size)?;
        Ok(grant)
    }

    pub fn prepaid(size: usize) -> WindowGrant {
        WindowGrant { prepaid: size, claim: Claim::default() }
    }

    pub fn raise_to(&mut self, size: usize) -> io::Result<()> {
        let claimed = size.saturating_sub(self.prepaid);
        if size <= LARGEST_WINDOW && self.claim.raise_within(claimed, TURN_CEILING) {
            return Ok(());
        }
        let problem =
            format!("decoding it takes {} MiB, more than the bound on memory leaves", size.div_ceil(MIB));
        Err(io::Error::new(io::ErrorKind::OutOfMemory, problem))
    }
}

/// Memory that would only save time, if it is there. It leaves room for the windows of nested members.
pub(super) fn spare_memory(size: usize, visitor: &mut dyn MemberVisitor) -> Option<Claim> {
    let mut claim = Claim::default();
    let is_granted = claim.raise_within(size, SHARED_CEILING)
        || size <= LARGEST_WINDOW && visitor.take_turn_if_free() && claim.raise_within(size, LARGEST_WINDOW);
    is_granted.then_some(claim)
}

/// The memory that decoding a stream takes, or `None` if `start` is too short to tell.
pub(super) fn window_size(format: Compression, start: &[u8]) -> Option<usize> {
    let size = match format {
        Compression::Gzip | Compression::Deflate | Compression::Compress => 64 << 10,
        Compression::Bzip2 => 4 << 20,
        Compression::Brotli => {
            let bits = match *start.first()? {
                first if first & 1 == 0 => 16,
                first => 17 + (first >> 1 & 7),
            };
            // Its buffer doubles, and the old one is copied.
            (3 << (bits - 1)) + (2 << 20)
        }
        Compression::Zstd | Compression::Lz4 if is_skippable_frame(start) => {
            // pzstd puts a short one before each frame. Looking past more than one would take
            // quadratic time on a run of them.
            let length = little_endian(start.get(4..8)?);
            if length > 64 {
                return Some(0);
            }
            let next = start.get(8 + length as usize..)?;
            return if is_skippable_frame(next) { Some(0) } else { window_size(format, next) };
        }
        Compression::Lz4 if start.first()? == &0x02 => 16 << 20,
        Compression::Lz4 => (3 << (8 + 2 * (start.get(5)? >> 4 & 7))) + (64 << 10),
        Compression::Zstd => zstd_window(start)?.saturating_add(480 << 10),
        Compression::Lzma => little_endian(start.get(1..5)?) + (256 << 10),
        Compression::Xz => {
            let length = (usize::from(*start.get(12)?) + 1) * 4;
            XzBlockHeader::read(start.get(12..12 + length)?).map_or(0, |block| block.dictionary) + (256 << 10)
        }
    };
    Some(size.try_into().unwrap_or(usize::MAX))
}

pub(super) fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |sum, &byte| sum << 8 | u64::from(byte))
}

/// Where a zstd frame's content size lies in its header, by the header's fifth byte. The blocks follow it.
pub(super) fn zstd_size_field(descriptor: u8) -> std::ops::Range<usize> {
    let is_one_segment = descriptor & 0x20 != 0;
    let start = 5 + usize::from(!is_one_segment) + [0, 1, 2, 4][usize::from(descriptor & 3)];
    start..start + [usize::from(is_one_segment), 2, 4, 8][usize::from(descriptor >> 6)]
}

/// The frame's window, or its content if that is smaller.
fn zstd_window(frame: &[u8]) -> Option<u64> {
    let (descriptor, code) = (*frame.get(4)?, *frame.get(5)?);
    let content = match frame.get(zstd_size_field(descriptor))? {
        [] => u64::MAX,
        field @ [_, _] => little_endian(field) + 256,
        field => little_endian(field),
    };
    let window = (8 + u64::from(code & 7)) << (7 + (code >> 3));
    Some(if descriptor & 0x20 != 0 { content } else { window.min(content) })
}

/// What is of use in the header of an xz block. liblzma checks the rest.
pub(super) struct XzBlockHeader {
    /// The sizes of its data, packed and unpacked. An encoder on one thread leaves them out.
    #[cfg_attr(not(feature = "decoders"), expect(dead_code, reason = "only decoding in pieces needs them"))]
    pub sizes: Option<(u64, u64)>,
    dictionary: u64,
}

impl XzBlockHeader {
    pub fn read(header: &[u8]) -> Option<XzBlockHeader> {
        let [1..=255, flags, rest @ ..] = header else { return None };
        let mut rest = rest.iter();
        let mut number = || {
            let (mut sum, mut shift) = (0, 0);
            loop {
                let byte = rest.next().filter(|_| shift < 63)?;
                (sum, shift) = (sum | u64::from(byte & 0x7F) << shift, shift + 7);
                if byte & 0x80 == 0 {
                    return Some((sum, rest.as_slice()));
                }
            }
        };
        let mut size = |bit: u8| if flags & bit == 0 { None } else { Some(number()?.0) };
        let sizes = size(0x40).zip(size(0x80));
        // The last filter is LZMA2, with the code of its dictionary's size. Those before it take
        // little memory.
        let (_, mut filters) = number()?;
        for _ in 0..flags & 3 {
            filters = filters.get(2 + usize::from(*filters.first()?)..)?;
        }
        let code = *filters.get(1).filter(|&&code| code <= 40)?;
        Some(XzBlockHeader { sizes, dictionary: u64::from(2 | code & 1) << (code / 2 + 11) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_one_skippable_frame_is_looked_past() {
        let skippable: &[u8] = b"\x50\x2A\x4D\x18\0\0\0\0";
        let frame: &[u8] = b"\x28\xB5\x2F\xFD\x20\x04";
        assert_eq!(window_size(Compression::Zstd, &[skippable, frame].concat()), Some(4 + (480 << 10)));
        for format in [Compression::Zstd, Compression::Lz4] {
            assert_eq!(window_size(format, skippable), None);
            assert_eq!(window_size(format, &skippable.repeat(2)), Some(0));
        }
    }
}
