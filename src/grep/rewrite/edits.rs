//! Finds the matches in a text, and what the template makes of each.

use std::ops::ControlFlow::{self, Break, Continue};

use memchr::memchr;

use super::Rewrite;
use super::refusal::RewriteRefusal;
use crate::grep::matcher::query::LineEnding;
use crate::grep::matcher::{MatchError, Patterns, Scanner};
use crate::grep::{GrepError, SpillVec};
use crate::span::Span;

/// Text whose matching lines are listed at once. More saves calls; less saves memory.
const BLOCK_SIZE: usize = 256 << 10;

/// Takes, in order, each span that changes and its new bytes.
pub(super) type EditSink<'a> = &'a mut dyn FnMut(Span, &[u8]) -> Result<(), GrepError>;

/// Takes, in order, each match and its replacement, and says whether it made an edit of them.
pub(super) type ReplacementSink<'a> = &'a mut dyn FnMut(Span, &[u8]) -> Result<bool, GrepError>;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct EditCounts {
    /// What `-m` and `--max-total` count: matching lines, or matches in a multiline search.
    pub selected: u64,
    /// The matches whose replacement differs from them.
    pub edits: u64,
}

pub(super) struct EditFinder<'a> {
    scanner: Box<dyn Scanner + 'a>,
    lines: Vec<Span>,
    expander: Expander<'a>,
}

/// Makes the replacement of each match. It has a scanner of its own for the groups, because the
/// scanner that lists the matches is borrowed until it has listed them all.
struct Expander<'a> {
    rewrite: &'a Rewrite<'a>,
    scanner: Box<dyn Scanner + 'a>,
    groups: Vec<Option<Span>>,
    replacement: SpillVec<u8>,
    /// Whether the text's lines end in `\r\n`, as new ones then must.
    uses_crlf: bool,
}

impl<'a> EditFinder<'a> {
    pub fn new(rewrite: &'a Rewrite<'a>) -> Self {
        let groups = vec![None; rewrite.template.group_count()];
        let expander = Expander {
            rewrite,
            scanner: rewrite.matcher.scanner(),
            groups,
            replacement: SpillVec::default(),
            uses_crlf: false,
        };
        EditFinder { scanner: rewrite.matcher.scanner(), lines: Vec::new(), expander }
    }

    /// Gives `sink` the matches in the first `limit` matching lines, or that many multiline matches.
    pub fn find(
        &mut self,
        text: &[u8],
        limit: u64,
        sink: ReplacementSink<'_>,
    ) -> Result<EditCounts, GrepError> {
        let rewrite = self.expander.rewrite;
        let terminator = rewrite.search.line_ending.terminator();
        self.expander.uses_crlf =
            rewrite.keeps_crlf && memchr(b'\n', text).is_some_and(|at| text[..at].ends_with(b"\r"));
        let mut count = EditCounts::default();
        if rewrite.matcher.is_multiline() {
            // No line follows the last terminator, so nothing can match there.
            let end = text.len() + usize::from(text.last().is_some_and(|&last| last != terminator));
            let mut is_wanted = |found: Span| {
                let is_wanted = found.start < end && count.selected < limit;
                count.selected += u64::from(is_wanted);
                is_wanted
            };
            count.edits = self.edit(text, Span::of(text), 0, &mut is_wanted, sink)?;
            return Ok(count);
        }

        let ending = if rewrite.keeps_crlf { LineEnding::Crlf } else { rewrite.search.line_ending };
        let mut start = 0;
        while start < text.len() && count.selected < limit {
            let least = text.len().min(start + BLOCK_SIZE);
            let end = memchr(terminator, &text[least..]).map_or(text.len(), |at| least + at + 1);
            self.lines.clear();
            self.scanner.matching_lines(&text[start..end], &mut self.lines).map_err(unmatched)?;
            for index in 0..self.lines.len() {
                if count.selected == limit {
                    break;
                }
                let offset = start + self.lines[index].start;
                let line = &text[offset..start + self.lines[index].end];
                // A line may have been selected only for its `\r`, which no edit touches.
                let mut has_match = false;
                let mut note_match = |_| {
                    has_match = true;
                    true
                };
                count.edits +=
                    self.edit(line, Span::of(ending.strip(line)), offset, &mut note_match, sink)?;
                count.selected += u64::from(has_match);
            }
            start = end;
        }
        Ok(count)
    }

    /// Edits the matches in `within` for as long as they are wanted. `offset` is where `text`
    /// starts in the file's text.
    fn edit(
        &mut self,
        text: &[u8],
        within: Span,
        offset: usize,
        is_wanted: &mut dyn FnMut(Span) -> bool,
        sink: ReplacementSink<'_>,
    ) -> Result<u64, GrepError> {
        self.expander.scanner.forget_text();
        let (mut edits, mut failure) = (0, None);
        let mut each = |&found: &Span| -> ControlFlow<()> {
            if !is_wanted(found) {
                return Break(());
            }
            let edited = self.expander.expand(text, within, found).and_then(|(old, new)| {
                edits += u64::from(sink(Span::new(offset + old.start, offset + old.end), new)?);
                Ok(())
            });
            failure = edited.err();
            if failure.is_some() { Break(()) } else { Continue(()) }
        };
        self.scanner
            .spans(text, within, Patterns::Main, &mut |found| found.iter().try_for_each(&mut each))
            .map_err(unmatched)?;
        failure.map_or(Ok(edits), Err)
    }
}

impl Expander<'_> {
    /// The part of `found` that is replaced, and its replacement.
    fn expand(&mut self, text: &[u8], within: Span, found: Span) -> Result<(Span, &[u8]), GrepError> {
        let splits_crlf = |at: usize| at > 0 && text[at - 1..].starts_with(b"\r\n");
        // An edge that falls inside a `\r\n` of the match moves in front of it.
        let outside_crlf =
            |at: usize| at - usize::from(self.rewrite.keeps_crlf && at > found.start && splits_crlf(at));
        let with_whole_line_ends = |span: Span| Span::new(outside_crlf(span.start), outside_crlf(span.end));
        if !self.groups.is_empty() {
            self.scanner.captures(text, within, found, &mut self.groups).map_err(unmatched)?;
            self.groups.iter_mut().flatten().for_each(|group| *group = with_whole_line_ends(*group));
        }
        let old = with_whole_line_ends(found);
        self.replacement.clear();
        if self.rewrite.keeps_crlf && found.is_empty() && splits_crlf(found.start) {
            return Ok((old, &[]));
        }
        let template = match self.uses_crlf && !splits_crlf(old.start) {
            true => &self.rewrite.crlf_template,
            false => &self.rewrite.template,
        };
        template
            .fill(&text[old.range()], text, &self.groups, &mut self.replacement)
            .map_err(RewriteRefusal::Failed)?;
        Ok((old, &self.replacement))
    }
}

/// A fault of one file refuses that file, and the work limit ends the run.
fn unmatched(error: MatchError) -> GrepError {
    match error {
        MatchError::Failed(cause) => RewriteRefusal::Failed(cause).into(),
        limit @ MatchError::WorkLimit(_) => limit.into(),
    }
}
