//! The instruction sets, and the few vector operations that the loops need from each.
//!
//! A loop is a [`Kernel`], written once over [`Vector`]. A new instruction set is one file that
//! implements that trait, and one [`Level`].

pub(super) mod byte_test;
pub(super) mod classifier;
#[cfg(test)]
pub mod fenced;
pub(super) mod filter_loop;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::sync::LazyLock;

/// The bytes that one `u64` of flags is for.
pub(super) const BLOCK: usize = 64;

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
    /// With VBMI, which also leaves out the early processors that slow their clocks for AVX-512.
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl Isa {
    pub const PORTABLE: Isa = Isa(Level::Portable);

    /// Those that this processor has, the best last.
    pub fn available() -> impl Iterator<Item = Isa> {
        let levels = [
            (Level::Portable, true),
            #[cfg(target_arch = "x86_64")]
            (Level::Ssse3, x86::has_ssse3()),
            #[cfg(target_arch = "x86_64")]
            (Level::Avx2, x86::has_avx2()),
            #[cfg(target_arch = "x86_64")]
            (Level::Avx512, x86::has_avx512()),
        ];
        levels.into_iter().filter(|&(_, present)| present).map(|(level, _)| Isa(level))
    }

    pub fn best() -> Isa {
        static BEST: LazyLock<Isa> = LazyLock::new(|| Isa::available().last().unwrap_or(Isa::PORTABLE));
        *BEST
    }

    /// See [`Vector::HAS_WIDE_TABLES`].
    pub(super) fn has_wide_tables(self) -> bool {
        #[cfg(target_arch = "x86_64")]
        return self.0 == Level::Avx512;
        #[cfg(not(target_arch = "x86_64"))]
        false
    }

    /// Runs the form of `kernel` for this instruction set.
    #[inline]
    pub(super) fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self.0 {
            Level::Portable => kernel.portable(),
            // SAFETY: only `available` makes this level, after `has_ssse3`.
            #[cfg(target_arch = "x86_64")]
            Level::Ssse3 => unsafe { x86::with_ssse3(kernel) },
            // SAFETY: only `available` makes this level, after `has_avx2`.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe { x86::with_avx2(kernel) },
            // SAFETY: only `available` makes this level, after `has_avx512`.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => unsafe { x86::with_avx512(kernel) },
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

/// A yes or no for each byte of a vector, in whatever form the instruction set has cheaply.
///
/// Loops ask for bits as late as they can and a block at a time, because some instruction sets,
/// such as NEON, need several instructions to make them.
pub trait Flags: Copy {
    const LEN: usize;

    fn or(self, other: Self) -> Self;
    fn any(self) -> bool;
    /// A bit for each byte, the first byte's lowest.
    fn bits(self) -> u64;

    /// The bits of a block, from the flags for the vector at each offset in it.
    #[inline(always)]
    fn of_block(flags_at: impl Fn(usize) -> Self) -> u64 {
        let mut bits = 0;
        for part in 0..BLOCK / Self::LEN {
            bits |= flags_at(part * Self::LEN).bits() << (part * Self::LEN);
        }
        bits
    }
}

/// The result of a comparison.
pub trait Mask: Flags {
    fn and(self, other: Self) -> Self;
}

/// A register of bytes. A value exists only where its instructions do, which makes them safe.
pub trait Vector: Copy {
    const LEN: usize;
    /// Whether a table of 64 bytes is as quick to look up as one of 16. If not, the three methods
    /// for such tables must not be called.
    const HAS_WIDE_TABLES: bool;
    type Mask: Mask;
    type WideTable: Copy;

    /// # Safety
    /// `LEN` bytes at `bytes` must be readable.
    unsafe fn load(self, bytes: *const u8) -> Self;
    /// The bytes of `text` from `at` on, and zeros where it has ended. `at` may be past its end.
    fn load_padded(self, text: &[u8], at: usize) -> Self;
    /// The bytes, then zeros.
    fn bytes(self) -> [u8; BLOCK];
    fn splat(self, byte: u8) -> Self;

    /// `table` in each lane of 16 bytes.
    fn table(self, table: &[u8; 16]) -> Self;
    /// A table of its own in each lane.
    fn tables(self, table: impl Fn(usize) -> [u8; 16]) -> Self;
    /// For each byte of `indexes`, the entry that its low four bits name in its lane of this
    /// table, or 0 if its top bit is set.
    fn look_up(self, indexes: Self) -> Self;
    /// Each byte's four bits from bit `shift` up, which is 0 or 4.
    fn nibbles(self, shift: u8) -> Self;

    fn wide_table(self, table: &[u8; 64]) -> Self::WideTable;
    /// For each byte, the entry that its low six bits name.
    fn by_low_six(self, table: Self::WideTable) -> Self;
    /// For each byte, the entry that its high six bits name.
    fn by_high_six(self, table: Self::WideTable) -> Self;

    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn xor(self, other: Self) -> Self;
    fn equals(self, other: Self) -> Self::Mask;
    /// Where the two bytes have a set bit in common.
    fn overlaps(self, other: Self) -> Self::Mask;
    /// Adds one, wrapping, to each byte that `mask` flags.
    fn increment(self, mask: Self::Mask) -> Self;
}

/// The bytes of a vector that are not zero. Several can be joined before any is compared.
#[derive(Clone, Copy)]
pub struct NonZero<V>(pub V);

impl<V: Vector> Flags for NonZero<V> {
    const LEN: usize = V::LEN;

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        NonZero(self.0.or(other.0))
    }

    #[inline(always)]
    fn any(self) -> bool {
        self.0.overlaps(self.0).any()
    }

    #[inline(always)]
    fn bits(self) -> u64 {
        self.0.overlaps(self.0).bits()
    }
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
pub(super) const AHEAD: usize = 512;

/// The positions of a mask's set bits, ascending.
#[inline(always)]
pub(super) fn ones(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        bit
    })
}

/// The bits of a block that stand for its first `len` bytes, or all of them.
#[inline(always)]
pub(super) fn first_bits(len: usize) -> u64 {
    std::hint::select_unpredictable(len >= BLOCK, u64::MAX, (1_u64 << (len % BLOCK)) - 1)
}
