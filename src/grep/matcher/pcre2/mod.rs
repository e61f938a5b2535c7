//! PCRE2 as a [`Matcher`], for patterns that need backtracking.
//!
//! `compile` hands it a query's patterns, and `search` goes through the matches of one. This file
//! puts them to each line, or to a whole input.

mod compile;
mod search;

use std::{error, fmt, iter};

use super::query::{LineEnding, Query};
use super::{MatchResult, Matcher, Patterns, Scanner, SpanSink};
use crate::grep::memory::spill_vec::SpillVec;
use crate::span::{SearchPosition, Span};
use compile::Pcre2Pattern;
use search::{PatternSearch, Subject};

#[derive(Debug)]
pub enum Pcre2Error {
    Pattern(pcre2::Error),
    BooleanOperators,
    MultilineTerms,
    Approximation,
}

impl fmt::Display for Pcre2Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Pcre2Error::Pattern(cause) => cause.fmt(f),
            Pcre2Error::BooleanOperators => f.write_str("PCRE2 has no & or ~ operator; use -X without -P"),
            Pcre2Error::MultilineTerms => f.write_str("PCRE2 cannot combine --and or --not with -U"),
            Pcre2Error::Approximation => {
                f.write_str("PCRE2 has no --fuzzy or --ignore-accents; use them without -P")
            }
        }
    }
}

impl error::Error for Pcre2Error {}

pub struct Pcre2Matcher {
    main: Pcre2Pattern,
    and: Vec<Pcre2Pattern>,
    not: Vec<Pcre2Pattern>,
    multiline: bool,
    unicode: bool,
    line_ending: LineEnding,
}

impl Pcre2Matcher {
    pub fn new(query: &Query) -> Result<Pcre2Matcher, Pcre2Error> {
        if query.boolean {
            return Err(Pcre2Error::BooleanOperators);
        }
        if query.fuzzy.is_some() || query.ignore_accents {
            return Err(Pcre2Error::Approximation);
        }
        if query.multiline && query.and.len() + query.not.len() > 0 {
            return Err(Pcre2Error::MultilineTerms);
        }
        let compile = |patterns: &[String]| Pcre2Pattern::new(patterns, query).map_err(Pcre2Error::Pattern);
        let each = |terms: &[String]| terms.chunks(1).map(compile).collect::<Result<_, _>>();
        Ok(Pcre2Matcher {
            main: compile(&query.patterns)?,
            and: each(&query.and)?,
            not: each(&query.not)?,
            multiline: query.multiline,
            unicode: !query.no_unicode,
            line_ending: query.line_ending,
        })
    }

    /// A line is shown without its terminator. The `\r` of a CRLF stays, so that `\r$` finds it.
    fn subject<'t>(&self, text: &'t [u8], within: Span) -> Subject<'t> {
        if self.multiline {
            return Subject { text, shown: Span::of(text), may_have_crlf: true };
        }
        Subject {
            text,
            shown: within,
            may_have_crlf: !within.is_empty() && text[within.end - 1..].starts_with(b"\r\n"),
        }
    }
}

impl Matcher for Pcre2Matcher {
    fn scanner(&self) -> Box<dyn Scanner + '_> {
        let search = |pattern| PatternSearch::new(pattern, self.unicode);
        Box::new(Pcre2Scanner {
            matcher: self,
            main: search(&self.main),
            and: self.and.iter().map(search).collect(),
            not: self.not.iter().map(search).collect(),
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
        self.main.regex.captures_len()
    }

    fn group_index(&self, name: &str) -> Option<usize> {
        self.main.regex.capture_names().iter().position(|known| known.as_deref() == Some(name))
    }
}

struct Pcre2Scanner<'a> {
    matcher: &'a Pcre2Matcher,
    main: PatternSearch<'a>,
    and: Vec<PatternSearch<'a>>,
    not: Vec<PatternSearch<'a>>,
    merged: SpillVec<Span>,
}

impl Pcre2Scanner<'_> {
    fn selects(&mut self, line: Subject<'_>) -> MatchResult<bool> {
        let required = iter::once(&mut self.main).chain(&mut self.and).map(|term| (term, true));
        for (term, wanted) in required.chain(self.not.iter_mut().map(|term| (term, false))) {
            if term.find(line, line.shown.start)?.is_some() != wanted {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

fn report(
    term: &mut PatternSearch<'_>,
    subject: Subject<'_>,
    within: Span,
    sink: SpanSink<'_>,
) -> MatchResult<()> {
    let mut position = SearchPosition::new(within.start);
    while let Some(found) = term.next(subject, &mut position)? {
        if found.end > within.end || sink(&[found]).is_break() {
            break;
        }
    }
    Ok(())
}

impl Scanner for Pcre2Scanner<'_> {
    fn matching_lines(&mut self, block: &[u8], lines: &mut Vec<Span>) -> MatchResult<()> {
        let ending = self.matcher.line_ending;
        let mut start = 0;
        while start < block.len() {
            let end =
                memchr::memchr(ending.terminator(), &block[start..]).map_or(block.len(), |at| start + at + 1);
            let line = &block[start..end];
            if self.selects(self.matcher.subject(line, Span::of(ending.strip(line))))? {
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
        self.forget_text();
        let subject = self.matcher.subject(text, within);
        if patterns == Patterns::Main || self.and.is_empty() {
            return report(&mut self.main, subject, within, sink);
        }
        self.merged.clear();
        for term in iter::once(&mut self.main).chain(&mut self.and) {
            self.merged.gather(|sink| report(term, subject, within, sink))?;
        }
        self.merged.merge();
        _ = sink(&self.merged);
        Ok(())
    }

    fn captures(
        &mut self,
        text: &[u8],
        within: Span,
        found: Span,
        groups: &mut [Option<Span>],
    ) -> MatchResult<()> {
        self.main.captures(self.matcher.subject(text, within), found, groups)
    }

    fn forget_text(&mut self) {
        self.main.forget_text();
    }
}
