//! A lazy DFA that also finds what each group of a match matched.
//!
//! While there is only one way to match, a transition writes its offset straight into the groups
//! that open or close there: `(\w+)=(\d+)` needs no more than that. Where the ways part, as in
//! `(.*?)x(\d+)` at each `x`, the transition is put on a *trail*, with where each residual came
//! from. Walking the trail back from the match's end then follows the one preferred way.

use std::sync::Arc;

use super::group_spans::GroupSpans;
use super::state::{Residuals, StateTable};
use crate::derive::{Alphabet, DeriveAt, Deriver, Expression, Pass, Reached, Symbol};
use crate::span::Span;
use crate::syntax::Kind;

/// How one residual, or the end of the match, arose from the list before.
#[derive(Clone, Copy, Default)]
struct Lineage {
    parent: u32,
    /// The first two slots saved on the way. Slot 0 stands for none, since group 0 is set last.
    first_saves: [u32; 2],
    /// The other slots, as a range of `saves`.
    more_saves: (u32, u32),
}

#[derive(Clone, Copy)]
struct Edge {
    /// The target's row.
    target: u32,
    /// Slots that every way to the target saves here, or 0.
    saves: [u8; 2],
    tags: u8,
}

impl Edge {
    const UNKNOWN: u8 = 1;
    const DEAD: u8 = 2;
    const ACCEPTS: u8 = 4;
    /// The ways differ here, so the edge goes on the trail.
    const TRAILED: u8 = 8;
    /// It leads back to its state, and saves nothing.
    const LOOPS: u8 = 16;

    const NOT_DERIVED: Edge = Edge { target: 0, saves: [0; 2], tags: Edge::UNKNOWN };

    #[inline(always)]
    fn is(self, tags: u8) -> bool {
        self.tags & tags != 0
    }
}

/// Where an edge's lineages are: those of the target's residuals from `residuals` on, and the end's.
#[derive(Clone, Copy, Default)]
struct EdgeLineages {
    residuals: u32,
    end: u32,
}

/// How far [`CaptureDfa::read`] has got.
#[derive(Clone, Copy)]
pub struct Reading {
    /// The position of the next symbol. It is short of the limit if no match goes past that symbol.
    pub at: usize,
    /// The last position before `at` where a match ended.
    pub last_end: Option<usize>,
}

pub struct CaptureDfa {
    deriver: Deriver,
    pass: Pass,
    states: StateTable,
    /// A row for each state: a column for each symbol, then one for each condition.
    table: Vec<Edge>,
    /// For each entry of the table.
    edge_lineages: Vec<EdgeLineages>,
    row_len: usize,
    starts: [Option<u32>; 8],
    lineages: Vec<Lineage>,
    saves: Vec<u32>,
    budget: usize,
    /// The match in progress: the row of its state, and the edges on its trail with their offsets.
    row: u32,
    trail: Vec<(u32, usize)>,
    trail_len: usize,
    max_trail: usize,
    /// The slots of each residual where the trail begins; empty if that is the match's start.
    folded: Vec<usize>,
}

impl CaptureDfa {
    pub fn new(expression: Arc<Expression>, budget: usize, max_trail: usize) -> CaptureDfa {
        CaptureDfa {
            row_len: expression.alphabet.len() + expression.conditions.len(),
            deriver: Deriver::new(expression),
            pass: Pass::default(),
            states: StateTable::default(),
            table: Vec::new(),
            edge_lineages: Vec::new(),
            starts: [None; 8],
            lineages: Vec::new(),
            saves: Vec::new(),
            budget: budget.min(u32::MAX as usize),
            row: 0,
            trail: Vec::new(),
            trail_len: 0,
            max_trail,
            folded: Vec::new(),
        }
    }

    pub fn expression(&self) -> &Arc<Expression> {
        self.deriver.expression()
    }

    /// Starts a match after a character of kind `before`.
    #[inline]
    pub fn begin(&mut self, before: Kind) {
        self.trail_len = 0;
        self.folded.clear();
        self.row = self.starts[before as usize].unwrap_or_else(|| self.add_start(before));
    }

    #[cold]
    fn add_start(&mut self, before: Kind) -> u32 {
        let mut start = Residuals::new(self.expression().context(before), false);
        start.terms.push(self.expression().root);
        let row = self.intern(&start);
        *self.starts[before as usize].insert(row)
    }

