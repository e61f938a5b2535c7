//! What keeps the heap bounded, however large the input and the output are.

mod allowance;
pub(crate) mod spill_vec;
