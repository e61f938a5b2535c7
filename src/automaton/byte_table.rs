//! A DFA over symbols, spelt out over bytes so that a scan takes one load for each.
//!
//! A row pairs a state with the part of a character read so far. Entries are filled in as met.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Dfa, LazyDfa, Start, State};
use crate::derive::{Alphabet, Symbol};
use crate::syntax::Kind;
use crate::utf8;

/// Entries from one row to the next. The spare cache line spreads the rows' busy columns over
/// the cache's sets.
const ROW_STRIDE: usize = 256 + 16;

/// The offset of a row. Every row that a table gives out has 256 entries in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Row(u32);

impl Row {
    /// Where every entry leads that is unknown or accepts. It leads only to itself, so a scan
    /// can look for it seldom and go over the last few bytes again with care.
    pub const TRAP: Row = Row(0);

    #[inline]
    pub fn offset(self) -> usize {
        self.0 as usize
    }
}

/// The automaton behind a table. Its goal is `Any`, and it is seeking.
pub enum TableSource {
    Lazy(Box<LazyDfa>),
    Minimal(Arc<Dfa>),
}

/// How a scan goes on once a match has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AfterHit {
    /// It seeks a match that starts after the byte that showed the hit.
    Restart,
    /// It ignores the rest of the line that this byte ends.
    SkipPast(u8),
}

/// The first bytes of a symbol whose last is yet to come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
struct Pending {
    bytes: [u8; 4],
    len: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Meaning {
    Trap,
    Skipping,
    Reading(State, Pending),
}

pub struct ByteTable {
    source: TableSource,
    alphabet: Arc<Alphabet>,
    after_hit: AfterHit,
    entries: Vec<Row>,
    meanings: Vec<Meaning>,
    rows: FxHashMap<Meaning, Row>,
    starts: [Row; 8],
    /// Where the entries that accept really lead, by their offsets.
    after_hits: FxHashMap<usize, Row>,
    /// One prefix for all those, of equal length, whose characters all have one symbol.
    stand_ins: FxHashMap<(Symbol, usize, usize), Pending>,
    budget: usize,
}

impl ByteTable {
    /// `budget` is in bytes.
    pub fn new(source: TableSource, after_hit: AfterHit, budget: usize) -> ByteTable {
        let alphabet = Arc::clone(match &source {
            TableSource::Lazy(lazy) => &lazy.expression().alphabet,
            TableSource::Minimal(dfa) => dfa.alphabet(),
        });
        let mut table = ByteTable {
            source,
            alphabet,
            after_hit,
            entries: Vec::new(),
            meanings: Vec::new(),
            rows: FxHashMap::default(),
            starts: [Row::TRAP; 8],
            after_hits: FxHashMap::default(),
            stand_ins: FxHashMap::default(),
            budget: budget.min(u32::MAX as usize),
        };
        table.row(Meaning::Trap);
        table.starts = Kind::ALL.map(|before| {
            let state = table.start_state(before);
            table.row(Meaning::Reading(state, Pending::default()))
        });
        table
    }

    #[inline]
    pub fn entries(&self) -> &[Row] {
        &self.entries
    }

    /// The row at `at` of a scan that starts there, or at the start of the character that `at`
    /// is inside of. `None` if the table has outgrown its budget.
    pub fn start(&mut self, text: &[u8], at: usize) -> Option<Row> {
        let from = utf8::floor(text, at);
        let start = self.starts[self.alphabet.kind(self.alphabet.before(text, from).0) as usize];
        let pending = text[from..at].first().is_some_and(|&lead| self.alphabet.direct(lead).is_none());
        if pending {
            return text[from..at].iter().try_fold(start, |row, &byte| Some(self.next(row, byte)?.0));
        }
        Some(self.starts[self.alphabet.kind(self.alphabet.before(text, at).0) as usize])
    }

    /// The row after `byte`, never the trap, and whether the byte showed that a match ended.
    /// `None` if the table has outgrown its budget.
    #[inline]
    pub fn next(&mut self, row: Row, byte: u8) -> Option<(Row, bool)> {
        match self.entries[row.offset() + usize::from(byte)] {
            Row::TRAP => self.resolve(row, byte),
            known => Some((known, false)),
        }
    }

