//! The structure of a pattern: branches, groups, flags and repeats.

mod group;
mod text;

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::atom;
use super::atom::Casing;
use super::forms::{self, LONG_LIST, Speller};
use super::node::Direction;
use super::{Fold, Look, Node, Options, PatternFlags};
use crate::error::{Error, ErrorKind};

/// What a node takes, with its room in a vector and in the allocator.
const BYTES_PER_NODE: usize = 64;
/// What a range of a class takes: in the tree, in a copy, and while the alphabet is made.
const BYTES_PER_RANGE: usize = 32;

/// The name of each capture group, by number. Group 0, the whole match, has none.
pub type GroupNames = Vec<Option<String>>;

/// Parses the patterns of one search. Their groups are numbered in one sequence.
pub struct Parser<'p> {
    options: Options,
    groups: GroupNames,
    group_numbers: FxHashMap<&'p str, u32>,
    casing: Casing,
    /// Classes already read. `\w` has hundreds of ranges, so its uses share them.
    atoms: FxHashMap<(&'p str, PatternFlags), Node>,
    /// The same for the letters of typed text, where accents are ignored.
    families: FxHashMap<(char, Fold), Node>,
    pattern: &'p str,
    rest: &'p str,
    flags: PatternFlags,
    depth: u32,
    /// The deepest level reached by what was parsed last, which a repeat adds to.
    deepest: u32,
    in_lookaround: bool,
    /// Whether the last character or class in this branch was about `\r`.
    after_cr: bool,
    speller: Speller,
    /// Bytes that the trees so far take.
    size: usize,
}

type Parsed = Result<Node, Error>;

