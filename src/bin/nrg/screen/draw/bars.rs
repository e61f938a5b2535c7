//! The rows that speak to the user: the status line, notices, the question before a write, and the footer.

use ratatui_core::layout::Rect;

use super::text::RowText;
use super::theme::{FAINT, PLAIN, STRONG, Theme};
use crate::screen::state::{Panel, Screen, Surroundings, WriteStage, matches_in_files};

/// A line across the screen with text set into it. `right` is left out if there is no room.
pub fn rule(left: RowText, right: RowText, width: usize) -> RowText {
    let framed = |text: RowText| match text.width() {
        0 => text,
        _ => RowText::of(" ", PLAIN).join(text).and(" ", PLAIN),
    };
    if left.width() + 3 > width {
        return left;
    }
    let (left, right) = (RowText::of("─", FAINT).join(framed(left)), framed(right).and("─", FAINT));
    let right = if left.width() + right.width() < width { right } else { RowText::default() };
    left.padded(width - right.width(), "─", FAINT).join(right)
}

pub fn status(screen: &Screen, theme: &Theme, width: usize) -> RowText {
    let results = &screen.results;
    if !screen.has_pattern() {
        return rule(RowText::of("Type to search", FAINT), RowText::default(), width);
    }
    let counts = matches_in_files(results.total(), results.files().len() as u64);
    let mut status = RowText::of(counts, if screen.looks_stale() { FAINT } else { STRONG });
    if screen.is_searching() {
        status = status.and(", searching…", FAINT);
    }
    if let left_out @ 1.. = screen.choices.count(results.files()) {
        status = status.and(format!(", {left_out} left out"), PLAIN);
    }
    if let count @ 1.. = screen.messages().count() {
        let s = if count == 1 { "" } else { "s" };
        status = status.and(", ", PLAIN).and(format!("{count} message{s} (Ctrl-G)"), theme.warning);
    }
    let position = results.chosen().map(|_| format!("{}/{}", results.cursor + 1, results.total()));
    rule(status, RowText::of(position.unwrap_or_default(), FAINT), width)
}

/// Rows to cover the foot of `area`, of which they take half at most. `unsaid` comes first.
pub fn notices(screen: &Screen, theme: &Theme, unsaid: Vec<String>, area: Rect) -> Vec<RowText> {
    let (width, room) = (usize::from(area.width), usize::from(area.height.div_ceil(2)));
    let notices = screen.notices.iter().map(|notice| (&notice.text, notice.is_warning));
    let texts = unsaid.iter().map(|text| (text, true)).chain(notices);
    let texts =
        texts.map(|(text, is_warning)| RowText::of(text, if is_warning { theme.warning } else { STRONG }));
    let rows = texts.flat_map(|text| text.wrapped(width.saturating_sub(1)));
    let mut rows: Vec<_> = rows.take(room + 1).map(|row| RowText::of(" ", PLAIN).join(row)).collect();
    if rows.len() > room && room > 1 {
        rows[room - 1] = RowText::of(" and more", theme.warning);
    }
    rows.truncate(room);
    if !rows.is_empty() && rows.len() + 2 < area.height.into() {
        rows.insert(0, rule(RowText::default(), RowText::default(), width));
    }
    rows
}

pub fn question(screen: &Screen) -> Option<RowText> {
    let (text, hint) = match screen.write_stage()? {
        WriteStage::Counting => ("Counting the changes…".into(), "Esc goes back"),
        WriteStage::Asking(totals) => {
            (format!("Replace {}? (y/n)", matches_in_files(totals.matches, totals.files)), "")
        }
        WriteStage::Writing => ("Writing…".into(), "Ctrl-C stops"),
    };
    Some(RowText::of(format!(" {text} "), STRONG.reversed()).and(format!(" {hint}"), FAINT))
}

pub fn footer(screen: &Screen, width: usize) -> RowText {
    let Surroundings { prints_choice, reads_streams, .. } = screen.surroundings;
    let enter = ("Enter", if prints_choice || reads_streams { "print" } else { "edit" });
    let keys: &[_] = if screen.form.request().replacement.is_some() && screen.obstacle.is_none() {
        &[("Ctrl-T", "leave out"), ("Ctrl-S", "write"), enter, ("Tab", "field"), ("Ctrl-O", "command")]
    } else {
        &[enter, ("Up/Down", "move"), ("Tab", "field"), ("Ctrl-O", "command")]
    };
    key_row(keys, &[("F1", "keys"), ("Esc", "quit")], width)
}

pub fn panel_footer(panel: Panel, has_more: bool, width: usize) -> RowText {
    let keys = [(panel == Panel::CommandLine, ("Enter", "print it and quit")), (has_more, ("Down", "more"))];
    let keys: Vec<_> = keys.into_iter().filter_map(|(applies, key)| applies.then_some(key)).collect();
    key_row(&keys, &[("Esc", "back")], width)
}

/// As many of `keys` as leave room for the `essential` ones.
fn key_row(keys: &[(&str, &str)], essential: &[(&str, &str)], width: usize) -> RowText {
    let row = |count: usize| {
        let shown = keys[..count].iter().chain(essential);
        shown.fold(RowText::default(), |row, (key, what)| {
            row.and(format!(" {key}"), STRONG).and(format!(" {what} "), FAINT)
        })
    };
    (1..=keys.len()).rev().map(row).find(|row| row.width() <= width).unwrap_or_else(|| row(0))
}
