//! Turns text into a mask of the bytes that are in a set, by the cheapest test that the set allows.

use super::{BIT_OF_NIBBLE, ByteTest, Vector};
use crate::byte_set::ByteSet;

/// The bytes that one word of a mask is for.
pub(crate) const BLOCK: usize = 64;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Classifier {
    pub set: ByteSet,
    test: ByteTest,
    form: Form,
}

#[derive(Clone, Copy, Debug)]
enum Form {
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
        let form = match test.nibbles[0].iter().map(|row| row.count_ones()).max() {
            _ if test.bits.is_some() => Form::Bits,
            _ if !set.is_ascii() => Form::Any,
            Some(2..) => Form::Ascii,
            _ => {
                let mut members = [0x80; 16];
                set.iter().for_each(|byte| members[usize::from(byte & 15)] = byte);
                Form::Distinct(members)
            }
        };
        Classifier { set, test, form }
    }

    /// Estimated cycles for each byte.
    pub fn cost(&self) -> f32 {
        match self.form {
            Form::Bits | Form::Distinct(_) => 0.05,
            Form::Ascii => 0.07,
            Form::Any => 0.1,
        }
    }

    pub fn portable_masks(&self, blocks: &[[u8; BLOCK]], out: &mut [u64]) {
        for (out, block) in out.iter_mut().zip(blocks) {
            *out = block.iter().rfold(0, |mask, &byte| mask << 1 | u64::from(self.set.contains(byte)));
        }
    }

    #[inline(always)]
    pub fn masks<V: Vector>(&self, zero: V, blocks: &[[u8; BLOCK]], out: &mut [u64]) {
        match self.form {
            Form::Bits => {
                let registers = self.test.registers::<V, true>(zero);
                fill(
                    zero,
                    blocks,
                    out,
                    #[inline(always)]
                    |bytes| ByteTest::members::<V, true>(registers, bytes),
                );
            }
            Form::Distinct(members) => {
                let members = zero.table(&members);
                fill(
                    zero,
                    blocks,
                    out,
                    #[inline(always)]
                    |bytes| members.look_up(bytes).equals(bytes),
                );
            }
            Form::Ascii => {
                let (rows, bits) = (zero.table(&self.test.nibbles[0]), zero.table(&BIT_OF_NIBBLE));
                fill(
                    zero,
                    blocks,
                    out,
                    #[inline(always)]
                    |bytes| {
                        let bit = bits.look_up(bytes.nibbles(4));
                        rows.look_up(bytes).and(bit).equals(bit)
                    },
                );
            }
            Form::Any => {
                let registers = self.test.registers::<V, false>(zero);
                fill(
                    zero,
                    blocks,
                    out,
                    #[inline(always)]
                    |bytes| ByteTest::members::<V, false>(registers, bytes),
                );
            }
        }
    }
}

#[inline(always)]
fn fill<V: Vector>(zero: V, blocks: &[[u8; BLOCK]], out: &mut [u64], members: impl Fn(V) -> V) {
    for (out, block) in out.iter_mut().zip(blocks) {
        let mut mask = 0;
        for part in 0..BLOCK / V::LEN {
            // SAFETY: this vector lies within the block.
            mask |=
                members(unsafe { zero.load(block.as_ptr().add(part * V::LEN)) }).mask() << (part * V::LEN);
        }
        *out = mask;
    }
}
