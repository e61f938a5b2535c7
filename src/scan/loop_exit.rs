//! Skips the text on which a DFA's state stays as it is, as in `"[^"]*"`.

use super::Isa;
use super::simd::{BLOCK, Flags, Kernel, Vector};

/// The length of the start of `text` that is ASCII and has none of `exits`.
#[inline]
pub fn ascii_without(isa: Isa, text: &[u8], exits: [u8; 3]) -> usize {
    isa.run(AsciiWithout { text, exits })
}

struct AsciiWithout<'a> {
    text: &'a [u8],
    exits: [u8; 3],
}

impl Kernel for AsciiWithout<'_> {
    type Output = usize;

    fn portable(self) -> usize {
        let AsciiWithout { text, exits: exits @ [a, b, c] } = self;
        // Both tests read a word at a time.
        let is_plain = |block: &&[u8]| block.is_ascii() && memchr::memchr3(a, b, c, block).is_none();
        let plain: usize = text.chunks(BLOCK).take_while(is_plain).map(<[u8]>::len).sum();
        plain + text[plain..].iter().take_while(|byte| byte.is_ascii() && !exits.contains(byte)).count()
    }

    #[inline(always)]
    fn vector<V: Vector>(self, zero: V) -> usize {
        let AsciiWithout { text, exits: [a, b, c] } = self;
        let [a, b, c, top_bit] = [zero.splat(a), zero.splat(b), zero.splat(c), zero.splat(0x80)];
        let leaves = {
            #[inline(always)]
            |bytes: V| bytes.equals(a).or(bytes.equals(b)).or(bytes.equals(c)).or(bytes.overlaps(top_bit))
        };
        // After the first step, no load straddles two cache lines.
        let (mut at, mut step) = (0, BLOCK - text.as_ptr().addr() % BLOCK);
        while at + BLOCK <= text.len() {
            let bits = V::Mask::of_block(
                // SAFETY: the whole block lies within the text.
                #[inline(always)]
                |part| leaves(unsafe { zero.load(text.as_ptr().add(at + part)) }),
            );
            if bits != 0 {
                return at + bits.trailing_zeros() as usize;
            }
            at += std::mem::replace(&mut step, BLOCK);
        }
        let bits = V::Mask::of_block(
            #[inline(always)]
            |part| leaves(zero.load_padded(text, at + part)),
        );
        text.len().min(at + bits.trailing_zeros() as usize)
    }
}
