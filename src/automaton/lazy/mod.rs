//! A DFA whose transitions are derived when a search first takes them.
//!
//! When its memory is spent it forgets everything but the state in hand and goes on. At worst
//! every symbol then costs one derivative, so time stays linear in the text.

mod conditions;
mod doomed;
mod loops;
mod outlook;
mod suspend;
mod transition;
mod weighted;

use std::sync::Arc;

pub use loops::LoopBytes;
use loops::Loops;
use rustc_hash::FxHashMap;
pub use suspend::Suspended;
pub use transition::{Interrupts, StateId, Transition};

use super::state::{Residuals, StateTable};
use crate::derive::{Alphabet, DeriveAt, Deriver, Expression, Pass, Symbol};
use crate::syntax::Kind;

/// Puts a derivative's steps on the scale of a budget in bytes.
const BYTES_PER_STEP: usize = 2;

/// The question that a DFA answers, which decides what its states must keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// Is there a match? Order is irrelevant, and the first end found settles it.
    Any,
    /// Where do matches end? Order is irrelevant.
    All,
    /// Where does the preferred match end? Residuals keep their order, cut below one that accepts.
    First,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    /// The match starts at the first position.
    Anchored,
    /// It starts anywhere.
    Seeking,
}

pub struct LazyDfa {
    goal: Goal,
    deriver: Deriver,
    pass: Pass,
    states: StateTable,
    /// One row for each state: a column for each symbol, one for the state that differs only in
    /// seeking, one for each condition, and one for its place in `loops`.
    table: Vec<Transition>,
    row_len: usize,
    loops: Loops,
    starts: [[Option<StateId>; 8]; 2],
    /// Whether the start state depends on the previous character.
    looks_before: bool,
    budget: usize,
    /// Whether suspended states need the terms to keep their numbers.
    keeps_terms: bool,
    resets: u64,
    /// The state in hand, and its successor.
    current: Residuals,
    next: Residuals,
    /// Whether a transition that settles a search also begins the next.
    restarts: bool,
    /// See [`LazyDfa::remember`]. Its target is kept when the other states are forgotten.
    remembered: Option<Transition>,
    /// The results of [`LazyDfa::doom`], by its state and what was remembered.
    doomings: FxHashMap<(StateId, Transition), (StateId, bool)>,
}

impl LazyDfa {
    /// `budget` is in bytes.
    pub fn new(expression: Arc<Expression>, goal: Goal, budget: usize) -> LazyDfa {
        LazyDfa {
            goal,
            row_len: expression.alphabet.len() + expression.conditions.len() + 2,
            looks_before: Kind::ALL.iter().any(|&kind| expression.context(kind) != Kind::Edge),
            deriver: Deriver::new(expression),
            pass: Pass::default(),
            states: StateTable::default(),
            table: Vec::new(),
            loops: Loops::default(),
            starts: [[None; 8]; 2],
            // Row offsets must fit in a transition.
            budget: budget.min(Transition::TARGET as usize * 3),
            keeps_terms: false,
            resets: 0,
            current: Residuals::default(),
            next: Residuals::default(),
            restarts: false,
            remembered: None,
            doomings: FxHashMap::default(),
        }
    }

    /// A DFA for successive matches, some of whose transitions [restart](Transition::restarts).
    /// The expression must have no empty match, and read no conditions.
    pub fn restarting(expression: Arc<Expression>, budget: usize) -> LazyDfa {
        LazyDfa { restarts: true, ..LazyDfa::new(expression, Goal::First, budget) }
    }

    pub fn expression(&self) -> &Arc<Expression> {
        self.deriver.expression()
    }

    /// How often the states have been forgotten.
    pub fn resets(&self) -> u64 {
        self.resets
    }

    /// What its derivatives have cost so far, in bytes worked through.
    pub fn work(&self) -> usize {
        usize::try_from(self.deriver.meter.steps()).unwrap_or(usize::MAX).saturating_mul(BYTES_PER_STEP)
    }

    /// Says where in the text the next symbol is, for the sake of the work limit.
    #[cold]
    pub fn move_to(&mut self, at: usize) {
        self.deriver.meter.move_to(at);
    }

    pub fn state_count(&self) -> usize {
        self.states.len()
    }

    /// States are numbered from 0 as they appear.
    pub fn number(&self, state: StateId) -> usize {
        state.0 as usize / self.row_len
    }

    pub fn state(&self, number: usize) -> StateId {
        StateId((number * self.row_len) as u32)
    }

