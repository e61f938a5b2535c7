//! Runs a chain through a text so short that each of its masks is one number.

use super::{Chain, More, Op};
use crate::scan::simd::classifier::Classifier;
use crate::scan::simd::{BLOCK, Kernel, Vector, first_bits};

/// Masks kept on the stack. A chain with more steps is no quicker than the DFA.
const MAX_OPS: usize = 16;

impl Chain {
    pub fn suits_short_texts(&self) -> bool {
        self.ops.len() <= MAX_OPS
    }

    /// False if the chain is certainly not in `text`. It looks only at a text of one or two blocks.
    #[inline]
    pub fn may_be_in(&self, text: &[u8]) -> bool {
        text.len() > 2 * BLOCK || !self.suits_short_texts() || self.isa.run(ShortText { chain: self, text })
    }
}

struct ShortText<'a> {
    chain: &'a Chain,
    text: &'a [u8],
}

impl ShortText<'_> {
    /// `classify` gives the bits of both blocks for a class.
    #[inline(always)]
    fn has_end(&self, classify: impl Fn(&Classifier) -> [u64; 2]) -> bool {
        let ShortText { chain, text } = *self;
        let joined = |[low, high]: [u64; 2]| u128::from(high) << BLOCK | u128::from(low);
        let inside = joined([first_bits(text.len()), first_bits(text.len().saturating_sub(BLOCK))]);
        let (mut masks, mut last) = ([0_u128; MAX_OPS], 0);
        for (index, op) in chain.ops.iter().enumerate().take(chain.last + 1) {
            let mask = |index: usize| masks[index % MAX_OPS];
            last = match *op {
                Op::Class(class) => joined(classify(&chain.classes[class][1])) & inside,
                Op::Then { first, second, len } => mask(first) << (len % BLOCK) & mask(second),
                Op::Extend { ends, class, more: More::One } => mask(ends) | mask(ends) << 1 & mask(class),
                Op::Extend { ends, more: More::IfWide(_), .. } if classify(&chain.non_ascii) == [0; 2] => {
                    mask(ends)
                }
                Op::Extend { ends, class, .. } => {
                    let run = mask(class) | mask(ends);
                    mask(ends) | run & !mask(ends).wrapping_add(run)
                }
            };
            masks[index % MAX_OPS] = last;
        }
        last != 0
    }
}

impl Kernel for ShortText<'_> {
    type Output = bool;

    fn portable(self) -> bool {
        let (low, high) = self.text.split_at(self.text.len().min(BLOCK));
        self.has_end(|class| [class.portable_bits(low), class.portable_bits(high)])
    }

    #[inline(always)]
    fn vector<V: Vector>(self, zero: V) -> bool {
        self.has_end(
            #[inline(always)]
            |class| {
                let mut bits = [0; 2];
                class.classify(
                    zero,
                    #[inline(always)]
                    |at| zero.load_padded(self.text, at),
                    &mut bits,
                );
                bits
            },
        )
    }
}
