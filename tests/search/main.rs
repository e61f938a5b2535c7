//! The search of one input, through the library: chunks, threads, sources and faults.
#![cfg(feature = "cli")]

mod chunks;
mod harness;
mod limits;
mod reduction;
mod seams;
mod streams;
