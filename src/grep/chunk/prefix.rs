//! What a chunk must know of all the text before it, passed on from chunk to chunk.
//!
//! This is the only serial step of a search, so it looks at little more than a chunk's last
//! selected line.

use super::lines;
use super::select::Selection;
use crate::grep::input::text::Text;
use crate::grep::plan::Plan;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Prefix {
    pub lines: u64,
    /// Selected lines that count towards the limit.
    pub selected: u64,
    /// Lines of context still owed to the last selected line.
    pub after_left: usize,
    /// The end of the last reported line, as a position in the input.
    pub reported_to: Option<u64>,
    /// Where the search ended, if nothing later can be reported.
    pub stopped_at: Option<u64>,
}

impl Prefix {
    /// Whether a chunk with this carry and this selection has anything to report.
    pub fn reports(&self, rules: &Plan, selection: &Selection) -> bool {
        let owes_context = rules.passthru || self.after_left > 0 && rules.needs.lines;
        selection.summary.selected > 0
            || !selection.runs.is_empty()
            || owes_context && !selection.block.is_empty()
    }

    /// The carry for the next chunk. Cuts `selection` short where the search ends within it.
    pub fn advance(&self, rules: &Plan, text: &Text<'_>, selection: &mut Selection) -> Prefix {
        let mut next = Prefix { lines: self.lines + selection.summary.lines, ..*self };
        if let Some(limit) = rules.max_lines.filter(|_| !rules.selects_past_limit) {
            let end = end_of_selected(rules, text.bytes, selection, limit.saturating_sub(self.selected));
            selection.keep_runs_before(rules, text.bytes, end);
        }
        let mut stops = rules.stop_on_nonmatch && self.stop_at_nonmatch(rules, text.bytes, selection);
        next.selected += selection.summary.selected;

        // The line whose context is the last to be reported ends at `anchor`.
        let (mut anchor, mut owed) = match selection.runs.last() {
            Some(run) if run.span.is_empty() => (run.span.end, 0),
            Some(run) => (run.span.end, rules.after),
            None => (selection.block.start, self.after_left),
        };
        let limit = rules.max_lines.filter(|&limit| next.selected >= limit);
        if let Some(limit) = limit {
            let room = limit.saturating_sub(self.selected);
            anchor = end_of_selected(rules, text.bytes, selection, room);
            owed = if room == 0 { self.after_left } else { rules.after };
        }
        let (mut end, stepped) =
            lines::forward(&text.bytes[..selection.block.end], anchor, owed, rules.terminator);
        next.after_left = owed - stepped;
        if limit.is_some() {
            selection.keep_runs_before(rules, text.bytes, end);
            if !rules.passthru && next.after_left == 0 {
                (selection.block.end, stops) = (end, true);
            }
        }

        if rules.passthru {
            end = selection.block.end;
        }
        if end > selection.block.start {
            next.reported_to = Some(text.absolute(end));
        }
        next.stopped_at = stops.then(|| text.absolute(selection.block.end));
        next
    }

    /// Ends the block after the first unselected line that follows a selected one, if it has one.
    fn stop_at_nonmatch(&self, rules: &Plan, text: &[u8], selection: &mut Selection) -> bool {
        let mut end = match selection.runs.first() {
            _ if self.selected > 0 => selection.block.start,
            Some(run) => run.span.start,
            None => return false,
        };
        for run in &selection.runs {
            if run.span.start != end {
                break;
            }
            end = run.span.end;
        }
        if end == selection.block.end {
            return false;
        }
        selection.keep_runs_before(rules, text, end);
        selection.block.end = lines::end(text, end, rules.terminator);
        true
    }
}

/// The end of the `count`th selected line, or of the block if it has fewer.
fn end_of_selected(rules: &Plan, text: &[u8], selection: &Selection, count: u64) -> usize {
    if count == 0 {
        return selection.block.start;
    }
    if count > selection.summary.selected {
        return selection.block.end;
    }
    let mut left = count as usize;
    for run in &selection.runs {
        let (end, stepped) = lines::forward(&text[..run.span.end], run.span.start, left, rules.terminator);
        left -= stepped;
        if left == 0 {
            return end;
        }
    }
    selection.block.end
}

impl Selection {
    fn keep_runs_before(&mut self, rules: &Plan, text: &[u8], end: usize) {
        if self.runs.last().is_none_or(|run| run.span.end <= end) {
            return;
        }
        self.runs.retain_mut(|run| {
            run.span.end = run.span.end.min(end);
            run.span.start < end
        });
        self.summary.selected =
            self.runs.iter().map(|run| lines::count(&text[run.span.range()], rules.terminator)).sum();
    }
}
