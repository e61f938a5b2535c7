//! [`Vector`] for NEON, which every 64-bit ARM processor has.
//!
//! NEON has no instruction that gathers a bit from each byte, so flags stay in vectors as long as
//! they can. In return, one lookup can take a table of up to four registers.

use std::arch::aarch64::*;
use std::arch::asm;
use std::mem::transmute;

use super::{BLOCK, ByteMask, Flags, Kernel, LoopCosts, Vector, WideTables, padded};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Neon,
}

impl Level {
    /// This file is compiled only for targets that require NEON.
    pub fn available() -> impl Iterator<Item = Level> {
        [Level::Neon].into_iter()
    }

    pub fn name(self) -> &'static str {
        "NEON"
    }

    pub fn wide_tables(self) -> WideTables {
        Neon::WIDE_TABLES
    }

    /// Estimated by `llvm-mca` for a Neoverse V2; see docs/platforms.md.
    pub fn costs(self) -> &'static LoopCosts {
        &LoopCosts {
            filter: 0.02,
            bits_probe: 0.05,
            set_probe: 0.1,
            low_nibble_probe: 0.067,
            nibble_probe: 0.073,
            wide_probe: 0.107,
            simple_class: 0.1,
            ascii_class: 0.14,
            any_class: 0.14,
        }
    }

    /// # Safety
    /// None is needed here. It is unsafe for the sake of other processors.
    #[inline]
    pub unsafe fn run<K: Kernel>(self, kernel: K) -> K::Output {
        with_neon(kernel)
    }
}

/// A function of its own, as on other processors, so that a loop has all the registers.
#[inline(never)]
fn with_neon<K: Kernel>(kernel: K) -> K::Output {
    kernel.vector(Neon::ZERO)
}

pub const HAS_BASELINE_VECTORS: bool = true;

#[inline(always)]
pub fn equal_bits(block: &[u8; BLOCK], byte: u8) -> u64 {
    let (parts, wanted) = (block.as_chunks().0, Neon::ZERO.splat(byte));
    ByteMask::<Neon>::of_block(|offset| wanted.table(&parts[offset / Neon::LEN]).equals(wanted))
}