    /// Whether a scan that stops at `end` in `row` has a match yet to show.
    /// `None` if the table has outgrown its budget.
    pub fn finish(&mut self, row: Row, text: &[u8], end: usize) -> Option<bool> {
        let Meaning::Reading(mut state, pending) = self.meanings[row.offset() / ROW_STRIDE] else {
            return Some(false);
        };
        let mut at = end - pending.len;
        while at <= end {
            let (symbol, len) = self.alphabet.after(text, at);
            let (next, accepts) = self.step(state, symbol)?;
            if accepts {
                return Some(true);
            }
            (state, at) = (next, at + len.max(1));
        }
        Some(false)
    }

    #[inline(never)]
    fn resolve(&mut self, row: Row, byte: u8) -> Option<(Row, bool)> {
        let slot = row.offset() + usize::from(byte);
        if let Some(&target) = self.after_hits.get(&slot) {
            return Some((target, true));
        }
        if self.entries.len() * size_of::<Row>() > self.budget {
            return None;
        }
        let (mut meaning, mut hit) = (Meaning::Skipping, false);
        if let Meaning::Reading(state, pending) = self.meanings[row.offset() / ROW_STRIDE] {
            (meaning, hit) = self.read(state, pending, byte)?;
        }
        let target = match self.after_hit {
            AfterHit::SkipPast(terminator) if hit || meaning == Meaning::Skipping => {
                if byte == terminator {
                    self.start(&[terminator], 1)?
                } else {
                    self.row(Meaning::Skipping)
                }
            }
            _ => self.row(meaning),
        };
        if hit {
            self.after_hits.insert(slot, target);
        } else {
            self.entries[slot] = target;
        }
        Some((target, hit))
    }

    fn read(&mut self, mut state: State, mut pending: Pending, byte: u8) -> Option<(Meaning, bool)> {
        pending.bytes[pending.len] = byte;
        let (mut bytes, mut hit) = (&pending.bytes[..=pending.len], false);
        while !bytes.is_empty() && !self.is_incomplete(bytes) {
            let (symbol, len) = self.alphabet.after(bytes, 0);
            let accepts;
            (state, accepts) = self.step(state, symbol)?;
            if accepts {
                (state, hit) = (self.start_state(self.alphabet.kind(symbol)), true);
            }
            bytes = &bytes[len..];
        }
        Some((Meaning::Reading(state, self.stand_in(bytes)), hit))
    }

    /// Whether the first symbol of `bytes` depends on what comes after them.
    fn is_incomplete(&self, bytes: &[u8]) -> bool {
        self.alphabet.direct(bytes[0]).is_none()
            && (bytes == b"\r"
                || std::str::from_utf8(bytes)
                    .is_err_and(|cut| cut.valid_up_to() == 0 && cut.error_len().is_none()))
    }

    fn stand_in(&mut self, bytes: &[u8]) -> Pending {
        let mut pending = Pending { bytes: [0; 4], len: bytes.len() };
        pending.bytes[..bytes.len()].copy_from_slice(bytes);
        let completed = |filler: u8| {
            let mut whole = [filler; 4];
            whole[..bytes.len()].copy_from_slice(bytes);
            utf8::first_char(&whole).filter(|c| !c.is_ascii())
        };
        let Some((first, last)) = completed(0x80).zip(completed(0xBF)) else { return pending };
        match self.alphabet.of_all(first.into()..u32::from(last) + 1) {
            Some(symbol) => *self.stand_ins.entry((symbol, bytes.len(), first.len_utf8())).or_insert(pending),
            None => pending,
        }
    }

    fn start_state(&mut self, before: Kind) -> State {
        match &mut self.source {
            TableSource::Minimal(dfa) => dfa.start(before),
            TableSource::Lazy(lazy) => {
                let start = lazy.start(Start::Seeking, before);
                State::from_index(lazy.number(start))
            }
        }
    }

    fn step(&mut self, state: State, symbol: Symbol) -> Option<(State, bool)> {
        match &mut self.source {
            TableSource::Minimal(dfa) => Some((dfa.next(state, symbol), dfa.accepts(state, symbol))),
            // A reset renumbers the states that the rows stand for.
            TableSource::Lazy(lazy) if lazy.resets() > 0 => None,
            TableSource::Lazy(lazy) => {
                let transition = lazy.next(lazy.state(state.index()), symbol);
                let target = State::from_index(lazy.number(transition.target()));
                (lazy.resets() == 0).then_some((target, transition.accepts()))
            }
        }
    }

    fn row(&mut self, meaning: Meaning) -> Row {
        *self.rows.entry(meaning).or_insert_with(|| {
            let row = Row(self.entries.len() as u32);
            self.entries.resize(self.entries.len() + ROW_STRIDE, Row::TRAP);
            self.meanings.push(meaning);
            row
        })
    }
}
