//! A set of byte values.

use std::fmt;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct ByteSet([u64; 4]);

impl ByteSet {
    pub const EMPTY: ByteSet = ByteSet([0; 4]);
    pub const ALL: ByteSet = ByteSet([!0; 4]);
    pub const NON_ASCII: ByteSet = ByteSet([0, 0, !0, !0]);
    /// The bytes of a UTF-8 sequence after its first.
    pub const CONTINUATION: ByteSet = ByteSet([0, 0, !0, 0]);

    pub fn single(byte: u8) -> ByteSet {
        ByteSet::from_iter([byte])
    }

    pub fn range(first: u8, last: u8) -> ByteSet {
        ByteSet(std::array::from_fn(|word| {
            let below = |bound: usize| ((1u128 << bound.saturating_sub(word * 64).min(64)) - 1) as u64;
            below(usize::from(last) + 1) & !below(usize::from(first))
        }))
    }

    #[inline]
    pub fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte >> 6)] >> (byte & 63) & 1 != 0
    }

    pub fn insert(&mut self, byte: u8) {
        self.0[usize::from(byte >> 6)] |= 1 << (byte & 63);
    }

    /// Inserts `byte`, and says whether it was missing.
    pub fn insert_new(&mut self, byte: u8) -> bool {
        let missing = !self.contains(byte);
        if missing {
            self.insert(byte);
        }
        missing
    }

    pub fn union(self, other: ByteSet) -> ByteSet {
        ByteSet(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    pub fn intersection(self, other: ByteSet) -> ByteSet {
        ByteSet(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }

    pub fn without(self, other: ByteSet) -> ByteSet {
        ByteSet(std::array::from_fn(|word| self.0[word] & !other.0[word]))
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn is_ascii(&self) -> bool {
        self.0[2] | self.0[3] == 0
    }

    /// The set's byte, if it has exactly one.
    pub fn only(&self) -> Option<u8> {
        self.iter().next().filter(|_| self.len() == 1)
    }

    pub fn iter(&self) -> impl Iterator<Item = u8> + use<> {
        let (mut words, mut word) = (self.0, 0);
        std::iter::from_fn(move || {
            while *words.get(word)? == 0 {
                word += 1;
            }
            let bit = words[word].trailing_zeros() as usize;
            words[word] &= words[word] - 1;
            Some((word * 64 + bit) as u8)
        })
    }

    /// The members as inclusive ranges, ascending.
    pub fn ranges(&self) -> Vec<(u8, u8)> {
        let mut ranges: Vec<(u8, u8)> = Vec::new();
        for byte in self.iter() {
            match ranges.last_mut() {
                Some((_, last)) if *last + 1 == byte => *last = byte,
                _ => ranges.push((byte, byte)),
            }
        }
        ranges
    }
}

impl FromIterator<u8> for ByteSet {
    fn from_iter<I: IntoIterator<Item = u8>>(bytes: I) -> ByteSet {
        let mut set = ByteSet::EMPTY;
        bytes.into_iter().for_each(|byte| set.insert(byte));
        set
    }
}

impl fmt::Debug for ByteSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(byte) = self.only() {
            return write!(f, "{}", byte.escape_ascii());
        }
        f.write_str("[")?;
        for (first, last) in self.ranges() {
            write!(f, "{}", first.escape_ascii())?;
            if last > first {
                write!(f, "{}{}", if last - first > 1 { "-" } else { "" }, last.escape_ascii())?;
            }
        }
        f.write_str("]")
    }
}
