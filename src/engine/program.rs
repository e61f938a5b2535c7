//! The entry point: a compiled pattern, with caches to lend to the threads that search it.

use std::ops::{Deref, DerefMut};
use std::sync::{Mutex, PoisonError};

use super::activity::Activity;
use super::config::Config;
use super::pattern::Pattern;
use super::run::cache::Cache;
use super::run::{captures, matches};
use crate::automaton::GroupSpans;
use crate::derive::Unit;
use crate::error::Error;
use crate::span::Span;
use crate::syntax::Node;

pub struct Program {
    pattern: Pattern,
    spare_caches: Mutex<Vec<Cache>>,
}

impl Program {
    pub fn new(node: Node, config: Config) -> Result<Program, Error> {
        Ok(Program { pattern: Pattern::new(node, Vec::new(), config)?, spare_caches: Mutex::default() })
    }

    /// The alternation of `members`, which can also say which of them a match is from.
    pub fn of_set(members: Vec<Node>, config: Config) -> Result<Program, Error> {
        let pattern = Pattern::new(Node::or(members.clone()), members, config)?;
        Ok(Program { pattern, spare_caches: Mutex::default() })
    }

    /// Compiles a part of this pattern, or a rewriting of it. A part of a pattern of bytes is a
    /// pattern of bytes.
    pub(super) fn derived(&self, node: Node) -> Result<Program, Error> {
        Program::new(node, Config { unicode: self.unit() == Unit::Char, ..self.config.clone() })
    }

    /// A cache, warm if one has been given back.
    pub fn lease(&self) -> Lease<'_> {
        let spare = self.spare_caches.lock().unwrap_or_else(PoisonError::into_inner).pop();
        let mut cache = spare.unwrap_or_default();
        cache.forget_text();
        Lease { program: self, cache }
    }

    /// Whether a match lies in `within`.
    #[inline]
    pub fn is_match(&self, cache: &mut Cache, text: &[u8], within: Span) -> bool {
        matches::is_match(self, cache, text, within)
    }

    /// The leftmost-first match that lies in `within`.
    #[inline]
    pub fn find(&self, cache: &mut Cache, text: &[u8], within: Span) -> Option<Span> {
        matches::find(self, cache, text, within)
    }

    /// Fills `groups` for the match `found`. They must be as many as the pattern has, and all unset.
    /// Unless this cache found the match, it must have forgotten any other text.
    #[inline]
    pub fn captures(&self, cache: &mut Cache, text: &[u8], found: Span, groups: &mut GroupSpans) {
        captures::of_match(self, cache, text, found, groups);
    }

    /// The first match from `at` on, with `groups` filled as by [`Program::captures`].
    #[inline]
    pub fn find_with_captures(
        &self,
        cache: &mut Cache,
        text: &[u8],
        at: usize,
        groups: &mut GroupSpans,
    ) -> Option<Span> {
        captures::find(self, cache, text, at, groups)
    }

    pub fn activity(&self) -> Activity {
        self.activity.read()
    }
}

impl Deref for Program {
    type Target = Pattern;

    #[inline]
    fn deref(&self) -> &Pattern {
        &self.pattern
    }
}

/// A cache that goes back to its program when dropped.
pub struct Lease<'p> {
    pub program: &'p Program,
    cache: Cache,
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        // A panic may have left the cache half updated.
        if !std::thread::panicking() {
            let cache = std::mem::take(&mut self.cache);
            self.program.spare_caches.lock().unwrap_or_else(PoisonError::into_inner).push(cache);
        }
    }
}

impl Deref for Lease<'_> {
    type Target = Cache;

    fn deref(&self) -> &Cache {
        &self.cache
    }
}

impl DerefMut for Lease<'_> {
    fn deref_mut(&mut self) -> &mut Cache {
        &mut self.cache
    }
}
