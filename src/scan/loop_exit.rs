//! Skips the text that leads a DFA's state back to itself, as in `"[^"]*"`.

use super::Isa;
use super::simd::byte_test::BIT_OF_NIBBLE;
use super::simd::{BLOCK, Flags, Kernel, NonZero, Vector, first_bits};
use crate::automaton::LoopBytes;

/// After so many bytes that all stay, the next are expected to, and as many are tested at once.
const CALM: usize = 4 * BLOCK;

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
        let (mut at, mut calm_since) = (0, 0);
        while at + BLOCK <= text.len() {
            // SAFETY: the whole block lies within the text.
            let (stays, detours, returns) = bits!(|part| unsafe { zero.load(text.as_ptr().add(at + part)) });
            // A detour at a block's end is left to the next block.
            let leaves = !(stays | detours & (returns >> 1 | 1 << (BLOCK - 1)));
            if leaves != 0 {
                return at + leaves.trailing_zeros() as usize;
            }
            at += BLOCK - usize::from(HAS_DETOURS);
            calm_since = if stays == u64::MAX { calm_since } else { at };
            if at - calm_since > CALM {
                at = past_calm(zero, text, at, &bytes.stays);
                calm_since = at;
            }
        }
        let (stays, detours, returns) = bits!(|part| zero.load_padded(text, at + part));
        let inside = first_bits(text.len() - at);
        at + ((stays | detours & (returns & inside) >> 1) & inside).trailing_ones() as usize
    }
}

/// A position up to which all bytes stay. They must from a block before `at`, where it may begin.
#[inline(always)]
fn past_calm<V: Vector>(zero: V, text: &[u8], mut at: usize, stays: &[u8; 16]) -> usize {
    let (exits, bit_of_nibble) = (zero.table(&stays.map(|row| !row)), zero.table(&BIT_OF_NIBBLE));
    // No load then straddles two cache lines.
    at -= (text.as_ptr().addr() + at) % BLOCK;
    while let Some(stretch) = text[at..].first_chunk::<CALM>() {
        let (mut all, mut leaving) = (zero, zero);
        for part in 0..CALM / V::LEN {
            // SAFETY: the vector lies within the stretch.
            let bytes = unsafe { zero.load(stretch.as_ptr().add(part * V::LEN)) };
            all = all.or(bytes);
            leaving = leaving.or(exits.look_up(bytes).and(bit_of_nibble.look_up(bytes.nibbles(4))));
        }
        if NonZero(leaving.or(all.and(zero.splat(0x80)))).any() {
            break;
        }
        at += CALM;
    }
    at
}
