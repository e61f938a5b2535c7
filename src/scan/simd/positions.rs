//! Lists the set bits of some masks, with few branches that depend on how many there are.

use super::BLOCK;

/// The most masks in one list.
pub const MAX_MASKS: usize = 64;
/// Places written for a mask whatever it holds. More waste stores; fewer guess wrong more often.
const AT_ONCE: usize = 8;

pub struct Positions([u16; MAX_MASKS * BLOCK + AT_ONCE]);

impl Default for Positions {
    fn default() -> Positions {
        Positions([0; _])
    }
}

impl Positions {
    /// The bits of `mask(0)` to `mask(count - 1)`, numbered on from one mask to the next.
    #[inline(always)]
    pub fn of(&mut self, count: usize, mask: impl Fn(usize) -> u64) -> &[u16] {
        let mut len = 0;
        for index in 0..count.min(MAX_MASKS) {
            let (mut bits, mut at) = (mask(index), len);
            len += bits.count_ones() as usize;
            loop {
                for place in &mut self.0[at..at + AT_ONCE] {
                    // Otherwise the compiler gathers the places in a vector, which is slower.
                    // SAFETY: the pointer comes from a reference.
                    unsafe {
                        std::ptr::write_volatile(place, (index * BLOCK) as u16 + bits.trailing_zeros() as u16)
                    };
                    bits &= bits.wrapping_sub(1);
                }
                at += AT_ONCE;
                if bits == 0 {
                    break;
                }
            }
        }
        &self.0[..len]
    }
}
