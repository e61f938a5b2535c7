//! The life of a search, and the keys that wait for its results.

use std::mem;
use std::time::Duration;

use super::keys::Act;
use super::results::{Motion, Results};
use super::{Effect, Screen};
use crate::screen::hit::ResultStep;
use crate::screen::request::Problem;

/// After this the user has seen what is on the screen, and a key is a reaction to it.
const REACTION_TIME: Duration = Duration::from_millis(250);

/// Lines read beyond those that the preview shows, so that a small move needs no new ones.
const SPARE_LINES: u64 = 50;

impl Screen {
    /// Whether the results are those of what has been typed.
    pub fn is_current(&self) -> bool {
        self.incoming.is_none() && self.problem.is_none()
    }

    /// Whether the results have been out of date for long enough to say so without a flicker.
    pub fn looks_stale(&self) -> bool {
        self.problem.is_some() || self.incoming.is_some() && self.age >= REACTION_TIME
    }

    pub fn is_searching(&self) -> bool {
        self.incoming.is_some() || self.problem.is_none() && !self.results.is_complete
    }

    /// Whether a search has been asked for that [`Screen::next_effect`] has yet to give out.
    pub fn is_search_due(&self) -> bool {
        self.is_search_due
    }

    pub fn has_pattern(&self) -> bool {
        self.surroundings.other_patterns > 0 || !self.form.request().pattern.is_empty()
    }

    /// Searches for the same matches, and comes back to the same place among them.
    pub fn search_again(&mut self) {
        self.search_for(self.incoming.as_ref().unwrap_or(&self.results).successor());
    }

    pub(super) fn search_for(&mut self, results: Results) {
        if self.is_current() {
            self.age = Duration::ZERO;
        }
        (self.incoming, self.is_search_due) = (Some(results), true);
    }

    pub(super) fn due_search(&mut self) -> Option<Effect> {
        let window = self.incoming.as_ref().filter(|_| mem::take(&mut self.is_search_due))?.window();
        if self.has_pattern() {
            return Some(Effect::Search(self.form.request(), window));
        }
        (self.problem, self.obstacle) = (None, None);
        self.take_end(Vec::new());
        self.act(false);
        Some(Effect::StopSearch)
    }

    pub(super) fn due_preview(&mut self) -> Option<Effect> {
        let height = u64::from(self.viewport.preview_height);
        let (file, hit) = self.results.chosen().filter(|_| height > 0 && self.incoming.is_none())?;
        let before = self.previewed.replace(self.results.cursor);
        let is_at_hand = self.passage.as_ref().is_some_and(|passage| {
            passage.path == file.path
                && passage.first_line <= hit.line.saturating_sub(height).max(1)
                && hit.line + height <= passage.end()
        });
        // The first for new results is always read, since the file may have changed.
        if before.is_some_and(|before| is_at_hand || before == self.results.cursor) {
            return None;
        }
        let reach = height + SPARE_LINES;
        Some(Effect::Preview(file.path.clone(), hit.line.saturating_sub(reach).max(1)..hit.line + reach))
    }

    pub(super) fn take_refusal(&mut self, problem: Problem) {
        (self.problem, self.incoming) = (Some(problem), None);
    }

    pub(super) fn take_findings(&mut self, findings: Vec<ResultStep>) {
        let results = self.incoming.as_mut().unwrap_or(&mut self.results);
        findings.into_iter().for_each(|finding| results.add(finding));
        self.show_incoming();
    }

    pub(super) fn take_end(&mut self, messages: Vec<String>) {
        self.search_messages = messages;
        self.incoming.as_mut().unwrap_or(&mut self.results).complete();
        self.show_incoming();
        self.follow_cursor();
    }

    fn show_incoming(&mut self) {
        if let Some(results) = self.incoming.take_if(|it| it.is_complete || it.chosen().is_some()) {
            (self.results, self.age, self.previewed) = (results, Duration::ZERO, None);
        }
    }

    fn follow_cursor(&mut self) {
        if self.is_current() && self.results.needs_another_window() {
            self.search_again();
        }
    }

    /// Carries out the waiting keys, for as long as the results allow.
    pub(super) fn act(&mut self, is_after_key: bool) {
        while let Some(&act) = self.waiting.front().filter(|_| self.incoming.is_none()) {
            // A key that ends a write plays others, which must not find this one still waiting.
            self.waiting.pop_front();
            let is_done = match act {
                Act::Move(motion) => self.go(motion, is_after_key && self.age >= REACTION_TIME),
                Act::Write => self.rehearse(),
                // The problem is on the screen already.
                _ if self.problem.is_some() => true,
                Act::Choose => self.choose(),
                Act::ToggleMatch | Act::ToggleFile => self.toggle(act),
            };
            if !is_done {
                return self.waiting.push_front(act);
            }
        }
    }

    /// A move past the matches found so far waits for more, unless the user `has_seen` where they end.
    fn go(&mut self, motion: Motion, has_seen: bool) -> bool {
        let height = self.viewport.list.height.into();
        let (target, total) = (self.results.target(motion, height), self.results.total());
        let settles = has_seen && (motion != Motion::Last || self.surroundings.reads_streams);
        if target >= total && self.is_searching() && !settles {
            return false;
        }
        let target = target.min(total.saturating_sub(1));
        // No other window can be had of results that are not current.
        if self.is_current() || self.results.get(target).is_some() {
            self.results.cursor = target;
            self.results.scroll(height);
            self.follow_cursor();
        }
        true
    }

    fn choose(&mut self) -> bool {
        if let Some(place) = self.results.place() {
            self.effects.push_back(Effect::Choose(self.form.request(), place.into()));
            self.waiting.clear();
            self.write = None;
        }
        true
    }

    fn toggle(&mut self, act: Act) -> bool {
        if self.can_be_written()
            && let Some((file, hit)) = self.results.chosen()
        {
            match act {
                Act::ToggleFile => self.choices.toggle_file(file),
                _ => self.choices.toggle_match(file, hit.offset),
            }
        }
        true
    }
}
