//! Reads a fuzzer's input: eight bytes of choices, a pattern, the byte 0xFF, and a text.
#![allow(dead_code, reason = "each fuzz target uses its own part")]

use nerode::generic::{Haystack, Regex, RegexBuilder};

/// Longer patterns find little more, and slow every run.
const MAX_PATTERN: usize = 300;
/// Keeps counted repeats from making one run take seconds.
pub const SIZE_LIMIT: usize = 96 << 10;
/// States enough for any text here. With fewer they are forgotten, and searches are slow.
pub const AMPLE_STATES: usize = 1 << 20;

pub struct Case<'a> {
    choices: u64,
    pub pattern: &'a str,
    pub text: &'a [u8],
}

impl<'a> Case<'a> {
    pub fn read(input: &'a [u8]) -> Option<Case<'a>> {
        let (choices, rest) = input.split_first_chunk()?;
        let mut parts = rest.splitn(2, |&byte| byte == 0xFF);
        let pattern = str::from_utf8(parts.next()?).ok().filter(|pattern| pattern.len() <= MAX_PATTERN)?;
        Some(Case { choices: u64::from_le_bytes(*choices), pattern, text: parts.next().unwrap_or_default() })
    }

    /// A number below `count`.
    pub fn below(&mut self, count: usize) -> usize {
        let choice = self.choices % count as u64;
        self.choices /= count as u64;
        choice as usize
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == count - 1
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    pub fn state_budget(&mut self) -> usize {
        self.pick(&[AMPLE_STATES, AMPLE_STATES, 2000, 0])
    }

    /// The text, repeated until it has at least `len` bytes.
    pub fn text_of(&self, len: usize) -> Vec<u8> {
        self.text.repeat(len.div_ceil(self.text.len().max(1)).max(1))
    }

    pub fn regex<H: Haystack + ?Sized>(
        &self,
        boolean: bool,
        budget: usize,
    ) -> Result<Regex<H>, nerode::Error> {
        RegexBuilder::new(self.pattern)
            .boolean(boolean)
            .size_limit(SIZE_LIMIT)
            .dfa_size_limit(budget)
            .low_thresholds(!self.pattern.len().is_multiple_of(4))
            .build()
    }
}
