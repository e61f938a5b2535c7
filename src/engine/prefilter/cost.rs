//! The cost model that chooses between filters. Costs are estimated cycles.
//!
//! They come from counting and not from a clock, so the same text always gives the same plan. Each
//! scan loop states its own cost for a byte; the rest is here.
//!
//! Take `\w+ing\b` on a sample of 24,000 bytes of prose. The loop for `ing` costs 0.07 a byte, stops
//! 130 times, and has 120 hits, each about 5 bytes into its word:
//!
//! ```text
//! scanning     24,000 × 0.07                        1,680
//! stops           130 × ALARM                       2,080
//! hits            120 × (HIT + CONFIRM + 5 × LEAD) 18,000
//! ```
//!
//! That is 0.9 a byte, as much as the interleaved DFA costs before its own hits, against 7 for the DFA
//! alone. So the filter is chosen, and stays until the text makes it cost much more.

/// For each byte that the DFA reads: one load that waits for the last.
pub const DFA_BYTE: f32 = 7.0;
/// For each byte that comes from memory. No filter gains much by costing less.
pub const MEMORY_BYTE: f32 = 0.16;
/// For each place where a loop stops to check, and for each hit that it reports.
pub const ALARM: usize = 16;
pub const HIT: usize = 10;
/// For starting and stopping the DFA at a hit, and its reading a few bytes past it.
pub const CONFIRM: usize = 100;
/// For each byte before a hit, which is read once backward and once by the DFA.
pub const LEAD: usize = 8;
/// For starting to read a filter's tail, and for each byte of it.
pub const TAIL: usize = 24;
pub const TAIL_BYTE: usize = 7;
/// For starting a filter on a new text.
pub const FILTER_START: usize = 120;
/// For running only its probes on a line.
pub const LINE_PROBES: usize = 40;
/// For putting one line to the other tests of a query.
pub const LINE_TEST: f32 = 150.0;

/// A filter is taken to have one hit in so many samples even where the sample shows none, so that
/// of two such filters the one with the shorter lead is chosen.
pub const SAMPLES_PER_UNSEEN_HIT: usize = 32;

/// What a lookaround multiplies the DFA's cost by.
pub const LOOKAROUND_FACTOR: f32 = 5.0;
/// Past so many places in a pattern its DFA costs so many times more: first in caches missed, and
/// then in states that are forgotten and derived again.
pub const SIZE_FACTORS: [(usize, f32); 2] = [(1000, 4.0), (1_000_000, 40.0)];
/// The same for a pattern that has met more states than the interleaved DFA has room for, and
/// more than the lazy DFA has, so that most symbols cost a derivative.
pub const MANY_STATES_FACTOR: f32 = 8.0;
pub const TOO_MANY_STATES_FACTOR: f32 = 80.0;

/// Whether a filter that was expected to cost `estimate` a byte has cost so much more that another
/// may be cheaper. Cheap filters get a margin, since one burst of hits multiplies their cost.
pub fn has_outgrown(estimate: f32, spent: f32) -> bool {
    const FACTOR: f32 = 1.5;
    const MARGIN: f32 = 0.15;
    spent > estimate * FACTOR + MARGIN
}
