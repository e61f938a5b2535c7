//! The list of matches.

use std::path::Path;

use ratatui_core::layout::Rect;
use ratatui_core::style::Style;

use super::text::RowText;
use super::theme::{FAINT, PLAIN, STRONG, Theme};
use crate::screen::hit::ListedMatch;
use crate::screen::state::{ListRow, RowKind, Screen};

/// Columns that stay in view after a match which is far along its line.
const TRAIL: usize = 20;

/// The styles of a match's row.
#[derive(Clone, Copy)]
pub struct HitStyle {
    pub text: Style,
    pub marked: Style,
}

pub fn name(path: &Path, style: Style) -> RowText {
    RowText::of(path.as_os_str().as_encoded_bytes(), style)
}

pub fn digits(number: u64) -> usize {
    number.max(1).ilog10() as usize + 1
}

pub fn rows(screen: &Screen, theme: &Theme, area: Rect) -> Vec<RowText> {
    let (results, width) = (&screen.results, usize::from(area.width));
    let rows: Vec<_> =
        results.rows(area.height.into()).filter_map(|row| Some((row, results.get(row.ordinal)?))).collect();
    if rows.is_empty() {
        return screen
            .messages()
            .take(area.height.into())
            .map(|text| RowText::of(format!(" {text}"), theme.warning))
            .collect();
    }
    let number_width = rows.iter().map(|(_, (_, hit))| digits(hit.line)).fold(3, usize::max);
    let fade = |style: Style| if screen.looks_stale() { FAINT } else { style };
    let rows = rows.into_iter().map(|(ListRow { kind, ordinal }, (file, hit))| {
        if kind == RowKind::Heading {
            let count = RowText::of(format!(" ({})", file.matches()), FAINT);
            let path = name(&file.path, fade(theme.path)).tail(width.saturating_sub(count.width() + 1));
            return RowText::of(" ", PLAIN).join(path).join(count);
        }
        let is_chosen = ordinal == results.cursor;
        let is_left_out = hit.new.is_some() && screen.choices.leaves_out(file, hit.offset);
        let (sign, mut marked) = match kind {
            RowKind::Replacement => ("+ ", theme.new),
            _ if hit.new.is_some() => ("- ", theme.old),
            _ => ("", theme.matched),
        };
        let mut text = fade(PLAIN);
        if is_left_out {
            (text, marked) = (FAINT, FAINT);
        }
        let tick = match file.digest {
            None => "",
            Some(_) if is_left_out => "[ ] ",
            Some(_) => "[x] ",
        };
        let gutter = if kind == RowKind::Match {
            let number = if is_chosen { STRONG.reversed() } else { fade(theme.line_number) };
            RowText::of(if is_chosen { " > " } else { "   " }, STRONG)
                .and(tick, text)
                .and(format!("{:number_width$}", hit.line), number)
        } else {
            RowText::default().padded(3 + tick.len() + number_width, " ", PLAIN)
        };
        let gutter = gutter.and(" ", PLAIN).and(sign, fade(marked).not_underlined());
        let style = HitStyle { text, marked: if is_chosen { fade(marked).reversed() } else { fade(marked) } };
        let room = width.saturating_sub(gutter.width());
        gutter.join(line_of(hit, hit.before.trim_ascii_start(), kind, style, room))
    });
    rows.collect()
}

/// A match's line, or that line after its replacement, moved left as far as it takes to show the match.
pub fn line_of(hit: &ListedMatch, before: &[u8], kind: RowKind, style: HitStyle, width: usize) -> RowText {
    let new = hit.new.as_deref().unwrap_or_default();
    // The old line and the new one are moved alike, so that they can be compared.
    let widest = [&hit.matched[..], new].map(|text| RowText::of(text, PLAIN).width()).into_iter().max();
    let after = RowText::of(&hit.after, style.text);
    let wanted = widest.unwrap_or(0) + after.width().min(TRAIL);
    let before = RowText::of(before, style.text).tail(width.saturating_sub(wanted).max(width / 4));
    before
        .and(if kind == RowKind::Replacement { new } else { &hit.matched }, style.marked)
        .and(&hit.after, style.text)
}
