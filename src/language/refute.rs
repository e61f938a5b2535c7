//! The shortest start of a text after which a pattern that is tied to that start cannot match.

use std::collections::VecDeque;

use super::{Language, classes};

impl Language {
    /// A shortest valid text that no string of the language begins with, if there is one.
    pub(crate) fn shortest_refutation(&self) -> Option<Vec<u8>> {
        let examples = classes::examples(self.dfa.alphabet());
        // For each state that has been reached, the state before it and the text between the two.
        let mut reached = vec![None; self.dfa.len()];
        let mut queue = VecDeque::from([self.start()]);
        while let Some(mut state) = queue.pop_front() {
            if !self.live[state.index()] {
                let mut steps: Vec<&[u8]> = Vec::new();
                while let Some((before, text)) = reached[state.index()] {
                    steps.push(text);
                    state = before;
                }
                return Some(steps.into_iter().rev().flatten().copied().collect());
            }
            for (symbol, text) in &examples {
                let next = self.dfa.next(state, *symbol);
                if next != self.start() && reached[next.index()].is_none() {
                    reached[next.index()] = Some((state, &text[..]));
                    queue.push_back(next);
                }
            }
        }
        None
    }
}