#[inline(always)]
pub fn prefetch<const CLOSE: bool>(address: *const u8) {
    // SAFETY: a prefetch never faults, and changes nothing that a program can see.
    unsafe {
        match CLOSE {
            true => {
                asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags))
            }
            false => {
                asm!("prfm pldl2keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags))
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Neon(uint8x16_t);

impl Neon {
    const ZERO: Neon = Neon::of([0; 16]);
    const POSITIONS: Neon = Neon::of([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]);
    /// For each byte, its place's bit among the eight of its half.
    const BITS: Neon = Neon::of([1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128]);

    #[inline(always)]
    const fn of(bytes: [u8; 16]) -> Neon {
        // SAFETY: any 16 bytes are a valid register.
        Neon(unsafe { transmute::<[u8; 16], uint8x16_t>(bytes) })
    }

    /// The sums of neighbouring bytes: first those of `self`, then those of `other`. Given the
    /// intrinsic, LLVM sees that no sum carries, and makes three instructions of this one.
    #[inline(always)]
    fn pair_sums(self, other: Self) -> Self {
        let sums;
        // SAFETY: the instruction only uses these registers.
        unsafe {
            asm!(
                "addp {:v}.16b, {:v}.16b, {:v}.16b",
                lateout(vreg) sums,
                in(vreg) self.0,
                in(vreg) other.0,
                options(pure, nomem, nostack, preserves_flags),
            );
        }
        Self(sums)
    }

    methods! {
        fn low_half(self) -> u64 = vgetq_lane_u64::<0>(vreinterpretq_u64_u8(self.0));
    }
}

impl Flags for ByteMask<Neon> {
    const LEN: usize = Neon::LEN;

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        ByteMask(self.0.or(other.0))
    }

    methods! {
        // A narrowing shift leaves four bits of each byte, which fit an ordinary register.
        fn any(self) -> bool =
            vget_lane_u64::<0>(vreinterpret_u64_u8(vshrn_n_u16::<4>(vreinterpretq_u16_u8(self.0.0)))) != 0;
    }

    #[inline(always)]
    fn bits(self) -> u64 {
        Self::of_block(|offset| if offset == 0 { self } else { ByteMask(Neon::ZERO) })
    }

    /// Gives each byte its bit, and adds neighbours three times over to pack eight into one.
    #[inline(always)]
    fn of_block(flags_at: impl Fn(usize) -> Self) -> u64 {
        let low = flags_at(0).0.and(Neon::BITS).pair_sums(flags_at(16).0.and(Neon::BITS));
        let high = flags_at(32).0.and(Neon::BITS).pair_sums(flags_at(48).0.and(Neon::BITS));
        let fours = low.pair_sums(high);
        fours.pair_sums(fours).low_half()
    }
}

impl Vector for Neon {
    const LEN: usize = 16;
    const WIDE_TABLES: WideTables = WideTables::Slower;
    const HAS_BITMAPS: bool = true;
    type Mask = ByteMask<Self>;
    type WideTable = uint8x16x4_t;

    #[inline(always)]
    unsafe fn load(self, bytes: *const u8) -> Self {
        // SAFETY: the caller says that the bytes are readable.
        Self(unsafe { vld1q_u8(bytes) })
    }

    /// Takes no branch on how many bytes are left: it loads a vector that lies within the text, and
    /// moves the bytes down by a lookup, which gives 0 past the table's end.
    #[inline(always)]
    fn load_padded(self, text: &[u8], at: usize) -> Self {
        let Some(last) = text.len().checked_sub(Self::LEN) else { return Self::of(padded(text, at)) };
        let from = at.min(last);
        let excess = self.splat((at - from).min(Self::LEN) as u8);
        // SAFETY: a vector's worth of bytes follows `from`, which is `last` at most.
        unsafe { self.load(text.as_ptr().add(from)).permute(Self(vaddq_u8(Self::POSITIONS.0, excess.0))) }
    }

    #[inline(always)]
    fn table(self, table: &[u8; 16]) -> Self {
        Self::of(*table)
    }

    #[inline(always)]
    fn tables(self, table: impl Fn(usize) -> [u8; 16]) -> Self {
        Self::of(table(0))
    }

    #[inline(always)]
    fn look_up(self, indexes: Self) -> Self {
        self.permute(indexes.and(self.splat(0x8F)))
    }

    methods! {
        fn bytes(self) -> [u8; BLOCK] = padded(&transmute::<uint8x16_t, [u8; 16]>(self.0), 0);
        fn splat(self, byte: u8) -> Self = Self(vdupq_n_u8(byte));
        fn permute(self, indexes: Self) -> Self = Self(vqtbl1q_u8(self.0, indexes.0));
        fn nibbles(self, shift: u8) -> Self =
            Self(vshlq_u8(self.0, vdupq_n_s8(-(shift as i8)))).and(self.splat(15));
        fn wide_table(self, table: &[u8; 64]) -> uint8x16x4_t = transmute::<[u8; 64], uint8x16x4_t>(*table);
        fn by_low_six(self, table: uint8x16x4_t) -> Self = Self(vqtbl4q_u8(table, self.and(self.splat(63)).0));
        fn by_high_six(self, table: uint8x16x4_t) -> Self = Self(vqtbl4q_u8(table, vshrq_n_u8::<2>(self.0)));
        fn in_bitmap(self, halves: [Self; 2]) -> Self::Mask =
            Self(vqtbl2q_u8(uint8x16x2_t(halves[0].0, halves[1].0), vshrq_n_u8::<3>(self.0)))
                .overlaps(Self::BITS.permute(self.and(self.splat(7))));
        fn and(self, other: Self) -> Self = Self(vandq_u8(self.0, other.0));
        fn or(self, other: Self) -> Self = Self(vorrq_u8(self.0, other.0));
        fn xor(self, other: Self) -> Self = Self(veorq_u8(self.0, other.0));
        fn equals(self, other: Self) -> Self::Mask = ByteMask(Self(vceqq_u8(self.0, other.0)));
        fn overlaps(self, other: Self) -> Self::Mask = ByteMask(Self(vtstq_u8(self.0, other.0)));
        fn increment(self, mask: Self::Mask) -> Self = Self(vsubq_u8(self.0, mask.0.0));
    }
}
