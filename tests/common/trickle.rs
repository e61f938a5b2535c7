//! A reader that yields at most so many bytes at once, as a slow pipe does.

use std::io::{self, Read};

pub struct Trickle<'a>(pub &'a [u8], pub usize);

impl Read for Trickle<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.0.by_ref().take(self.1 as u64).read(into)
    }
}
