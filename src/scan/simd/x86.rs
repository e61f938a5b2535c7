//! [`Vector`] for SSSE3, AVX2 and AVX-512.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::{BLOCK, ByteMask, Flags, Kernel, LoopCosts, Mask, Vector, WideTables, first_bits, padded};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Ssse3,
    Avx2,
    /// With VBMI, which also leaves out the early processors that slow their clocks for AVX-512.
    Avx512,
}

/// Measured with AVX2.
const COSTS: LoopCosts = LoopCosts {
    filter: 0.03,
    bits_probe: 0.02,
    set_probe: 0.08,
    low_nibble_probe: 0.028,
    nibble_probe: 0.042,
    wide_probe: 0.024,
    simple_class: 0.05,
    ascii_class: 0.07,
    any_class: 0.1,
};
const AVX512_COSTS: LoopCosts =
    LoopCosts { set_probe: 0.04, simple_class: 0.04, ascii_class: 0.04, any_class: 0.04, ..COSTS };

impl Level {
    pub fn available() -> impl Iterator<Item = Level> {
        let levels = [(Level::Ssse3, has_ssse3()), (Level::Avx2, has_avx2()), (Level::Avx512, has_avx512())];
        levels.into_iter().filter_map(|(level, is_present)| is_present.then_some(level))
    }

    pub fn name(self) -> &'static str {
        match self {
            Level::Ssse3 => "SSSE3",
            Level::Avx2 => "AVX2",
            Level::Avx512 => "AVX-512",
        }
    }

    pub fn wide_tables(self) -> WideTables {
        if self == Level::Avx512 { Avx512::WIDE_TABLES } else { WideTables::None }
    }

    pub fn costs(self) -> &'static LoopCosts {
        if self == Level::Avx512 { &AVX512_COSTS } else { &COSTS }
    }

    /// # Safety
    /// This must be one of the levels that are [`available`](Level::available).
    #[inline]
    pub unsafe fn run<K: Kernel>(self, kernel: K) -> K::Output {
        // SAFETY: a level is available only if the processor has all that its function enables.
        unsafe {
            match self {
                Level::Ssse3 => with_ssse3(kernel),
                Level::Avx2 => with_avx2(kernel),
                Level::Avx512 => with_avx512(kernel),
            }
        }
    }
}

pub const HAS_BASELINE_VECTORS: bool = true;

#[inline(always)]
pub fn equal_bits(block: &[u8; BLOCK], byte: u8) -> u64 {
    block.as_chunks().0.iter().rfold(0, |bits, &part| {
        // SAFETY: SSE2 is part of x86-64.
        let found = unsafe { _mm_movemask_epi8(_mm_cmpeq_epi8(register(part), _mm_set1_epi8(byte as i8))) };
        bits << 16 | u64::from(found as u16)
    })
}

#[inline(always)]
pub fn prefetch<const CLOSE: bool>(address: *const u8) {
    // SAFETY: SSE is part of x86-64, and a prefetch never faults.
    unsafe {
        match CLOSE {
            true => _mm_prefetch(address.cast(), _MM_HINT_T0),
            false => _mm_prefetch(address.cast(), _MM_HINT_T1),
        }
    }
}

#[derive(Clone, Copy)]
struct Ssse3(__m128i);

#[derive(Clone, Copy)]
struct Avx2(__m256i);

#[derive(Clone, Copy)]
struct Avx512(__m512i);

/// A bit for each byte, as comparisons give in AVX-512.
#[derive(Clone, Copy)]
struct BitMask(__mmask64);

fn has_ssse3() -> bool {
    is_x86_feature_detected!("ssse3")
}

#[target_feature(enable = "ssse3")]
fn with_ssse3<K: Kernel>(kernel: K) -> K::Output {
    kernel.vector(Ssse3(_mm_setzero_si128()))
}

fn has_avx2() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("lzcnt")
        && is_x86_feature_detected!("popcnt")
}

#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
fn with_avx2<K: Kernel>(kernel: K) -> K::Output {
    kernel.vector(Avx2(_mm256_setzero_si256()))
}

fn has_avx512() -> bool {
    has_avx2()
        && is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512vl")
        && is_x86_feature_detected!("avx512vbmi")
}

#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt,avx512f,avx512bw,avx512vl,avx512vbmi")]
fn with_avx512<K: Kernel>(kernel: K) -> K::Output {
    kernel.vector(Avx512(_mm512_setzero_si512()))
}

#[inline(always)]
fn register(bytes: [u8; 16]) -> __m128i {
    // SAFETY: any 16 bytes are a valid register.
    unsafe { transmute(bytes) }
}

