//! The list of matches, and the preview of the chosen one.

use std::path::Path;

use ratatui_core::layout::Rect;
use ratatui_core::style::Style;

use super::bars::rule;
use super::text::RowText;
use super::theme::{FAINT, PLAIN, STRONG, Theme};
use crate::screen::hit::Hit;
use crate::screen::state::{ListRow, RowKind, Screen};

/// Columns that stay in view after a match which is far along its line.
const TRAIL: usize = 20;

/// The styles of a match's row.
#[derive(Clone, Copy)]
struct HitStyle {
    text: Style,
    marked: Style,
}

fn name(path: &Path, style: Style) -> RowText {
    RowText::of(path.as_os_str().as_encoded_bytes(), style)
}

fn digits(number: u64) -> usize {
    number.max(1).ilog10() as usize + 1
}

pub fn list(screen: &Screen, theme: &Theme, area: Rect) -> Vec<RowText> {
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
fn line_of(hit: &Hit, before: &[u8], kind: RowKind, style: HitStyle, width: usize) -> RowText {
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

pub fn preview(screen: &Screen, theme: &Theme, area: Rect) -> Vec<RowText> {
    let Some((file, hit)) = screen.results.chosen().filter(|_| !area.is_empty()) else { return Vec::new() };
    let (width, height) = (usize::from(area.width), u64::from(area.height) - 1);
    let place = RowText::of(format!(":{}:{}", hit.line, hit.column + 1), FAINT);
    let title = name(&file.path, theme.path).tail(width.saturating_sub(place.width() + 6)).join(place);
    let mut rows = vec![rule(title, RowText::default(), width)];

    let passage = screen.passage.as_ref().filter(|passage| passage.path == file.path);
    let line =
        |number: u64| passage?.lines.get(usize::try_from(number.checked_sub(passage?.first_line)?).ok()?);
    let is_replaced = hit.new.is_some() && !screen.choices.leaves_out(file, hit.offset);
    let first = hit.line.saturating_sub(height.saturating_sub(1 + u64::from(is_replaced)) / 2).max(1);
    let number_width = digits(first + height).max(3);
    let gutter = |number: &str, style| RowText::of(format!("   {number:>number_width$} "), style);
    let with_hit = |gutter: RowText, kind, marked| {
        let room = width.saturating_sub(gutter.width());
        gutter.join(line_of(hit, &hit.before, kind, HitStyle { text: PLAIN, marked }, room))
    };
    let signed = |gutter: RowText, sign, style: Style| {
        gutter.and(if hit.new.is_some() { sign } else { "" }, style.not_underlined())
    };
    for number in first..first + height {
        let label = number.to_string();
        if number == hit.line {
            let (sign, marked) = if is_replaced { ("- ", theme.old) } else { ("  ", theme.matched) };
            rows.push(with_hit(signed(gutter(&label, STRONG), sign, marked), RowKind::Match, marked));
            if is_replaced {
                rows.push(with_hit(
                    signed(gutter("", PLAIN), "+ ", theme.new),
                    RowKind::Replacement,
                    theme.new,
                ));
            }
        } else if !(hit.line..=hit.last_line).contains(&number) {
            let row = |text| signed(gutter(&label, FAINT), "  ", PLAIN).join(RowText::of(text, PLAIN));
            rows.push(line(number).map(row).unwrap_or_default());
        }
    }
    rows
}
