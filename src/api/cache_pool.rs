//! Lends caches for the price of one uncontended atomic swap.

use std::cell::UnsafeCell;
use std::panic::RefUnwindSafe;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use crate::engine::{BufferedMatches, Cache, Lease, Program};

/// Threads that can search at once without a lock. Each adds a cache line to every pattern.
const SLOTS: usize = 8;

#[derive(Default)]
pub struct CachePool([CacheSlot; SLOTS]);

#[derive(Default)]
#[repr(align(64))]
struct CacheSlot {
    lent: AtomicBool,
    cache: UnsafeCell<Option<Box<(Cache, BufferedMatches)>>>,
}

// SAFETY: only the holder of the one `Loan` that set `lent` reaches the cache, which is `Send`.
unsafe impl Sync for CacheSlot where Cache: Send {}

// A panic discards the cache that it interrupts.
impl RefUnwindSafe for CacheSlot {}

pub struct Loan<'p>(Lender<'p>);

enum Lender<'p> {
    Slot(&'p CacheSlot),
    Spare(Box<(Lease<'p>, BufferedMatches)>),
}

impl CachePool {
    /// This thread's cache, or one of the program's if that is in use.
    #[inline]
    pub fn lend<'p>(&'p self, program: &'p Program) -> Loan<'p> {
        static THREADS: AtomicUsize = AtomicUsize::new(0);
        thread_local!(static SLOT: usize = THREADS.fetch_add(1, Ordering::Relaxed) % SLOTS);

        let slot = &self.0[SLOT.with(|slot| *slot)];
        if slot.lent.swap(true, Ordering::Acquire) {
            return Loan(Lender::Spare(Box::new((program.lease(), BufferedMatches::default()))));
        }
        Loan(Lender::Slot(slot))
    }
}

impl Loan<'_> {
    #[inline]
    pub fn cache(&mut self) -> &mut Cache {
        self.with_matches().0
    }

    /// The cache, and room for an iterator's progress. Kept here, that need not move with the iterator.
    #[inline]
    pub fn with_matches(&mut self) -> (&mut Cache, &mut BufferedMatches) {
        match &mut self.0 {
            Lender::Slot(slot) => {
                // SAFETY: this loan set `lent`, and is borrowed for as long as the references live.
                let (cache, matches) = &mut **unsafe { &mut *slot.cache.get() }.get_or_insert_default();
                (cache, matches)
            }
            Lender::Spare(spare) => (&mut spare.0, &mut spare.1),
        }
    }
}

impl Drop for Loan<'_> {
    #[inline]
    fn drop(&mut self) {
        if let Lender::Slot(slot) = self.0 {
            if std::thread::panicking() {
                *self.cache() = Cache::default();
            }
            slot.lent.store(false, Ordering::Release);
        }
    }
}