    /// Says that the expression's condition at `index` holds at the coming position.
    pub fn mark(&mut self, index: usize) {
        let slot = self.row as usize + self.expression().alphabet.len() + index;
        if self.table[slot].is(Edge::UNKNOWN) {
            let mut marked = self.current();
            marked.marks.push(index as u32);
            self.table[slot] = Edge { target: self.intern(&marked), saves: [0; 2], tags: 0 };
        }
        self.row = self.table[slot].target;
    }

    /// Reads the symbols that start in `part` of `text`, which begins at offset `origin`, for as
    /// long as a match can go on. `groups` must have two groups or more.
    #[inline]
    pub fn read(
        &mut self,
        alphabet: &Alphabet,
        text: &[u8],
        origin: usize,
        part: Span,
        groups: &mut GroupSpans,
    ) -> Reading {
        let (readable, mut at, mut last_end) = (&text[..part.end], part.start, usize::MAX);
        loop {
            let (table, trail, slots) = (&self.table[..], &mut self.trail[..], &mut groups.slots[..]);
            let (mut row, mut trail_len) = (self.row as usize, self.trail_len);
            let stopped_at = loop {
                let Some(&byte) = readable.get(at) else { break None };
                let (symbol, len) = match alphabet.direct(byte) {
                    Some(symbol) => (symbol, 1),
                    None => alphabet.after(text, at),
                };
                let (index, offset) = (row + symbol.index(), origin + at + 1);
                let edge = table[index];
                let Some(step) = trail.get_mut(trail_len).filter(|_| !edge.is(Edge::UNKNOWN | Edge::DEAD))
                else {
                    break Some((symbol, edge));
                };
                // Writing whether or not it is needed spares a branch that the text would decide.
                *step = (index as u32, offset);
                trail_len += usize::from(edge.is(Edge::TRAILED));
                slots[usize::from(edge.saves[0])] = offset;
                slots[usize::from(edge.saves[1])] = offset;
                last_end = std::hint::select_unpredictable(edge.is(Edge::ACCEPTS), at, last_end);
                at += len;
                if edge.is(Edge::LOOPS) {
                    // While the state stays, no step has to wait for the one before.
                    let edges = &table[row..];
                    let stays = |&&byte: &&u8| {
                        alphabet.direct(byte).is_some_and(|symbol| edges[symbol.index()].tags == edge.tags)
                    };
                    let run = readable[at.min(readable.len())..].iter().take_while(stays).count();
                    at += run;
                    last_end =
                        std::hint::select_unpredictable(edge.is(Edge::ACCEPTS) && run > 0, at - 1, last_end);
                }
                row = edge.target as usize;
            };
            (self.row, self.trail_len) = (row as u32, trail_len);
            match stopped_at {
                Some((symbol, edge)) if edge.is(Edge::UNKNOWN) => self.derive(symbol, groups.slots.len()),
                Some((_, edge)) if !edge.is(Edge::DEAD) => self.make_room_on_trail(groups.slots.len()),
                _ => return Reading { at, last_end: (last_end != usize::MAX).then_some(last_end) },
            }
        }
    }

    /// Completes `groups`, but for group 0, if a match ends at offset `at`, before `symbol`. Says
    /// whether one does.
    #[inline]
    pub fn finish(&mut self, symbol: Symbol, at: usize, groups: &mut GroupSpans) -> bool {
        let slots = &mut groups.slots[..];
        if self.table[self.row as usize + symbol.index()].is(Edge::UNKNOWN) {
            self.derive(symbol, slots.len());
        }
        let index = self.row as usize + symbol.index();
        let accepts = self.table[index].is(Edge::ACCEPTS);
        if accepts {
            let parent = self.save(self.edge_lineages[index].end, at + 1, slots);
            self.walk_back(parent, slots);
        }
        accepts
    }

    /// Saves `offset` in the slots of a lineage, and gives its parent.
    #[inline(always)]
    fn save(&self, lineage: u32, offset: usize, slots: &mut [usize]) -> u32 {
        let Lineage { parent, first_saves, more_saves } = self.lineages[lineage as usize];
        let mut save = |slot: u32| slots[slot as usize] = slots[slot as usize].max(offset);
        first_saves.into_iter().filter(|&slot| slot != 0).for_each(&mut save);
        (more_saves.0..more_saves.1).for_each(|index| save(self.saves[index as usize]));
        parent
    }

