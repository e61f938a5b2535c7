//! Any bytes as characters that are safe to show. All text reaches the cells through here.

use std::mem;

use ratatui_core::buffer::{Buffer, CellWidth};
use ratatui_core::layout::Rect;
use ratatui_core::style::Style;
use unicode_segmentation::UnicodeSegmentation;

use super::theme::FAINT;
use crate::screen::hit::ELLIPSIS;

const TAB_STOP: usize = 4;

/// What a reader sees as one character. It is at least one column wide.
#[derive(Clone)]
struct Glyph {
    symbol: String,
    width: usize,
    style: Style,
}

/// The text of one row, before it is fitted to the screen.
#[derive(Clone, Default)]
pub struct RowText {
    glyphs: Vec<Glyph>,
    width: usize,
}

impl RowText {
    pub fn of(text: impl AsRef<[u8]>, style: Style) -> RowText {
        RowText::default().and(text, style)
    }

    pub fn width(&self) -> usize {
        self.width
    }

    /// Appends text, in which whatever a terminal would obey or hide is spelt out.
    pub fn and(mut self, text: impl AsRef<[u8]>, style: Style) -> RowText {
        for chunk in text.as_ref().utf8_chunks() {
            chunk.valid().graphemes(true).for_each(|grapheme| self.push_grapheme(grapheme, style));
            chunk.invalid().iter().for_each(|byte| self.spell(&format!(r"\x{byte:02X}"), style));
        }
        self
    }

    pub fn join(mut self, other: RowText) -> RowText {
        self.width += other.width;
        self.glyphs.extend(other.glyphs);
        self
    }

    pub fn padded(mut self, width: usize, filler: &str, style: Style) -> RowText {
        (self.width..width).for_each(|_| self.push(filler, 1, style));
        self
    }

    fn push_grapheme(&mut self, grapheme: &str, style: Style) {
        let is_control = grapheme.contains(|c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}'));
        let width = if is_control { 0 } else { grapheme.cell_width().into() };
        let is_mark = || format!("a{grapheme}").graphemes(true).count() == 1;
        match (grapheme, self.glyphs.last_mut()) {
            _ if width > 0 => self.push(grapheme, width, style),
            ("\t", _) => (self.width % TAB_STOP..TAB_STOP).for_each(|_| self.push(" ", 1, style)),
            ("\n" | "\r\n", _) => self.push("↵", 1, style),
            // A match may end between a letter and its accent.
            (_, Some(last))
                if is_mark() && (last.symbol.clone() + grapheme).cell_width() == last.symbol.cell_width() =>
            {
                last.symbol += grapheme;
            }
            _ => grapheme.chars().for_each(|c| match u8::try_from(c) {
                Ok(byte) if byte.is_ascii() => self.spell(&format!(r"\x{byte:02X}"), style),
                _ => self.spell(&c.escape_unicode().to_string(), style),
            }),
        }
    }

    fn spell(&mut self, ascii: &str, style: Style) {
        (0..ascii.len()).for_each(|at| self.push(&ascii[at..=at], 1, style.dim()));
    }

    fn push(&mut self, symbol: &str, width: usize, style: Style) {
        self.glyphs.push(Glyph { symbol: symbol.into(), width, style });
        self.width += width;
    }

    fn retain(&mut self, mut keeps: impl FnMut(usize, usize) -> bool) {
        let mut end = 0;
        self.glyphs.retain(|glyph| {
            end += glyph.width;
            keeps(end - glyph.width, end)
        });
        self.width = self.glyphs.iter().map(|glyph| glyph.width).sum();
    }

    /// As much of its start as fits, with a mark if that is not all.
    pub fn head(mut self, width: usize) -> RowText {
        if self.width > width {
            self.retain(|_, end| end < width);
            (0..width.min(1)).for_each(|_| self.push(ELLIPSIS, 1, FAINT));
        }
        self
    }

    /// The same for its end.
    pub fn tail(mut self, width: usize) -> RowText {
        let Some(excess) = self.width.checked_sub(width).filter(|&excess| excess > 0) else { return self };
        self.retain(|start, _| start > excess);
        RowText::of(if width > 0 { ELLIPSIS } else { "" }, FAINT).join(self)
    }

    /// Cuts it into rows wherever one is full. That adds nothing to text that is copied from the screen.
    pub fn wrapped(self, width: usize) -> Vec<RowText> {
        let (mut rows, mut row) = (Vec::new(), RowText::default());
        for Glyph { symbol, width: taken, style } in self.glyphs {
            if row.width > 0 && row.width + taken > width {
                rows.push(mem::take(&mut row));
            }
            row.push(&symbol, taken, style);
        }
        rows.push(row);
        rows
    }

    /// Covers row `row` of `area`, if there is one.
    pub fn draw(self, cells: &mut Buffer, area: Rect, row: usize) {
        let Some(y) = (area.top()..area.bottom()).nth(row) else { return };
        (area.left()..area.right()).for_each(|x| cells[(x, y)].reset());
        let mut x = area.x;
        for glyph in self.head(area.width.into()).glyphs {
            cells[(x, y)].set_symbol(&glyph.symbol).set_style(glyph.style);
            x += glyph.width as u16;
        }
    }
}
