//! Stands in for an instruction set on processors that have no vector form.

use super::{BLOCK, Kernel, LoopCosts, WideTables};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {}

impl Level {
    pub fn available() -> impl Iterator<Item = Level> {
        std::iter::empty()
    }

    pub fn name(self) -> &'static str {
        match self {}
    }

    pub fn wide_tables(self) -> WideTables {
        match self {}
    }

    pub fn costs(self) -> &'static LoopCosts {
        match self {}
    }

    /// # Safety
    /// None is needed, since there is no level to call it on.
    pub unsafe fn run<K: Kernel>(self, _: K) -> K::Output {
        match self {}
    }
}

pub const HAS_BASELINE_VECTORS: bool = false;

pub fn equal_bits(block: &[u8; BLOCK], byte: u8) -> u64 {
    super::portable_equal_bits(block, byte)
}

#[inline(always)]
pub fn prefetch<const CLOSE: bool>(_: *const u8) {}
