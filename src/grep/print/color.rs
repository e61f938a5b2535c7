//! `--colors` specifications and the ANSI sequences that they stand for.

use std::str::FromStr;
use std::{error, fmt};

pub(super) const RESET: &[u8] = b"\x1b[0m";

/// In the order of their ANSI codes.
const COLOR_NAMES: [&str; 8] = ["black", "red", "green", "yellow", "blue", "magenta", "cyan", "white"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColorTarget {
    Path,
    Line,
    Column,
    Match,
    /// The rest of a selected line.
    Highlight,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Color {
    Named(u8),
    Indexed(u8),
    Rgb(u8, u8, u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum StyleChange {
    Clear,
    Foreground(Color),
    Background(Color),
    Bold(bool),
    Intense(bool),
    Italic(bool),
    Underline(bool),
}

/// One value of `--colors`, such as `match:fg:blue`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ColorSpec {
    part: ColorTarget,
    change: StyleChange,
}

/// Why a value of `--colors` was refused. Each variant holds the text at fault.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ColorError {
    Malformed(String),
    ColorTarget(String),
    Attribute(String),
    Color(String),
    Style(String),
}

impl fmt::Display for ColorError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            ColorError::Malformed(text) => {
                write!(f, "'{text}' is neither TYPE:ATTRIBUTE:VALUE nor TYPE:none")
            }
            ColorError::ColorTarget(text) => {
                write!(f, "unknown type '{text}'; use path, line, column, match or highlight")
            }
            ColorError::Attribute(text) => write!(f, "unknown attribute '{text}'; use fg, bg, style or none"),
            ColorError::Color(text) => {
                let names = COLOR_NAMES.join(", ");
                write!(f, "unknown color '{text}'; use {names}, a number up to 255, or three as R,G,B")
            }
            ColorError::Style(text) => {
                write!(
                    f,
                    "unknown style '{text}'; use bold, intense, italic or underline, each with or without 'no'"
                )
            }
        }
    }
}

impl error::Error for ColorError {}

impl FromStr for ColorSpec {
    type Err = ColorError;

    fn from_str(text: &str) -> Result<ColorSpec, ColorError> {
        let lower = text.to_lowercase();
        let (part, attribute, value) = match lower.split(':').collect::<Vec<_>>()[..] {
            [part, attribute] => (part, attribute, None),
            [part, attribute, value] => (part, attribute, Some(value)),
            _ => return Err(ColorError::Malformed(text.to_owned())),
        };
        let part = match part {
            "path" => ColorTarget::Path,
            "line" => ColorTarget::Line,
            "column" => ColorTarget::Column,
            "match" => ColorTarget::Match,
            "highlight" => ColorTarget::Highlight,
            _ => return Err(ColorError::ColorTarget(part.to_owned())),
        };
        let color = |value: &str| parse_color(value).ok_or_else(|| ColorError::Color(value.to_owned()));
        let change = match (attribute, value) {
            ("none", _) => StyleChange::Clear,
            ("fg", Some(value)) => StyleChange::Foreground(color(value)?),
            ("bg", Some(value)) => StyleChange::Background(color(value)?),
            ("style", Some(value)) => {
                parse_style(value).ok_or_else(|| ColorError::Style(value.to_owned()))?
            }
            ("fg" | "bg" | "style", None) => return Err(ColorError::Malformed(text.to_owned())),
            _ => return Err(ColorError::Attribute(attribute.to_owned())),
        };
        Ok(ColorSpec { part, change })
    }
}

fn parse_color(text: &str) -> Option<Color> {
    if let Some(code) = COLOR_NAMES.iter().position(|&name| name == text) {
        return Some(Color::Named(code as u8));
    }
    let number = |text: &str| match text.strip_prefix("0x") {
        Some(hex) => u8::from_str_radix(hex, 16).ok(),
        None => text.parse().ok(),
    };
    match text.split(',').map(number).collect::<Option<Vec<_>>>()?[..] {
        [index] => Some(Color::Indexed(index)),
        [red, green, blue] => Some(Color::Rgb(red, green, blue)),
        _ => None,
    }
}

fn parse_style(text: &str) -> Option<StyleChange> {
    let (name, on) = text.strip_prefix("no").map_or((text, true), |name| (name, false));
    match name {
        "bold" => Some(StyleChange::Bold(on)),
        "intense" => Some(StyleChange::Intense(on)),
        "italic" => Some(StyleChange::Italic(on)),
        "underline" => Some(StyleChange::Underline(on)),
        _ => None,
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Style {
    foreground: Option<Color>,
    background: Option<Color>,
    bold: bool,
    intense: bool,
    italic: bool,
    underline: bool,
}

impl Style {
    fn sequence(&self) -> Vec<u8> {
        let mut sequence = RESET.to_vec();
        let mut add = |code: &str| sequence.extend(format!("\x1b[{code}m").bytes());
        for (on, code) in [(self.bold, "1"), (self.italic, "3"), (self.underline, "4")] {
            if on {
                add(code);
            }
        }
        for (color, layer) in [(self.foreground, 3), (self.background, 4)] {
            match color {
                None => {}
                Some(Color::Named(code)) if self.intense => add(&format!("{layer}8;5;{}", code + 8)),
                Some(Color::Named(code)) => add(&format!("{layer}{code}")),
                Some(Color::Indexed(index)) => add(&format!("{layer}8;5;{index}")),
                Some(Color::Rgb(red, green, blue)) => add(&format!("{layer}8;2;{red};{green};{blue}")),
            }
        }
        sequence
    }
}

/// The style of each part of the output.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Colors([Style; 5]);

impl Default for Colors {
    /// Magenta paths, green line numbers and bold red matches.
    fn default() -> Colors {
        let mut colors = Colors([Style::default(); 5]);
        for (part, code) in [(ColorTarget::Path, 5), (ColorTarget::Line, 2), (ColorTarget::Match, 1)] {
            colors.apply(ColorSpec { part, change: StyleChange::Foreground(Color::Named(code)) });
        }
        colors.apply(ColorSpec { part: ColorTarget::Match, change: StyleChange::Bold(true) });
        colors
    }
}

impl Colors {
    /// The escape sequences that start a part.
    pub fn sequence(&self, part: ColorTarget) -> Vec<u8> {
        self.0[part as usize].sequence()
    }

    pub fn apply(&mut self, spec: ColorSpec) {
        let style = &mut self.0[spec.part as usize];
        match spec.change {
            StyleChange::Clear => *style = Style::default(),
            StyleChange::Foreground(color) => style.foreground = Some(color),
            StyleChange::Background(color) => style.background = Some(color),
            StyleChange::Bold(on) => style.bold = on,
            StyleChange::Intense(on) => style.intense = on,
            StyleChange::Italic(on) => style.italic = on,
            StyleChange::Underline(on) => style.underline = on,
        }
    }
}

/// The bytes that go around one part of the output.
#[derive(Clone, Debug, Default)]
pub(super) struct ColorCodes {
    pub on: Vec<u8>,
    pub off: &'static [u8],
}

impl ColorCodes {
    /// As in ripgrep, a part without a style still gets resets.
    pub fn new(colors: Option<&Colors>, part: ColorTarget) -> ColorCodes {
        colors.map_or(ColorCodes::default(), |colors| ColorCodes { on: colors.sequence(part), off: RESET })
    }

    pub fn has_style(&self) -> bool {
        self.on.len() > RESET.len()
    }
}
