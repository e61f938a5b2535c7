//! Skips the text that a filter rules out.
//!
//! `loops` are the ways to scan for a filter, and `hits` runs one on a text. `confirm` reads the
//! pattern on each side of a hit. `choose` picks the cheapest by the model in `cost`, and `skipper`
//! is what a search asks where to go next.

pub(super) mod choose;
mod confirm;
pub(super) mod cost;
pub(super) mod hits;
mod loops;
mod short_texts;
pub(super) mod skipper;
