//! Paths as they are printed: with their separator, colour and hyperlink.

use std::path::{self, Path};

use super::color::{ColorCodes, ColorTarget};
use super::controls;
use super::hyperlink;
use super::hyperlink::{Hyperlinks, LINK_END};
use super::options::PrintOptions;
use crate::grep::OutputBuffer;

#[derive(Clone, Debug)]
pub struct PathPrinter {
    color: ColorCodes,
    pub(super) hyperlinks: Option<Hyperlinks>,
    separator: Option<u8>,
    escape_controls: bool,
    terminator: u8,
}

impl PathPrinter {
    pub fn new(options: &PrintOptions) -> PathPrinter {
        PathPrinter {
            color: ColorCodes::new(options.colors.as_ref(), ColorTarget::Path),
            hyperlinks: options
                .hyperlinks
                .clone()
                .filter(|links| options.colors.is_some() && !links.format.is_empty()),
            separator: options.path_separator,
            escape_controls: options.escape_controls,
            terminator: if options.null_after_path { 0 } else { b'\n' },
        }
    }

    /// Appends one entry of `--files`, with its terminator.
    pub fn print(&self, path: &Path, out: &mut Vec<u8>) {
        self.linked(path, out);
        out.push(self.terminator);
    }

    pub(super) fn write(&self, path: &Path, out: &mut OutputBuffer<'_>) {
        let escapes = self.linked(path, out.buffer());
        out.count_escapes(escapes);
    }

    /// Appends the coloured path inside its hyperlink. Returns the length of the escape sequences.
    fn linked(&self, path: &Path, out: &mut Vec<u8>) -> usize {
        let mut target = Vec::new();
        self.link_target(path, &mut target);
        let Some(links) = self.hyperlinks.as_ref().filter(|_| !target.is_empty()) else {
            return self.colored(path, out);
        };
        let escapes = links.open(&target, None, None, out) + self.colored(path, out) + LINK_END.len();
        out.extend_from_slice(LINK_END);
        escapes
    }

    /// Appends nothing if the path gets no hyperlink.
    pub(super) fn link_target(&self, path: &Path, out: &mut Vec<u8>) {
        if self.hyperlinks.is_some() {
            hyperlink::link_target(path, out);
        }
    }

    /// Appends the coloured path. Returns the length of the escape sequences.
    pub(super) fn colored(&self, path: &Path, out: &mut Vec<u8>) -> usize {
        out.extend_from_slice(&self.color.on);
        let name = path.as_os_str().as_encoded_bytes();
        let mut append = |name: &[u8]| match self.escape_controls {
            true => controls::escape_name(name, out),
            false => out.extend_from_slice(name),
        };
        match self.separator {
            Some(separator) => {
                let swap = |&byte: &u8| if path::is_separator(byte.into()) { separator } else { byte };
                append(&name.iter().map(swap).collect::<Vec<_>>());
            }
            None => append(name),
        }
        out.extend_from_slice(self.color.off);
        self.color.on.len() + self.color.off.len()
    }
}
