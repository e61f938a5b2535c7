//! Puts lines of context around a chunk's selected lines.
//!
//! Context before a line is reported by that line's chunk, even from an earlier chunk's text.
//! Context after it is reported by the chunk that owns the context.

use super::prefix::Prefix;
use super::select::Selection;
use crate::grep::format::{LineRun, Role};
use crate::grep::input::text::LoadedText;
use crate::grep::lines;
use crate::grep::plan::Plan;
use crate::span::Span;

/// Replaces `shown` with the selection's runs, already numbered, and their context.
pub(crate) fn surround(
    plan: &Plan,
    text: &LoadedText<'_>,
    prefix: &Prefix,
    selection: &Selection,
    shown: &mut Vec<LineRun>,
) {
    shown.clear();
    let (bytes, terminator) = (text.bytes, plan.terminator);
    let mut reported_to = prefix.reported_to;
    let mut add = |run: LineRun| {
        let after_gap = reported_to.is_some_and(|end| end < text.absolute(run.span.start));
        reported_to = Some(text.absolute(run.span.end));
        shown.push(LineRun { after_gap, ..run });
    };
    let context = |start, end, line_number, count| LineRun {
        span: Span::new(start, end),
        line_number,
        role: Role::Context,
        is_single: count == 1,
        after_gap: false,
        located: (0, 0),
    };
    let after = |start, limit, owed| match plan.passthru {
        true => (limit, 0),
        false => lines::forward(&bytes[..limit], start, owed, terminator),
    };

    let mut floor = prefix.reported_to.map_or(0, |end| end.saturating_sub(text.offset) as usize);
    let (mut at, mut number, mut owed) = (selection.block.start, prefix.lines + 1, prefix.after_left);
    for run in &selection.runs {
        let (end, count) = after(at, run.span.start, owed);
        if at < end {
            add(context(at, end, number, count));
            floor = end;
        }
        let (start, count) = lines::back(bytes, floor, run.span.start, plan.before, terminator);
        if count > 0 {
            add(context(start, run.span.start, run.line_number.saturating_sub(count as u64), count));
        }
        if !run.span.is_empty() {
            add(*run);
        }
        (at, floor, owed) = (run.span.end, run.span.end, plan.after);
        if plan.needs.line_numbers {
            let is_one_line = run.is_single && !plan.multiline;
            number = run.line_number
                + if is_one_line { 1 } else { lines::count(&bytes[run.span.range()], terminator) };
        }
    }
    let (end, count) = after(at, selection.block.end, owed);
    if at < end {
        add(context(at, end, number, count));
    }
}
