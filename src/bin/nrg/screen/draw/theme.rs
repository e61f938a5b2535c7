//! The style of each thing on the screen.
//!
//! Text keeps the terminal's own background, and colours come from its palette, so that light and
//! dark themes both read well. Colour never says anything that marks and attributes do not.

use nerode::grep::print::{ColorTarget, Colors};
use ratatui_core::style::{Color, Style};

const RED: Color = Color::Indexed(1);
const GREEN: Color = Color::Indexed(2);

pub const PLAIN: Style = Style::new();
pub const FAINT: Style = Style::new().dim();
pub const STRONG: Style = Style::new().bold();

pub struct Theme {
    pub path: Style,
    pub line_number: Style,
    pub matched: Style,
    pub old: Style,
    pub new: Style,
    pub warning: Style,
}

impl Theme {
    pub fn plain() -> Theme {
        let marked = STRONG.underlined();
        Theme { path: STRONG, line_number: FAINT, matched: marked, old: marked, new: marked, warning: STRONG }
    }

    /// With the colours that the command line's output would have.
    pub fn colored(colors: &Colors) -> Theme {
        let style = |target| style_of(&colors.sequence(target));
        Theme {
            path: style(ColorTarget::Path).bold(),
            line_number: style(ColorTarget::Line),
            matched: style(ColorTarget::Match),
            old: STRONG.fg(RED),
            new: STRONG.fg(GREEN),
            warning: PLAIN.fg(RED),
        }
    }
}

/// Reads escape sequences that each set one thing.
fn style_of(sequences: &[u8]) -> Style {
    String::from_utf8_lossy(sequences).split("\x1b[").fold(PLAIN, |style, sequence| {
        let codes: Vec<u8> = sequence.split([';', 'm']).filter_map(|code| code.parse().ok()).collect();
        match codes[..] {
            [1] => style.bold(),
            [3] => style.italic(),
            [4] => style.underlined(),
            [code @ 30..=37] => style.fg(Color::Indexed(code - 30)),
            [code @ 40..=47] => style.bg(Color::Indexed(code - 40)),
            [38, 5, index] => style.fg(Color::Indexed(index)),
            [48, 5, index] => style.bg(Color::Indexed(index)),
            [38, 2, red, green, blue] => style.fg(Color::Rgb(red, green, blue)),
            [48, 2, red, green, blue] => style.bg(Color::Rgb(red, green, blue)),
            _ => style,
        }
    })
}
