//! What a chunk must know of all the text before it, and how `-m` and `--stop-on-nonmatch` cut it short.
//!
//! On one thread each chunk passes this to the next. On many, it is made from their summaries.

use super::select::Selection;
use crate::grep::input::text::LoadedText;
use crate::grep::lines;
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
    /// The prefix for the next chunk. Cuts `selection` short where the search ends within it.
    pub fn advance(&self, plan: &Plan, text: &LoadedText<'_>, selection: &mut Selection) -> Prefix {
        let mut next = Prefix { lines: self.lines + selection.counts.lines, ..*self };
        if let Some(limit) = plan.max_lines.filter(|_| !plan.selects_past_limit) {
            let end = end_of_selected(plan, text.bytes, selection, limit.saturating_sub(self.selected));
            selection.keep_runs_before(plan, text.bytes, end);
        }
        let mut stops = plan.stop_on_nonmatch && self.stop_at_nonmatch(plan, text.bytes, selection);
        next.selected += selection.counts.selected;

        // The line whose context is the last to be reported ends at `anchor`.
        let (mut anchor, mut owed) = match selection.runs.last() {
            Some(run) if run.span.is_empty() => (run.span.end, 0),
            Some(run) => (run.span.end, plan.after),
            None => (selection.block.start, self.after_left),
        };
        let limit = plan.max_lines.filter(|&limit| next.selected >= limit);
        if let Some(limit) = limit {
            let room = limit.saturating_sub(self.selected);
            anchor = end_of_selected(plan, text.bytes, selection, room);
            owed = if room == 0 { self.after_left } else { plan.after };
        }
        let (mut end, stepped) =
            lines::forward(&text.bytes[..selection.block.end], anchor, owed, plan.terminator);
        next.after_left = owed - stepped;
        if limit.is_some() {
            selection.keep_runs_before(plan, text.bytes, end);
            if !plan.passthru && next.after_left == 0 {
                (selection.block.end, stops) = (end, true);
            }
        }

        if plan.passthru {
            end = selection.block.end;
        }
        if end > selection.block.start {
            next.reported_to = Some(text.absolute(end));
        }
        next.stopped_at = stops.then(|| text.absolute(selection.block.end));
        next
    }

    /// Ends the block after the first unselected line that follows a selected one, if it has one.
    fn stop_at_nonmatch(&self, plan: &Plan, text: &[u8], selection: &mut Selection) -> bool {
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
        selection.keep_runs_before(plan, text, end);
        selection.block.end = lines::end(text, end, plan.terminator);
        true
    }
}

/// The end of the `count`th selected line, or of the block if it has fewer.
fn end_of_selected(plan: &Plan, text: &[u8], selection: &Selection, count: u64) -> usize {
    if count == 0 {
        return selection.block.start;
    }
    if count > selection.counts.selected {
        return selection.block.end;
    }
    let mut left = count as usize;
    for run in &selection.runs {
        let (end, stepped) = lines::forward(&text[..run.span.end], run.span.start, left, plan.terminator);
        left -= stepped;
        if left == 0 {
            return end;
        }
    }
    selection.block.end
}

impl Selection {
    fn keep_runs_before(&mut self, plan: &Plan, text: &[u8], end: usize) {
        if self.runs.last().is_none_or(|run| run.span.end <= end) {
            return;
        }
        self.runs.retain_mut(|run| {
            run.span.end = run.span.end.min(end);
            run.span.start < end
        });
        self.counts.selected =
            self.runs.iter().map(|run| lines::count(&text[run.span.range()], plan.terminator)).sum();
    }
}
