//! Cuts a compressed file, without decoding it, into pieces that are each a file of the same format.
//!
//! zstd's frames and bgzip's members are that already. The blocks of `xz` and `bzip2` are each given
//! a header and an end. Where those two meet anything unexpected, they give a piece that fails.

#[cfg(feature = "decoders")]
mod bzip2;
#[cfg(feature = "decoders")]
mod xz;

use std::io::Read;
use std::iter;

use super::stored::StoredBytes;
use super::window::{little_endian, zstd_size_field};
use crate::grep::packing::{Compression, is_skippable_frame};

pub(super) type PackedPiece<'a> = Box<dyn Read + Send + 'a>;

/// Frames are gathered into pieces of this many packed bytes. Fewer are handed around more often.
const PIECE_SIZE: u64 = 128 << 10;

/// A frame is not followed further than this, since its text would be too much to hold anyway.
const LARGEST_FRAME: u64 = 8 << 20;

/// Gives `None` for a file that is all of a piece.
pub(super) fn split<'a>(
    format: Compression,
    stored: StoredBytes<'a>,
) -> Option<Box<dyn Iterator<Item = PackedPiece<'a>> + Send + 'a>> {
    if stored.size() < 2 * PIECE_SIZE {
        return None;
    }
    let end_of_frame = match format {
        Compression::Zstd => end_of_zstd_frame,
        Compression::Gzip => end_of_bgzip_member,
        #[cfg(feature = "decoders")]
        Compression::Xz => return Some(Box::new(xz::XzBlocks::new(stored)?)),
        #[cfg(feature = "decoders")]
        Compression::Bzip2 => return Some(Box::new(bzip2::Bzip2Blocks::new(stored))),
        _ => return None,
    };
    // A piece must end where a frame begins, since padding and damage are for the decoder to judge.
    let next_frame = move |start: u64| {
        end_of_frame(stored, start)
            .filter(|&end| stored.array::<4>(end).is_some_and(|next| format.begins(&next)))
    };
    let next_piece = move |&start: &u64| {
        iter::successors(Some(start), |&at| next_frame(at)).find(|&at| at >= start + PIECE_SIZE)
    };
    let mut starts = iter::successors(Some(next_piece(&0)?), next_piece);
    let mut start = Some(0);
    Some(Box::new(iter::from_fn(move || {
        let from = start?;
        start = starts.next();
        Some(Box::new(stored.range(from..start.unwrap_or(u64::MAX))) as PackedPiece<'a>)
    })))
}

/// How much text a piece has with its encoder's usual settings. A longer one waits part of the way through.
pub(super) fn text_size(format: Compression, window: usize) -> usize {
    match format {
        Compression::Xz => window.saturating_mul(3),
        Compression::Zstd => window.saturating_mul(4).max(2 << 20),
        _ => 2 << 20,
    }
}

fn end_of_zstd_frame(stored: StoredBytes<'_>, start: u64) -> Option<u64> {
    const REPEATED_BYTE: u64 = 1;

    let header = stored.array::<8>(start)?;
    if is_skippable_frame(&header) {
        return Some(start + 8 + little_endian(&header[4..]));
    }
    let mut at = start + zstd_size_field(header[4]).end as u64;
    while at < start + LARGEST_FRAME {
        let block = little_endian(&stored.array::<3>(at)?);
        at += 3 + if block >> 1 & 3 == REPEATED_BYTE { 1 } else { block >> 3 };
        if block & 1 == 1 {
            return Some(at + u64::from(header[4] & 4));
        }
    }
    None
}

/// bgzip states each member's length in an extra field of its header.
fn end_of_bgzip_member(stored: StoredBytes<'_>, start: u64) -> Option<u64> {
    let [_, _, _, 4, .., 6, 0, b'B', b'C', 2, 0, low, high] = stored.array::<18>(start)? else { return None };
    Some(start + 1 + little_endian(&[low, high]))
}
