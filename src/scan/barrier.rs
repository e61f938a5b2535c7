//! Finds the last byte of a text that is outside a set.

use super::Isa;
use super::simd::classifier::Classifier;
use super::simd::{BLOCK, Kernel, Vector};
use crate::byte_set::ByteSet;

/// Bytes looked at one by one. Preparing a vector loop costs about as much as that.
const NEAR: usize = 256;
/// Blocks classified between looks at the result.
const BLOCKS: usize = 16;

#[inline]
pub fn last_outside(set: &ByteSet, text: &[u8]) -> Option<usize> {
    let (far, near) = text.split_at(text.len().saturating_sub(NEAR));
    match (LastOutside { set, text: near }).portable() {
        Some(index) => Some(far.len() + index),
        None if far.is_empty() || *set == ByteSet::ALL => None,
        None => last_outside_with(Isa::best(), set, far),
    }
}

pub(super) fn last_outside_with(isa: Isa, set: &ByteSet, text: &[u8]) -> Option<usize> {
    isa.run(LastOutside { set, text })
}

struct LastOutside<'a> {
    set: &'a ByteSet,
    text: &'a [u8],
}

impl Kernel for LastOutside<'_> {
    type Output = Option<usize>;

    #[inline]
    fn portable(self) -> Option<usize> {
        self.text.iter().rposition(|&byte| !self.set.contains(byte))
    }

    #[inline(always)]
    fn vector<V: Vector>(self, zero: V) -> Option<usize> {
        let (members, mut masks) = (Classifier::new(*self.set), [0; BLOCKS]);
        let (odd, mut blocks) = self.text.as_rchunks::<BLOCK>();
        while let Some((earlier, last)) = blocks.split_last_chunk::<BLOCKS>() {
            members.masks(zero, last, &mut masks);
            if masks != [u64::MAX; BLOCKS] {
                break;
            }
            blocks = earlier;
        }
        LastOutside { text: &self.text[..odd.len() + blocks.len() * BLOCK], ..self }.portable()
    }
}
