//! A lazy DFA that also records where each residual came from, to recover capture groups.
//!
//! A match is run forward, noting each transition. Walking those back from the end follows the
//! one preferred path, and meets the slots that it saved.

use std::sync::Arc;

use super::state::{Residuals, StateTable};
use crate::derive::{DeriveAt, Deriver, Expression, Pass, Reached, Symbol};
use crate::syntax::Kind;

/// Positions noted before they are folded into slots. More spends memory on long matches; fewer
/// walks back for every residual more often.
const MAX_TRAIL: usize = 1 << 16;

/// How one residual, or the end of the match, arose from the list before.
#[derive(Clone, Copy)]
struct Link {
    parent: u32,
    /// The slots saved on the way, as a range of `saves`.
    saves: (u32, u32),
}

#[derive(Clone, Copy)]
struct Edge {
    target: u32,
    /// Where the links of the target's residuals start.
    links: u32,
    end: Option<Link>,
}

/// The offset saved in each slot: a group's start and then its end.
type Slots = [Option<usize>];

pub struct CaptureDfa {
    deriver: Deriver,
    pass: Pass,
    states: StateTable,
    /// A row for each state: a column for each symbol, then one for each condition.
    table: Vec<Option<Edge>>,
    row_len: usize,
    starts: [Option<u32>; 8],
    links: Vec<Link>,
    saves: Vec<u32>,
    budget: usize,
    slot_count: usize,
    /// The match in progress: the row of its state, and the links and position of each step.
    row: u32,
    trail: Vec<(u32, usize)>,
    /// The slots of each residual where the trail begins; empty if that is the match's start.
    folded: Vec<Option<usize>>,
    slots: Vec<Option<usize>>,
}

impl CaptureDfa {
    pub fn new(expression: Arc<Expression>, slot_count: usize, budget: usize) -> CaptureDfa {
        CaptureDfa {
            row_len: expression.alphabet.len() + expression.conditions.len(),
            deriver: Deriver::new(expression),
            pass: Pass::default(),
            states: StateTable::default(),
            table: Vec::new(),
            starts: [None; 8],
            links: Vec::new(),
            saves: Vec::new(),
            budget: budget.min(u32::MAX as usize),
            slot_count,
            row: 0,
            trail: Vec::new(),
            folded: Vec::new(),
            slots: Vec::new(),
        }
    }

    pub fn expression(&self) -> &Arc<Expression> {
        self.deriver.expression()
    }

    /// Starts a match after a character of kind `before`.
    pub fn begin(&mut self, before: Kind) {
        self.trail.clear();
        self.folded.clear();
        self.row = self.starts[before as usize].unwrap_or_else(|| {
            let mut start = Residuals::new(self.expression().context(before), false);
            start.terms.push(self.expression().root);
            self.intern(&start)
        });
        self.starts[before as usize] = Some(self.row);
    }

    /// Says that the expression's condition at `index` holds at the coming position.
    pub fn mark(&mut self, index: usize) {
        let slot = self.row as usize + self.expression().alphabet.len() + index;
        let edge = self.table[slot].unwrap_or_else(|| {
            let mut marked = self.current();
            marked.marks.push(index as u32);
            Edge { target: self.intern(&marked), links: 0, end: None }
        });
        self.table[slot] = Some(edge);
        self.row = edge.target;
    }

    /// Reads the symbol that starts at `at`.
    #[inline]
    pub fn read(&mut self, symbol: Symbol, at: usize) {
        if self.trail.len() == MAX_TRAIL {
            self.fold_trail();
        }
        let edge = self.edge(symbol);
        self.trail.push((edge.links, at));
        self.row = edge.target;
    }

    /// Ends the match at `at`, before `symbol`.
    pub fn finish(&mut self, symbol: Symbol, at: usize) -> &Slots {
        let mut slots = std::mem::take(&mut self.slots);
        slots.clear();
        slots.resize(self.slot_count, None);
        if let Some(end) = self.edge(symbol).end {
            self.apply(end, at, &mut slots);
            self.walk_back(end.parent, &mut slots);
        }
        self.slots = slots;
        &self.slots
    }

    /// Going backward, the first offset met for a slot is the last that was saved.
    #[inline]
    fn apply(&self, link: Link, at: usize, slots: &mut Slots) {
        for index in link.saves.0..link.saves.1 {
            slots[self.saves[index as usize] as usize].get_or_insert(at);
        }
    }

    fn walk_back(&self, mut residual: u32, slots: &mut Slots) {
        for &(links, at) in self.trail.iter().rev() {
            let link = self.links[(links + residual) as usize];
            self.apply(link, at, slots);
            residual = link.parent;
        }
        let earlier = self.folded.iter().skip(residual as usize * self.slot_count);
        slots.iter_mut().zip(earlier).for_each(|(slot, &earlier)| *slot = slot.or(earlier));
    }

    /// Replaces the trail by the slots of every residual in hand.
    #[cold]
    fn fold_trail(&mut self) {
        let mut folded = vec![None; self.current().terms.len() * self.slot_count];
        for (residual, slots) in folded.chunks_mut(self.slot_count).enumerate() {
            self.walk_back(residual as u32, slots);
        }
        self.folded = folded;
        self.trail.clear();
    }

    #[inline]
    fn edge(&mut self, symbol: Symbol) -> Edge {
        self.table[self.row as usize + symbol.index()].unwrap_or_else(|| self.derive(symbol))
    }

    #[cold]
    fn derive(&mut self, symbol: Symbol) -> Edge {
        let mut current = self.current();
        if self.memory() > self.budget {
            self.fold_trail();
            self.deriver.prune(&mut [&mut current.terms]);
            self.states.clear();
            self.table.clear();
            self.links.clear();
            self.saves.clear();
            self.starts = [None; 8];
            self.row = self.intern(&current);
        }
        let expression = self.expression();
        let mut next = Residuals::new(expression.context(expression.alphabet.kind(symbol)), false);
        let place = DeriveAt { before: current.header.before, symbol, marks: &current.marks };
        let (links, mut end) = (self.links.len() as u32, None);
        self.deriver.begin(&mut self.pass);
        for (parent, &term) in current.terms.iter().enumerate() {
            let mut record = |reached, saved: &[u32]| {
                self.saves.extend_from_slice(saved);
                let saves = ((self.saves.len() - saved.len()) as u32, self.saves.len() as u32);
                let link = Link { parent: parent as u32, saves };
                match reached {
                    Reached::End => end = Some(link),
                    Reached::Residual(term) => {
                        next.terms.push(term);
                        self.links.push(link);
                    }
                }
            };
            if self.deriver.derivative(&mut self.pass, term, place, true, &mut record) {
                break;
            }
        }
        let edge = Edge { target: self.intern(&next), links, end };
        self.table[self.row as usize + symbol.index()] = Some(edge);
        edge
    }

    fn memory(&self) -> usize {
        size_of_val(&self.table[..])
            + size_of_val(&self.links[..])
            + size_of_val(&self.saves[..])
            + self.states.memory()
            + self.deriver.memory()
    }

    fn current(&self) -> Residuals {
        let mut current = Residuals::default();
        self.states.load(self.row as usize / self.row_len, &mut current);
        current
    }

    fn intern(&mut self, state: &Residuals) -> u32 {
        let number = self.states.intern(state);
        self.table.resize(self.states.len() * self.row_len, None);
        (number * self.row_len) as u32
    }
}
