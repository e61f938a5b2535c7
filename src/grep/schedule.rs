//! The planner for an input: how each stretch of its text is shared between threads.

use super::plan::Plan;

/// Text that is in memory and yet to be searched.
#[derive(Clone, Copy, Debug)]
pub(super) enum Stretch {
    Lines {
        length: usize,
        /// Whether a full chunk of ordinary lines came just before. Until one has, the search may
        /// be about to end, or the text may be one long line.
        follows_full_chunk: bool,
        /// Whether `-m` is used up, so that only the last line's context is left.
        is_past_limit: bool,
        /// Whether a NUL byte is known to lie ahead, which makes the order of lines matter.
        has_nul: bool,
    },
    /// One line that is longer than [`Plan::long_line`].
    LongLine {
        /// Whether the query selects a line just when it has a match.
        selects_by_matches: bool,
    },
    /// A whole input, in which matches may span lines.
    Multiline { length: usize },
}

/// All but the first go through the driver in `reduce`, each with its own summary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Schedule {
    OneThread,
    /// Chunks of lines are counted, and the counts added up.
    Sum,
    /// Chunks of lines learn their line numbers and context from their prefixes, and are printed in order.
    InOrder,
    /// Chunks' maps between the minimal DFA's states are composed, to tell whether there is a match.
    Monoid,
    /// Chunks guess their matches, and the seams are repaired.
    Speculate,
}

impl Schedule {
    /// The sizes from which threads pay are in [`super::options::InputSizes`].
    pub fn choose(plan: &Plan, stretch: Stretch) -> Schedule {
        match stretch {
            Stretch::Lines { length, follows_full_chunk, is_past_limit, has_nul } => {
                if !follows_full_chunk || is_past_limit || !plan.is_parallel(length) {
                    Schedule::OneThread
                } else if plan.is_sum() && !has_nul {
                    Schedule::Sum
                } else {
                    Schedule::InOrder
                }
            }
            Stretch::LongLine { .. } if plan.threads == 1 && !plan.forced => Schedule::OneThread,
            Stretch::LongLine { selects_by_matches: true } if plan.counts_matches() => Schedule::Speculate,
            Stretch::LongLine { .. } => Schedule::Monoid,
            Stretch::Multiline { length } if !plan.is_parallel(length) && !plan.forced => Schedule::OneThread,
            Stretch::Multiline { .. } if plan.asks_only_whether() => Schedule::Monoid,
            Stretch::Multiline { .. } => Schedule::Speculate,
        }
    }
}
