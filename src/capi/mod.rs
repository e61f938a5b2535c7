//! The functions of `include/nerode.h`, which states what each needs of its pointers.
//!
//! A pointer to one value is taken as an `Option` of a reference or a box, which has the same
//! layout, so that only arrays and the callback need `unsafe`.

mod boundary;
mod compile;
mod index;
mod search;
mod set;
mod text;
