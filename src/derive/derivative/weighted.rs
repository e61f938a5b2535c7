//! The derivative of an approximate pattern: a weighted automaton over (min, +).
//!
//! A residual carries what it has left to spend on edits, and of two equal residuals the one with
//! more left stays. With 1 to spend, the derivative of `cat` by `a` is:
//!
//! | Residual | Left | Because |
//! |---|---|---|
//! | `cat` | 0 | The `a` was inserted |
//! | `at` | 0 | It replaces the `c` |
//! | `t` | 0 | The `c` was deleted |
//!
//! A residual also goes if another gets to it by deletions with as much left. A search that is
//! seeking starts `cat` afresh at each position, with 1, and so keeps only `t`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::mem::take;

use rustc_hash::FxHashMap;

use super::{DeriveAt, Deriver, Pass, Step, UNFOLDED};
use crate::derive::lower::EditRules;
use crate::derive::term::{Term, Wanted};
use crate::derive::{Symbol, TermId};
use crate::syntax::{EditCosts, Kind};

/// What a term has left to spend, and the term. The one with the most left is the greatest.
type Weighted = (u32, TermId);

/// The residuals of some terms, and the most that one has left where it is nullable.
type WeightedResiduals = (Vec<Weighted>, Option<u32>);

/// Working memory, and what is remembered of the root, which a search derives at every position.
#[derive(Default)]
pub(super) struct Weights {
    queue: BinaryHeap<Weighted>,
    /// What the root has left at each term that it gets to by deletions alone.
    from_root: FxHashMap<TermId, u32>,
    of_root: FxHashMap<(Kind, Symbol), WeightedResiduals>,
}

/// The outcome of [`Deriver::weighted_derivative`].
pub struct WeightedStep {
    /// How many residuals, at the front of the list, descend from doomed ones.
    pub doomed: usize,
    /// The least cost of a match that ends before the symbol.
    pub cost: Option<u32>,
}

impl Deriver {
    /// The expression's root, with only `left` to spend.
    pub fn root_within(&mut self, left: u32) -> TermId {
        let body = self.expression.edits.map_or(TermId::NOTHING, |rules| rules.body);
        self.terms.intern(Term::Within(body, left))
    }

    /// A residual that matches nothing, and says that a match of this cost has just ended.
    pub fn ended_at_cost(&mut self, cost: u32) -> TermId {
        self.terms.intern(Term::Ended(cost))
    }

    /// Replaces `list` by the residuals of `doomed` and then of `live`, which take in the root's
    /// if the search is `seeking`. Equal states get equal lists.
    pub fn weighted_derivative(
        &mut self,
        pass: &mut Pass,
        [doomed, live]: [&[TermId]; 2],
        seeking: bool,
        place: DeriveAt<'_>,
        list: &mut Vec<TermId>,
    ) -> WeightedStep {
        list.clear();
        let Some(rules) = self.expression.edits else { return WeightedStep { doomed: 0, cost: None } };
        let (of_doomed, _) = self.derive_all(pass, doomed, place, &rules);
        let (mut of_live, mut left) = self.derive_all(pass, live, place, &rules);
        if seeking {
            left = left.max(self.seek(pass, place, &rules, &mut of_live));
        }
        let [of_doomed, of_live] = self.undominated(pass, [of_doomed, of_live], rules.tolerance.costs);
        self.append_weighted(&of_doomed, list);
        let doomed = list.len();
        self.append_weighted(&of_live, list);
        WeightedStep { doomed, cost: left.map(|left| rules.tolerance.max_cost - left) }
    }