    #[inline]
    fn walk_back(&self, mut residual: u32, slots: &mut [usize]) {
        for &(edge, offset) in self.trail[..self.trail_len].iter().rev() {
            residual = self.save(self.edge_lineages[edge as usize].residuals + residual, offset, slots);
        }
        let earlier = self.folded.get(residual as usize * slots.len()..).unwrap_or_default();
        slots.iter_mut().zip(earlier).for_each(|(slot, &earlier)| *slot = earlier.max(*slot));
    }

    #[cold]
    fn make_room_on_trail(&mut self, slot_count: usize) {
        match self.trail.len() {
            len if len < self.max_trail => self.trail.resize((2 * len + 16).min(self.max_trail), (0, 0)),
            _ => self.fold_trail(slot_count),
        }
    }

    /// Replaces the trail by the slots of every residual in hand.
    fn fold_trail(&mut self, slot_count: usize) {
        let mut folded = vec![0; self.current().terms.len() * slot_count];
        for (residual, slots) in folded.chunks_mut(slot_count).enumerate() {
            self.walk_back(residual as u32, slots);
        }
        (self.folded, self.trail_len) = (folded, 0);
    }

    /// Fills in the edge for `symbol` from the state in hand, whose row may change.
    #[cold]
    fn derive(&mut self, symbol: Symbol, slot_count: usize) {
        let mut current = self.current();
        if self.memory() > self.budget {
            self.fold_trail(slot_count);
            self.deriver.prune(&mut [&mut current.terms]);
            self.forget_states();
            self.row = self.intern(&current);
        }
        let expression = self.expression();
        let mut next = Residuals::new(expression.context(expression.alphabet.kind(symbol)), false);
        let place = DeriveAt { before: current.header.before, symbol, marks: &current.marks };
        let (first, mut end) = (self.lineages.len(), None);
        self.deriver.begin(&mut self.pass);
        for (parent, &term) in (0..).zip(&current.terms) {
            let mut record = |reached, saved: &[u32]| {
                let (first_saves, known) =
                    ([0, 1].map(|index| *saved.get(index).unwrap_or(&0)), self.saves.len());
                self.saves.extend(saved.iter().skip(2));
                let lineage =
                    Lineage { parent, first_saves, more_saves: (known as u32, self.saves.len() as u32) };
                match reached {
                    Reached::End => end = Some(lineage),
                    Reached::Residual(term) => {
                        next.terms.push(term);
                        self.lineages.push(lineage);
                    }
                }
            };
            if self.deriver.derivative(&mut self.pass, term, place, true, &mut record) {
                break;
            }
        }
        let (saves, tags) = match shared_saves(&self.lineages[first..]) {
            _ if next.terms.is_empty() => ([0; 2], Edge::DEAD),
            Some(saves) => (saves, 0),
            None => ([0; 2], Edge::TRAILED),
        };
        let (index, target) = (self.row as usize + symbol.index(), self.intern(&next));
        let tags = if target == self.row && (saves, tags) == ([0; 2], 0) { Edge::LOOPS } else { tags };
        self.table[index] =
            Edge { target, saves, tags: tags | if end.is_some() { Edge::ACCEPTS } else { 0 } };
        self.edge_lineages[index] = EdgeLineages { residuals: first as u32, end: self.lineages.len() as u32 };
        self.lineages.extend(end);
    }

    fn forget_states(&mut self) {
        self.states.clear();
        self.table.clear();
        self.lineages.clear();
        self.saves.clear();
        self.starts = [None; 8];
    }

    fn memory(&self) -> usize {
        self.table.len() * (size_of::<Edge>() + size_of::<EdgeLineages>())
            + size_of_val(&self.lineages[..])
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
        self.table.resize(self.states.len() * self.row_len, Edge::NOT_DERIVED);
        self.edge_lineages.resize(self.table.len(), EdgeLineages::default());
        (number * self.row_len) as u32
    }
}

/// The slots for an edge to write at once, if each residual keeps its rank and saves just those.
fn shared_saves(lineages: &[Lineage]) -> Option<[u8; 2]> {
    let [first, second] = lineages.first()?.first_saves;
    let is_alike = |(rank, lineage): (u32, &Lineage)| {
        lineage.parent == rank
            && lineage.first_saves == [first, second]
            && lineage.more_saves.0 == lineage.more_saves.1
    };
    (0..).zip(lineages).all(is_alike).then_some([first.try_into().ok()?, second.try_into().ok()?])
}
