//! A vector for what grows with a single line or block, such as its text or its matches.
//!
//! Past the heap's allowance it moves to a mapped temporary file, whose pages the system can evict.

use std::fs::File;
use std::io::{self, Read, Write};
use std::ops::{ControlFlow, Deref, DerefMut};
use std::{env, mem, slice};

use memmap2::MmapMut;

use super::allowance::Claim;
use crate::span::Span;

/// A vector that grew past this is freed when it is cleared, and not kept for its next use.
const KEPT_SIZE: usize = 4 << 20;

/// # Safety
///
/// Any bytes must make a valid value, with no padding and at most the alignment of a page.
pub unsafe trait Plain: Copy {}

// SAFETY: it is one integer.
unsafe impl Plain for u8 {}
// SAFETY: so is this.
unsafe impl Plain for u32 {}
// SAFETY: it is two integers of one size.
unsafe impl Plain for Span {}

#[derive(Default)]
pub struct SpillVec<T> {
    heap: Vec<T>,
    claim: Claim,
    /// When present, it holds the items, and `heap` has no capacity.
    spill: Option<Spill>,
}

struct Spill {
    file: File,
    map: MmapMut,
    len: usize,
}

impl<T: Plain> SpillVec<T> {
    #[inline]
    pub fn push(&mut self, item: T) -> io::Result<()> {
        self.append(&[item])
    }

    #[inline]
    pub fn append(&mut self, items: &[T]) -> io::Result<()> {
        if items.len() > self.heap.capacity() - self.heap.len() {
            return self.append_past_capacity(items);
        }
        self.heap.extend_from_slice(items);
        Ok(())
    }

    #[cold]
    fn append_past_capacity(&mut self, items: &[T]) -> io::Result<()> {
        let old = self.len();
        self.reserve(old + items.len())?;
        let Some(spill) = &mut self.spill else {
            self.heap.extend_from_slice(items);
            return Ok(());
        };
        spill.len += items.len();
        self[old..].copy_from_slice(items);
        Ok(())
    }

    /// Makes room for `len` items in all. Without a temporary file, it oversteps the allowance.
    fn reserve(&mut self, len: usize) -> io::Result<()> {
        let size = len * size_of::<T>();
        if self.spill.as_ref().is_some_and(|spill| spill.map.len() >= size) || self.reserve_on_heap(len) {
            return Ok(());
        }
        self.grow_file(size + size / 4).or_else(|cause| {
            if self.spill.is_none() && self.heap.try_reserve(len - self.heap.len()).is_ok() {
                return Ok(());
            }
            let problem = "what must be held at once fits neither in memory nor in a temporary file";
            Err(io::Error::new(cause.kind(), format!("{problem} in {}: {cause}", env::temp_dir().display())))
        })
    }

    /// Whether there now is room on the heap for `len` items in all.
    pub fn reserve_on_heap(&mut self, len: usize) -> bool {
        let capacity = len.next_power_of_two();
        len <= self.heap.capacity()
            || self.spill.is_none()
                && self.claim.raise_to(capacity.saturating_mul(size_of::<T>()))
                && self.heap.try_reserve_exact(capacity - self.heap.len()).is_ok()
    }

    fn grow_file(&mut self, size: usize) -> io::Result<()> {
        let file = self.spill.as_ref().map_or_else(tempfile::tempfile, |spill| spill.file.try_clone())?;
        // Written and not left as a hole, so that a full disk is an error here and no fault later.
        let missing = (size as u64).saturating_sub(file.metadata()?.len());
        io::copy(&mut io::repeat(0).take(missing), &mut &file)?;
        // SAFETY: the file has no name, so nothing else can change it.
        let map = unsafe { MmapMut::map_mut(&file) }?;
        self.spill = Some(Spill { file, map, len: self.len() });
        let moved = mem::take(&mut self.heap);
        self[..moved.len()].copy_from_slice(&moved);
        self.claim = Claim::default();
        Ok(())
    }

