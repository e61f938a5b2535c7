//! A chunk's counts of lines and matches, and how those of neighbouring chunks compose.
//!
//! A line's terminator resets the automaton, so for whole lines the map from entry state to exit
//! state is constant, and only the counts remain.

use crate::reduce::Summary;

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

impl Summary for Counts {
    const NAME: Option<&'static str> = Some("line counts");

    fn identity() -> Counts {
        Counts::default()
    }

    fn compose(&self, next: &Counts) -> Counts {
        Counts {
            lines: self.lines + next.lines,
            selected: self.selected + next.selected,
            matches: self.matches + next.matches,
            nul: self.nul.or(next.nul),
            long_lines: [&self.long_lines[..], &next.long_lines].concat(),
        }
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::Counts;
    use crate::reduce::tests::check_laws;

    pub fn any_counts(rng: &mut fastrand::Rng) -> Counts {
        Counts {
            lines: rng.u64(..99),
            selected: rng.u64(..99),
            matches: rng.u64(..99),
            nul: rng.bool().then(|| rng.usize(..99)),
            long_lines: (0..rng.usize(..3)).map(|_| rng.usize(..99)).collect(),
        }
    }

    #[test]
    fn counts_are_a_monoid() {
        check_laws(any_counts);
    }
}
