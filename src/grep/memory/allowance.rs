//! The heap that all threads together may spend on long lines and their matches, and on decoders' windows.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// With the bounds on waiting output, this keeps the heap under 256 MiB.
const ALLOWANCE: usize = 128 << 20;

/// A claim this small is never refused, so that one giant line does not send the rest to disk.
const SMALL_CLAIM: usize = 512 << 10;

static CLAIMED: AtomicUsize = AtomicUsize::new(0);

/// A part of the allowance, which goes back when this is dropped.
#[derive(Default)]
pub(crate) struct Claim {
    bytes: usize,
}

impl Claim {
    #[inline]
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Returns false, and stays as it was, if the allowance is spent.
    pub fn raise_to(&mut self, bytes: usize) -> bool {
        self.raise_within(bytes, ALLOWANCE)
    }

    /// As [`Claim::raise_to`], with another bound on all claims together.
    pub fn raise_within(&mut self, bytes: usize, ceiling: usize) -> bool {
        let more = bytes.saturating_sub(self.bytes);
        let grant = |all: usize| {
            all.checked_add(more).filter(|&all| all <= ceiling || more == 0 || bytes <= SMALL_CLAIM)
        };
        CLAIMED.try_update(Relaxed, Relaxed, grant).inspect(|_| self.bytes += more).is_ok()
    }
}

impl Drop for Claim {
    #[inline]
    fn drop(&mut self) {
        if self.bytes > 0 {
            CLAIMED.fetch_sub(self.bytes, Relaxed);
        }
    }
}