/// The items of a [`Vector`] whose masks are vectors and whose tables have only 16 bytes.
macro_rules! narrow_items {
    () => {
        const WIDE_TABLES: WideTables = WideTables::None;
        type Mask = ByteMask<Self>;
        type WideTable = ();

        #[inline(always)]
        fn wide_table(self, _: &[u8; 64]) {}

        fn by_low_six(self, (): ()) -> Self {
            unreachable!("callers check WIDE_TABLES")
        }

        fn by_high_six(self, (): ()) -> Self {
            unreachable!("callers check WIDE_TABLES")
        }

        #[inline(always)]
        fn overlaps(self, other: Self) -> ByteMask<Self> {
            ByteMask(self.and(other).equals(self.splat(0)).0.xor(self.splat(0xFF)))
        }
    };
}

macro_rules! byte_mask {
    ($vector:ty, $top_bits:ident) => {
        impl Flags for ByteMask<$vector> {
            const LEN: usize = <$vector>::LEN;

            #[inline(always)]
            fn or(self, other: Self) -> Self {
                ByteMask(self.0.or(other.0))
            }

            methods! {
                fn any(self) -> bool = $top_bits(self.0.0) != 0;
                fn bits(self) -> u64 = u64::from($top_bits(self.0.0) as u32);
            }
        }
    };
}

byte_mask!(Ssse3, _mm_movemask_epi8);
byte_mask!(Avx2, _mm256_movemask_epi8);

impl Flags for BitMask {
    const LEN: usize = Avx512::LEN;

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        BitMask(self.0 | other.0)
    }

    #[inline(always)]
    fn any(self) -> bool {
        self.0 != 0
    }

    #[inline(always)]
    fn bits(self) -> u64 {
        self.0
    }
}

impl Mask for BitMask {
    #[inline(always)]
    fn and(self, other: Self) -> Self {
        BitMask(self.0 & other.0)
    }
}

impl Vector for Ssse3 {
    const LEN: usize = 16;
    narrow_items!();

    #[inline(always)]
    unsafe fn load(self, bytes: *const u8) -> Self {
        // SAFETY: the caller says that the bytes are readable.
        Self(unsafe { _mm_loadu_si128(bytes.cast()) })
    }

    #[inline(always)]
    fn load_padded(self, text: &[u8], at: usize) -> Self {
        Self(register(padded(text, at)))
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
        fn bytes(self) -> [u8; BLOCK] = padded(&transmute::<__m128i, [u8; 16]>(self.0), 0);
        fn splat(self, byte: u8) -> Self = Self(_mm_set1_epi8(byte as i8));
        fn look_up(self, indexes: Self) -> Self = Self(_mm_shuffle_epi8(self.0, indexes.0));
        fn nibbles(self, shift: u8) -> Self =
            Self(_mm_srl_epi32(self.0, _mm_cvtsi32_si128(shift.into()))).and(self.splat(15));
        fn and(self, other: Self) -> Self = Self(_mm_and_si128(self.0, other.0));
        fn or(self, other: Self) -> Self = Self(_mm_or_si128(self.0, other.0));
        fn xor(self, other: Self) -> Self = Self(_mm_xor_si128(self.0, other.0));
        fn equals(self, other: Self) -> Self::Mask = ByteMask(Self(_mm_cmpeq_epi8(self.0, other.0)));
        fn increment(self, mask: Self::Mask) -> Self = Self(_mm_sub_epi8(self.0, mask.0.0));
    }
}

impl Vector for Avx2 {
    const LEN: usize = 32;
    narrow_items!();

    #[inline(always)]
    unsafe fn load(self, bytes: *const u8) -> Self {
        // SAFETY: the caller says that the bytes are readable.
        Self(unsafe { _mm256_loadu_si256(bytes.cast()) })
    }

