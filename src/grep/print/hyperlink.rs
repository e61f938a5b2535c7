//! `--hyperlink-format` templates and the OSC 8 sequences made from them.

use std::path::Path;
use std::str::FromStr;
use std::{error, fmt};

use crate::grep::os::{DEFAULT_HYPERLINK, with_slashes};

pub(super) const LINK_END: &[u8] = b"\x1b]8;;\x1b\\";

const ALIASES: [(&str, &str); 11] = [
    ("default", DEFAULT_HYPERLINK),
    ("none", ""),
    ("cursor", "cursor://file{path}:{line}:{column}"),
    ("file", "file://{host}{path}"),
    ("grep+", "grep+://{path}:{line}"),
    ("kitty", "file://{host}{path}#{line}"),
    ("macvim", "mvim://open?url=file://{path}&line={line}&column={column}"),
    ("textmate", "txmt://open?url=file://{path}&line={line}&column={column}"),
    ("vscode", "vscode://file{path}:{line}:{column}"),
    ("vscode-insiders", "vscode-insiders://file{path}:{line}:{column}"),
    ("vscodium", "vscodium://file{path}:{line}:{column}"),
];

#[derive(Clone, Debug, PartialEq, Eq)]
enum LinkSegment {
    Text(String),
    Path,
    Host,
    WslPrefix,
    Line,
    Column,
}

/// A template such as `file://{host}{path}`, parsed from its text or from an alias.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct HyperlinkFormat(Vec<LinkSegment>);

impl HyperlinkFormat {
    /// Whether this is the format `none`.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn has_line(&self) -> bool {
        self.0.contains(&LinkSegment::Line)
    }

    pub fn aliases() -> impl Iterator<Item = &'static str> {
        ALIASES.iter().map(|&(name, _)| name)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum HyperlinkError {
    UnmatchedBrace,
    UnknownVariable(String),
    NoPath,
    ColumnWithoutLine,
    NoScheme,
}

impl fmt::Display for HyperlinkError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("invalid hyperlink format: ")?;
        match self {
            HyperlinkError::UnmatchedBrace => {
                f.write_str("a brace has no partner; double it to mean a brace")
            }
            HyperlinkError::UnknownVariable(name) => {
                write!(f, "unknown variable '{name}'; use path, line, column, host or wslprefix")
            }
            HyperlinkError::NoPath => {
                let aliases: Vec<_> = HyperlinkFormat::aliases().collect();
                write!(f, "it must contain {{path}} or be one of {}", aliases.join(", "))
            }
            HyperlinkError::ColumnWithoutLine => f.write_str("{column} needs {line}"),
            HyperlinkError::NoScheme => f.write_str("it must start with a URL scheme, such as file:"),
        }
    }
}

impl error::Error for HyperlinkError {}

impl FromStr for HyperlinkFormat {
    type Err = HyperlinkError;

    fn from_str(text: &str) -> Result<HyperlinkFormat, HyperlinkError> {
        let template = ALIASES.iter().find(|(name, _)| *name == text).map_or(text, |(_, template)| template);
        let pieces = parse_pieces(template)?;
        let in_scheme = |byte: u8| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte);
        let has_scheme =
            template.split_once(':').is_some_and(|(name, _)| !name.is_empty() && name.bytes().all(in_scheme));
        if pieces.is_empty() {
            Ok(HyperlinkFormat::default())
        } else if !pieces.contains(&LinkSegment::Path) {
            Err(HyperlinkError::NoPath)
        } else if pieces.contains(&LinkSegment::Column) && !pieces.contains(&LinkSegment::Line) {
            Err(HyperlinkError::ColumnWithoutLine)
        } else if !has_scheme {
            Err(HyperlinkError::NoScheme)
        } else {
            Ok(HyperlinkFormat(pieces))
        }
    }
}

fn parse_pieces(mut rest: &str) -> Result<Vec<LinkSegment>, HyperlinkError> {
    let mut pieces = Vec::new();
    while !rest.is_empty() {
        let (piece, after) = if rest.starts_with("{{") || rest.starts_with("}}") {
            (LinkSegment::Text(rest[..1].to_owned()), &rest[2..])
        } else if let Some(inside) = rest.strip_prefix('{') {
            match inside.split_once('}').ok_or(HyperlinkError::UnmatchedBrace)? {
                ("path", after) => (LinkSegment::Path, after),
                ("host", after) => (LinkSegment::Host, after),
                ("wslprefix", after) => (LinkSegment::WslPrefix, after),
                ("line", after) => (LinkSegment::Line, after),
                ("column", after) => (LinkSegment::Column, after),
                (name, _) => return Err(HyperlinkError::UnknownVariable(name.to_owned())),
            }
        } else if rest.starts_with('}') {
            return Err(HyperlinkError::UnmatchedBrace);
        } else {
            let (text, after) = rest.split_at(rest.find(['{', '}']).unwrap_or(rest.len()));
            (LinkSegment::Text(text.to_owned()), after)
        };
        pieces.push(piece);
        rest = after;
    }
    Ok(pieces)
}

/// A format and the values of its variables that are the same for every file.
#[derive(Clone, Debug, Default)]
pub struct Hyperlinks {
    pub format: HyperlinkFormat,
    pub host: String,
    /// `wsl$/` and the distribution's name under WSL, and otherwise empty.
    pub wsl_prefix: String,
}

impl Hyperlinks {
    /// Appends the sequence that starts a link to `target`, a result of [`link_target`].
    /// Returns its length.
    pub(super) fn open(
        &self,
        target: &[u8],
        line: Option<u64>,
        column: Option<u64>,
        out: &mut Vec<u8>,
    ) -> usize {
        let start = out.len();
        let mut digits = itoa::Buffer::new();
        out.extend_from_slice(b"\x1b]8;;");
        for piece in &self.format.0 {
            out.extend_from_slice(match piece {
                LinkSegment::Text(text) => text.as_bytes(),
                LinkSegment::Path => target,
                LinkSegment::Host => self.host.as_bytes(),
                LinkSegment::WslPrefix => self.wsl_prefix.as_bytes(),
                LinkSegment::Line => digits.format(line.unwrap_or(1)).as_bytes(),
                LinkSegment::Column => digits.format(column.unwrap_or(1)).as_bytes(),
            });
        }
        out.extend_from_slice(b"\x1b\\");
        out.len() - start
    }
}

/// Appends the absolute, percent-encoded form of `path`, or nothing if there is no such file.
pub(super) fn link_target(path: &Path, out: &mut Vec<u8>) {
    let Ok(absolute) = path.canonicalize() else { return };
    let absolute = with_slashes(&absolute);
    // In a URL, a drive's letter comes after a slash.
    out.extend((!absolute.starts_with(b"/")).then_some(b'/'));
    for chunk in absolute.utf8_chunks() {
        let percent = |byte: &u8| format!("%{byte:02X}").into_bytes();
        for character in chunk.valid().chars() {
            let mut bytes = [0; 4];
            let bytes = character.encode_utf8(&mut bytes).as_bytes();
            if character.is_ascii_alphanumeric() || "/:-._~".contains(character) || character >= '\u{A0}' {
                out.extend_from_slice(bytes);
            } else {
                out.extend(bytes.iter().flat_map(percent));
            }
        }
        out.extend(chunk.invalid().iter().flat_map(percent));
    }
}
