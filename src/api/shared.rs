//! What the clones of a regex share, and the searches that are the same for any kind of text.

use std::panic::UnwindSafe;
use std::sync::{Arc, LazyLock};

use memchr::memmem::Finder;

use super::cache_pool::{Loan, Pool};
use crate::engine::{Config, Program, SHORT};
use crate::error::Error;
use crate::span::Span;
use crate::syntax::{Fold, Node, Options, Parser};

type MakeProgram = Box<dyn FnOnce() -> Program + Send + UnwindSafe>;

pub struct Compiled {
    pub pattern: Box<str>,
    /// A short literal does without it for as long as the texts are short too.
    pub program: LazyLock<Program, MakeProgram>,
    literal: Option<Finder<'static>>,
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
        let config = Config { unicode, size_limit: options.size_limit, ..config };
        let literal = (node.as_literal().filter(|literal| literal.fold == Fold::Exact && min_len <= SHORT))
            .map(|literal| Finder::new(&literal.text).into_owned());
        let make: MakeProgram = if literal.is_some() {
            config.check_size(&node)?;
            Box::new(move || Program::new(node, config).expect("a short literal is past no other limit"))
        } else {
            let program = Program::new(node, config)?;
            Box::new(move || program)
        };
        Ok(Compiled {
            program: LazyLock::new(make),
            literal,
            pattern: pattern.into(),
            names: Arc::new(Names(parser.into_groups())),
            min_len,
            pool: Pool::default(),
        })
    }

    /// Whether every search of `text` can be done [`at_a_glance`](Self::at_a_glance).
    #[inline]
    pub fn needs_only_a_glance(&self, text: &[u8]) -> bool {
        text.len() < self.min_len || self.literal.is_some() && text.len() <= SHORT
    }

    pub fn group_count(&self) -> usize {
        self.names.0.len()
    }

    #[inline]
    pub fn lend(&self) -> Loan<'_> {
        self.pool.lend(&self.program)
    }

    /// The first match from `start` on, if that can be told without the program.
    #[inline]
    pub fn at_a_glance(&self, text: &[u8], start: usize) -> Option<Option<Span>> {
        let Some(rest) = text.get(start..).filter(|rest| rest.len() >= self.min_len) else {
            return Some(None);
        };
        let literal = self.literal.as_ref().filter(|_| text.len() <= SHORT)?;
        Some(literal.find(rest).map(|index| Span::new(start + index, start + index + self.min_len)))
    }

    pub fn is_match(&self, text: &[u8], start: usize) -> bool {
        match self.at_a_glance(text, start) {
            Some(found) => found.is_some(),
            None => self.program.is_match_from(self.lend().cache(), text, start),
        }
    }

    pub fn find(&self, text: &[u8], start: usize) -> Option<Span> {
        self.at_a_glance(text, start)
            .unwrap_or_else(|| self.program.find_from(self.lend().cache(), text, start))
    }

    /// Finds a match, and only then sizes `groups` and fills it.
    pub fn captures(&self, text: &[u8], start: usize, groups: &mut Vec<Option<Span>>) -> Option<Span> {
        if self.at_a_glance(text, start) == Some(None) {
            return None;
        }
        let mut loan = self.lend();
        let found = self.program.find_from(loan.cache(), text, start)?;
        groups.resize(self.group_count(), None);
        self.program.captures(loan.cache(), text, found, groups);
        Some(found)
    }
}
