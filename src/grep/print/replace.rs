//! Replacement templates, with `$1`, `$name`, `${name}` and `$$`.

use crate::grep::format::Line;
use crate::grep::matcher::Matcher;
use crate::grep::{LineMatches, SearchError, SpillVec};
use crate::span::Span;

#[derive(Clone, Debug, PartialEq, Eq)]
enum Part {
    Text(Vec<u8>),
    WholeMatch,
    Group(usize),
}

#[derive(Clone, Debug)]
pub struct Template {
    parts: Vec<Part>,
    /// Zero if no group is used, so that none has to be found.
    group_count: usize,
}

impl Template {
    /// A reference to a group that the pattern lacks stands for nothing.
    pub fn new(mut template: &[u8], matcher: &dyn Matcher) -> Template {
        let mut parts = Vec::new();
        while let [first, rest @ ..] = template {
            if let Some((name, after)) = reference(template) {
                let group = name.parse().ok().or_else(|| matcher.group_index(name));
                parts.extend(group.filter(|&group| group < matcher.group_count()).map(|group| match group {
                    0 => Part::WholeMatch,
                    _ => Part::Group(group),
                }));
                template = after;
                continue;
            }
            match parts.last_mut() {
                Some(Part::Text(text)) => text.push(*first),
                _ => parts.push(Part::Text(vec![*first])),
            }
            template = template.strip_prefix(b"$$").unwrap_or(rest);
        }
        let uses_groups = parts.iter().any(|part| matches!(part, Part::Group(_)));
        Template { parts, group_count: if uses_groups { matcher.group_count() } else { 0 } }
    }

    /// Whether `template` refers to a group other than the whole match.
    pub fn names_a_group(mut template: &[u8]) -> bool {
        while let [_, rest @ ..] = template {
            match reference(template) {
                Some((name, _)) if name.parse() != Ok(0) => return true,
                _ => template = template.strip_prefix(b"$$").unwrap_or(rest),
            }
        }
        false
    }

    /// Appends the replacement of one of a line's matches. `groups` is working memory.
    pub(super) fn expand(
        &self,
        line: &Line<'_>,
        found: Span,
        finder: &mut LineMatches<'_>,
        groups: &mut Vec<Option<Span>>,
        out: &mut SpillVec<u8>,
    ) -> Result<(), SearchError> {
        groups.resize(self.group_count, None);
        let captured = if self.group_count > 0 { finder.captures(line, found, groups)? } else { &[] };
        self.fill(&line.bytes[found.range()], captured, groups, out)
    }

    /// How many groups [`Template::fill`] needs.
    pub fn group_count(&self) -> usize {
        self.group_count
    }

    /// Appends the replacement of `matched`, whose `groups` are spans of `captured`.
    #[inline]
    pub(crate) fn fill(
        &self,
        matched: &[u8],
        captured: &[u8],
        groups: &[Option<Span>],
        out: &mut SpillVec<u8>,
    ) -> Result<(), SearchError> {
        for part in &self.parts {
            let bytes = match part {
                Part::Text(text) => text,
                Part::WholeMatch => matched,
                Part::Group(index) => groups[*index].map_or(&[][..], |group| &captured[group.range()]),
            };
            out.append(bytes).map_err(SearchError::Read)?;
        }
        Ok(())
    }
}

/// The name in a reference at the start of `template`, and what follows the reference.
fn reference(template: &[u8]) -> Option<(&str, &[u8])> {
    let rest = template.strip_prefix(b"$")?;
    let braced = rest.strip_prefix(b"{");
    let rest = braced.unwrap_or(rest);
    let (name, after) =
        rest.split_at(rest.iter().take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'_').count());
    let after = if braced.is_some() { after.strip_prefix(b"}")? } else { after };
    Some((str::from_utf8(name).ok().filter(|name| !name.is_empty())?, after))
}

/// Text made from a line, with the places that its matches now have.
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
    ) -> Result<(), SearchError> {
        self.clear();
        let mut copied = 0;
        for &found in matches {
            self.bytes.append(&line.bytes[copied..found.start]).map_err(SearchError::Read)?;
            let start = self.bytes.len();
            template.expand(line, found, finder, groups, &mut self.bytes)?;
            self.matches.push(Span::new(start, self.bytes.len())).map_err(SearchError::Read)?;
            copied = found.end;
        }
        self.bytes.append(&line.bytes[copied..]).map_err(SearchError::Read)
    }
}
