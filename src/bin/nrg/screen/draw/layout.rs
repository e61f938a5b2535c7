//! Where each part of the screen goes, and which parts a small one does without.

use ratatui_core::layout::Rect;

/// From this width on, the preview is beside the list.
const WIDE: u16 = 140;

/// The least rows that are shared between the list and a preview below it.
const TALL: u16 = 14;

/// Below this height, only the field in use is shown.
const SHORT: u16 = 10;

/// A part that is left out is empty.
pub struct Parts {
    pub fields: Rect,
    pub switches: Rect,
    pub status: Rect,
    /// The list and the preview.
    pub body: Rect,
    pub list: Rect,
    /// A column between the list and a preview beside it.
    pub divider: Rect,
    /// With its title.
    pub preview: Rect,
    /// All that a panel covers.
    pub panel: Rect,
    pub footer: Rect,
}

impl Parts {
    pub fn of(area: Rect) -> Parts {
        let is_short = area.height < SHORT;
        let (rest, footer) = split_rows(area, area.height - u16::from(area.height >= 4));
        let (fields, below) = split_rows(rest, if is_short { 1 } else { 3 });
        let (switches, below) = split_rows(below, (!is_short).into());
        let (status, body) = split_rows(below, (area.height >= 3).into());
        let (list, divider, preview) = if area.width >= WIDE && body.height >= 4 {
            let (list, right) = split_columns(body, body.width / 2);
            let (divider, preview) = split_columns(right, 1);
            (list, divider, preview)
        } else {
            let preview_height = if body.height >= TALL { body.height * 2 / 5 } else { 0 };
            let (list, preview) = split_rows(body, body.height - preview_height);
            (list, Rect::ZERO, preview)
        };
        Parts { fields, switches, status, body, list, divider, preview, panel: rest, footer }
    }
}

pub fn split_rows(area: Rect, height: u16) -> (Rect, Rect) {
    let height = height.min(area.height);
    (Rect { height, ..area }, Rect { y: area.y + height, height: area.height - height, ..area })
}

fn split_columns(area: Rect, width: u16) -> (Rect, Rect) {
    (Rect { width, ..area }, Rect { x: area.x + width, width: area.width - width, ..area })
}
