//! What a chunk amounts to, and how neighbouring chunks' summaries compose.
//!
//! A line's terminator resets the automaton, so for whole lines the map from entry state to exit
//! state is constant, and only the counts remain.

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Counts {
    /// All lines, where they are numbered and more follow.
    pub lines: u64,
    pub selected: u64,
    pub matches: u64,
    /// The first NUL byte, where all text is checked. The text around it was not searched.
    pub nul: Option<usize>,
    /// The starts of lines that were too long for one thread, and were left out.
    pub long_lines: Vec<usize>,
}

impl Counts {
    /// The summary of this chunk's text followed by `next`'s. Associative, with the default as
    /// its identity.
    pub fn compose(mut self, next: Counts) -> Counts {
        self.lines += next.lines;
        self.selected += next.selected;
        self.matches += next.matches;
        self.nul = self.nul.or(next.nul);
        self.long_lines.extend(next.long_lines);
        self
    }
}

#[cfg(test)]
mod tests {
    use super::Counts;

    #[test]
    fn composition_is_a_monoid() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut random = || Counts {
            lines: rng.u64(..99),
            selected: rng.u64(..99),
            matches: rng.u64(..99),
            nul: rng.bool().then(|| rng.usize(..99)),
            long_lines: (0..rng.usize(..3)).map(|_| rng.usize(..99)).collect(),
        };
        for _ in 0..500 {
            let [a, b, c] = [random(), random(), random()];
            assert_eq!(a.clone().compose(Counts::default()), a);
            assert_eq!(Counts::default().compose(a.clone()), a);
            assert_eq!(a.clone().compose(b.clone()).compose(c.clone()), a.compose(b.compose(c)));
        }
    }
}
