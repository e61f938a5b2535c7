//! The bytes that turn one frame into the next.

use std::io;

use crossterm::cursor::{Hide, MoveTo, Show};
use crossterm::queue;
use crossterm::style::{self, Attribute, Print, SetAttribute, SetBackgroundColor, SetForegroundColor};
use crossterm::terminal::{Clear, ClearType};
use ratatui_core::buffer::{Buffer, Cell};
use ratatui_core::layout::Position;
use ratatui_core::style::{Color, Modifier};

const ATTRIBUTES: [(Modifier, Attribute); 5] = [
    (Modifier::BOLD, Attribute::Bold),
    (Modifier::DIM, Attribute::Dim),
    (Modifier::ITALIC, Attribute::Italic),
    (Modifier::UNDERLINED, Attribute::Underlined),
    (Modifier::REVERSED, Attribute::Reverse),
];

pub fn changes(old: &Buffer, new: &Buffer, cursor: Option<Position>) -> io::Result<Vec<u8>> {
    let mut out = Vec::new();
    queue!(out, Hide)?;
    let blank;
    let old = if old.area == new.area {
        old
    } else {
        queue!(out, SetAttribute(Attribute::Reset), Clear(ClearType::All))?;
        blank = Buffer::empty(new.area);
        &blank
    };
    let (mut next, mut style) = (None, None);
    for (x, y, cell) in old.diff_iter(new) {
        if next != Some((x, y)) {
            queue!(out, MoveTo(x, y))?;
        }
        if style.replace(cell.style()) != Some(cell.style()) {
            set_style(&mut out, cell)?;
        }
        queue!(out, Print(cell.symbol()))?;
        // Terminals disagree on the width of other characters, and a wrong guess must not shift the row.
        next = cell.symbol().is_ascii().then_some((x + 1, y));
    }
    if let Some(Position { x, y }) = cursor {
        queue!(out, MoveTo(x, y), Show)?;
    }
    Ok(out)
}

fn set_style(out: &mut Vec<u8>, cell: &Cell) -> io::Result<()> {
    queue!(out, SetAttribute(Attribute::Reset))?;
    for (_, attribute) in ATTRIBUTES.into_iter().filter(|&(modifier, _)| cell.modifier.contains(modifier)) {
        queue!(out, SetAttribute(attribute))?;
    }
    // The theme has settled what `NO_COLOR` and `--color` come to.
    style::force_color_output(true);
    if let Some(color) = converted(cell.fg) {
        queue!(out, SetForegroundColor(color))?;
    }
    if let Some(color) = converted(cell.bg) {
        queue!(out, SetBackgroundColor(color))?;
    }
    Ok(())
}

/// A theme gives its colours by number, and otherwise leaves the terminal's own.
fn converted(color: Color) -> Option<style::Color> {
    match color {
        Color::Indexed(index) => Some(style::Color::AnsiValue(index)),
        Color::Rgb(r, g, b) => Some(style::Color::Rgb { r, g, b }),
        _ => None,
    }
}