    fn derive_all(
        &mut self,
        pass: &mut Pass,
        terms: &[TermId],
        place: DeriveAt<'_>,
        rules: &EditRules,
    ) -> WeightedResiduals {
        let EditCosts { insert, delete, replace, swap } = rules.tolerance.costs;
        let is_editable = rules.editable[self.expression.alphabet.kind(place.symbol) as usize];
        let taking_symbol = |left: u32, cost: u32| left.checked_sub(cost).filter(|_| is_editable);
        let cheapest = delete.min(replace).min(swap.unwrap_or(u32::MAX));
        let (mut queue, mut reached, mut accepted) = (take(&mut self.weights.queue), Vec::new(), None);
        self.begin(pass);
        for &residual in terms {
            let Term::Within(term, left) = self.terms.get(residual) else { continue };
            if let Term::Swapped(wanted, rest) = self.terms.get(term) {
                reached.extend(self.is_wanted(wanted, place.symbol).then_some((left, rest)));
            } else {
                reached.extend(taking_symbol(left, insert).map(|left| (left, term)));
                queue.push((left, term));
            }
        }
        // In this order each term is unfolded once, with the most that it can have left.
        while let Some((left, term)) = queue.pop() {
            if !self.meter.spend() || !pass.is_first(term, UNFOLDED) {
                continue;
            }
            match self.step(term) {
                Step::Accept => accepted = accepted.max(Some(left)),
                Step::Go(rest) => queue.push((left, rest)),
                Step::Either(first, second) => queue.extend([(left, first), (left, second)]),
                Step::Consult(head, rest)
                    if left < cheapest || !matches!(self.terms.get(head), Term::Words(_)) =>
                {
                    let (inside, nullable) = self.consult(head, place);
                    reached.push((left, self.terms.concat(inside, rest)));
                    queue.extend(nullable.then_some((left, rest)));
                    // Only an assertion makes it matter where an insertion falls among deletions.
                    if nullable && matches!(self.terms.get(head), Term::Look(_)) {
                        reached.extend(taking_symbol(left, insert).map(|left| (left, rest)));
                    }
                }
                step => self.each_move(step, |deriver, wanted, rest| {
                    let is_match = deriver.is_wanted(wanted, place.symbol);
                    let after_reading = if is_match { Some(left) } else { taking_symbol(left, replace) };
                    reached.extend(after_reading.map(|left| (left, rest)));
                    queue.extend(left.checked_sub(delete).map(|left| (left, rest)));
                    if let Some(left) = swap.and_then(|swap| left.checked_sub(swap)) {
                        deriver.swaps(wanted, rest, place, |swapped| reached.push((left, swapped)));
                    }
                }),
            }
        }
        self.weights.queue = queue;
        reached.retain(|&(_, term)| term != TermId::NOTHING);
        (reached, accepted)
    }

    fn is_wanted(&self, wanted: Wanted, symbol: Symbol) -> bool {
        match wanted {
            Wanted::Set(set) => self.expression.sets[set.0 as usize].contains(symbol),
            Wanted::Letter(list, letter) => self.expression.word_lists[list as usize].spells(letter, symbol),
        }
    }

    /// Gives `visit` each character that `step` reads and that can be edited, with what follows it.
    fn each_move(&mut self, step: Step, mut visit: impl FnMut(&mut Deriver, Wanted, TermId)) {
        if let Step::Read(set, rest) = step {
            visit(self, Wanted::Set(set), rest);
        } else if let Step::Consult(head, rest) = step
            && let Term::Words(branch) = self.terms.get(head)
        {
            for (letter, child) in self.expression.word_lists[branch.list as usize].longer(branch) {
                let child = self.terms.intern(Term::Words(child));
                let rest = self.terms.concat(child, rest);
                visit(self, Wanted::Letter(branch.list, letter), rest);
            }
        }
    }

    /// Reports the residuals if the symbol is the first of `rest`, and has changed places with
    /// `skipped`. No assertion can stand between the two.
    fn swaps(&mut self, skipped: Wanted, rest: TermId, place: DeriveAt<'_>, mut report: impl FnMut(TermId)) {
        self.apart(|deriver, pass, stack| {
            stack.push(rest);
            while let Some(term) = stack.pop() {
                match deriver.step(term) {
                    _ if !pass.is_first(term, UNFOLDED) => {}
                    Step::Go(rest) => stack.push(rest),
                    Step::Either(first, second) => stack.extend([first, second]),
                    Step::Consult(head, rest) if matches!(deriver.terms.get(head), Term::Verbatim(_)) => {
                        stack.extend(deriver.consult(head, place).1.then_some(rest));
                    }
                    step => deriver.each_move(step, |deriver, wanted, rest| {
                        if deriver.is_wanted(wanted, place.symbol) {
                            report(deriver.terms.intern(Term::Swapped(skipped, rest)));
                        }
                    }),
                }
            }
        });
    }

