//! Skips the text that leads a DFA's state back to itself, as in `"[^"]*"`.

use super::Isa;
use super::simd::byte_test::BIT_OF_NIBBLE;
use super::simd::{BLOCK, Flags, Kernel, NonZero, Vector, first_bits};
use crate::automaton::LoopBytes;

/// The length of the start of `text` in which each byte stays, or is a detour with its return.
#[inline]
pub fn loop_length(isa: Isa, text: &[u8], bytes: &LoopBytes) -> usize {
    isa.run(LoopLength { text, bytes })
}

struct LoopLength<'a> {
    text: &'a [u8],
    bytes: &'a LoopBytes,
}

impl Kernel for LoopLength<'_> {
    type Output = usize;

    fn portable(self) -> usize {
        let LoopLength { text, bytes: LoopBytes { stays, detours, returns } } = self;
        let has = |rows: &[u8; 16], byte: u8| u32::from(rows[usize::from(byte & 15)]) >> (byte >> 4) & 1 != 0;
        let passes = |&at: &usize| {
            has(stays, text[at])
                || has(detours, text[at]) && text.get(at + 1).is_some_and(|&next| has(returns, next))
        };
        (0..text.len()).take_while(passes).count()
    }

    #[inline(always)]
    fn vector<V: Vector>(self, zero: V) -> usize {
        if self.bytes.detours == [0; 16] { self.with::<V, false>(zero) } else { self.with::<V, true>(zero) }
    }
}

impl LoopLength<'_> {
    #[inline(always)]
    fn with<V: Vector, const HAS_DETOURS: bool>(self, zero: V) -> usize {
        let LoopLength { text, bytes } = self;
        let (stays, detours, returns) =
            (zero.table(&bytes.stays), zero.table(&bytes.detours), zero.table(&bytes.returns));
        let bit_of_nibble = zero.table(&BIT_OF_NIBBLE);
        let members = {
            #[inline(always)]
            |rows: V, bytes: V| NonZero(rows.look_up(bytes).and(bit_of_nibble.look_up(bytes.nibbles(4))))
        };
        // The bits of the block's bytes that stay, that are detours, and that return.
        macro_rules! bits {
            (|$part:ident| $load:expr) => {{
                let of = {
                    #[inline(always)]
                    |rows: V| {
                        NonZero::of_block(
                            #[inline(always)]
                            |$part| members(rows, $load),
                        )
                    }
                };
                if HAS_DETOURS { (of(stays), of(detours), of(returns)) } else { (of(stays), 0, 0) }
            }};
        }
        // A detour at a block's end is left to the next block. Otherwise no load but the first
        // straddles two cache lines.
        let (mut at, mut step) = (0, BLOCK - text.as_ptr().addr() % BLOCK);
        while at + BLOCK <= text.len() {
            // SAFETY: the whole block lies within the text.
            let (stays, detours, returns) = bits!(|part| unsafe { zero.load(text.as_ptr().add(at + part)) });
            let leaves = !(stays | detours & (returns >> 1 | 1 << (BLOCK - 1)));
            if leaves != 0 {
                return at + leaves.trailing_zeros() as usize;
            }
            at += if HAS_DETOURS { BLOCK - 1 } else { std::mem::replace(&mut step, BLOCK) };
        }
        let (stays, detours, returns) = bits!(|part| zero.load_padded(text, at + part));
        let inside = first_bits(text.len() - at);
        at + ((stays | detours & (returns & inside) >> 1) & inside).trailing_ones() as usize
    }
}
