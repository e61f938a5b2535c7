//! The limit on how much one file may unpack to, in all its layers together.

use std::io::{self, Read};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A smaller file counts as this large, since a few bytes of one repeated line can stand for a great many.
const LEAST_SIZE: u64 = 128 << 10;

pub(super) struct Expansion {
    /// 0 for no limit.
    ratio: u64,
    packed: AtomicU64,
    unpacked: AtomicU64,
}

impl Expansion {
    /// The size of a pipe is 0, and grows through [`Expansion::of_packed`].
    pub fn new(ratio: u64, size: u64) -> Expansion {
        Expansion { ratio, packed: size.into(), unpacked: 0.into() }
    }

    pub fn check(&self) -> io::Result<()> {
        let Expansion { ratio, packed, unpacked } = self;
        if *ratio == 0 || unpacked.load(Relaxed) <= ratio.saturating_mul(packed.load(Relaxed).max(LEAST_SIZE))
        {
            return Ok(());
        }
        Err(io::Error::other(format!(
            "it unpacks to more than {ratio} times its size, so the rest is not searched; --max-expansion raises the limit"
        )))
    }

    pub fn of_packed<R>(&self, reader: R) -> Metered<'_, R> {
        Metered { reader, expansion: self, total: &self.packed }
    }

    pub fn of_unpacked<R>(&self, reader: R) -> Metered<'_, R> {
        Metered { reader, expansion: self, total: &self.unpacked }
    }
}

/// Counts what is read, and fails once the limit is passed.
pub(super) struct Metered<'a, R> {
    reader: R,
    expansion: &'a Expansion,
    total: &'a AtomicU64,
}

impl<R: Read> Read for Metered<'_, R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.expansion.check()?;
        let count = self.reader.read(into)?;
        self.total.fetch_add(count as u64, Relaxed);
        Ok(count)
    }
}
