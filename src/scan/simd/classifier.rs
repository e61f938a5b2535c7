//! Turns text into a bit for each byte that is in a set, by the cheapest test that the set allows.

use super::byte_test::{BIT_OF_NIBBLE, ByteTest, form};
use super::{BLOCK, Flags, Isa, Vector};
use crate::byte_set::ByteSet;

#[derive(Clone, Copy, Debug)]
pub struct Classifier {
    test: ByteTest,
    method: ClassTest,
}

#[derive(Clone, Copy, Debug)]
enum ClassTest {
    /// The members are known by the bits that they share.
    Bits,
    /// ASCII members with a low nibble each: a table gives the member for a byte's.
    Distinct([u8; 16]),
    Ascii,
    Any,
}

impl Classifier {
    pub fn new(set: ByteSet) -> Classifier {
        let test = ByteTest::new(set);
        let method = match test.nibbles[0].iter().map(|row| row.count_ones()).max() {
            _ if test.form <= form::BITS => ClassTest::Bits,
            _ if !set.is_ascii() => ClassTest::Any,
            Some(2..) => ClassTest::Ascii,
            _ => {
                let mut members = [0x80; 16];
                set.iter().for_each(|byte| members[usize::from(byte & 15)] = byte);
                ClassTest::Distinct(members)
            }
        };
        Classifier { test, method }
    }

    pub fn set(&self) -> ByteSet {
        self.test.set
    }

    /// Estimated cycles for each byte.
    pub fn cost(&self, isa: Isa) -> f32 {
        match self.method {
            ClassTest::Bits | ClassTest::Distinct(_) => isa.costs().simple_class,
            ClassTest::Ascii => isa.costs().ascii_class,
            ClassTest::Any => isa.costs().any_class,
        }
    }

    /// The bits for `bytes`, which are a block at most.
    pub fn portable_bits(&self, bytes: &[u8]) -> u64 {
        bytes.iter().rfold(0, |bits, &byte| bits << 1 | u64::from(self.test.set.contains(byte)))
    }

    /// Sets each of `out` to the bits of one of `blocks`.
    #[inline(always)]
    pub fn masks<V: Vector>(&self, zero: V, blocks: &[[u8; BLOCK]], out: &mut [u64]) {
        let len = out.len().min(blocks.len());
        self.classify(
            zero,
            // SAFETY: `classify` asks only for vectors within the first `len` blocks.
            #[inline(always)]
            |at| unsafe { zero.load(blocks.as_ptr().cast::<u8>().add(at)) },
            &mut out[..len],
        );
    }

    /// Sets each of `out` to the bits of a block, whose vectors `load` gives by their offsets.
    #[inline(always)]
    pub fn classify<V: Vector>(&self, zero: V, load: impl Fn(usize) -> V, out: &mut [u64]) {
        macro_rules! fill {
            (|$bytes:ident| $members:expr) => {
                for (block, out) in out.iter_mut().enumerate() {
                    *out = V::Mask::of_block(
                        #[inline(always)]
                        |offset| {
                            let $bytes = load(block * BLOCK + offset);
                            $members
                        },
                    );
                }
            };
        }
        match self.method {
            ClassTest::Bits => {
                let test = self.test.load::<V, { form::BITS }>(zero);
                fill!(|bytes| test.members(bytes));
            }
            ClassTest::Distinct(members) => {
                let members = zero.table(&members);
                fill!(|bytes| members.look_up(bytes).equals(bytes));
            }
            ClassTest::Ascii if const { !V::WIDE_TABLES.are_quick() && !V::HAS_BITMAPS } => {
                let (rows, bits) = (zero.table(&self.test.nibbles[0]), zero.table(&BIT_OF_NIBBLE));
                fill!(|bytes| {
                    let bit = bits.look_up(bytes.nibbles(4));
                    rows.look_up(bytes).and(bit).equals(bit)
                });
            }
            ClassTest::Ascii | ClassTest::Any => {
                let test = self.test.load::<V, { form::ANY }>(zero);
                fill!(|bytes| test.members(bytes));
            }
        }
    }
}
