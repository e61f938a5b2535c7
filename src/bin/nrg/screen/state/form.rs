//! The three fields and the switches.

use super::line_edit::{LineChange, LineEditor};
use crate::screen::request::{Field, Request, Switches};

pub struct Form {
    pub focus: Field,
    pub switches: Switches,
    /// Whether an empty replacement deletes the matches, rather than being none.
    pub deletes: bool,
    lines: [LineEditor; 3],
    killed: String,
}

impl Form {
    pub fn new(request: Request) -> Form {
        let Request { pattern, replacement, globs, switches } = request;
        let globs: Vec<_> = globs.iter().map(|glob| glob.replace(r"\ ", " ").replace(' ', r"\ ")).collect();
        Form {
            focus: Field::Pattern,
            switches,
            deletes: replacement.as_deref() == Some(""),
            lines: [pattern, replacement.unwrap_or_default(), globs.join(" ")].map(LineEditor::new),
            killed: String::new(),
        }
    }

    pub fn line(&self, field: Field) -> &LineEditor {
        &self.lines[field as usize]
    }

    pub fn change(&mut self, change: LineChange) {
        self.lines[self.focus as usize].change(change, &mut self.killed);
    }

    pub fn move_focus(&mut self, steps: isize) {
        self.focus = Field::ALL[(self.focus as isize + steps).rem_euclid(Field::ALL.len() as isize) as usize];
    }

    /// Also empties the replacement, where Ctrl-_ brings it back.
    pub fn turn_deletion(&mut self) {
        let line = &mut self.lines[Field::Replacement as usize];
        self.deletes = !(self.deletes && line.text().is_empty());
        line.clear();
    }

    pub fn request(&self) -> Request {
        let replacement = self.line(Field::Replacement).text();
        Request {
            pattern: self.line(Field::Pattern).text().to_owned(),
            replacement: (self.deletes || !replacement.is_empty()).then(|| replacement.to_owned()),
            globs: globs(self.line(Field::Globs).text()),
            switches: self.switches,
        }
    }
}

/// Spaces part the globs, except after a backslash.
fn globs(text: &str) -> Vec<String> {
    let mut is_escaped = false;
    let is_separator = |c: char| {
        let is_separator = c == ' ' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        is_separator
    };
    // A lone `!` is an exclusion that is still being typed.
    let globs = text.split(is_separator).filter(|glob| !matches!(*glob, "" | "!"));
    globs.map(|glob| glob.replace(r"\ ", " ")).collect()
}
