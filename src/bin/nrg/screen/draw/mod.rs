//! The state as cells. It changes nothing, and knows no terminal.
//!
//! `layout` divides the screen between the `form`, the `list`, the `preview`, and the `bars`
//! and `panels` that speak to the user. Each makes its rows as `text`, in the styles of a `theme`.

mod bars;
mod form;
mod layout;
mod list;
mod panels;
mod preview;
#[cfg(test)]
mod tests;
mod text;
mod theme;

use ratatui_core::buffer::Buffer;
use ratatui_core::layout::{Position, Rect};

pub use theme::Theme;

use super::state::{Screen, Viewport};
use layout::Parts;
use text::RowText;
use theme::FAINT;

pub fn viewport(screen: &Screen, area: Rect) -> Viewport {
    let Parts { fields, list, preview, panel, .. } = Parts::of(area);
    let panel_rows = screen.panel.map_or(0, |open| panels::rows(screen, open, panel.width.into()).len());
    Viewport {
        fields,
        list,
        preview_height: preview.height.saturating_sub(1),
        panel_height: panel.height,
        panel_overflow: panel_rows.saturating_sub(panel.height.into()),
    }
}

/// Returns where the terminal's cursor belongs, if anywhere.
pub fn frame(screen: &Screen, theme: &Theme, cells: &mut Buffer) -> Option<Position> {
    let parts = Parts::of(cells.area);
    if let Some(panel) = screen.panel {
        let rows = panels::rows(screen, panel, parts.panel.width.into());
        let has_more = rows.len() > screen.panel_scroll + usize::from(parts.panel.height);
        draw_rows(rows.into_iter().skip(screen.panel_scroll), cells, parts.panel);
        bars::panel_footer(panel, has_more, parts.footer.width.into()).draw(cells, parts.footer, 0);
        return None;
    }

    let fields = form::fields(screen, theme, parts.fields);
    draw_rows(fields.rows, cells, parts.fields);
    form::switches(screen, parts.switches.width.into()).draw(cells, parts.switches, 0);
    bars::status(screen, theme, parts.status.width.into()).draw(cells, parts.status, 0);
    draw_rows(list::rows(screen, theme, parts.list), cells, parts.list);
    draw_rows(std::iter::repeat(RowText::of("│", FAINT)), cells, parts.divider);
    draw_rows(preview::rows(screen, theme, parts.preview), cells, parts.preview);

    let notices = bars::notices(screen, theme, fields.unsaid, parts.body);
    let (_, below) = layout::split_rows(parts.body, parts.body.height.saturating_sub(notices.len() as u16));
    draw_rows(notices, cells, below);
    match bars::question(screen) {
        // Even the smallest window must show what a `y` would do.
        Some(question) => {
            let (_, last) = layout::split_rows(cells.area, cells.area.height.saturating_sub(1));
            question.draw(cells, last, 0);
            None
        }
        None => {
            bars::footer(screen, parts.footer.width.into()).draw(cells, parts.footer, 0);
            fields.caret.filter(|&caret| parts.fields.contains(caret))
        }
    }
}

fn draw_rows(rows: impl IntoIterator<Item = RowText>, cells: &mut Buffer, area: Rect) {
    for (index, row) in rows.into_iter().take(area.height.into()).enumerate() {
        row.draw(cells, area, index);
    }
}