    /// Whether it holds more than is worth keeping for another use.
    #[inline]
    pub fn is_large(&self) -> bool {
        self.claim.bytes() > KEPT_SIZE || self.spill.is_some()
    }

    #[inline]
    pub fn clear(&mut self) {
        self.heap.clear();
        if self.is_large() {
            self.free();
        }
    }

    #[cold]
    fn free(&mut self) {
        *self = SpillVec { heap: Vec::new(), claim: Claim::default(), spill: None };
    }

    pub fn truncate(&mut self, len: usize) {
        self.heap.truncate(len);
        self.spill.iter_mut().for_each(|spill| spill.len = spill.len.min(len));
    }

    /// Keeps the items that `keep` accepts. It may change the last of those kept so far.
    pub fn retain(&mut self, mut keep: impl FnMut(Option<&mut T>, T) -> bool) {
        let (items, mut kept) = (&mut **self, 0);
        for index in 0..items.len() {
            let item = items[index];
            if keep(items[..kept].last_mut(), item) {
                items[kept] = item;
                kept += 1;
            }
        }
        self.truncate(kept);
    }
}

impl SpillVec<u8> {
    /// For a small `len`. Pages that are never written cost nothing.
    pub fn zeroed(len: usize) -> Self {
        SpillVec { heap: vec![0; len], ..SpillVec::default() }
    }

    /// Lengthens it to `len` with bytes of no meaning.
    pub fn lengthen(&mut self, len: usize) -> io::Result<()> {
        self.reserve(len)?;
        match &mut self.spill {
            Some(spill) => spill.len = len,
            None => self.heap.resize(len, 0),
        }
        Ok(())
    }
}

impl Write for SpillVec<u8> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.append(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl AsRef<[u8]> for SpillVec<u8> {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl SpillVec<Span> {
    /// Sorts the spans and joins those that overlap. Those that only touch stay apart, unless one is empty.
    pub fn merge(&mut self) {
        self.sort_unstable();
        self.retain(|kept, next| {
            let Some(kept) = kept else { return true };
            let joined =
                next.start < kept.end || (next.start == kept.end && (next.is_empty() || kept.is_empty()));
            kept.end = if joined { kept.end.max(next.end) } else { kept.end };
            !joined
        });
    }

    /// Appends all that `find` gives to its sink.
    pub fn gather<E: From<io::Error>>(
        &mut self,
        find: impl FnOnce(&mut dyn FnMut(&[Span]) -> ControlFlow<()>) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut result = Ok(());
        find(&mut |found| {
            result = self.append(found);
            if result.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        Ok(result?)
    }
}

impl<T: Plain> Deref for SpillVec<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match &self.spill {
            None => &self.heap,
            // SAFETY: the mapping starts at a page and has room for `len` items, which are `Plain`.
            Some(spill) => unsafe { slice::from_raw_parts(spill.map.as_ptr().cast(), spill.len) },
        }
    }
}

impl<T: Plain> DerefMut for SpillVec<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        match &mut self.spill {
            None => &mut self.heap,
            // SAFETY: as for `deref`, and the mapping is borrowed mutably.
            Some(spill) => unsafe { slice::from_raw_parts_mut(spill.map.as_mut_ptr().cast(), spill.len) },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_holds_what_a_vector_does_through_the_move_to_a_file() {
        let (mut list, mut plain, mut rng) = (SpillVec::default(), Vec::new(), fastrand::Rng::with_seed(1));
        for round in 0..200 {
            if round == 20 {
                list.grow_file(size_of_val(&plain[..])).unwrap();
            }
            let items: Vec<_> = (0..rng.usize(..3000)).map(|end| Span::new(plain.len(), end)).collect();
            list.append(&items).unwrap();
            plain.extend(items);
        }
        list.retain(|_, item| item.end % 3 == 0);
        plain.retain(|item| item.end % 3 == 0);
        assert!(list.spill.is_some() && *list == plain);
        list.clear();
        assert!(list.is_empty());
    }
}
