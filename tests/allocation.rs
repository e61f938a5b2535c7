//! A loop over matches and their groups allocates nothing once it is warm.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

struct Counting;

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

// SAFETY: every call goes on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(memory, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn groups_take_no_allocation_for_each_match() {
    for pattern in [r"^(\w+)=(\d+)", r"(\w+?)=(\d+)"] {
        let regex = nerode::Regex::new(pattern).unwrap();
        let digits = || {
            (0..1000)
                .flat_map(|_| regex.captures_iter("width=80 height=24").take(1))
                .map(|groups| groups[2].len())
                .sum::<usize>()
        };
        assert_eq!(digits(), 2000);
        let before = ALLOCATIONS.get();
        assert_eq!((digits(), ALLOCATIONS.get() - before), (2000, 0), "{pattern}");
    }
}
