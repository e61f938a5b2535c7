//! The search of one input, through the library: chunks, threads, sources and faults.
#![cfg(feature = "pcre2")]

mod chunks;
mod harness;
