//! The derivative of a term, as a list of residuals in order of preference.

mod boolean;
mod covered;
mod weighted;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::boolean::Booleans;
pub use self::weighted::WeightedStep;
use self::weighted::Weights;
use super::counts::OptionalTurns;
use super::term::{SetId, Term, Terms, Turns};
use super::words::Choice;
use super::{Expression, Meter, Symbol, TermId, counts};
use crate::syntax::Kind;

/// With fewer terms, deriving the root again is as quick as remembering its derivatives.
const MIN_REMEMBERED: usize = 24;
/// With more terms, those that unfolding the pattern creates could fill a budget by themselves.
const HUGE_PATTERN: usize = 20_000;

/// Where a derivative is taken: all that an assertion there can depend on.
#[derive(Clone, Copy)]
pub struct DeriveAt<'a> {
    pub before: Kind,
    /// The symbol to derive by.
    pub symbol: Symbol,
    /// The conditions that hold here.
    pub marks: &'a [u32],
}

/// What a derivative reports, with the capture slots that were saved on the way to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reached {
    Residual(TermId),
    /// The term is nullable here: it matches without the symbol.
    End,
}

/// A term unfolded by one level into its first move and what follows it.
#[derive(Clone, Copy, Debug)]
enum Step {
    Unknown,
    Fail,
    Accept,
    /// Accepts, and leaves this residual to say for which pattern.
    AcceptAs(TermId),
    Read(SetId, TermId),
    Save(u32, TermId),
    Go(TermId),
    /// The first is preferred.
    Either(TermId, TermId),
    /// The first is an assertion, a trie or a Boolean term, which needs the place.
    Consult(TermId, TermId),
}

/// The working memory for deriving one list. Each term is unfolded and each residual reported at
/// most once in a pass, which keeps the first of equal entries and ends loops that read nothing.
#[derive(Default)]
pub struct Pass {
    /// For each term, the number of the last pass that unfolded it and that reported it.
    seen: Vec<[u32; 2]>,
    number: u32,
    /// Terms yet to unfold, with the length of `saved` on the way to each.
    stack: Vec<(TermId, usize)>,
    saved: Vec<u32>,
}

const UNFOLDED: usize = 0;
const REPORTED: usize = 1;

impl Pass {
    fn begin(&mut self) {
        if self.number == u32::MAX {
            *self = Pass::default();
        }
        self.number += 1;
    }

    #[inline]
    fn is_first(&mut self, term: TermId, what: usize) -> bool {
        if self.seen.len() <= term.index() {
            self.seen.resize((term.index() + 1).next_multiple_of(64), [0; 2]);
        }
        std::mem::replace(&mut self.seen[term.index()][what], self.number) != self.number
    }

    fn has_seen(&self, term: TermId, what: usize) -> bool {
        self.seen.get(term.index()).is_some_and(|seen| seen[what] == self.number)
    }
}

/// The residuals of one term, and whether it is nullable.
type Derived = (Vec<TermId>, bool);

/// Takes derivatives of one expression, and owns the terms that they create.
pub struct Deriver {
    expression: Arc<Expression>,
    terms: Terms,
    steps: Vec<Step>,
    /// Working memory for terms that are derived apart from the list in hand.
    spare: Vec<(Pass, Vec<TermId>)>,
    booleans: Booleans,
    weights: Weights,
    optional_turns: OptionalTurns,
    /// Derivatives of the root, which a search takes at every position, and their total length.
    of_root: FxHashMap<(Kind, Symbol), Derived>,
    of_root_len: usize,
    pub meter: Meter,
}

impl Deriver {
    pub fn new(expression: Arc<Expression>) -> Deriver {
        let terms = expression.terms.clone();
        Deriver {
            meter: Meter::new(expression.work_limit.clone()),
            expression,
            terms,
            steps: Vec::new(),
            spare: Vec::new(),
            booleans: Booleans::default(),
            weights: Weights::default(),
            optional_turns: OptionalTurns::default(),
            of_root: FxHashMap::default(),
            of_root_len: 0,
        }
    }

    pub fn expression(&self) -> &Arc<Expression> {
        &self.expression
    }

    /// Bytes held by the terms that derivatives created. A huge pattern may create as many as it
    /// has for free, or else it would be pruned and unfolded again for every character.
    pub fn memory(&self) -> usize {
        const PER_TERM: usize = size_of::<Term>() + size_of::<Step>() + 24;
        let own = self.expression.terms.len();
        let free = if own > HUGE_PATTERN { 2 * own } else { own };
        self.terms.len().saturating_sub(free) * PER_TERM
            + (self.of_root_len + self.terms.members().len()) * size_of::<TermId>()
            + self.optional_turns.memory()
    }