impl<'p> Parser<'p> {
    pub fn new(options: Options) -> Parser<'p> {
        Parser {
            options,
            groups: vec![None],
            group_numbers: FxHashMap::default(),
            casing: Casing::default(),
            atoms: FxHashMap::default(),
            families: FxHashMap::default(),
            pattern: "",
            rest: "",
            flags: options.flags,
            depth: 0,
            deepest: 0,
            in_lookaround: false,
            after_cr: false,
            speller: Speller::default(),
            size: 0,
        }
    }

    pub fn parse(&mut self, pattern: &'p str) -> Parsed {
        (self.pattern, self.rest, self.flags) = (pattern, pattern, self.options.flags);
        self.after_cr = false;
        self.speller.in_long_list |=
            self.options.normalize && pattern.matches('|').nth(LONG_LIST - 1).is_some();
        let node = self.alternation()?;
        if self.rest.is_empty() { Ok(node) } else { Err(self.fault_here("unopened group")) }
    }

    /// Matches any of `patterns`, which are plain text if `fixed`. `at_word_end` says that the caller
    /// will let no word character follow a match, which allows a simpler tree.
    pub fn parse_list(&mut self, patterns: &'p [String], fixed: bool, at_word_end: bool) -> Parsed {
        self.speller.in_long_list = patterns.len() > LONG_LIST;
        let branches = patterns.iter().map(|text| {
            (self.flags, self.after_cr) = (self.options.flags, false);
            if fixed { self.typed_text(text) } else { self.parse(text) }
        });
        let branches = branches.collect::<Result<_, _>>()?;
        Ok(self.speller.any_of(branches, at_word_end))
    }

    /// Of the patterns so far.
    pub fn casing(&self) -> Casing {
        self.casing
    }

    /// Lets the next pattern use the names of groups that the earlier ones have.
    pub fn forget_groups(&mut self) {
        self.groups.truncate(1);
        self.group_numbers.clear();
    }

    pub fn into_groups(self) -> GroupNames {
        self.groups
    }

    fn alternation(&mut self) -> Parsed {
        let mut branches = vec![self.intersection()?];
        while self.eat("|") {
            self.after_cr = false;
            branches.push(self.intersection()?);
        }
        Ok(self.speller.any_of(branches, false))
    }

    fn intersection(&mut self) -> Parsed {
        let first = self.concatenation()?;
        if !self.rest.starts_with('&') {
            return Ok(first);
        }
        let mut sides = vec![first];
        while self.eat("&") {
            sides.push(self.concatenation()?);
        }
        Ok(Node::And(sides))
    }

    fn concatenation(&mut self) -> Parsed {
        let mut parts = Vec::new();
        let mut deepest = self.deepest;
        loop {
            self.grow(BYTES_PER_NODE)?;
            self.skip_space();
            self.deepest = self.depth;
            let part = match self.rest.chars().next() {
                None | Some('|' | ')') => break,
                Some('&') if self.options.boolean => break,
                Some('*' | '+' | '?' | '{') => {
                    return Err(self.fault_here("repetition operator missing expression"));
                }
                Some('(') => self.group()?,
                Some(first) => Some(self.atom(first)?),
            };
            if let Some(part) = part {
                parts.push(self.repeats(part)?);
            }
            deepest = deepest.max(self.deepest);
        }
        self.deepest = deepest;
        Ok(Node::concat(parts))
    }

    fn atom(&mut self, first: char) -> Parsed {
        let (start, flags) = (self.offset(), self.flags);
        let newline = self.options.newline(flags);
        let node = match first {
            '\\' | '[' => {
                let node = self.class_or_escape()?;
                self.with_crlf(node, &self.pattern[start..self.offset()])
            }
            '~' if self.options.boolean => self.complement()?,
            '.' | '^' | '$' => {
                self.rest = &self.rest[1..];
                self.after_cr &= first != '.';
                let terminator = if flags.crlf { b'\n' } else { self.options.line_terminator };
                match (first, flags.multi_line) {
                    ('.', _) if flags.unicode && !flags.dot_matches_newline && !terminator.is_ascii() => {
                        return Err(
                            self.fault(start..self.offset(), "invalid line terminator, must be ASCII")
                        );
                    }
                    ('^', true) if terminator != b'\n' => atom::line_edge(terminator, Direction::Backward),
                    ('$', true) if terminator != b'\n' => atom::line_edge(terminator, Direction::Forward),
                    // A greedy `.*` takes the accents along as it is.
                    ('.', _)
                        if self.ignores_accents()
                            && (!self.rest.starts_with('*') || self.rest.starts_with("*?")) =>
                    {
                        self.widened_class(atom::dot(flags, terminator), ".")
                    }
                    ('.', _) => {
                        self.atoms.entry((".", flags)).or_insert_with(|| atom::dot(flags, terminator)).clone()
                    }
                    ('^', true) => Node::Look(Look::line_start(newline)),
                    ('^', false) => Node::Look(Look::text_start()),
                    (_, true) => Node::Look(Look::line_end(newline)),
                    (_, false) => Node::Look(Look::text_end()),
                }
            }
            _ => self.plain_text(first)?,
        };
        if self.options.whole_characters && node.any(&mut |node| matches!(node, Node::Bytes(_))) {
            return Err(self.fault(start..self.offset(), "pattern can match invalid UTF-8"));
        }
        Ok(node)
    }

    fn class_or_escape(&mut self) -> Parsed {
        let start = self.offset();
        let after = if self.rest.starts_with('[') { atom::after_class } else { atom::after_escape };
        self.rest = after(self.rest, self.flags);
        let key = (&self.pattern[start..self.offset()], self.flags);
        if let Some(node) = self.atoms.get(&key) {
            return Ok(node.clone());
        }
        if matches!(key.0, r"\k" | r"\g") {
            return Err(self.needs_backtracking(start, "backreferences are not supported"));
        }
        let (flags, utf8, span) = (self.flags, self.options.whole_characters, start..self.offset());
        let composed = (self.normalizes() && !key.0.is_ascii()).then(|| forms::composed_class(key.0));
        let in_all_forms = composed.and_then(|text| {
            let class = atom::read(&text, 0..text.len(), flags, utf8, &mut self.casing).ok()?;
            Some(self.widened_class(class, &text))
        });
        // An error must point into the text as it was typed.
        let node = match in_all_forms {
            Some(node) => node,
            None => {
                let class = atom::read(self.pattern, span, flags, utf8, &mut self.casing)?;
                if self.ignores_accents() { self.widened_class(class, key.0) } else { class }
            }
        };
        let mut size = 0;
        node.walk(&mut |node| {
            if let Node::Chars(set) = node {
                size += 8 * BYTES_PER_NODE + set.ranges().len() * BYTES_PER_RANGE;
            }
        });
        self.grow(size)?;
        self.atoms.insert(key, node.clone());
        Ok(node)
    }

    /// `~(A)`: the strings of whole characters, or of bytes without Unicode, that `A` does not match.
    fn complement(&mut self) -> Parsed {
        let start = self.offset();
        self.rest = &self.rest[1..];
        self.skip_space();
        let opening = self.offset();
        let body = match () {
            _ if self.rest.starts_with("(?") => self.group()?,
            // Plain parentheses are the operator's own, and take no number.
            _ if self.eat("(") => Some(self.group_body(opening, self.flags)?),
            _ => None,
        };
        let Some(body) = body else {
            return Err(
                self.fault(start..start + 1, r"`~` must be followed by a group; write `\~` for a tilde")
            );
        };
        let any = atom::dot(PatternFlags { dot_matches_newline: true, ..self.flags }, b'\n');
        Ok(Node::And(vec![Node::Not(Box::new(body)), Node::repeat(any, 0, None, true)]))
    }

    fn repeats(&mut self, mut body: Node) -> Parsed {
        loop {
            self.skip_space();
            let start = self.offset();
            let (min, max) = match () {
                _ if self.eat("*") => (0, None),
                _ if self.eat("+") => (1, None),
                _ if self.eat("?") => (0, Some(1)),
                _ if self.eat("{") => self.counts(start)?,
                _ => return Ok(body),
            };
            let greedy = self.eat("?") == self.flags.swap_greed;
            self.deepest += 1;
            self.check_depth(self.deepest, start)?;
            body = Node::repeat(body, min, max, greedy);
        }
    }

    /// The rest of `{m}`, `{m,}` or `{m,n}`.
    fn counts(&mut self, start: usize) -> Result<(u32, Option<u32>), Error> {
        let min = self.decimal(start)?;
        let mut max = Some(min);
        if self.eat(",") {
            self.skip_space();
            max = if self.rest.starts_with('}') { None } else { Some(self.decimal(start)?) };
        }
        if !self.eat("}") {
            return Err(self.fault(start..self.offset(), "unclosed counted repetition"));
        }
        if max.is_some_and(|max| max < min) {
            let message = "invalid repetition count range, the start must be <= the end";
            return Err(self.fault(start..self.offset(), message));
        }
        self.skip_space();
        Ok((min, max))
    }

    fn decimal(&mut self, repeat_start: usize) -> Result<u32, Error> {
        self.rest = atom::skip_space(self.rest.trim_start(), self.flags);
        if self.rest.is_empty() {
            return Err(self.fault(repeat_start..self.offset(), "unclosed counted repetition"));
        }
        let start = self.offset();
        let (digits, rest) = self.rest.split_at(self.rest.bytes().take_while(u8::is_ascii_digit).count());
        if digits.is_empty() {
            return Err(self.fault_here("repetition quantifier expects a valid decimal"));
        }
        self.rest = atom::skip_space(rest.trim_start(), self.flags);
        digits.parse().map_err(|_| self.fault(start..start + digits.len(), "repetition count is too large"))
    }

    fn grow(&mut self, bytes: usize) -> Result<(), Error> {
        self.size += bytes;
        self.options.size_limit.check(self.size)
    }

    fn check_depth(&self, depth: u32, at: usize) -> Result<(), Error> {
        let limit = self.options.nest_limit;
        if depth <= limit {
            return Ok(());
        }
        let message = format!("groups and repeats are nested past the limit of {limit} levels");
        Err(Error::new(ErrorKind::TooLarge, message).at(self.pattern, at..at + 1))
    }

    fn offset(&self) -> usize {
        self.pattern.len() - self.rest.len()
    }

    fn eat(&mut self, token: &str) -> bool {
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn skip_space(&mut self) {
        self.rest = atom::skip_space(self.rest, self.flags);
    }

    fn fault(&self, span: Range<usize>, message: &str) -> Error {
        Error::new(ErrorKind::Syntax, message).at(self.pattern, span)
    }

    fn fault_here(&self, message: &str) -> Error {
        self.fault(self.offset()..self.offset() + self.rest.chars().next().map_or(0, char::len_utf8), message)
    }

    fn needs_backtracking(&self, start: usize, message: &str) -> Error {
        Error::new(ErrorKind::NeedsBacktracking, message).at(self.pattern, start..self.offset())
    }
}
