//! A list of strings that have a set of bytes at each position, compact enough for millions.

use rustc_hash::FxHashMap;

use crate::byte_set::ByteSet;

/// Names a set of bytes in one list. Below 256 it is that byte alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ByteSetId(u16);

impl ByteSetId {
    #[inline]
    pub fn byte(self) -> Option<u8> {
        u8::try_from(self.0).ok()
    }
}

impl From<u8> for ByteSetId {
    fn from(byte: u8) -> ByteSetId {
        ByteSetId(byte.into())
    }
}

#[derive(Clone, Debug, Default)]
pub struct Strings {
    positions: Vec<ByteSetId>,
    ends: Vec<u32>,
    sets: Vec<ByteSet>,
    ids: FxHashMap<ByteSet, ByteSetId>,
}

impl Strings {
    /// `None` if the list has no more names.
    pub fn intern(&mut self, set: ByteSet) -> Option<ByteSetId> {
        if let Some(id) = set.only().map(ByteSetId::from).or_else(|| self.ids.get(&set).copied()) {
            return Some(id);
        }
        let id = ByteSetId(u16::try_from(256 + self.sets.len()).ok()?);
        self.sets.push(set);
        self.ids.insert(set, id);
        Some(id)
    }

    pub fn push(&mut self, string: &[ByteSetId]) {
        self.positions.extend_from_slice(string);
        self.ends.push(self.positions.len() as u32);
    }

    /// `None` if the list has no more names.
    pub fn push_sets(&mut self, string: &[ByteSet]) -> Option<()> {
        let ids = string.iter().map(|&set| self.intern(set)).collect::<Option<Vec<_>>>()?;
        self.push(&ids);
        Some(())
    }

    /// The strings with these indexes.
    pub fn subset(&self, indexes: &[usize]) -> Strings {
        let mut subset = Strings { sets: self.sets.clone(), ids: self.ids.clone(), ..Strings::default() };
        indexes.iter().for_each(|&index| subset.push(self.get(index)));
        subset
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn get(&self, index: usize) -> &[ByteSetId] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.positions[start as usize..self.ends[index] as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[ByteSetId]> {
        (0..self.len()).map(|index| self.get(index))
    }

    pub fn set(&self, id: ByteSetId) -> ByteSet {
        id.byte().map_or_else(|| self.sets[usize::from(id.0) - 256], ByteSet::single)
    }

    pub fn sets(&self, string: &[ByteSetId]) -> Vec<ByteSet> {
        string.iter().map(|&id| self.set(id)).collect()
    }

    pub fn shortest(&self) -> usize {
        self.iter().map(<[ByteSetId]>::len).min().unwrap_or(0)
    }

    /// The bytes of a string that has only one at each position.
    pub fn literal(string: &[ByteSetId]) -> Option<Vec<u8>> {
        string.iter().map(|id| id.byte()).collect()
    }

    /// The length of string `index`, if `text` starts with it.
    #[inline]
    pub fn starts(&self, index: usize, text: &[u8]) -> Option<usize> {
        let string = self.get(index);
        let holds = |(id, &byte): (&ByteSetId, &u8)| match id.byte() {
            Some(only) => only == byte,
            None => self.sets[usize::from(id.0) - 256].contains(byte),
        };
        (string.len() <= text.len() && string.iter().zip(text).all(holds)).then_some(string.len())
    }
}
