//! What later chunks must know of some lines in order to print their own.

use super::counts::Counts;
use super::prefix::Prefix;
use super::select::Selection;
use crate::grep::input::text::LoadedText;
use crate::grep::lines;
use crate::grep::plan::Plan;
use crate::reduce::Summary;

/// Positions are in the loaded text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct LineSummary {
    pub counts: Counts,
    /// Where the lines end.
    pub end: usize,
    last_selected_end: Option<usize>,
    /// The lines after the last selected one, or all if none is. Each chunk counts only as many as
    /// can be context.
    trailing: usize,
    /// Whether a line is not selected, and whether such a line follows one that is. Only kept for
    /// `--stop-on-nonmatch`.
    pub has_miss: bool,
    pub has_miss_after_match: bool,
}

impl Summary for LineSummary {
    const NAME: Option<&'static str> = Some("line numbers and context");

    fn identity() -> LineSummary {
        LineSummary::default()
    }

    fn compose(&self, next: &LineSummary) -> LineSummary {
        LineSummary {
            counts: self.counts.compose(&next.counts),
            end: self.end.max(next.end),
            last_selected_end: next.last_selected_end.or(self.last_selected_end),
            trailing: next.trailing + if next.last_selected_end.is_some() { 0 } else { self.trailing },
            has_miss: self.has_miss || next.has_miss,
            has_miss_after_match: self.has_miss_after_match
                || next.has_miss_after_match
                || self.last_selected_end.is_some() && next.has_miss,
        }
    }
}

impl LineSummary {
    pub fn of(selection: &Selection, plan: &Plan, text: &[u8]) -> LineSummary {
        let Selection { block, runs, counts, .. } = selection;
        let last_selected_end = runs.last().map(|run| run.span.end);
        let after_selected = last_selected_end.unwrap_or(block.start);
        let (_, trailing) = lines::forward(&text[..block.end], after_selected, plan.after, plan.terminator);
        let (mut has_miss, mut has_miss_after_match) = (false, false);
        if plan.stop_on_nonmatch {
            let first_selected = runs.first().map_or(block.end, |run| run.span.start);
            has_miss_after_match =
                runs.iter().map(|run| run.span.len()).sum::<usize>() < block.end - first_selected;
            has_miss = has_miss_after_match || first_selected > block.start;
        }
        LineSummary {
            counts: counts.clone(),
            end: block.end,
            last_selected_end,
            trailing,
            has_miss,
            has_miss_after_match,
        }
    }

    /// The lines of context that are still owed after these lines, which follow `before`.
    pub fn context_owed(&self, before: &Prefix, plan: &Plan) -> usize {
        self.last_selected_end.map_or(before.after_left, |_| plan.after).saturating_sub(self.trailing)
    }

    /// The prefix after these lines, which begin at `start` and follow `before`. It is what
    /// [`Prefix::advance`] gives chunk by chunk, as long as the search does not end in them.
    pub fn extend(&self, before: &Prefix, start: usize, plan: &Plan, text: &LoadedText<'_>) -> Prefix {
        let after_left = self.context_owed(before, plan);
        let (anchor, owed) =
            self.last_selected_end.map_or((start, before.after_left), |end| (end, plan.after));
        let reported_to = match plan.passthru || after_left > 0 {
            true => self.end,
            false => lines::forward(text.bytes, anchor, owed, plan.terminator).0,
        };
        Prefix {
            lines: before.lines + self.counts.lines,
            selected: before.selected + self.counts.selected,
            after_left,
            reported_to: if reported_to > start {
                Some(text.absolute(reported_to))
            } else {
                before.reported_to
            },
            stopped_at: None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grep::chunk::counts::tests::any_counts;
    use crate::reduce::tests::check_laws;

    #[test]
    fn line_summaries_are_a_monoid() {
        check_laws(|rng| LineSummary {
            counts: any_counts(rng),
            end: rng.usize(..99),
            last_selected_end: rng.bool().then(|| rng.usize(..99)),
            trailing: rng.usize(..9),
            has_miss: rng.bool(),
            has_miss_after_match: rng.u8(..4) == 0,
        });
    }
}
