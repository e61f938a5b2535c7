//! The instruction sets, and the few vector operations that the loops need from each.

pub(crate) mod classifier;
#[cfg(test)]
pub mod fenced;
pub(crate) mod filter_loop;

use std::sync::LazyLock;

use crate::byte_set::ByteSet;

/// An instruction set that this processor has. Holding one is the proof that its loops may run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Isa(Level);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Level {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Ssse3,
    #[cfg(target_arch = "x86_64")]
    Avx2,
}

impl Isa {
    pub const PORTABLE: Isa = Isa(Level::Portable);

    /// Those that this processor has, the best last.
    pub fn available() -> impl Iterator<Item = Isa> {
        let levels = [
            (Level::Portable, true),
            #[cfg(target_arch = "x86_64")]
            (Level::Ssse3, is_x86_feature_detected!("ssse3")),
            #[cfg(target_arch = "x86_64")]
            (
                Level::Avx2,
                is_x86_feature_detected!("avx2")
                    && is_x86_feature_detected!("bmi1")
                    && is_x86_feature_detected!("popcnt"),
            ),
        ];
        levels.into_iter().filter(|&(_, present)| present).map(|(level, _)| Isa(level))
    }

    pub fn best() -> Isa {
        static BEST: LazyLock<Isa> = LazyLock::new(|| Isa::available().last().unwrap_or(Isa::PORTABLE));
        *BEST
    }

    /// Runs the form of `kernel` for this instruction set.
    #[inline]
    pub(super) fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self.0 {
            Level::Portable => kernel.portable(),
            // SAFETY: only `available` makes this level, after detecting SSSE3.
            #[cfg(target_arch = "x86_64")]
            Level::Ssse3 => unsafe { x86::with_ssse3(kernel) },
            // SAFETY: only `available` makes this level, after detecting AVX2, BMI1 and POPCNT.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe { x86::with_avx2(kernel) },
        }
    }
}

/// A loop in two forms that give the same result.
pub(super) trait Kernel {
    type Output;

    fn portable(self) -> Self::Output;

    /// Must be `#[inline(always)]`, to be compiled with the instruction set's features.
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
    fn vector<V: Vector>(self, zero: V) -> Self::Output;
}

/// A register of bytes. A value exists only where its instructions do, which makes them safe.
pub(crate) trait Vector: Copy {
    const LEN: usize;

    /// # Safety
    /// `LEN` bytes at `bytes` must be readable.
    unsafe fn load(self, bytes: *const u8) -> Self;
    fn splat(self, byte: u8) -> Self;
    /// `table` in each 16-byte half.
    fn table(self, table: &[u8; 16]) -> Self;
    /// A table of its own in each 16-byte half.
    fn tables(self, table: impl Fn(usize) -> [u8; 16]) -> Self;
    /// The bytes, then zeros.
    fn bytes(self) -> [u8; 32];
    /// For each byte of `indexes`, the entry that its low four bits name in its half of this
    /// table, or 0 if its top bit is set.
    fn look_up(self, indexes: Self) -> Self;
    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn xor(self, other: Self) -> Self;
    /// Byte by byte, wrapping.
    fn minus(self, other: Self) -> Self;
    /// 0xFF where the bytes are equal, else 0.
    fn equals(self, other: Self) -> Self;
    /// Each byte's four bits from bit `shift` up, which is 0 or 4.
    fn nibbles(self, shift: u8) -> Self;
    /// Each byte's top bit, the first byte's lowest.
    fn mask(self) -> u64;
}

/// Asks for the cache line at `address`, which need not be readable, to be on its way.
#[inline(always)]
pub fn prefetch(address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: SSE is part of x86-64, and a prefetch never faults.
    unsafe {
        std::arch::x86_64::_mm_prefetch(address.cast(), std::arch::x86_64::_MM_HINT_T1);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// How far ahead of a loop to ask for text. Nearer leaves it waiting, and further is slower too.
pub(super) const AHEAD: usize = 1024;

/// The positions of a mask's set bits, ascending.
#[inline(always)]
pub(super) fn ones(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        bit
    })
}

pub(super) const BIT_OF_NIBBLE: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128];

/// A set of bytes in the two forms that vectors can test.
#[derive(Clone, Copy, Debug)]
pub(super) struct ByteTest {
    pub set: ByteSet,
    /// The bits that all members share, as a mask and a value, if no other byte has them.
    pub bits: Option<(u8, u8)>,
    /// For ASCII and for other bytes: by low nibble, a bit for each high nibble in the set.
    pub nibbles: [[u8; 16]; 2],
}

impl ByteTest {
    pub fn new(set: ByteSet) -> ByteTest {
        let first = set.iter().next().unwrap_or(0);
        let (mut varying, mut nibbles) = (0, [[0; 16]; 2]);
        for byte in set.iter() {
            varying |= byte ^ first;
            nibbles[usize::from(byte >> 7)][usize::from(byte & 15)] |= 1 << (byte >> 4 & 7);
        }
        let bits = (set.len() == 1 << varying.count_ones()).then_some((!varying, first & !varying));
        ByteTest { set, bits, nibbles }
    }

    /// The smallest set around `set` whose members are known by the bits that they share.
    pub fn widened(set: ByteSet) -> ByteSet {
        let first = set.iter().next().filter(|_| set.len() > 1);
        let Some(first) = first else { return set };
        let varying = set.iter().fold(0, |varying, byte| varying | byte ^ first);
        (0..=255).filter(|byte| (byte ^ first) & !varying == 0).collect()
    }

