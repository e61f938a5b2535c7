//! The lines that a format is given to print.

use std::path::Path;

use crate::grep::lines;
use crate::span::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Selected,
    Context,
}

/// Neighbouring whole lines with one role. An empty run only marks a gap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LineRun {
    pub span: Span,
    /// The number of its first line, if lines are numbered.
    pub line_number: u64,
    pub role: Role,
    /// Whether it is known to be a single [`Line`], which spares looking for line ends.
    pub is_single: bool,
    /// Whether context is shown and lines were left out just before this run.
    pub after_gap: bool,
    /// Where its matches are in the batch's list for single lines; an empty range if they are not.
    pub(in crate::grep) located: (u32, u32),
}

impl LineRun {
    pub(in crate::grep) fn selected(span: Span, line_number: u64, is_single: bool) -> LineRun {
        LineRun { span, line_number, role: Role::Selected, is_single, after_gap: false, located: (0, 0) }
    }
}

/// The runs that one chunk reports, in order.
pub struct LineBatch<'a> {
    pub path: &'a Path,
    /// For a member, how many bytes of `path` name its archive. The rest is its own name, in braces.
    pub archive_length: Option<usize>,
    pub text: &'a [u8],
    /// Where `text` starts in the input.
    pub offset: u64,
    pub runs: &'a [LineRun],
    /// Whether these are the input's first runs.
    pub is_first: bool,
    pub(in crate::grep) terminator: u8,
    /// The role of the lines that the pattern matches.
    pub(in crate::grep) matched_role: Role,
    /// The matches in `text`, where a multiline search has already found them.
    pub(in crate::grep) matches: Option<&'a [Span]>,
    /// The matches of single lines, each as a span of its line, where the scan has found them.
    pub(in crate::grep) located: &'a [Span],
}

/// One line, or in a multiline search all the neighbouring lines that matches touch.
#[derive(Clone, Copy, Debug)]
pub struct Line<'a> {
    /// With the terminator, if there is one.
    pub bytes: &'a [u8],
    /// Where it starts in the input.
    pub offset: u64,
    pub number: u64,
    pub role: Role,
    pub(in crate::grep) matches: MatchSource<'a>,
}

/// Where the matches of a [`Line`] come from.
#[derive(Clone, Copy, Debug)]
pub(in crate::grep) enum MatchSource<'a> {
    None,
    InLine,
    /// As spans of the line.
    Located(&'a [Span]),
    /// `found` holds at least those in `text` that begin in the line, which starts at `start`.
    Known {
        text: &'a [u8],
        start: usize,
        found: &'a [Span],
    },
}

impl Line<'_> {
    /// Whether it comes from a multiline search, and so may be many lines.
    pub fn is_block(&self) -> bool {
        matches!(self.matches, MatchSource::Known { .. })
    }
}

impl<'a> LineBatch<'a> {
    #[inline]
    pub fn lines(&self, run: &LineRun) -> impl Iterator<Item = Line<'a>> {
        let LineRun { span, line_number: mut number, role, is_single, located: (first, last), .. } = *run;
        let mut start = span.start;
        std::iter::from_fn(move || {
            if start == span.end {
                return None;
            }
            let end =
                if is_single { span.end } else { lines::end(&self.text[..span.end], start, self.terminator) };
            let matches = match self.matches {
                _ if role != self.matched_role => MatchSource::None,
                Some(found) => MatchSource::Known { text: self.text, start, found },
                None if first < last => MatchSource::Located(&self.located[first as usize..last as usize]),
                None => MatchSource::InLine,
            };
            let line = Line {
                bytes: &self.text[start..end],
                offset: self.offset + start as u64,
                number,
                role,
                matches,
            };
            (start, number) = (end, number + 1);
            Some(line)
        })
    }
}
