//! What keeps the heap bounded, however large the input and the output are.
//!
//! What grows with a line or a block goes in a `spill_vec`, which moves to a temporary file once all
//! threads together have spent the `allowance`.

pub(crate) mod allowance;
pub(crate) mod spill_vec;