    /// The registers for [`ByteTest::members`]. With `BITS`, `self.bits` must be known.
    #[inline(always)]
    pub fn registers<V: Vector, const BITS: bool>(&self, zero: V) -> [V; 2] {
        let (mask, value) = self.bits.unwrap_or_default();
        if BITS {
            [zero.splat(mask), zero.splat(value)]
        } else {
            [zero.table(&self.nibbles[0]), zero.table(&self.nibbles[1])]
        }
    }

    /// 0xFF for each of `bytes` that is in the set.
    #[inline(always)]
    pub fn members<V: Vector, const BITS: bool>([first, second]: [V; 2], bytes: V) -> V {
        if BITS {
            return bytes.and(first).equals(second);
        }
        let row = first.look_up(bytes).or(second.look_up(bytes.xor(bytes.splat(0x80))));
        let bit = bytes.table(&BIT_OF_NIBBLE).look_up(bytes.nibbles(4));
        row.and(bit).equals(bit)
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;
    use std::mem::transmute;

    use super::{Kernel, Vector};

    #[derive(Clone, Copy)]
    struct Ssse3(__m128i);

    #[derive(Clone, Copy)]
    struct Avx2(__m256i);

    #[target_feature(enable = "ssse3")]
    pub fn with_ssse3<K: Kernel>(kernel: K) -> K::Output {
        kernel.vector(Ssse3(_mm_setzero_si128()))
    }

    #[target_feature(enable = "avx2,bmi1,popcnt")]
    pub fn with_avx2<K: Kernel>(kernel: K) -> K::Output {
        kernel.vector(Avx2(_mm256_setzero_si256()))
    }

    #[inline(always)]
    fn register(bytes: [u8; 16]) -> __m128i {
        // SAFETY: any 16 bytes are a valid register.
        unsafe { transmute(bytes) }
    }

    /// Defines methods of `Vector` whose bodies only use registers.
    macro_rules! methods {
        ($(fn $name:ident($this:ident $(, $argument:ident: $type:ty)*) -> $output:ty = $body:expr;)*) => {$(
            #[inline(always)]
            fn $name($this $(, $argument: $type)*) -> $output {
                // SAFETY: `self` was made by a function above that has the instruction set, and
                // any register is a valid array of bytes.
                unsafe { $body }
            }
        )*};
    }

    impl Vector for Ssse3 {
        const LEN: usize = 16;

        #[inline(always)]
        unsafe fn load(self, bytes: *const u8) -> Self {
            // SAFETY: the caller says that the bytes are readable.
            Self(unsafe { _mm_loadu_si128(bytes.cast()) })
        }

        #[inline(always)]
        fn table(self, table: &[u8; 16]) -> Self {
            Self(register(*table))
        }

        #[inline(always)]
        fn tables(self, table: impl Fn(usize) -> [u8; 16]) -> Self {
            Self(register(table(0)))
        }

        methods! {
            fn splat(self, byte: u8) -> Self = Self(_mm_set1_epi8(byte as i8));
            fn bytes(self) -> [u8; 32] = transmute::<[__m128i; 2], [u8; 32]>([self.0, _mm_setzero_si128()]);
            fn look_up(self, indexes: Self) -> Self = Self(_mm_shuffle_epi8(self.0, indexes.0));
            fn and(self, other: Self) -> Self = Self(_mm_and_si128(self.0, other.0));
            fn or(self, other: Self) -> Self = Self(_mm_or_si128(self.0, other.0));
            fn xor(self, other: Self) -> Self = Self(_mm_xor_si128(self.0, other.0));
            fn minus(self, other: Self) -> Self = Self(_mm_sub_epi8(self.0, other.0));
            fn equals(self, other: Self) -> Self = Self(_mm_cmpeq_epi8(self.0, other.0));
            fn nibbles(self, shift: u8) -> Self = Self(_mm_srl_epi32(self.0, _mm_cvtsi32_si128(shift.into()))).and(self.splat(15));
            fn mask(self) -> u64 = u64::from(_mm_movemask_epi8(self.0) as u16);
        }
    }

    impl Vector for Avx2 {
        const LEN: usize = 32;

        #[inline(always)]
        unsafe fn load(self, bytes: *const u8) -> Self {
            // SAFETY: the caller says that the bytes are readable.
            Self(unsafe { _mm256_loadu_si256(bytes.cast()) })
        }

        methods! {
            fn splat(self, byte: u8) -> Self = Self(_mm256_set1_epi8(byte as i8));
            fn table(self, table: &[u8; 16]) -> Self = Self(_mm256_broadcastsi128_si256(register(*table)));
            fn tables(self, table: impl Fn(usize) -> [u8; 16]) -> Self =
                Self(_mm256_set_m128i(register(table(1)), register(table(0))));
            fn bytes(self) -> [u8; 32] = transmute::<__m256i, [u8; 32]>(self.0);
            fn look_up(self, indexes: Self) -> Self = Self(_mm256_shuffle_epi8(self.0, indexes.0));
            fn and(self, other: Self) -> Self = Self(_mm256_and_si256(self.0, other.0));
            fn or(self, other: Self) -> Self = Self(_mm256_or_si256(self.0, other.0));
            fn xor(self, other: Self) -> Self = Self(_mm256_xor_si256(self.0, other.0));
            fn minus(self, other: Self) -> Self = Self(_mm256_sub_epi8(self.0, other.0));
            fn equals(self, other: Self) -> Self = Self(_mm256_cmpeq_epi8(self.0, other.0));
            fn nibbles(self, shift: u8) -> Self = Self(_mm256_srlv_epi32(self.0, _mm256_set1_epi32(shift.into()))).and(self.splat(15));
            fn mask(self) -> u64 = u64::from(_mm256_movemask_epi8(self.0) as u32);
        }
    }
}
