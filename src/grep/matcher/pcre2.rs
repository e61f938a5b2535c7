//! PCRE2 as a [`Matcher`], for patterns that need backtracking.

use std::{error, fmt, io};

use pcre2::bytes::{CaptureLocations, Regex, RegexBuilder};

use super::query::{Boundary, Case, LineEnding, Query};
use super::{MatchResult, Matcher, Patterns, Scanner, SpanSink};
use crate::grep::memory::spill_vec::SpillVec;
use crate::span::Span;
use crate::utf8;

/// A larger stack lets deeper backtracking succeed; only the part in use takes memory.
const JIT_STACK_SIZE: usize = 10 << 20;

#[derive(Debug)]
pub enum Pcre2Error {
    Pattern(pcre2::Error),
    BooleanOperators,
    MultilineTerms,
}

impl fmt::Display for Pcre2Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Pcre2Error::Pattern(cause) => cause.fmt(f),
            Pcre2Error::BooleanOperators => f.write_str("PCRE2 has no & or ~ operator; use -X without -P"),
            Pcre2Error::MultilineTerms => f.write_str("PCRE2 cannot combine --and or --not with -U"),
        }
    }
}

impl error::Error for Pcre2Error {}

pub struct Pcre2Matcher {
    main: Regex,
    and: Vec<Regex>,
    not: Vec<Regex>,
    multiline: bool,
    unicode: bool,
    line_ending: LineEnding,
}

impl Pcre2Matcher {
    pub fn new(query: &Query) -> Result<Pcre2Matcher, Pcre2Error> {
        if query.boolean {
            return Err(Pcre2Error::BooleanOperators);
        }
        if query.multiline && query.and.len() + query.not.len() > 0 {
            return Err(Pcre2Error::MultilineTerms);
        }
        let each =
            |terms: &[String]| terms.chunks(1).map(|term| compile(term, query)).collect::<Result<_, _>>();
        Ok(Pcre2Matcher {
            main: compile(&query.patterns, query)?,
            and: each(&query.and)?,
            not: each(&query.not)?,
            multiline: query.multiline,
            unicode: !query.no_unicode,
            line_ending: query.line_ending,
        })
    }
}

fn compile(patterns: &[String], query: &Query) -> Result<Regex, Pcre2Error> {
    let group = |pattern: &String| match query.fixed_strings {
        true => format!("(?:{})", pcre2::escape(pattern)),
        false => format!("(?:{pattern})"),
    };
    let any = match patterns {
        [] => "(?!)".to_owned(),
        _ => patterns.iter().map(group).collect::<Vec<_>>().join("|"),
    };
    let caseless = query.case == Case::Insensitive || query.case == Case::Smart && !has_upper_case(&any);
    let pattern = match query.boundary {
        None => any,
        Some(Boundary::Word) => format!(r"(?<!\w)(?:{any})(?!\w)"),
        Some(Boundary::Line) => format!("(?m:^)(?:{any})(?m:$)"),
    };
    let mut builder = RegexBuilder::new();
    builder
        .caseless(caseless)
        .multi_line(true)
        .dotall(query.multiline && query.dot_matches_newline)
        .crlf(query.line_ending == LineEnding::Crlf)
        .utf(!query.no_unicode)
        .ucp(!query.no_unicode)
        .jit_if_available(true)
        .max_jit_stack_size(Some(JIT_STACK_SIZE));
    // The pattern as written comes first, so that an error's offset is one the user can find.
    let regex = builder.build(&pattern).map_err(Pcre2Error::Pattern)?;
    if query.line_ending == LineEnding::LfOrCrlf && pattern.contains('$') {
        return builder.build(&end_before_crlf(&pattern)).map_err(Pcre2Error::Pattern);
    }
    Ok(regex)
}

fn has_upper_case(pattern: &str) -> bool {
    let mut characters = pattern.chars();
    while let Some(character) = characters.next() {
        if character == '\\' {
            characters.next();
        } else if character.is_uppercase() {
            return true;
        }
    }
    false
}

/// Lets each `$` anchor match before a final `\r`. PCRE2's own newline settings would also
/// change what `.` and `^` match.
fn end_before_crlf(pattern: &str) -> String {
    let mut rewritten = String::new();
    let mut rest = pattern;
    let mut in_class = false;
    while let Some(first) = rest.chars().next() {
        let through = |end: &str| rest[2..].find(end).map_or(rest.len(), |at| at + 2 + end.len());
        let length = match rest.as_bytes() {
            [b'\\', b'Q', ..] => through(r"\E"),
            [b'\\', b'c', b'!'..=b'~', ..] => 3,
            [b'\\', ..] => 1 + rest[1..].chars().next().map_or(0, char::len_utf8),
            [b'(', b'?', b'#', ..] if !in_class => through(")"),
            [b'[', b':', ..] if in_class && rest.contains(":]") => through(":]"),
            [b'[', inside @ ..] if !in_class => {
                in_class = true;
                let negated = usize::from(inside.first() == Some(&b'^'));
                1 + negated + usize::from(inside.get(negated) == Some(&b']'))
            }
            _ => {
                in_class &= first != ']';
                first.len_utf8()
            }
        };
        rewritten.push_str(if first == '$' && !in_class { r"(?=\r?$)" } else { &rest[..length] });
        rest = &rest[length..];
    }
    rewritten
}