    /// The rows, for a loop that calls [`LazyDfa::next`] only at an unknown transition.
    #[inline]
    pub fn table(&self) -> &[Transition] {
        &self.table
    }

    /// The state at a position that follows a character of kind `before`.
    #[inline]
    pub fn start(&mut self, start: Start, before: Kind) -> StateId {
        self.starts[start as usize][before as usize].unwrap_or_else(|| self.add_start(start, before))
    }

    /// The state at position `at` of `text`. `alphabet` is the expression's.
    #[inline(always)]
    pub fn start_at(&mut self, start: Start, alphabet: &Alphabet, text: &[u8], at: usize) -> StateId {
        let before = if self.looks_before { alphabet.kind(alphabet.before(text, at).0) } else { Kind::Edge };
        self.start(start, before)
    }

    #[cold]
    fn add_start(&mut self, start: Start, before: Kind) -> StateId {
        let expression = self.deriver.expression();
        self.next = Residuals::new(expression.context(before), start == Start::Seeking);
        if start == Start::Anchored {
            self.next.terms.push(expression.root);
            self.next.header.original = u32::from(self.goal == Goal::First);
        }
        let state = self.intern_next();
        self.starts[start as usize][before as usize] = Some(state);
        state
    }

    #[inline]
    pub fn next(&mut self, state: StateId, symbol: Symbol) -> Transition {
        let known = self.table[state.slot(symbol)];
        if known.is_unknown() { self.derive(state, symbol) } else { known }
    }

    /// As [`LazyDfa::next`] for an unknown transition, with an id for `state` that is still good.
    #[cold]
    pub fn derive_keeping(&mut self, state: StateId, symbol: Symbol) -> (StateId, Transition) {
        let state = self.take_in_hand(state);
        let mut tags = self.derive_next(symbol);
        if self.restarts && !tags & (Transition::DEAD | Transition::ORIGINAL) == 0 {
            let current = &mut self.current;
            current.terms.truncate(current.header.doomed as usize);
            (current.header.seeking, current.header.original) = (true, 0);
            tags =
                tags & !Transition::DEAD | Transition::RESTARTS | self.derive_next(symbol) & Transition::IDLE;
        }
        (state, self.record(state, symbol, tags))
    }

    /// `state`, told that the expression's condition at `index` holds at the coming position.
    #[inline]
    pub fn mark(&mut self, state: StateId, index: usize) -> StateId {
        let column = self.row_len - 2 - index;
        let known = self.table[state.0 as usize + column];
        if !known.is_unknown() {
            return known.target();
        }
        let state = self.take_in_hand(state);
        self.next.clone_from(&self.current);
        self.next.marks.push(index as u32);
        let marked = self.intern_next();
        self.table[state.0 as usize + column] = Transition(marked.0);
        marked
    }

    /// As [`LazyDfa::mark`] for each of `indices`, without the states in between.
    pub fn mark_all(&mut self, state: StateId, indices: impl Iterator<Item = usize>) -> StateId {
        self.take_in_hand(state);
        std::mem::swap(&mut self.next, &mut self.current);
        self.next.marks.extend(indices.map(|index| index as u32));
        self.intern_next()
    }

    /// `state`, with no more matches starting; `None` if none is under way.
    pub fn stop_seeking(&mut self, state: StateId) -> Option<StateId> {
        let number = self.number(state);
        let is_under_way = self.states.terms(number).len() > self.states.header(number).doomed as usize;
        is_under_way.then(|| self.with_seeking(state, false))
    }

    /// `state`, with matches starting or not.
    pub fn with_seeking(&mut self, state: StateId, seeking: bool) -> StateId {
        if self.states.header(self.number(state)).seeking == seeking {
            return state;
        }
        let column = self.expression().alphabet.len();
        let known = self.table[state.0 as usize + column];
        if !known.is_unknown() {
            return known.target();
        }
        let state = self.take_in_hand(state);
        self.next.clone_from(&self.current);
        self.next.header.seeking = seeking;
        let twin = self.intern_next();
        self.table[state.0 as usize + column] = Transition(twin.0);
        twin
    }

    /// The patterns of a set that ended just before the symbol which led to `state`, the preferred
    /// first if the goal keeps an order.
    pub fn ended_patterns(&self, state: StateId) -> impl Iterator<Item = usize> {
        self.states.terms(self.number(state)).iter().filter_map(|&term| self.deriver.ended_pattern(term))
    }

    #[cold]
    fn derive(&mut self, state: StateId, symbol: Symbol) -> Transition {
        self.derive_keeping(state, symbol).1
    }

