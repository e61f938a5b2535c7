//! The instruction sets, and the few vector operations that the loops need from each.
//!
//! A loop is a [`Kernel`], written once over [`Vector`]. Each kind of processor has one file, which
//! implements that trait and names its instruction sets in an enum `Level`.

#![cfg_attr(
    not(any(target_arch = "x86_64", target_arch = "aarch64")),
    allow(dead_code, unused_macros, reason = "no type is a `Vector` here")
)]

/// Defines methods whose bodies only use registers.
macro_rules! methods {
    ($(fn $name:ident($this:ident $(, $argument:ident: $type:ty)*) -> $output:ty = $body:expr;)*) => {$(
        #[inline(always)]
        fn $name($this $(, $argument: $type)*) -> $output {
            // SAFETY: a vector exists only where its instruction set does, and any register is a
            // valid array of bytes, and the other way round.
            unsafe { $body }
        }
    )*};
}

pub(super) mod byte_test;
pub(super) mod classifier;
mod costs;
#[cfg(test)]
pub mod fenced;
pub(super) mod filter_loop;
#[cfg_attr(target_arch = "x86_64", path = "x86.rs")]
#[cfg_attr(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"), path = "neon.rs")]
#[cfg_attr(
    not(any(
        target_arch = "x86_64",
        all(target_arch = "aarch64", target_feature = "neon", target_endian = "little")
    )),
    path = "no_vectors.rs"
)]
mod native;
pub(super) mod positions;

use std::sync::LazyLock;

use costs::LoopCosts;
use native::Level;

/// The bytes that one `u64` of flags is for.
pub(super) const BLOCK: usize = 64;

/// An instruction set that this processor has. Holding one is the proof that its loops may run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Isa(Option<Level>);

impl Isa {
    pub const PORTABLE: Isa = Isa(None);

    /// Those that this processor has, the best last.
    pub fn available() -> impl Iterator<Item = Isa> {
        std::iter::once(None).chain(Level::available().map(Some)).map(Isa)
    }

    pub fn best() -> Isa {
        static BEST: LazyLock<Isa> = LazyLock::new(|| Isa::available().last().unwrap_or(Isa::PORTABLE));
        *BEST
    }

    #[allow(dead_code, reason = "only the command prints it")]
    pub fn name(self) -> &'static str {
        self.0.map_or("portable", Level::name)
    }

    pub(super) fn wide_tables(self) -> WideTables {
        self.0.map_or(WideTables::None, Level::wide_tables)
    }

    pub(super) fn costs(self) -> &'static LoopCosts {
        self.0.map_or(&LoopCosts::PORTABLE, Level::costs)
    }

    /// Runs the form of `kernel` for this instruction set.
    #[inline]
    pub(super) fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self.0 {
            None => kernel.portable(),
            // SAFETY: an `Isa` holds only a level that `Level::available` gave.
            Some(level) => unsafe { level.run(kernel) },
        }
    }
}

/// How a table of 64 bytes compares with one of 16, to look up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(dead_code, reason = "no kind of processor has all three")]
pub enum WideTables {
    None,
    Slower,
    AsQuick,
}

impl WideTables {
    pub(super) const fn exist(self) -> bool {
        !matches!(self, WideTables::None)
    }

    pub(super) const fn are_quick(self) -> bool {
        matches!(self, WideTables::AsQuick)
    }
}

/// A loop in two forms that give the same result.
pub(super) trait Kernel {
    type Output;

    fn portable(self) -> Self::Output;

    /// Must be `#[inline(always)]`, to be compiled with the instruction set's features.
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

/// 0xFF for yes and 0 for no, as comparisons give but for those of AVX-512.
#[derive(Clone, Copy)]
struct ByteMask<V>(V);

impl<V: Vector> Mask for ByteMask<V>
where
    Self: Flags,
{
    #[inline(always)]
    fn and(self, other: Self) -> Self {
        ByteMask(self.0.and(other.0))
    }
}

/// A register of bytes. A value exists only where its instructions do, which makes them safe.
pub trait Vector: Copy {
    const LEN: usize;
    /// With none, `by_low_six` and `by_high_six` must not be called.
    const WIDE_TABLES: WideTables;
    /// Whether `in_bitmap` may be called, which is then the quickest test for any set.
    const HAS_BITMAPS: bool = false;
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
    /// As `look_up`, but an index of 16 or more may give anything.
    #[inline(always)]
    fn permute(self, indexes: Self) -> Self {
        self.look_up(indexes)
    }
    /// Each byte's four bits from bit `shift` up, which is 0 or 4.
    fn nibbles(self, shift: u8) -> Self;

    fn wide_table(self, table: &[u8; 64]) -> Self::WideTable;
    /// For each byte, the entry that its low six bits name.
    fn by_low_six(self, table: Self::WideTable) -> Self;
    /// For each byte, the entry that its high six bits name.
    fn by_high_six(self, table: Self::WideTable) -> Self;
    /// The bytes whose bit is set among the 256 of two tables, the lowest bit first.
    fn in_bitmap(self, _halves: [Self; 2]) -> Self::Mask {
        unreachable!("callers check HAS_BITMAPS")
    }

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

    #[inline(always)]
    fn of_block(flags_at: impl Fn(usize) -> Self) -> u64 {
        V::Mask::of_block(
            #[inline(always)]
            |offset| {
                let NonZero(bytes) = flags_at(offset);
                bytes.overlaps(bytes)
            },
        )
    }
}

/// Asks for the cache line at `address`, which need not be readable, to be on its way.
#[inline(always)]
pub fn prefetch(address: *const u8) {
    native::prefetch::<false>(address);
}

/// As [`prefetch`], into the first cache. That suits text which is read in a burst, a tile later.
#[inline(always)]
pub(super) fn prefetch_close(address: *const u8) {
    native::prefetch::<true>(address);
}

/// Whether every processor of this kind has vectors, so that [`equal_bits`] uses them.
pub(super) const HAS_BASELINE_VECTORS: bool = native::HAS_BASELINE_VECTORS;

/// A bit for each byte that equals `byte`. It makes no choice of instruction set, and so is inlined.
#[inline(always)]
pub(super) fn equal_bits(block: &[u8; BLOCK], byte: u8) -> u64 {
    native::equal_bits(block, byte)
}

/// The same for a block or less.
#[inline(always)]
pub(super) fn portable_equal_bits(bytes: &[u8], byte: u8) -> u64 {
    bytes.iter().rfold(0, |bits, &other| bits << 1 | u64::from(other == byte))
}

/// The bytes of `text` from `at` on, then zeros.
#[inline(always)]
fn padded<const LEN: usize>(text: &[u8], at: usize) -> [u8; LEN] {
    let rest = text.get(at..).unwrap_or_default();
    rest.first_chunk().copied().unwrap_or_else(|| {
        let mut bytes = [0; LEN];
        bytes[..rest.len()].copy_from_slice(rest);
        bytes
    })
}

/// How far ahead of a loop to ask for text. So far off, memory stays busy while hits are dealt with.
/// Between 1 and 4 KiB it hinders the processor's own prefetcher, and is slower than not to ask.
pub(super) const AHEAD: usize = 6 << 10;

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
