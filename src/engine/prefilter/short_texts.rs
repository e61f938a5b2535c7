//! Chooses between the filter and the DFA alone, for a caller who asks about one line at a time.
//!
//! Alone, the DFA reads on from the first place that the filter's probes allow. No line is long enough
//! to sample, so each way gets a turn at the lines as they come. Where most match soon after that place,
//! the DFA has answered before the whole filter has started.

use super::cost;

/// Texts in each way's turn, and before the next turns. More turns follow a change sooner, and
/// spend more texts on the slower way.
const TURN: usize = 32;
const ROUND: usize = 4096;

#[derive(Default)]
pub struct ShortTextTrial {
    texts: usize,
    /// Estimated cycles in the last turn of each.
    alone: usize,
    filtered: usize,
    /// The bytes that the probes spared the DFA in its last turn.
    spared: usize,
}

impl ShortTextTrial {
    /// Whether the DFA alone should read the next text. One of the two notes must follow.
    #[inline]
    pub fn favours_dfa(&self) -> bool {
        self.texts < TURN || self.texts >= 2 * TURN && self.alone <= self.filtered
    }

    /// Whether the probes should go before the DFA.
    #[inline]
    pub fn favours_probes(&self) -> bool {
        self.texts < TURN || self.spared * cost::DFA_BYTE as usize > TURN * cost::LINE_PROBES
    }

    #[inline]
    pub fn note_alone(&mut self, bytes_spared: usize, bytes_read: usize) {
        if self.texts < TURN {
            (self.spared, self.alone) =
                (self.spared + bytes_spared, self.alone + bytes_read * cost::DFA_BYTE as usize);
        }
        self.count();
    }

    /// `cycles` are those of the filter's hits and alarms.
    #[inline]
    pub fn note_filtered(&mut self, cycles: usize) {
        if self.texts < 2 * TURN {
            // Stops cost more in a short text, where no others are under way to hide the wait.
            self.filtered += cost::FILTER_START + 2 * cycles;
        }
        self.count();
    }

    #[inline]
    fn count(&mut self) {
        self.texts += 1;
        if self.texts == ROUND {
            *self = ShortTextTrial::default();
        }
    }
}
