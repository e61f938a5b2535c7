//! Tests a vector of bytes for membership of a set.

use super::Vector;
use crate::byte_set::ByteSet;

pub const BIT_OF_NIBBLE: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128];

/// By a byte's high six bits, a bit for the quarter of all bytes that it is in.
const BIT_OF_QUARTER: [u8; 64] = {
    let (mut table, mut index) = ([0; 64], 0);
    while index < 64 {
        table[index] = 1 << (index / 16);
        index += 1;
    }
    table
};

/// How a set is tested, the cheapest first. Each form also suits the sets of those before it. They
/// are numbers because a loop is compiled once for each.
pub mod form {
    /// The set is one byte.
    pub const BYTE: u8 = 0;
    /// The members are known by the bits that they share, as `k` and `K` are.
    pub const BITS: u8 = 1;
    pub const ANY: u8 = 2;
}

/// A set of bytes in the forms that vectors can test.
#[derive(Clone, Copy, Debug)]
pub struct ByteTest {
    pub set: ByteSet,
    /// The cheapest [`form`] that suits it.
    pub form: u8,
    /// The bits that all members share, as a mask and a value.
    shared_bits: (u8, u8),
    /// For ASCII and for other bytes: by low nibble, a bit for each high nibble in the set.
    pub nibbles: [[u8; 16]; 2],
    /// By a byte's low six bits, a bit for each quarter of all bytes in which that is a member.
    quarters: [u8; 64],
    /// A bit for each byte.
    bitmap: [[u8; 16]; 2],
}

/// A [`ByteTest`] loaded for one [`form`].
#[derive(Clone, Copy)]
pub struct LoadedTest<V: Vector, const FORM: u8> {
    narrow: [V; 2],
    wide: V::WideTable,
}

/// The bits in which some members differ.
fn varying_bits(set: ByteSet) -> u8 {
    let (in_any, in_all) = set.iter().fold((0, u8::MAX), |(any, all), byte| (any | byte, all & byte));
    in_any & !in_all
}

impl ByteTest {
    pub fn new(set: ByteSet) -> ByteTest {
        let first = set.iter().next().unwrap_or(0);
        let (varying, mut nibbles, mut quarters) = (varying_bits(set), [[0; 16]; 2], [0; 64]);
        let mut bitmap = [[0; 16]; 2];
        for byte in set.iter() {
            nibbles[usize::from(byte >> 7)][usize::from(byte & 15)] |= 1 << (byte >> 4 & 7);
            quarters[usize::from(byte & 63)] |= 1 << (byte >> 6);
            bitmap.as_flattened_mut()[usize::from(byte >> 3)] |= 1 << (byte & 7);
        }
        let shared_bits = (!varying, first & !varying);
        ByteTest { set, form: ByteTest::form_of(set), shared_bits, nibbles, quarters, bitmap }
    }

    /// The cheapest [`form`] that suits `set`.
    pub fn form_of(set: ByteSet) -> u8 {
        match set.len() {
            1 => form::BYTE,
            len if len == 1 << varying_bits(set).count_ones() => form::BITS,
            _ => form::ANY,
        }
    }

    /// The smallest set around `set` whose members are known by the bits that they share.
    pub fn widened(set: ByteSet) -> ByteSet {
        let first = set.iter().next().filter(|_| set.len() > 1);
        let Some(first) = first else { return set };
        let varying = varying_bits(set);
        (0..=255).filter(|byte| (byte ^ first) & !varying == 0).collect()
    }

    /// `FORM` must not be before `self.form`.
    #[inline(always)]
    pub fn load<V: Vector, const FORM: u8>(&self, zero: V) -> LoadedTest<V, FORM> {
        let narrow = match FORM {
            form::ANY if V::HAS_BITMAPS => [zero.table(&self.bitmap[0]), zero.table(&self.bitmap[1])],
            form::ANY => [zero.table(&self.nibbles[0]), zero.table(&self.nibbles[1])],
            _ => [zero.splat(self.shared_bits.0), zero.splat(self.shared_bits.1)],
        };
        LoadedTest { narrow, wide: zero.wide_table(&self.quarters) }
    }
}

impl<V: Vector, const FORM: u8> LoadedTest<V, FORM> {
    #[inline(always)]
    pub fn members(self, bytes: V) -> V::Mask {
        let [first, second] = self.narrow;
        match FORM {
            form::BYTE => bytes.equals(second),
            form::BITS => bytes.and(first).equals(second),
            _ if V::HAS_BITMAPS => bytes.in_bitmap(self.narrow),
            _ if const { V::WIDE_TABLES.are_quick() } => {
                bytes.by_low_six(self.wide).overlaps(bytes.by_high_six(bytes.wide_table(&BIT_OF_QUARTER)))
            }
            _ => {
                let row = first.look_up(bytes).or(second.look_up(bytes.xor(bytes.splat(0x80))));
                let bit = bytes.table(&BIT_OF_NIBBLE).look_up(bytes.nibbles(4));
                row.and(bit).equals(bit)
            }
        }
    }
}
