//! The DFA of the whole strings that a pattern matches, lookarounds and all.
//!
//! A lookbehind is decided by what has been read. A lookahead is guessed at each position, and the
//! guess becomes an obligation that the rest of the string must meet. A state is the set of
//! guesses that still stand.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Dfa, Goal, LazyDfa, Start, State, Transition};
use crate::derive::{Alphabet, Lowering, Symbol, list_conditions};
use crate::syntax::{Direction, Kind, Node};

/// One line of guesses. States are by their numbers in the lazy DFAs.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Guesses {
    main: usize,
    before: u8,
    /// For each lookaround, runs of its body and whether each must match. A lookbehind has one
    /// run, which seeks, and is under no obligation.
    runs: Vec<Vec<(usize, bool)>>,
}

struct WholeStringsBuilder {
    alphabet: Arc<Alphabet>,
    main: LazyDfa,
    /// Each lookaround's body, its direction, and whether it is negated.
    bodies: Vec<(LazyDfa, Direction, bool)>,
    /// Bytes left to spend.
    budget: usize,
}

/// What one line of guesses costs to make and keep.
const BYTES_PER_GUESS: usize = 32;

/// Pays from `budget` for the derivative, if one is taken.
fn step(
    dfa: &mut LazyDfa,
    number: usize,
    holds: &[bool],
    symbol: Symbol,
    budget: &mut usize,
) -> Option<(usize, Transition)> {
    let (mut state, worked) = (dfa.state(number), dfa.work());
    for index in 0..dfa.expression().conditions.len() {
        if holds[dfa.expression().conditions[index]] {
            state = dfa.mark(state, index);
        }
    }
    let transition = dfa.next(state, symbol);
    *budget = budget.checked_sub(dfa.work() - worked)?;
    (dfa.resets() == 0).then(|| (dfa.number(transition.target()), transition))
}

fn as_set<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    items
}

fn start(dfa: &mut LazyDfa, start: Start, before: Kind) -> usize {
    let state = dfa.start(start, before);
    dfa.number(state)
}

impl WholeStringsBuilder {
    /// Adds to `out` all that `from` can become by reading `symbol`, given whether the lookarounds
    /// before `holds.len()` hold. At the edge, it adds only those that accept. `None` if the
    /// budget is spent.
    fn read(
        &mut self,
        from: &Guesses,
        symbol: Symbol,
        holds: &mut Vec<bool>,
        out: &mut Vec<Guesses>,
    ) -> Option<()> {
        self.budget = self.budget.checked_sub(
            BYTES_PER_GUESS * (1 + from.runs.iter().map(|runs| 1 + runs.len()).sum::<usize>()),
        )?;
        let (index, at_edge) = (holds.len(), symbol == self.alphabet.edge());
        let Some(&(_, direction, negated)) = self.bodies.get(index) else {
            let (main, transition) = step(&mut self.main, from.main, holds, symbol, &mut self.budget)?;
            if if at_edge { transition.accepts() } else { !transition.is_dead() } {
                let before = if self.bodies.is_empty() { Kind::Other } else { self.alphabet.kind(symbol) };
                out.push(Guesses { main, before: before as u8, runs: from.runs.clone() });
            }
            return Some(());
        };
        let guesses: &[bool] = if direction == Direction::Forward { &[false, true] } else { &[false] };
        'guess: for &guess in guesses {
            let body = &mut self.bodies[index].0;
            let (mut runs, mut matches) = (Vec::new(), guess);
            let fresh = (direction == Direction::Forward)
                .then(|| (start(body, Start::Anchored, Kind::ALL[usize::from(from.before)]), guess));
            for &(run, must_match) in from.runs[index].iter().chain(&fresh) {
                let (next, transition) = step(body, run, holds, symbol, &mut self.budget)?;
                if direction == Direction::Backward {
                    matches = transition.accepts();
                } else if transition.is_dead() || at_edge {
                    if transition.accepts() != must_match {
                        continue 'guess;
                    }
                    continue;
                }
                runs.push((next, must_match));
            }
            let mut next = from.clone();
            next.runs[index] = as_set(runs);
            holds.push(matches != negated);
            self.read(&next, symbol, holds, out)?;
            holds.pop();
        }
        Some(())
    }
}

impl Dfa {
    /// A DFA that accepts only at the edge, and there if `node` matches all that it has read.
    /// `None` if that takes more than `budget` bytes. Every condition of `node` must be a lookaround.
    pub fn of_whole_strings(node: &Node, alphabet: &Arc<Alphabet>, budget: usize) -> Option<Dfa> {
        let conditions = list_conditions(node, alphabet.unit()).ok()?;
        let lowering = Lowering::new(alphabet, &conditions);
        let lazy = |node: &Node, goal| LazyDfa::new(Arc::new(lowering.lower(node)), goal, budget);
        let body = |condition: &Node| match condition {
            Node::Around(around) => {
                let goal = if around.direction == Direction::Forward { Goal::Any } else { Goal::All };
                Some((lazy(&around.body, goal), around.direction, around.negated))
            }
            _ => None,
        };
        // Each lookahead doubles the guesses, and `read` recurses once for each lookaround.
        let bodies =
            conditions.iter().map(body).collect::<Option<Vec<_>>>().filter(|bodies| bodies.len() <= 64)?;
        let mut builder = WholeStringsBuilder {
            alphabet: Arc::clone(alphabet),
            main: lazy(node, Goal::All),
            bodies,
            budget,
        };

        let first_runs = |(body, direction, _): &mut (LazyDfa, Direction, bool)| {
            (*direction == Direction::Backward)
                .then(|| (start(body, Start::Seeking, Kind::Edge), false))
                .into_iter()
                .collect()
        };
        let first = Guesses {
            main: start(&mut builder.main, Start::Anchored, Kind::Edge),
            before: if conditions.is_empty() { Kind::Other } else { Kind::Edge } as u8,
            runs: builder.bodies.iter_mut().map(first_runs).collect(),
        };
        let mut sets: Vec<Rc<[Guesses]>> = vec![Rc::new([first])];
        let mut numbers = FxHashMap::from_iter([(sets[0].clone(), 0)]);
        let mut transitions = Vec::new();
        for number in 0.. {
            let Some(set) = sets.get(number).cloned() else { break };
            for symbol in alphabet.symbols() {
                let mut next = Vec::new();
                set.iter().try_for_each(|from| builder.read(from, symbol, &mut Vec::new(), &mut next))?;
                transitions.push(if symbol == alphabet.edge() {
                    (State::from_index(number), !next.is_empty())
                } else {
                    let target = numbers.entry(as_set(next).into()).or_insert_with_key(|next| {
                        sets.push(next.clone());
                        sets.len() - 1
                    });
                    (State::from_index(*target), false)
                });
            }
        }
        Some(Dfa { alphabet: Arc::clone(alphabet), transitions, starts: [State::from_index(0); 8] })
    }
}
