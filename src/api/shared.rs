//! What the clones of a regex share, and the searches that are the same for any kind of text.

use std::panic::UnwindSafe;
use std::sync::{Arc, LazyLock};

use memchr::memmem::Finder;

use super::cache_pool::{CachePool, Loan};
use crate::automaton::GroupSpans;
use crate::engine::{Config, Program, SHORT, Strategy};
use crate::error::Error;
use crate::span::Span;
use crate::syntax::{Approximate, Node, Options, Parser, Tolerance};

type MakeProgram = Box<dyn FnOnce() -> Program + Send + UnwindSafe>;

pub struct SharedRegex {
    pub pattern: Box<str>,
    /// A short literal does without it for as long as the texts are short too.
    pub program: LazyLock<Program, MakeProgram>,
    pub strategy: Strategy,
    short_literal: Option<Finder<'static>>,
    pub names: Arc<NamedGroups>,
    pool: CachePool,
}

/// The name of each group, by number.
#[derive(Debug)]
pub struct NamedGroups(pub Vec<Option<String>>);

impl NamedGroups {
    pub fn number(&self, name: &str) -> Option<usize> {
        self.0.iter().position(|known| known.as_deref() == Some(name))
    }
}

/// `config`, completed for the alternation of `nodes`.
fn config_for(nodes: &[Node], options: &Options, config: Config) -> Config {
    // In bytes, an empty match may fall inside a character. A pattern that has none finds the
    // same matches by characters, and sooner. A complement is one of characters if it can be.
    let has = |test: fn(&Node) -> bool| nodes.iter().any(|node| node.any(&mut |node| test(node)));
    let unicode = options.whole_characters
        || options.flags.unicode
            && !has(|node| matches!(node, Node::Bytes(_)))
            && (nodes.iter().all(|node| node.width().min > 0) || has(|node| matches!(node, Node::Not(_))));
    Config { unicode, size_limit: options.size_limit, ignores_accents: options.ignore_accents, ..config }
}

impl SharedRegex {
    pub fn new(pattern: &str, options: Options, config: Config) -> Result<SharedRegex, Error> {
        let mut parser = Parser::new(options);
        let node = parser.parse(pattern)?;
        let (config, names) =
            (config_for(std::slice::from_ref(&node), &options, config), parser.into_groups());
        let is_literal = Strategy::choose(&node, &config) == Strategy::Literal;
        let Some(literal) = node.as_literal().filter(|literal| is_literal && literal.text.len() <= SHORT)
        else {
            return Ok(SharedRegex::of_program(pattern.into(), Program::new(node, config)?, names));
        };
        config.check_size(&node)?;
        let short_literal = Some(Finder::new(&literal.text).into_owned());
        let make = move || Program::new(node, config).expect("a short literal is past no other limit");
        Ok(SharedRegex {
            short_literal,
            ..SharedRegex::of_maker(pattern.into(), Strategy::Literal, Box::new(make), names)
        })
    }

    /// `pattern` with edits, and with no groups.
    pub fn approximate(
        pattern: &str,
        tolerance: Tolerance,
        options: Options,
        config: Config,
    ) -> Result<SharedRegex, Error> {
        let body =
            Parser::new(Options { approximate: true, groups_wanted: false, ..options }).parse(pattern)?;
        let unicode = options.whole_characters || options.flags.unicode;
        let node = Approximate::of(body, tolerance, None, unicode)?;
        let config = Config { unicode, ..config_for(&[], &options, config) };
        Ok(SharedRegex::of_program(pattern.into(), Program::new(node, config)?, vec![None]))
    }

    /// The alternation of `patterns`, with no groups.
    pub fn of_set(patterns: &[String], options: Options, config: Config) -> Result<SharedRegex, Error> {
        let mut parser = Parser::new(Options { groups_wanted: false, ..options });
        let members = patterns.iter().enumerate().map(|(number, pattern)| {
            parser.forget_groups();
            parser.parse(pattern).map(Node::without_groups).map_err(|error| error.in_pattern(number))
        });
        let members = members.collect::<Result<Vec<_>, _>>()?;
        let config = config_for(&members, &options, config);
        let joined =
            patterns.iter().map(|pattern| ["(?:", pattern, ")"].concat()).collect::<Vec<_>>().join("|");
        Ok(SharedRegex::of_program(joined.into(), Program::of_set(members, config)?, vec![None]))
    }

    fn of_program(pattern: Box<str>, program: Program, names: Vec<Option<String>>) -> SharedRegex {
        SharedRegex::of_maker(pattern, program.strategy, Box::new(move || program), names)
    }

    fn of_maker(
        pattern: Box<str>,
        strategy: Strategy,
        make: MakeProgram,
        names: Vec<Option<String>>,
    ) -> SharedRegex {
        let (program, names) = (LazyLock::new(make), Arc::new(NamedGroups(names)));
        SharedRegex { pattern, program, strategy, short_literal: None, names, pool: CachePool::default() }
    }

    pub fn group_count(&self) -> usize {
        self.names.0.len()
    }

    #[inline]
    pub fn lend(&self) -> Loan<'_> {
        self.pool.lend(&self.program)
    }

    /// The first match from `start` on, if that can be told without borrowing a cache.
    #[inline]
    pub fn find_without_cache(&self, text: &[u8], start: usize) -> Option<Option<Span>> {
        match &self.short_literal {
            // The screen is the quicker way to say no, but a first search does not wait for it.
            _ if LazyLock::get(&self.program).is_some_and(|program| program.rules_out(text, start)) => {
                Some(None)
            }
            Some(literal) if text.len() <= SHORT => {
                let found = text.get(start..).and_then(|rest| literal.find(rest));
                Some(found.map(|index| Span::new(start + index, start + index + literal.needle().len())))
            }
            _ => (start > text.len()).then_some(None),
        }
    }

    #[inline]
    pub fn is_match(&self, text: &[u8], start: usize) -> bool {
        match self.find_without_cache(text, start) {
            Some(found) => found.is_some(),
            None => self.is_match_with_cache(text, start),
        }
    }

    fn is_match_with_cache(&self, text: &[u8], start: usize) -> bool {
        self.program.is_match(self.lend().cache(), text, Span::new(start, text.len()))
    }

    #[inline]
    pub fn find(&self, text: &[u8], start: usize) -> Option<Span> {
        self.find_without_cache(text, start).unwrap_or_else(|| self.find_with_cache(text, start))
    }

    fn find_with_cache(&self, text: &[u8], start: usize) -> Option<Span> {
        self.program.find(self.lend().cache(), text, Span::new(start, text.len()))
    }

    /// Finds a match and its groups. `make_groups` gives room for them, all unset, unless it is plain
    /// that there is no match.
    #[inline]
    pub fn captures<G: AsMut<GroupSpans>>(
        &self,
        text: &[u8],
        start: usize,
        make_groups: impl FnOnce() -> G,
    ) -> Option<(Span, G)> {
        let known = self.find_without_cache(text, start);
        if known == Some(None) {
            return None;
        }
        let mut groups = make_groups();
        let found = match known.flatten() {
            // A literal has no group but the whole match.
            Some(found) => Some(found).inspect(|&found| groups.as_mut().set_whole(found)),
            None => self.program.find_with_captures(self.lend().cache(), text, start, groups.as_mut()),
        };
        Some((found?, groups))
    }
}
