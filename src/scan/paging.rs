//! Has the system map a chunk's pages before a loop reads them.

/// What Linux maps at each fault.
const MAPPED_AT_ONCE: usize = 64 << 10;

/// Faults that come together take less time than those that each stop a loop. Where `text` is
/// mapped already, this costs a few loads.
#[inline]
pub fn fault_in(text: &[u8]) {
    std::hint::black_box(
        text.iter().step_by(MAPPED_AT_ONCE).chain(text.last()).fold(0, |all, byte| all | byte),
    );
}