    /// Drops the created terms that `kept` do not need, and renumbers `kept`.
    pub fn prune(&mut self, kept: &mut [&mut [TermId]]) {
        self.terms = self.terms.pruned(&self.expression.terms, kept);
        self.steps.clear();
        self.of_root.clear();
        (self.weights, self.optional_turns) = (Weights::default(), OptionalTurns::default());
        self.of_root_len = 0;
    }

    /// The number of the pattern in a set, if `term` says that it has just ended.
    pub fn ended_pattern(&self, term: TermId) -> Option<usize> {
        if let Term::Ended(pattern) = self.terms.get(term) { Some(pattern as usize) } else { None }
    }

    /// Starts on a new list. All its terms must be derived at one place.
    pub fn begin(&mut self, pass: &mut Pass) {
        pass.begin();
        self.booleans.begin();
        self.meter.earn(1);
    }

    /// Reports what `term` reaches at `place`, the preferred first, and says whether it is
    /// nullable there. With `cut`, nothing less preferred than the end is reported.
    pub fn derivative(
        &mut self,
        pass: &mut Pass,
        term: TermId,
        place: DeriveAt<'_>,
        cut: bool,
        report: &mut impl FnMut(Reached, &[u32]),
    ) -> bool {
        let mut nullable = false;
        let mut next = Some(term);
        pass.saved.clear();
        loop {
            let Some(term) = next.take().or_else(|| {
                let (term, saves) = pass.stack.pop()?;
                pass.saved.truncate(saves);
                Some(term)
            }) else {
                return nullable;
            };
            if !self.meter.spend() || !pass.is_first(term, UNFOLDED) {
                continue;
            }
            let mut residual = TermId::NOTHING;
            match self.step(term) {
                Step::Unknown | Step::Fail => {}
                step @ (Step::Accept | Step::AcceptAs(_)) => {
                    if let Step::AcceptAs(ended) = step {
                        residual = ended;
                    }
                    nullable = true;
                    report(Reached::End, &pass.saved);
                    if cut {
                        pass.stack.clear();
                    }
                }
                Step::Read(set, rest) if self.expression.sets[set.0 as usize].contains(place.symbol) => {
                    residual = rest
                }
                Step::Read(..) => {}
                Step::Save(slot, rest) => {
                    pass.saved.push(slot);
                    next = Some(rest);
                }
                Step::Go(rest) => next = Some(rest),
                Step::Either(first, second) => {
                    pass.stack.push((second, pass.saved.len()));
                    next = Some(first);
                }
                Step::Consult(head, rest) => {
                    // Going on inside the head comes first, so a Boolean term prefers its longest match.
                    let (left, head_nullable) = self.consult(head, place);
                    residual = self.terms.concat(left, rest);
                    next = head_nullable.then_some(rest);
                }
            }
            if residual != TermId::NOTHING && pass.is_first(residual, REPORTED) {
                report(Reached::Residual(residual), &pass.saved);
            }
        }
    }

    /// The derivative of any term as one term, in which order is lost, and whether it is nullable.
    fn consult(&mut self, term: TermId, place: DeriveAt<'_>) -> (TermId, bool) {
        let alphabet = &self.expression.alphabet;
        match self.terms.get(term) {
            Term::Look(look) => {
                return (TermId::NOTHING, look.holds(place.before, alphabet.kind(place.symbol)));
            }
            Term::Peek(set, inside) => {
                return (
                    TermId::NOTHING,
                    self.expression.sets[set.0 as usize].contains(place.symbol) == inside,
                );
            }
            Term::Condition(index) => return (TermId::NOTHING, place.marks.contains(&index)),
            Term::Words(branch) => {
                let narrowed = self.expression.word_lists[branch.list as usize].narrow(branch, place.symbol);
                return (
                    narrowed.map_or(TermId::NOTHING, |branch| self.terms.intern(Term::Words(branch))),
                    false,
                );
            }
            _ => {}
        }
        self.boolean(term, place)
    }

    /// Appends the residuals of `term` to `list`. See [`Deriver::derivative`].
    #[inline]
    pub fn extend(
        &mut self,
        pass: &mut Pass,
        term: TermId,
        place: DeriveAt<'_>,
        cut: bool,
        list: &mut Vec<TermId>,
    ) -> bool {
        self.derivative(pass, term, place, cut, &mut collect_into(list))
    }

    /// As [`Deriver::extend`] for the expression's root. `cut` must always be the same.
    pub fn extend_by_root(
        &mut self,
        pass: &mut Pass,
        place: DeriveAt<'_>,
        cut: bool,
        list: &mut Vec<TermId>,
    ) -> bool {
        let (root, key) = (self.expression.root, (place.before, place.symbol));
        if !place.marks.is_empty()
            || self.expression.terms.len() < MIN_REMEMBERED && self.expression.word_lists.is_empty()
        {
            return self.extend(pass, root, place, cut, list);
        }
        if !self.of_root.contains_key(&key) {
            let (nullable, residuals) = self
                .apart(|deriver, pass, list| (deriver.extend(pass, root, place, cut, list), list.clone()));
            self.of_root_len += residuals.len();
            self.of_root.insert(key, (residuals, nullable));
        }
        let (residuals, nullable) = &self.of_root[&key];
        list.extend(residuals.iter().filter(|&&residual| pass.is_first(residual, REPORTED)));
        *nullable
    }