    /// Makes `next` the successor of `state`, which is in hand.
    fn record(&mut self, state: StateId, symbol: Symbol, tags: u32) -> Transition {
        let mut transition = Transition(self.intern_next().0 | tags);
        let is_special = match self.expression().conditions.len() {
            0 => transition.target() == state && self.add_to_loop(state, symbol, tags),
            count => self.current.marks.is_empty() && self.depends_on_conditions(count, symbol, tags),
        };
        if is_special {
            transition.0 |= Transition::SPECIAL;
        }
        self.table[state.slot(symbol)] = transition;
        transition
    }

    /// Sets `next` to the derivative of `current`, and returns the transition's tags.
    fn derive_next(&mut self, symbol: Symbol) -> u32 {
        if self.expression().is_approximate() {
            return self.derive_weighted(symbol);
        }
        let LazyDfa { deriver, pass, current, next, goal, .. } = self;
        let (header, list) = (current.header, &mut next.terms);
        let place = DeriveAt { before: header.before, symbol, marks: &current.marks };
        let cut = *goal != Goal::All;
        list.clear();
        deriver.begin(pass);

        for &term in &current.terms[..header.doomed as usize] {
            deriver.extend(pass, term, place, false, list);
        }
        list.sort_unstable();
        let (doomed, mut original, mut tags) = (list.len(), 0, 0);
        for (rank, &term) in current.live().iter().enumerate() {
            let accepts = deriver.extend(pass, term, place, cut, list);
            if rank < header.original as usize {
                if rank + 1 == header.original as usize {
                    deriver.shorten(list, doomed);
                }
                original = list.len() - doomed;
                tags |= if accepts { Transition::ORIGINAL } else { 0 };
            }
            tags |= if accepts { Transition::ACCEPTS } else { 0 };
            if accepts && cut {
                break;
            }
        }
        let expression = Arc::clone(deriver.expression());
        if header.seeking && !(cut && tags != 0) {
            let anew = *goal == Goal::First && list.len() == doomed;
            let accepts = deriver.extend_by_root(pass, place, cut, list);
            tags |= if accepts { Transition::ACCEPTS } else { 0 };
            if anew {
                original = list.len() - doomed;
                tags |= Transition::ANEW | if accepts { Transition::ORIGINAL } else { 0 };
            }
        }

        let settled = cut && tags & Transition::ACCEPTS != 0;
        match goal {
            Goal::Any if settled => list.clear(),
            Goal::Any | Goal::All => deriver.normalize(list),
            Goal::First => deriver.shorten(list, doomed + original),
        }
        next.marks.clear();
        next.header.before = expression.context(expression.alphabet.kind(symbol));
        next.header.seeking = header.seeking && !settled;
        (next.header.doomed, next.header.original) = (doomed as u32, original as u32);
        match (next.live().is_empty(), next.header.seeking) {
            (false, _) => tags,
            (true, true) if doomed > 0 => tags,
            (true, true) => tags | Transition::IDLE,
            (true, false) => tags | Transition::DEAD,
        }
    }

    /// Loads `state` into `current`, and makes room for a new one. Returns the state's id, which
    /// is new if the others had to be forgotten.
    fn take_in_hand(&mut self, state: StateId) -> StateId {
        self.states.load(self.number(state), &mut self.current);
        let terms = if self.keeps_terms { 0 } else { self.deriver.memory() };
        let doomings = self.doomings.capacity() * size_of::<((StateId, Transition), (StateId, bool))>();
        let tables = size_of_val(&self.table[..]) + self.loops.memory();
        if tables + self.states.memory() + doomings + terms <= self.budget {
            return state;
        }
        let (remembered, mut kept) = (self.remembered, Residuals::default());
        remembered.inspect(|accepted| self.states.load(self.number(accepted.target()), &mut kept));
        if terms > self.budget / 2 {
            self.deriver.prune(&mut [&mut self.current.terms, &mut kept.terms]);
        }
        self.forget_states();
        if let Some(accepted) = remembered {
            self.next = kept;
            self.remembered = Some(accepted.with_target(self.intern_next()));
        }
        self.next.clone_from(&self.current);
        self.intern_next()
    }

    fn forget_states(&mut self) {
        self.resets += 1;
        self.states.clear();
        self.table.clear();
        self.loops = Loops::default();
        (self.starts, self.remembered, self.doomings) = ([[None; 8]; 2], None, FxHashMap::default());
    }

    fn intern_next(&mut self) -> StateId {
        let number = self.states.intern(&self.next);
        self.table.resize(self.states.len() * self.row_len, Transition::UNKNOWN);
        self.state(number)
    }
}
