//! The NFA of a pattern's partial derivatives, with a set of its states as a few words of bits.
//!
//! A DFA state is a set of residuals, so a pattern such as `[ab]*a[ab]{20}` has millions of states
//! but only 22 residuals. Here each residual is a bit, and one step moves them all at once.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::derive::{Alphabet, DeriveAt, Deriver, Expression, Pass, Symbol, TermId};
use crate::syntax::Kind;

/// The most words in a set of states. With more, a step is hardly quicker than a derivative.
pub const MAX_NFA_WORDS: usize = 8;
/// The most columns, and the most steps of derivatives, that building it may take.
const MAX_COLUMNS: usize = 1 << 11;
const MAX_WORK: u64 = 1 << 23;

/// What one symbol does, after a character of one kind.
///
/// Its sets are, in order: the states that lead to the next in number, those that lead to
/// themselves, those that a match starting at the symbol reaches, and those that accept. Then come
/// the *jumps* for all other moves, each a set of sources and the set of targets that they share.
#[derive(Clone, Copy)]
struct Column {
    /// Where its sets start and end, counted in sets.
    sets: (u32, u32),
    accepts_empty: bool,
}

const FIXED_SETS: usize = 4;

pub struct Nfa {
    alphabet: Arc<Alphabet>,
    /// Words in a set: a power of two.
    words: usize,
    columns: Vec<Column>,
    /// For each symbol, where the columns for the symbol after it start.
    first_column: Vec<u32>,
    sets: Vec<u64>,
}

/// For each column, a term's residuals and whether it is nullable.
type Moves = Vec<(Vec<TermId>, bool)>;

impl Nfa {
    /// `None` if it would be too large. The expression must read no conditions.
    pub fn new(expression: Arc<Expression>) -> Option<Nfa> {
        let (alphabet, root) = (Arc::clone(&expression.alphabet), expression.root);
        let contexts: Vec<Kind> =
            Kind::ALL.into_iter().filter(|&kind| expression.context(kind) == kind).collect();
        let first_column = alphabet.symbols().map(|symbol| {
            let context = expression.context(alphabet.kind(symbol));
            contexts.iter().position(|&known| known == context).map(|index| (index * alphabet.len()) as u32)
        });
        let first_column = first_column.collect::<Option<_>>()?;
        let places: Vec<(Kind, Symbol)> = contexts
            .iter()
            .flat_map(|&before| alphabet.symbols().map(move |symbol| (before, symbol)))
            .collect();
        let (mut deriver, mut pass) = (Deriver::new(expression), Pass::default());
        let mut moves_of = |term| {
            let derive = |&(before, symbol)| {
                let mut residuals = Vec::new();
                deriver.begin(&mut pass);
                let place = DeriveAt { before, symbol, marks: &[] };
                let nullable = deriver.extend(&mut pass, term, place, false, &mut residuals);
                (deriver.meter.steps() <= MAX_WORK && places.len() <= MAX_COLUMNS)
                    .then_some((residuals, nullable))
            };
            places.iter().map(derive).collect::<Option<Moves>>()
        };

        // Numbered depth first, a state mostly leads to the next in number, which is one shift.
        let from_root = moves_of(root)?;
        let residuals = |moves: &Moves| moves.iter().flat_map(|(terms, _)| terms.clone()).collect::<Vec<_>>();
        let (mut unnumbered, mut numbers, mut states) =
            (residuals(&from_root), FxHashMap::default(), Vec::new());
        while let Some(term) = unnumbered.pop() {
            if *numbers.entry(term).or_insert(states.len()) == states.len() {
                let moves = moves_of(term).filter(|_| states.len() < 64 * MAX_NFA_WORDS)?;
                unnumbered.extend(residuals(&moves));
                states.push(moves);
            }
        }

        let words = states.len().div_ceil(64).next_power_of_two();
        let mut nfa = Nfa { alphabet, words, columns: Vec::new(), first_column, sets: Vec::new() };
        for (column, (starts, accepts_empty)) in from_root.iter().enumerate() {
            let numbered = |terms: &[TermId]| terms.iter().map(|term| numbers[term]).collect::<Vec<_>>();
            let moves = states.iter().map(|moves| (numbered(&moves[column].0), moves[column].1));
            nfa.add_column(&numbered(starts), *accepts_empty, moves);
        }
        Some(nfa)
    }

    fn add_column(
        &mut self,
        starts: &[usize],
        accepts_empty: bool,
        moves: impl Iterator<Item = (Vec<usize>, bool)>,
    ) {
        let (mut shifts, mut stays, mut accepts) = (Vec::new(), Vec::new(), Vec::new());
        let mut jumps: FxHashMap<Vec<usize>, Vec<usize>> = FxHashMap::default();
        for (state, (mut targets, nullable)) in moves.enumerate() {
            accepts.extend(nullable.then_some(state));
            shifts.extend(targets.contains(&(state + 1)).then_some(state));
            stays.extend(targets.contains(&state).then_some(state));
            targets.retain(|&target| target != state && target != state + 1);
            targets.sort_unstable();
            if !targets.is_empty() {
                jumps.entry(targets).or_default().push(state);
            }
        }
        let first = (self.sets.len() / self.words) as u32;
        let jumps = jumps.iter().flat_map(|(targets, sources)| [&sources[..], targets]);
        for states in [&shifts[..], &stays, starts, &accepts].into_iter().chain(jumps) {
            let set = self.sets.len();
            self.sets.resize(set + self.words, 0);
            states.iter().for_each(|state| self.sets[set + state / 64] |= 1 << (state % 64));
        }
        self.columns.push(Column { sets: (first, (self.sets.len() / self.words) as u32), accepts_empty });
    }

    pub fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    pub fn words(&self) -> usize {
        self.words
    }

    /// The most sets that a step goes through. The symbols that the pattern makes most of are likely
    /// to be the text's.
    pub fn sets_per_step(&self) -> f32 {
        self.columns.iter().map(|column| column.sets.1 - column.sets.0).max().unwrap_or(0) as f32
    }

    /// Moves `states` past `symbol`, which follows `before`, and says whether a match ended between
    /// the two. A match may start anywhere. `WORDS` must be [`Nfa::words`].
    #[inline(always)]
    pub fn step<const WORDS: usize>(
        &self,
        states: &mut [u64; WORDS],
        before: Symbol,
        symbol: Symbol,
    ) -> bool {
        let column = self.columns[self.first_column[before.index()] as usize + symbol.index()];
        let sets = &self.sets.as_chunks::<WORDS>().0[column.sets.0 as usize..column.sets.1 as usize];
        let Some(([shifts, stays, starts, accepts], jumps)) = sets.split_first_chunk::<FIXED_SETS>() else {
            return false;
        };
        let (old, mut carry) = (*states, 0);
        let meets = |set: &[u64; WORDS]| (0..WORDS).fold(0, |any, word| any | old[word] & set[word]) != 0;
        for word in 0..WORDS {
            let moving = old[word] & shifts[word];
            states[word] = moving << 1 | carry | old[word] & stays[word] | starts[word];
            carry = moving >> 63;
        }
        for [sources, targets] in jumps.as_chunks().0 {
            let taken = 0_u64.wrapping_sub(meets(sources).into());
            (0..WORDS).for_each(|word| states[word] |= targets[word] & taken);
        }
        column.accepts_empty | meets(accepts)
    }
}
