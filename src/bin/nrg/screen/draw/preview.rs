//! The chosen match among the lines around it.

use ratatui_core::layout::Rect;
use ratatui_core::style::Style;

use super::bars::rule;
use super::list::{HitStyle, digits, line_of, name};
use super::text::RowText;
use super::theme::{FAINT, PLAIN, STRONG, Theme};
use crate::screen::hit::{ELLIPSIS, ListedMatch, Passage};
use crate::screen::state::{RowKind, Screen};

pub fn rows(screen: &Screen, theme: &Theme, area: Rect) -> Vec<RowText> {
    let Some((file, hit)) = screen.results.chosen().filter(|_| !area.is_empty()) else { return Vec::new() };
    let (width, height) = (usize::from(area.width), u64::from(area.height) - 1);
    let place = RowText::of(format!(":{}:{}", hit.line, hit.column + 1), FAINT);
    let title = name(&file.path, theme.path).tail(width.saturating_sub(place.width() + 6)).join(place);
    let mut rows = vec![rule(title, RowText::default(), width)];

    // Until its passage has been read, the match stands alone where it will be.
    let passage = screen.passage.as_ref().filter(|it| it.path == file.path && it.line(hit.line).is_some());
    let is_replaced = hit.new.is_some() && !screen.choices.leaves_out(file, hit.offset);
    let lines = height.saturating_sub(is_replaced.into());
    let centred = hit.line.saturating_sub(lines.saturating_sub(1) / 2);
    let first = passage.map_or(centred, |passage| centred.min(passage.end().saturating_sub(lines))).max(1);

    let number_width = digits(first + lines).max(3);
    let gutter = |number: RowText, sign: &str, style: Style| {
        let margin = RowText::default().padded(3 + number_width - number.width(), " ", PLAIN);
        margin
            .join(number)
            .and(" ", PLAIN)
            .and(if hit.new.is_some() { sign } else { "" }, style.not_underlined())
    };
    let with_hit = |gutter: RowText, hit: &ListedMatch, kind, marked| {
        let room = width.saturating_sub(gutter.width());
        gutter.join(line_of(hit, &hit.before, kind, HitStyle { text: PLAIN, marked }, room))
    };
    let (sign, marked) = if is_replaced { ("- ", theme.old) } else { ("  ", theme.matched) };
    for number in first..first + lines {
        let label = |style| RowText::of(number.to_string(), style);
        rows.push(if (hit.line..=hit.last_line).contains(&number) {
            let part = part_on_line(hit, number, passage);
            with_hit(gutter(label(STRONG), sign, marked), &part, RowKind::Match, marked)
        } else if let Some(text) = passage.and_then(|passage| passage.line(number)) {
            gutter(label(FAINT), "  ", PLAIN).join(RowText::of(text, PLAIN))
        } else {
            RowText::default()
        });
        if is_replaced && number == hit.last_line {
            rows.push(with_hit(
                gutter(RowText::default(), "+ ", theme.new),
                hit,
                RowKind::Replacement,
                theme.new,
            ));
        }
    }
    rows
}

/// What one line has of a match that may run over several.
fn part_on_line(hit: &ListedMatch, number: u64, passage: Option<&Passage>) -> ListedMatch {
    if hit.line == hit.last_line {
        return hit.clone();
    }
    let kept = hit.matched.split(|&byte| byte == b'\n').nth((number - hit.line) as usize);
    let kept = kept.filter(|part| !part.ends_with(ELLIPSIS.as_bytes()));
    let mut part = ListedMatch::default();
    if number == hit.line {
        part.before.clone_from(&hit.before);
    }
    match kept {
        Some(matched) => {
            part.matched = matched.strip_suffix(b"\r").unwrap_or(matched).to_vec();
            if number == hit.last_line {
                part.after.clone_from(&hit.after);
            }
        }
        None if number == hit.line => part.matched.clone_from(&hit.matched),
        // The hit was cut short before this line's end.
        None => part.matched = passage.and_then(|passage| passage.line(number)).unwrap_or_default().to_vec(),
    }
    part
}