    /// Adds the root's residuals to `reached`, and drops all that the next start will do as well as.
    /// Gives what the root has left if it is nullable.
    fn seek(
        &mut self,
        pass: &mut Pass,
        place: DeriveAt<'_>,
        rules: &EditRules,
        reached: &mut Vec<Weighted>,
    ) -> Option<u32> {
        let mut from_root = take(&mut self.weights.from_root);
        if from_root.is_empty() {
            pass.begin();
            self.weights.queue.push((rules.tolerance.max_cost, rules.body));
            self.delete_down_to(0, pass, rules.tolerance.costs, |(left, term)| {
                _ = from_root.insert(term, left)
            });
            self.of_root_len += 4 * from_root.len();
        }
        let is_ahead = |&(left, term): &Weighted| from_root.get(&term).is_none_or(|&anew| anew < left);
        reached.retain(is_ahead);
        let key = (place.before, place.symbol);
        if !self.weights.of_root.contains_key(&key) {
            let (mut residuals, left) = self.derive_all(pass, &[self.expression.root], place, rules);
            residuals.retain(is_ahead);
            self.of_root_len += 2 * residuals.len();
            self.weights.of_root.insert(key, (residuals, left));
        }
        self.weights.from_root = from_root;
        let (residuals, left) = &self.weights.of_root[&key];
        reached.extend(residuals);
        *left
    }

    /// Follows the queued terms by deletions, for as long as they have `least` left. It marks each
    /// term that they get to as unfolded, and shows it to `visit`.
    fn delete_down_to(
        &mut self,
        least: u32,
        pass: &mut Pass,
        costs: EditCosts,
        mut visit: impl FnMut(Weighted),
    ) {
        let mut queue = take(&mut self.weights.queue);
        while let Some(&(left, term)) = queue.peek().filter(|&&(left, _)| left >= least) {
            queue.pop();
            if !self.meter.spend() || !pass.is_first(term, UNFOLDED) {
                continue;
            }
            visit((left, term));
            match (self.step(term), left.checked_sub(costs.delete)) {
                (Step::Go(rest), _) => queue.push((left, rest)),
                (Step::Either(first, second), _) => queue.extend([(left, first), (left, second)]),
                (step, Some(left)) => self.each_move(step, |_, _, rest| queue.push((left, rest))),
                (_, None) => {}
            }
        }
        self.weights.queue = queue;
    }

    /// The doomed and the live residuals that no other gets to by deletions, those with the most
    /// left first. Of equal ones the doomed stays.
    fn undominated(
        &mut self,
        pass: &mut Pass,
        lists: [Vec<Weighted>; 2],
        costs: EditCosts,
    ) -> [Vec<Weighted>; 2] {
        let numbered = lists.iter().enumerate();
        let mut all: Vec<_> = numbered
            .flat_map(|(index, list)| list.iter().map(move |&(left, term)| (Reverse(left), index, term)))
            .collect();
        all.sort_unstable();
        let mut kept = lists.map(|mut list| {
            list.clear();
            list
        });
        pass.begin();
        for (Reverse(left), index, term) in all {
            self.delete_down_to(left, pass, costs, |_| {});
            if !pass.has_seen(term, UNFOLDED) {
                kept[index].push((left, term));
                self.weights.queue.push((left, term));
            }
        }
        self.weights.queue.clear();
        kept
    }

    /// `residuals` must be in order of what they have left.
    fn append_weighted(&mut self, residuals: &[Weighted], list: &mut Vec<TermId>) {
        let mut terms = Vec::new();
        for equals in residuals.chunk_by(|a, b| a.0 == b.0) {
            terms.extend(equals.iter().map(|&(_, term)| term));
            self.normalize(&mut terms);
            list.extend(terms.drain(..).map(|term| self.terms.intern(Term::Within(term, equals[0].0))));
        }
    }
}
