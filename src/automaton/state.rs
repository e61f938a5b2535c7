//! A state as a list of residual terms, and the table that interns such lists.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::derive::TermId;
use crate::syntax::Kind;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Header {
    pub before: Kind,
    /// Whether a new match may start at each position.
    pub seeking: bool,
    /// How many residuals, at the front, are known never to match. They are stepped only to keep
    /// their equals out of the rest, so that no stretch of text is searched in vain twice.
    pub doomed: u32,
    /// How many of the residuals after those descend from the start that the search has noted.
    pub original: u32,
}

/// A state, spelt out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Residuals {
    pub header: Header,
    pub terms: Vec<TermId>,
    /// The conditions that hold at the coming position.
    pub marks: Vec<u32>,
}

impl Residuals {
    pub fn new(before: Kind, seeking: bool) -> Residuals {
        Residuals {
            header: Header { before, seeking, doomed: 0, original: 0 },
            terms: Vec::new(),
            marks: Vec::new(),
        }
    }

    pub fn live(&self) -> &[TermId] {
        &self.terms[self.header.doomed as usize..]
    }
}

impl Default for Residuals {
    fn default() -> Residuals {
        Residuals::new(Kind::Edge, false)
    }
}

struct Stored {
    header: Header,
    terms: (u32, u32),
    marks: (u32, u32),
    hash: u64,
}

/// Numbers states in order of first appearance.
#[derive(Default)]
pub(super) struct StateTable {
    states: Vec<Stored>,
    terms: Vec<TermId>,
    marks: Vec<u32>,
    index: HashTable<u32>,
}

fn slice<T>(all: &[T], (start, end): (u32, u32)) -> &[T] {
    &all[start as usize..end as usize]
}

fn append<T: Copy>(all: &mut Vec<T>, more: &[T]) -> (u32, u32) {
    all.extend_from_slice(more);
    ((all.len() - more.len()) as u32, all.len() as u32)
}

impl StateTable {
    pub fn len(&self) -> usize {
        self.states.len()
    }

    pub fn memory(&self) -> usize {
        self.states.len() * (size_of::<Stored>() + 8) + (self.terms.len() + self.marks.len()) * 4
    }

    pub fn clear(&mut self) {
        self.states.clear();
        self.terms.clear();
        self.marks.clear();
        self.index.clear();
    }

    pub fn intern(&mut self, state: &Residuals) -> usize {
        let StateTable { states, terms, marks, index } = self;
        let hash = FxBuildHasher.hash_one((state.header, &state.terms, &state.marks));
        // Not `==`: on an empty list, some `memcmp`s take a slow masked load from its dangling address.
        let same = |&number: &u32| {
            let stored = &states[number as usize];
            stored.header == state.header
                && slice(terms, stored.terms).iter().eq(&state.terms)
                && slice(marks, stored.marks).iter().eq(&state.marks)
        };
        let fresh = states.len() as u32;
        let number = *index.entry(hash, same, |&number| states[number as usize].hash).or_insert(fresh).get();
        if number == fresh {
            let (terms, marks) = (append(terms, &state.terms), append(marks, &state.marks));
            states.push(Stored { header: state.header, terms, marks, hash });
        }
        number as usize
    }

    pub fn header(&self, number: usize) -> Header {
        self.states[number].header
    }

    pub fn terms(&self, number: usize) -> &[TermId] {
        slice(&self.terms, self.states[number].terms)
    }

    pub fn load(&self, number: usize, into: &mut Residuals) {
        let stored = &self.states[number];
        into.header = stored.header;
        slice(&self.terms, stored.terms).clone_into(&mut into.terms);
        slice(&self.marks, stored.marks).clone_into(&mut into.marks);
    }
}
