//! Counts the steps that derivatives take, and limits those of `&` and `~`.
//!
//! A plain pattern's state holds each place of the pattern at most once. With `&` or `~` it holds
//! a whole set of places for each position where a match may have started, and nothing short of
//! building the DFA says how many of those differ. So the work is measured as a search runs.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::{Error, ErrorKind};

/// Characters whose steps can be saved up. More lets a search through a longer hard stretch;
/// fewer refuses a hopeless one sooner.
const SAVED_CHARS: usize = 1 << 15;

/// The limit that all the automata of one search share, and whether any has passed it.
#[derive(Debug)]
pub struct WorkLimit {
    steps_per_char: u64,
    exceeded: AtomicBool,
}

impl WorkLimit {
    pub fn new(steps_per_char: u64) -> WorkLimit {
        WorkLimit { steps_per_char, exceeded: AtomicBool::new(false) }
    }

    /// No result counts unless this passes after it was found.
    #[inline]
    pub fn check(&self) -> Result<(), Error> {
        if !self.exceeded.load(Ordering::Acquire) {
            return Ok(());
        }
        let steps = self.steps_per_char;
        let message = format!("`&` and `~` exceed the work limit of {steps} steps for each character");
        Err(Error::new(ErrorKind::WorkLimit, message))
    }
}

/// One automaton's account.
pub struct Meter {
    limit: Option<Arc<WorkLimit>>,
    steps: u64,
    /// The count of steps past which the limit is exceeded.
    allowed: u64,
    /// The last position in the text that was noted.
    at: usize,
}

impl Meter {
    pub(super) fn new(limit: Option<Arc<WorkLimit>>) -> Meter {
        let mut meter = Meter { allowed: if limit.is_some() { 0 } else { u64::MAX }, limit, steps: 0, at: 0 };
        meter.earn(SAVED_CHARS);
        meter
    }

    /// All the steps so far.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Earns for the text that known transitions have passed since the last call.
    #[inline]
    pub fn move_to(&mut self, at: usize) {
        let passed = at.abs_diff(std::mem::replace(&mut self.at, at));
        self.earn(passed.saturating_sub(1));
    }

    #[inline]
    pub(super) fn earn(&mut self, chars: usize) {
        let Some(limit) = self.limit.as_ref().filter(|_| self.steps <= self.allowed) else { return };
        let steps_for = |chars: usize| limit.steps_per_char.saturating_mul(chars as u64);
        let most = self.steps.saturating_add(steps_for(SAVED_CHARS));
        self.allowed = self.allowed.saturating_add(steps_for(chars)).min(most);
    }

    /// Counts a step, and says whether it may be taken. After one refusal none may, so every
    /// derivative is empty and the search soon runs out.
    #[inline]
    pub(super) fn spend(&mut self) -> bool {
        self.steps += 1;
        if self.steps > self.allowed {
            self.limit.iter().for_each(|limit| limit.exceeded.store(true, Ordering::Release));
        }
        self.steps <= self.allowed
    }
}
