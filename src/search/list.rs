//! A vector for what grows with a single line or block, such as its matches.
//!
//! Past a limit it moves from the heap to a mapped temporary file, whose pages the system can evict.

use std::fs::File;
use std::io::{self, Read};
use std::ops::{ControlFlow, Deref, DerefMut};
use std::slice;

use memmap2::MmapMut;

use super::matcher::SpanSink;
use crate::Span;

/// The most bytes on the heap. A file is slower, and each thread may have a few lists.
const HEAP_LIMIT: usize = 16 << 20;

/// # Safety
///
/// Any bytes must make a valid value, with no padding and at most the alignment of a page.
pub unsafe trait Plain: Copy {}

// SAFETY: it is one integer.
unsafe impl Plain for u8 {}
// SAFETY: it is two integers of one size.
unsafe impl Plain for Span {}

#[derive(Default)]
pub struct List<T> {
    heap: Vec<T>,
    /// When present, it holds the items, and `heap` has no capacity.
    spill: Option<Spill>,
}

struct Spill {
    file: File,
    map: MmapMut,
    len: usize,
}

impl<T: Plain> List<T> {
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
        let (old, size) = (self.len(), size_of_val(&**self) + size_of_val(items));
        if self.spill.is_none() && size <= HEAP_LIMIT {
            self.heap.extend_from_slice(items);
            return Ok(());
        }
        if self.spill.as_ref().is_none_or(|spill| spill.map.len() < size) {
            self.grow_file(size + size / 2).map_err(|cause| {
                let problem = "a line and its matches fit neither in memory nor in a temporary file";
                io::Error::new(cause.kind(), format!("{problem}: {cause}"))
            })?;
        }
        self.spill.iter_mut().for_each(|spill| spill.len += items.len());
        self[old..].copy_from_slice(items);
        Ok(())
    }

    fn grow_file(&mut self, size: usize) -> io::Result<()> {
        let file = self.spill.as_ref().map_or_else(tempfile::tempfile, |spill| spill.file.try_clone())?;
        // Written and not left as a hole, so that a full disk is an error here and no fault later.
        let missing = (size as u64).saturating_sub(file.metadata()?.len());
        io::copy(&mut io::repeat(0).take(missing), &mut &file)?;
        // SAFETY: the file has no name, so nothing else can change it.
        let map = unsafe { MmapMut::map_mut(&file) }?;
        self.spill = Some(Spill { file, map, len: self.len() });
        let moved = std::mem::take(&mut self.heap);
        self[..moved.len()].copy_from_slice(&moved);
        Ok(())
    }

    #[inline]
    pub fn clear(&mut self) {
        self.heap.clear();
        self.spill = None;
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

impl List<Span> {
    /// Appends all that `find` gives to its sink.
    pub fn gather(&mut self, find: impl FnOnce(SpanSink<'_>) -> io::Result<()>) -> io::Result<()> {
        let mut result = Ok(());
        find(&mut |found| {
            result = self.append(found);
            if result.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        result
    }
}

impl<T: Plain> Deref for List<T> {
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

impl<T: Plain> DerefMut for List<T> {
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
        let (mut list, mut plain, mut rng) = (List::default(), Vec::new(), fastrand::Rng::with_seed(1));
        while size_of_val(&plain[..]) < 3 * HEAP_LIMIT {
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
