//! The ropes of the `ropey` crate as [`Text`].

use std::ops::Range;

use super::Text;
use crate::scan::prefetch;

const CACHE_LINE: usize = 64;
/// A few chunks, so that one's header has arrived before the walk needs it.
const AHEAD: usize = 4096;

macro_rules! ropes {
    ($($rope:ty),*) => {$(
        impl Text for $rope {
            fn byte_len(&self) -> usize {
                self.len_bytes()
            }

            fn piece_at(&self, offset: usize) -> (usize, &[u8]) {
                let (chunk, start, ..) = self.chunk_at_byte(offset);
                (start, chunk.as_bytes())
            }

            fn copy_to(&self, range: Range<usize>, out: &mut Vec<u8>) {
                let (chunks, mut start, ..) = self.chunks_at_byte(range.start);
                for chunk in chunks.map(str::as_bytes) {
                    // The chunks of a rope that was loaded from a file mostly lie in order.
                    chunk.chunks(CACHE_LINE).for_each(|line| prefetch(line.as_ptr().wrapping_add(AHEAD)));
                    out.extend_from_slice(&chunk[range.start.saturating_sub(start)..chunk.len().min(range.end - start)]);
                    start += chunk.len();
                    if start >= range.end {
                        break;
                    }
                }
            }
        }
    )*};
}

ropes!(ropey::Rope, ropey::RopeSlice<'_>);