    /// Makes `list[from..]` shorter if it can, with the same matches in the same order.
    pub fn shorten(&mut self, list: &mut Vec<TermId>, from: usize) {
        if self.expression.has_optional_turns {
            self.optional_turns.drop_subsumed(&self.terms, list, from, true);
            self.drop_covered(list, from);
        }
        if let Some(long) = self.expression.long_count {
            counts::join_ordered(&mut self.terms, long, list, from);
        }
    }

    /// Gives a list whose order means nothing the form that equal lists share.
    pub fn normalize(&mut self, list: &mut Vec<TermId>) {
        if self.expression.has_optional_turns {
            self.optional_turns.drop_subsumed(&self.terms, list, 0, false);
            self.drop_covered(list, 0);
            list.reverse();
            self.drop_covered(list, 0);
        }
        if let Some(long) = self.expression.long_count {
            counts::join_unordered(&mut self.terms, long, list);
        }
        list.sort_unstable();
    }

    /// Lends `work` a new pass and an empty list.
    fn apart<T>(&mut self, work: impl FnOnce(&mut Deriver, &mut Pass, &mut Vec<TermId>) -> T) -> T {
        let (mut pass, mut list) = self.spare.pop().unwrap_or_default();
        pass.begin();
        list.clear();
        let result = work(self, &mut pass, &mut list);
        self.spare.push((pass, list));
        result
    }

    #[inline]
    fn step(&mut self, term: TermId) -> Step {
        match self.steps.get(term.index()) {
            None | Some(Step::Unknown) => {
                let step = self.unfold(term);
                self.steps.resize(self.terms.len(), Step::Unknown);
                self.steps[term.index()] = step;
                step
            }
            Some(&step) => step,
        }
    }

    #[cold]
    fn unfold(&mut self, term: TermId) -> Step {
        let terms = &mut self.terms;
        let (mut head, mut rest) = (term, TermId::EMPTY);
        while let Term::Concat(first, second) = terms.get(head) {
            (head, rest) = (first, terms.concat(second, rest));
        }
        // Reach each place by one term only, or a pass would not notice that it had come round.
        let plain = terms.concat(head, rest);
        if plain != term {
            return Step::Go(plain);
        }
        match terms.get(head) {
            Term::Nothing | Term::Concat(..) | Term::Union(_) | Term::Ended(_) => Step::Fail,
            // Only a weighted derivative looks into these.
            Term::Within(..) | Term::Swapped(..) => Step::Fail,
            Term::Verbatim(_) => Step::Consult(head, rest),
            Term::EndOf(pattern) => Step::AcceptAs(terms.intern(Term::Ended(pattern))),
            Term::Empty => Step::Accept,
            Term::Set(set) => Step::Read(set, rest),
            Term::Save(slot) => Step::Save(slot, rest),
            Term::Look(_) | Term::Peek(..) | Term::Condition(_) | Term::And(..) | Term::Not(_) => {
                Step::Consult(head, rest)
            }
            Term::Or(first, second, _) => Step::Either(terms.concat(first, rest), terms.concat(second, rest)),
            Term::Repeat(repeat) => {
                let fewer =
                    Turns { min: repeat.min.saturating_sub(1), max: repeat.max.map(|max| max - 1), ..repeat };
                let fewer = terms.repeat(fewer);
                let after_turn = terms.concat(fewer, rest);
                let turn = terms.concat(repeat.body, after_turn);
                match (repeat.min, repeat.greedy) {
                    (1.., _) => Step::Go(turn),
                    (0, true) => Step::Either(turn, rest),
                    (0, false) => Step::Either(rest, turn),
                }
            }
            Term::Words(branch) => {
                let Some(choices) = self.expression.word_lists[branch.list as usize].choices(branch) else {
                    return Step::Consult(head, rest);
                };
                let term = |choice| match choice {
                    Choice::Longer(words) => terms.intern(Term::Words(words)),
                    Choice::Tail(tail) => tail,
                };
                let choices: Vec<TermId> = choices.into_iter().map(term).collect();
                let choices = terms.alternatives(&choices, 0);
                Step::Go(terms.concat(choices, rest))
            }
        }
    }
}

fn collect_into(list: &mut Vec<TermId>) -> impl FnMut(Reached, &[u32]) {
    |reached, _| {
        if let Reached::Residual(term) = reached {
            list.push(term);
        }
    }
}
