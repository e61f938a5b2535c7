//! What `-r` puts in place of a match.
//!
//! `syntax` reads the text of the flag, and [`Template`] binds it to a pattern's groups. `case` and
//! `preserve` change the case of what is written.

mod case;
mod preserve;
mod syntax;
mod unknown_group;

use std::io;

use bstr::ByteSlice;

use crate::grep::format::Line;
use crate::grep::matcher::Matcher;
use crate::grep::{GrepError, LineMatches, SpillVec};
use crate::span::Span;
use case::{CaseEscape, CaseWriter};
use preserve::{CaseImitator, EXAMINED_LEN, TypedWords};
use syntax::{ESCAPE_LEN, ReplacementToken};
pub use unknown_group::UnknownGroup;

/// A replacement as the user gave it.
#[derive(Clone, Debug, Default)]
pub struct Replacement {
    /// With `$1`, `$name`, `${name}` and `$$`.
    pub text: Vec<u8>,
    /// Whether `\n`, `\1`, `\U` and the like are escapes.
    pub reads_escapes: bool,
    /// Whether its literal text takes on the case of each match.
    pub preserves_case: bool,
}

impl Replacement {
    fn tokens(&self) -> impl Iterator<Item = ReplacementToken<'_>> {
        syntax::parse(&self.text, self.reads_escapes).into_iter()
    }

    /// Whether it refers to a group other than the whole match.
    pub fn names_a_group(&self) -> bool {
        self.tokens()
            .any(|token| matches!(token, ReplacementToken::Group { name, .. } if name.parse() != Ok(0)))
    }

    /// The first of its characters that are an escape if escapes are read.
    pub fn first_escape(&self) -> Option<&str> {
        let (at, _) = syntax::find_escape(&self.text)?;
        str::from_utf8(&self.text[at..at + ESCAPE_LEN]).ok()
    }

    /// Fails if it refers to a group that `matcher`, compiled from `patterns`, lacks.
    pub fn check_groups(&self, patterns: &[String], matcher: &dyn Matcher) -> Result<(), UnknownGroup> {
        self.tokens().try_for_each(|token| match token {
            ReplacementToken::Group { name, spelling } if unknown_group::resolve(name, matcher).is_none() => {
                Err(UnknownGroup::new(name, spelling, patterns, matcher))
            }
            _ => Ok(()),
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum TemplatePart {
    Text(Vec<u8>),
    WholeMatch,
    Group(usize),
    Case(CaseEscape),
}

/// A [`Replacement`] whose references are resolved for one pattern.
#[derive(Clone, Debug)]
pub(crate) struct Template {
    parts: Vec<TemplatePart>,
    /// Zero if no group is used, so that none has to be found.
    group_count: usize,
    /// Known only if case is preserved.
    typed_words: Option<TypedWords>,
}

impl Template {
    /// A reference to a group that the pattern lacks stands for nothing.
    pub fn new(replacement: &Replacement, matcher: &dyn Matcher) -> Template {
        let mut parts = Vec::new();
        for token in replacement.tokens() {
            match (token, parts.last_mut()) {
                (ReplacementToken::Text(more), Some(TemplatePart::Text(text))) => {
                    text.extend_from_slice(more)
                }
                (ReplacementToken::Text(text), _) => parts.push(TemplatePart::Text(text.to_vec())),
                (ReplacementToken::Case(escape), _) => parts.push(TemplatePart::Case(escape)),
                (ReplacementToken::Group { name, .. }, _) => match unknown_group::resolve(name, matcher) {
                    Some(0) => parts.push(TemplatePart::WholeMatch),
                    Some(group) => parts.push(TemplatePart::Group(group)),
                    None => {}
                },
            }
        }
        let texts = parts.iter().filter_map(|part| match part {
            TemplatePart::Text(text) => Some(&text[..]),
            _ => None,
        });
        let typed_words = replacement.preserves_case.then(|| TypedWords::new(texts));
        let uses_groups = parts.iter().any(|part| matches!(part, TemplatePart::Group(_)));
        Template { parts, group_count: if uses_groups { matcher.group_count() } else { 0 }, typed_words }
    }

    /// Ends each line of its own text in `\r\n`. What it copies from a match stays as it is.
    pub fn with_crlf(mut self) -> Template {
        for part in &mut self.parts {
            if let TemplatePart::Text(text) = part {
                *text = text.replace("\r\n", "\n").replace("\n", "\r\n");
            }
        }
        self
    }

    /// Appends the replacement of one of a line's matches. `groups` is working memory.
    pub(super) fn expand(
        &self,
        line: &Line<'_>,
        found: Span,
        finder: &mut LineMatches<'_>,
        groups: &mut Vec<Option<Span>>,
        out: &mut SpillVec<u8>,
    ) -> Result<(), GrepError> {
        groups.resize(self.group_count, None);
        let captured = if self.group_count > 0 { finder.captures(line, found, groups)? } else { &[] };
        self.fill(&line.bytes[found.range()], captured, groups, out).map_err(GrepError::Read)
    }

    /// How many groups [`Template::fill`] needs.
    pub fn group_count(&self) -> usize {
        self.group_count
    }

    /// Appends the replacement of `matched`, whose `groups` are spans of `captured`.
    #[inline]
    pub fn fill(
        &self,
        matched: &[u8],
        captured: &[u8],
        groups: &[Option<Span>],
        out: &mut SpillVec<u8>,
    ) -> io::Result<()> {
        let mut imitator = self.typed_words.and_then(|typed| self.imitator(typed, matched, groups));
        let mut out = CaseWriter::new(out);
        for part in &self.parts {
            match (part, &mut imitator) {
                (TemplatePart::Text(text), Some(imitator)) => imitator.write(text, &mut out)?,
                (TemplatePart::Text(text), None) => out.write(text)?,
                (TemplatePart::WholeMatch, _) => out.write(matched)?,
                (TemplatePart::Group(index), _) => {
                    out.write(groups[*index].map_or(&[][..], |group| &captured[group.range()]))?
                }
                (TemplatePart::Case(escape), _) => out.obey(*escape),
            }
        }
        Ok(())
    }

    /// Groups that the replacement copies keep their own case, so the case to imitate is that of the
    /// rest of the match. For `get_(\w+)` and `fetch_$1`, it is that of the `get_` in `get_URL`.
    fn imitator(&self, typed: TypedWords, matched: &[u8], groups: &[Option<Span>]) -> Option<CaseImitator> {
        let matched = &matched[..matched.len().min(EXAMINED_LEN)];
        let start = groups.first().copied().flatten().map_or(0, |whole| whole.start);
        let offset = |at: usize| at.saturating_sub(start).min(matched.len());
        let mut replaced = matched.to_vec();
        for part in &self.parts {
            match *part {
                TemplatePart::WholeMatch => replaced.fill(b' '),
                TemplatePart::Group(index) if let Some(group) = groups[index] => {
                    replaced[offset(group.start)..offset(group.end)].fill(b' ')
                }
                _ => {}
            }
        }
        CaseImitator::new(&replaced, typed).or_else(|| {
            // The replacement only adds text. A suffix follows `FOO` into capitals, but not `Foo`.
            let is_prefix = matches!(self.parts.first(), Some(TemplatePart::Text(_)));
            CaseImitator::new(matched, typed).filter(|imitator| is_prefix || imitator.is_upper())
        })
    }
}

/// One thread's means of replacing single matches, for a format that shows old and new text apart.
pub struct LineReplacer {
    template: Template,
    groups: Vec<Option<Span>>,
    new: SpillVec<u8>,
}

impl LineReplacer {
    pub fn new(replacement: &Replacement, matcher: &dyn Matcher) -> LineReplacer {
        LineReplacer {
            template: Template::new(replacement, matcher),
            groups: Vec::new(),
            new: SpillVec::default(),
        }
    }

    /// What one of the line's matches becomes.
    pub fn replace(
        &mut self,
        line: &Line<'_>,
        found: Span,
        finder: &mut LineMatches<'_>,
    ) -> Result<&[u8], GrepError> {
        self.new.clear();
        self.template.expand(line, found, finder, &mut self.groups, &mut self.new)?;
        Ok(&self.new)
    }
}

/// A line after a replacement or under `--window`, and where its matches now lie.
#[derive(Default)]
pub(super) struct EditedLine {
    pub bytes: SpillVec<u8>,
    pub matches: SpillVec<Span>,
}

impl EditedLine {
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.matches.clear();
    }

    /// Becomes `line` with its `matches` replaced.
    pub fn replace(
        &mut self,
        template: &Template,
        line: &Line<'_>,
        matches: &[Span],
        finder: &mut LineMatches<'_>,
        groups: &mut Vec<Option<Span>>,
    ) -> Result<(), GrepError> {
        self.clear();
        let mut copied = 0;
        for &found in matches {
            self.bytes.append(&line.bytes[copied..found.start]).map_err(GrepError::Read)?;
            let start = self.bytes.len();
            template.expand(line, found, finder, groups, &mut self.bytes)?;
            self.matches.push(Span::new(start, self.bytes.len())).map_err(GrepError::Read)?;
            copied = found.end;
        }
        self.bytes.append(&line.bytes[copied..]).map_err(GrepError::Read)
    }
}
