//! What the clones of a regex share, and the searches that are the same for any kind of text.

use std::sync::Arc;

use super::pool::{Loan, Pool};
use crate::error::Error;
use crate::regex::{Config, Program};
use crate::span::Span;
use crate::syntax::{Node, Options, Parser};

pub struct Compiled {
    pub pattern: Box<str>,
    pub program: Program,
    pub names: Arc<Names>,
    min_len: usize,
    pool: Pool,
}

/// The name of each group, by number.
#[derive(Debug)]
pub struct Names(pub Vec<Option<String>>);

impl Names {
    pub fn number(&self, name: &str) -> Option<usize> {
        self.0.iter().position(|known| known.as_deref() == Some(name))
    }
}

impl Compiled {
    pub fn new(pattern: &str, options: Options, config: Config) -> Result<Compiled, Error> {
        let mut parser = Parser::new(options);
        let node = parser.parse(pattern)?;
        let min_len = node.width().min;
        // In bytes, an empty match may fall inside a character. A pattern that has none finds the
        // same matches by characters, and sooner. A complement is one of characters if it can be.
        let has = |test: fn(&Node) -> bool| node.any(&mut |node| test(node));
        let unicode = options.whole_characters
            || options.flags.unicode
                && !has(|node| matches!(node, Node::Bytes(_)))
                && (min_len > 0 || has(|node| matches!(node, Node::Not(_))));
        Ok(Compiled {
            program: Program::new(node, Config { unicode, ..config })?,
            pattern: pattern.into(),
            names: Arc::new(Names(parser.into_groups())),
            min_len,
            pool: Pool::default(),
        })
    }

    pub fn group_count(&self) -> usize {
        self.names.0.len()
    }

    #[inline]
    pub fn lend(&self) -> Loan<'_> {
        self.pool.lend(&self.program)
    }

    /// The text from `start` on, if it is long enough to hold a match.
    #[inline]
    fn room(&self, text: &[u8], start: usize) -> Option<Span> {
        (text.len().checked_sub(start)? >= self.min_len).then_some(Span::new(start, text.len()))
    }

    pub fn is_match(&self, text: &[u8], start: usize) -> bool {
        self.room(text, start).is_some_and(|within| self.program.is_match(self.lend().cache(), text, within))
    }

    pub fn find(&self, text: &[u8], start: usize) -> Option<Span> {
        let within = self.room(text, start)?;
        self.program.find(self.lend().cache(), text, within)
    }

    /// Finds a match, and only then sizes `groups` and fills it.
    pub fn captures(&self, text: &[u8], start: usize, groups: &mut Vec<Option<Span>>) -> Option<Span> {
        let within = self.room(text, start)?;
        let mut loan = self.lend();
        let found = self.program.find(loan.cache(), text, within)?;
        groups.resize(self.group_count(), None);
        self.program.captures(loan.cache(), text, found, groups);
        Some(found)
    }
}
