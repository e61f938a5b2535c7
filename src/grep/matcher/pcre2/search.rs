//! The successive matches of one PCRE2 pattern, and their groups.

use std::io;

use pcre2::bytes::{CaptureLocations, Regex};

use super::compile::Pcre2Pattern;
use crate::grep::matcher::MatchResult;
use crate::grep::matcher::crlf::repeats_line_end;
use crate::span::{SearchPosition, Span};
use crate::utf8;

/// What PCRE2 is shown of a text. All other spans here are offsets into `text`.
#[derive(Clone, Copy)]
pub(super) struct Subject<'t> {
    pub text: &'t [u8],
    pub shown: Span,
    pub may_have_crlf: bool,
}

/// One pattern with one thread's working memory.
pub(super) struct PatternSearch<'a> {
    plain: (&'a Regex, CaptureLocations),
    for_crlf: Option<(&'a Regex, CaptureLocations)>,
    depends_on_start: bool,
    unicode: bool,
    /// Where [`PatternSearch::captures`] stopped going through the matches, and in which subject.
    resume: Option<(Span, SearchPosition)>,
}

impl<'a> PatternSearch<'a> {
    pub fn new(pattern: &'a Pcre2Pattern, unicode: bool) -> Self {
        let with_memory = |regex: &'a Regex| (regex, regex.capture_locations());
        PatternSearch {
            plain: with_memory(&pattern.regex),
            for_crlf: pattern.for_crlf.as_ref().map(with_memory),
            depends_on_start: pattern.depends_on_start,
            unicode,
            resume: None,
        }
    }

    fn regex_for(&mut self, subject: Subject<'_>) -> &mut (&'a Regex, CaptureLocations) {
        self.for_crlf.as_mut().filter(|_| subject.may_have_crlf).unwrap_or(&mut self.plain)
    }

    pub fn find(&mut self, subject: Subject<'_>, from: usize) -> MatchResult<Option<Span>> {
        let ((regex, locations), offset) = (self.regex_for(subject), subject.shown.start);
        let found = regex.captures_read_at(locations, &subject.text[subject.shown.range()], from - offset);
        Ok(found.map_err(io::Error::other)?.map(|found| {
            // `\K` in a lookaround can put the start past the end.
            let end = from.max(offset + found.end());
            Span::new((offset + found.start()).clamp(from, end), end)
        }))
    }

    /// The next match to report. It moves `position` past that.
    pub fn next(&mut self, subject: Subject<'_>, position: &mut SearchPosition) -> MatchResult<Option<Span>> {
        let text = subject.text;
        while position.at <= subject.shown.end {
            let Some(found) = self.find(subject, position.at)? else { break };
            let is_repeat = self.for_crlf.is_some() && repeats_line_end(text, position.last_end, found);
            let next_len = || match self.unicode && found.end < text.len() {
                true => utf8::ceil(text, found.end + 1) - found.end,
                false => 1,
            };
            if position.pass(found, next_len) && !is_repeat {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// Fills `groups` for `wanted`, one of the matches of `subject`.
    ///
    /// After `\K`, a match starts later than the attempt that found it, so only going through the
    /// matches finds it again. Each call goes on where the last stopped, which keeps that linear.
    pub fn captures(
        &mut self,
        subject: Subject<'_>,
        wanted: Span,
        groups: &mut [Option<Span>],
    ) -> MatchResult<()> {
        if self.depends_on_start || self.find(subject, wanted.start)? != Some(wanted) {
            let resumed =
                self.resume.take().filter(|&(shown, _)| shown == subject.shown).map(|(_, position)| position);
            for mut position in resumed.into_iter().chain([SearchPosition::new(subject.shown.start)]) {
                let mut found = self.next(subject, &mut position)?;
                while found.is_some_and(|found| found < wanted) {
                    found = self.next(subject, &mut position)?;
                }
                if found == Some(wanted) {
                    self.resume = Some((subject.shown, position));
                    break;
                }
            }
        }
        let ((_, locations), offset) = (self.regex_for(subject), subject.shown.start);
        for (index, group) in groups.iter_mut().enumerate() {
            let location = locations.get(index).filter(|(start, end)| start <= end);
            *group = location.map(|(start, end)| Span::new(offset + start, offset + end));
        }
        Ok(())
    }

    pub fn forget_text(&mut self) {
        self.resume = None;
    }
}
