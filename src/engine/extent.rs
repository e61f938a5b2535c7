//! How far a part of a pattern can reach through a text.

use crate::byte_set::ByteSet;
use crate::scan::{self, Frequencies};
use crate::syntax::Node;
use crate::utf8;

/// A part matches only these bytes, and at most so many.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    pub bytes: ByteSet,
    pub max: Option<usize>,
}

impl Extent {
    pub const NONE: Extent = Extent { bytes: ByteSet::EMPTY, max: Some(0) };

    pub fn of(node: &Node) -> Extent {
        Extent { bytes: node.match_bytes(), max: node.width().max }
    }

    pub fn then(self, next: Extent) -> Extent {
        Extent {
            bytes: self.bytes.union(next.bytes),
            max: self.max.zip(next.max).and_then(|(a, b)| a.checked_add(b)),
        }
    }

    pub fn or(self, other: Extent) -> Extent {
        Extent { bytes: self.bytes.union(other.bytes), max: self.max.zip(other.max).map(|(a, b)| a.max(b)) }
    }

    /// The bytes that it is expected to reach through in typical text.
    pub fn typical_len(self) -> f32 {
        const FAR: f32 = 1e4;
        if self.max == Some(0) {
            return 0.0;
        }
        let barriers = Frequencies::typical().share(&ByteSet::range(0, 0x7F).without(self.bytes));
        (1.0 / barriers).min(self.max.map_or(FAR, |max| max as f32)).min(FAR)
    }

    /// The earliest place, between characters and not before `floor`, from which the part can
    /// reach `at`.
    #[inline]
    pub fn back(&self, text: &[u8], floor: usize, at: usize) -> usize {
        if at <= floor {
            return floor;
        }
        let least = at.saturating_sub(self.max.unwrap_or(usize::MAX)).max(floor);
        let barrier = scan::last_outside(&self.bytes, &text[least..at]);
        utf8::floor(text, barrier.map_or(least, |index| least + index + 1)).max(floor)
    }

    /// The furthest place, between characters, that the part can reach from `at`.
    pub fn ahead(&self, text: &[u8], at: usize) -> usize {
        let most = at.saturating_add(self.max.unwrap_or(usize::MAX)).min(text.len());
        let barrier = text[at..most].iter().position(|&byte| !self.bytes.contains(byte));
        utf8::ceil(text, barrier.map_or(most, |index| at + index))
    }
}