    /// Takes no branch on how many bytes are left, since the lengths of lines cannot be predicted.
    #[inline(always)]
    fn load_padded(self, text: &[u8], at: usize) -> Self {
        // SAFETY: any 32 bytes are a valid register.
        let copied = || unsafe { transmute::<[u8; 32], __m256i>(padded(text, at)) };
        let Some(&last_four) = text.last_chunk() else { return Self(copied()) };
        let at = at.min(text.len());
        let len = (text.len() - at).min(Self::LEN);
        // A masked load takes whole groups of four. The bytes after those are the text's last.
        let odd_bytes = u64::from(u32::from_le_bytes(last_four)) >> (32 - 8 * (len % 4));
        // SAFETY: `self` proves AVX2, and the load reads only the groups that lie within `text`.
        unsafe {
            let (group, whole) =
                (_mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7), _mm256_set1_epi32(len as i32 / 4));
            let loaded =
                _mm256_maskload_epi32(text.as_ptr().add(at).cast(), _mm256_cmpgt_epi32(whole, group));
            let odd = _mm256_and_si256(_mm256_set1_epi32(odd_bytes as i32), _mm256_cmpeq_epi32(whole, group));
            Self(_mm256_or_si256(loaded, odd))
        }
    }

    methods! {
        fn bytes(self) -> [u8; BLOCK] = padded(&transmute::<__m256i, [u8; 32]>(self.0), 0);
        fn splat(self, byte: u8) -> Self = Self(_mm256_set1_epi8(byte as i8));
        fn table(self, table: &[u8; 16]) -> Self = Self(_mm256_broadcastsi128_si256(register(*table)));
        fn tables(self, table: impl Fn(usize) -> [u8; 16]) -> Self =
            Self(_mm256_set_m128i(register(table(1)), register(table(0))));
        fn look_up(self, indexes: Self) -> Self = Self(_mm256_shuffle_epi8(self.0, indexes.0));
        fn nibbles(self, shift: u8) -> Self =
            Self(_mm256_srlv_epi32(self.0, _mm256_set1_epi32(shift.into()))).and(self.splat(15));
        fn and(self, other: Self) -> Self = Self(_mm256_and_si256(self.0, other.0));
        fn or(self, other: Self) -> Self = Self(_mm256_or_si256(self.0, other.0));
        fn xor(self, other: Self) -> Self = Self(_mm256_xor_si256(self.0, other.0));
        fn equals(self, other: Self) -> Self::Mask = ByteMask(Self(_mm256_cmpeq_epi8(self.0, other.0)));
        fn increment(self, mask: Self::Mask) -> Self = Self(_mm256_sub_epi8(self.0, mask.0.0));
    }
}

impl Vector for Avx512 {
    const LEN: usize = 64;
    const WIDE_TABLES: WideTables = WideTables::AsQuick;
    type Mask = BitMask;
    type WideTable = Self;

    #[inline(always)]
    unsafe fn load(self, bytes: *const u8) -> Self {
        // SAFETY: the caller says that the bytes are readable.
        Self(unsafe { _mm512_loadu_si512(bytes.cast()) })
    }

    #[inline(always)]
    fn load_padded(self, text: &[u8], at: usize) -> Self {
        let at = at.min(text.len());
        // SAFETY: `self` proves AVX-512, and the load reads only the bytes that lie within `text`.
        Self(unsafe { _mm512_maskz_loadu_epi8(first_bits(text.len() - at), text.as_ptr().add(at).cast()) })
    }

    methods! {
        fn bytes(self) -> [u8; BLOCK] = transmute::<__m512i, [u8; BLOCK]>(self.0);
        fn splat(self, byte: u8) -> Self = Self(_mm512_set1_epi8(byte as i8));
        fn table(self, table: &[u8; 16]) -> Self = Self(_mm512_broadcast_i32x4(register(*table)));
        fn tables(self, table: impl Fn(usize) -> [u8; 16]) -> Self = Self(_mm512_inserti64x4::<1>(
            _mm512_castsi256_si512(_mm256_set_m128i(register(table(1)), register(table(0)))),
            _mm256_set_m128i(register(table(3)), register(table(2))),
        ));
        fn look_up(self, indexes: Self) -> Self = Self(_mm512_shuffle_epi8(self.0, indexes.0));
        fn nibbles(self, shift: u8) -> Self =
            Self(_mm512_srlv_epi32(self.0, _mm512_set1_epi32(shift.into()))).and(self.splat(15));
        fn wide_table(self, table: &[u8; 64]) -> Self = Self(transmute::<[u8; 64], __m512i>(*table));
        fn by_low_six(self, table: Self) -> Self = Self(_mm512_permutexvar_epi8(self.0, table.0));
        fn by_high_six(self, table: Self) -> Self = Self(_mm512_srli_epi16::<2>(self.0)).by_low_six(table);
        fn and(self, other: Self) -> Self = Self(_mm512_and_si512(self.0, other.0));
        fn or(self, other: Self) -> Self = Self(_mm512_or_si512(self.0, other.0));
        fn xor(self, other: Self) -> Self = Self(_mm512_xor_si512(self.0, other.0));
        fn equals(self, other: Self) -> BitMask = BitMask(_mm512_cmpeq_epi8_mask(self.0, other.0));
        fn overlaps(self, other: Self) -> BitMask = BitMask(_mm512_test_epi8_mask(self.0, other.0));
        fn increment(self, mask: BitMask) -> Self =
            Self(_mm512_mask_add_epi8(self.0, mask.0, self.0, _mm512_set1_epi8(1)));
    }
}