impl Matcher for Pcre2Matcher {
    fn scanner(&self) -> Box<dyn Scanner + '_> {
        Box::new(Pcre2Scanner {
            matcher: self,
            main: Term::new(&self.main),
            and: self.and.iter().map(Term::new).collect(),
            not: self.not.iter().map(Term::new).collect(),
            merged: SpillVec::default(),
        })
    }

    fn is_multiline(&self) -> bool {
        self.multiline
    }

    fn selects_by_matches(&self) -> bool {
        self.and.is_empty() && self.not.is_empty()
    }

    fn group_count(&self) -> usize {
        self.main.captures_len()
    }

    fn group_index(&self, name: &str) -> Option<usize> {
        self.main.capture_names().iter().position(|known| known.as_deref() == Some(name))
    }
}

/// One pattern with its working memory.
struct Term<'a> {
    regex: &'a Regex,
    locations: CaptureLocations,
}

impl<'a> Term<'a> {
    fn new(regex: &'a Regex) -> Self {
        Term { regex, locations: regex.capture_locations() }
    }

    fn find(&mut self, subject: &[u8], from: usize) -> MatchResult<Option<Span>> {
        let found =
            self.regex.captures_read_at(&mut self.locations, subject, from).map_err(io::Error::other)?;
        // `\K` in a lookaround can put the start past the end.
        Ok(found
            .map(|found| Span::new(found.start().clamp(from, found.end().max(from)), found.end().max(from))))
    }

    /// Calls `each` on the successive matches while it returns true.
    fn find_all(
        &mut self,
        subject: &[u8],
        mut from: usize,
        unicode: bool,
        mut each: impl FnMut(Span) -> bool,
    ) -> MatchResult<()> {
        let mut last_end = None;
        while from <= subject.len() {
            let Some(found) = self.find(subject, from)? else { break };
            from = found.end;
            if found.is_empty() {
                from = if unicode && from < subject.len() { utf8::ceil(subject, from + 1) } else { from + 1 };
                if last_end == Some(found.end) {
                    continue;
                }
            }
            last_end = Some(found.end);
            if !each(found) {
                break;
            }
        }
        Ok(())
    }
}

struct Pcre2Scanner<'a> {
    matcher: &'a Pcre2Matcher,
    main: Term<'a>,
    and: Vec<Term<'a>>,
    not: Vec<Term<'a>>,
    merged: SpillVec<Span>,
}

impl Pcre2Scanner<'_> {
    fn selects(&mut self, line: &[u8]) -> MatchResult<bool> {
        for term in std::iter::once(&mut self.main).chain(&mut self.and) {
            if term.find(line, 0)?.is_none() {
                return Ok(false);
            }
        }
        for term in &mut self.not {
            if term.find(line, 0)?.is_some() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Leaves the matches of the main and the `--and` patterns in `merged`.
    fn merge_all_terms(&mut self, subject: &[u8], offset: usize) -> MatchResult<()> {
        self.merged.clear();
        for term in std::iter::once(&mut self.main).chain(&mut self.and) {
            self.merged.gather(|sink| {
                term.find_all(subject, 0, self.matcher.unicode, |found| {
                    sink(&[Span::new(found.start + offset, found.end + offset)]).is_continue()
                })
            })?;
        }
        self.merged.merge();
        Ok(())
    }
}

impl Scanner for Pcre2Scanner<'_> {
    fn matching_lines(&mut self, block: &[u8], lines: &mut Vec<Span>) -> MatchResult<()> {
        let ending = self.matcher.line_ending;
        let mut start = 0;
        while start < block.len() {
            let end =
                memchr::memchr(ending.terminator(), &block[start..]).map_or(block.len(), |at| start + at + 1);
            if self.selects(ending.strip(&block[start..end]))? {
                lines.push(Span::new(start, end));
            }
            start = end;
        }
        Ok(())
    }

    fn spans(
        &mut self,
        text: &[u8],
        within: Span,
        patterns: Patterns,
        sink: SpanSink<'_>,
    ) -> MatchResult<()> {
        if self.matcher.multiline {
            let each = |found: Span| found.end <= within.end && sink(&[found]).is_continue();
            return self.main.find_all(text, within.start, self.matcher.unicode, each);
        }
        let subject = &text[within.range()];
        if patterns == Patterns::All && !self.and.is_empty() {
            self.merge_all_terms(subject, within.start)?;
            _ = sink(&self.merged);
            return Ok(());
        }
        self.main.find_all(subject, 0, self.matcher.unicode, |found| {
            sink(&[Span::new(found.start + within.start, found.end + within.start)]).is_continue()
        })
    }

    fn captures(
        &mut self,
        text: &[u8],
        within: Span,
        found: Span,
        groups: &mut [Option<Span>],
    ) -> MatchResult<()> {
        let subject = &text[within.range()];
        let wanted = Span::new(found.start - within.start, found.end - within.start);
        // After `\K` a match starts later than the attempt that found it.
        if self.main.regex.as_str().contains(r"\K") || self.main.find(subject, wanted.start)? != Some(wanted)
        {
            self.main.find_all(subject, 0, self.matcher.unicode, |other| other < wanted)?;
        }
        for (index, group) in groups.iter_mut().enumerate() {
            let location = self.main.locations.get(index).filter(|(start, end)| start <= end);
            *group = location.map(|(start, end)| Span::new(start + within.start, end + within.start));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::end_before_crlf;

    #[test]
    fn only_anchors_are_rewritten() {
        assert_eq!(end_before_crlf(r"a$|é$"), r"a(?=\r?$)|é(?=\r?$)");
        for literal in [r"\$", "[$]", "[]$]", "[^]$]", "[[:alpha:]$]", r"\Q$\E", "(?#$)"] {
            assert_eq!(end_before_crlf(literal), literal);
        }
    }
}
