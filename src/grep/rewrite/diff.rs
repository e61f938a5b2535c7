//! Prints a file's edits as a unified diff.

use std::io::{self, Write};
use std::path::Path;

use memchr::{memchr_iter, memrchr};

use super::patch_names::header_name;
use super::refusal::RewriteRefusal;
use crate::grep::print::{PrintOptions, escape_text};
use crate::grep::{Contents, GrepError, SearchOptions, SpillVec};
use crate::span::Span;

/// Lines of context if none were asked for. `git apply` needs at least one.
const CONTEXT: usize = 3;

/// Adjacent changed lines are shown as all the old and then all the new, up to about this many bytes.
const MAX_RUN: usize = 1 << 20;

const BOLD: &str = "\x1b[1m";
const RED: &str = "\x1b[31m";
const GREEN: &str = "\x1b[32m";
const CYAN: &str = "\x1b[36m";

/// Whole lines of the old file, and what they become.
struct ChangedLines {
    old: Span,
    /// What the old bytes before `copied` have become.
    new: SpillVec<u8>,
    copied: usize,
}

/// A hunk's header gives its numbers of lines, so its body is held back until it is complete.
#[derive(Default)]
struct Hunk {
    body: SpillVec<u8>,
    old_lines: u64,
    new_lines: u64,
}

pub(super) struct PatchWriter<'a> {
    contents: &'a Contents<'a>,
    /// Taken when the header is printed.
    path: Option<&'a Path>,
    print: &'a PrintOptions,
    /// Lines on each side of a change.
    context: usize,
    output: &'a mut dyn Write,
    change: Option<ChangedLines>,
    hunk: Option<Hunk>,
    /// The offset in the old file up to which lines have been added to a hunk or skipped.
    done: usize,
    /// The old and new lines before the open hunk, or else before `done`.
    old_line: u64,
    new_line: u64,
}

impl<'a> PatchWriter<'a> {
    /// `path` leads to the file from the directory in which the patch applies.
    pub fn new(
        path: &'a Path,
        contents: &'a Contents<'a>,
        search: &SearchOptions,
        print: &'a PrintOptions,
        output: &'a mut dyn Write,
    ) -> Self {
        // `patch` takes a hunk with less context on one side to lie at that end of the file.
        let context = match search.before_context.max(search.after_context) {
            0 => CONTEXT,
            lines => lines,
        };
        PatchWriter {
            contents,
            path: Some(path),
            print,
            context,
            output,
            change: None,
            hunk: None,
            done: 0,
            old_line: 0,
            new_line: 0,
        }
    }

    pub fn edit(&mut self, old: Span, new: &[u8]) -> Result<(), GrepError> {
        let bytes = self.contents.bytes();
        let floor = self.change.as_ref().map_or(self.done, |change| change.old.end.min(old.start));
        let line_start = memrchr(b'\n', &bytes[floor..old.start]).map_or(floor, |at| floor + at + 1);
        let joins = |change: &ChangedLines| {
            let is_next =
                line_start == change.old.end && (change.new.len() < MAX_RUN || line_start == bytes.len());
            old.start < change.old.end || is_next
        };
        if !self.change.as_ref().is_some_and(joins) {
            self.close_change()?;
        }
        let start = Span::new(line_start, line_start);
        let change = self.change.get_or_insert_with(|| ChangedLines {
            old: start,
            new: SpillVec::default(),
            copied: line_start,
        });
        change.new.append(&bytes[change.copied..old.start]).map_err(RewriteRefusal::Failed)?;
        change.new.append(new).map_err(RewriteRefusal::Failed)?;
        change.copied = old.end;
        // Unless both sides end a line here, the rest of the old line changes too.
        if !old.is_empty()
            && bytes[old.end - 1] == b'\n'
            && change.new.last().is_none_or(|&last| last == b'\n')
        {
            change.old.end = old.end;
        } else if old.end >= change.old.end {
            change.old.end = forward(bytes, old.end, 1);
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<(), GrepError> {
        self.close_change()?;
        self.close_hunk()
    }

    fn close_change(&mut self) -> Result<(), GrepError> {
        let Some(ChangedLines { old, mut new, copied }) = self.change.take() else { return Ok(()) };
        let bytes = self.contents.bytes();
        new.append(&bytes[copied..old.end]).map_err(RewriteRefusal::Failed)?;
        let context_start = back(bytes, self.done, old.start, self.context);
        if self.hunk.is_none() || forward(&bytes[..old.start], self.done, self.context) < context_start {
            self.close_hunk()?;
            let skipped = memchr_iter(b'\n', &bytes[self.done..context_start]).count() as u64;
            (self.old_line, self.new_line) = (self.old_line + skipped, self.new_line + skipped);
            self.done = context_start;
        }
        self.add(b' ', &bytes[self.done..old.start])?;
        self.add(b'-', &bytes[old.range()])?;
        self.done = old.end;
        self.add(b'+', &new)
    }

    fn add(&mut self, sign: u8, lines: &[u8]) -> Result<(), GrepError> {
        let hunk = self.hunk.get_or_insert_default();
        let colour = match sign {
            b'-' => RED,
            b'+' => GREEN,
            _ => "",
        };
        for line in lines.split_inclusive(|&byte| byte == b'\n') {
            hunk.old_lines += u64::from(sign != b'+');
            hunk.new_lines += u64::from(sign != b'-');
            let text = line.strip_suffix(b"\n");
            write_line(&mut hunk.body, self.print, colour, &[&[sign], text.unwrap_or(line)])
                .map_err(RewriteRefusal::Failed)?;
            if text.is_none() {
                hunk.body.write_all(b"\\ No newline at end of file\n").map_err(RewriteRefusal::Failed)?;
            }
        }
        Ok(())
    }

    fn close_hunk(&mut self) -> Result<(), GrepError> {
        let bytes = self.contents.bytes();
        if self.hunk.is_some() {
            let end = forward(bytes, self.done, self.context);
            self.add(b' ', &bytes[self.done..end])?;
            self.done = end;
        }
        let Some(Hunk { body, old_lines, new_lines }) = self.hunk.take() else { return Ok(()) };
        self.contents.check_intact().map_err(RewriteRefusal::Failed)?;

        let mut header = Vec::new();
        let mut add_header = |colour, parts: &[&[u8]]| {
            write_line(&mut header, self.print, colour, parts).map_err(GrepError::Write)
        };
        if let Some(path) = self.path.take() {
            add_header(BOLD, &[b"--- ", &header_name("a", path)])?;
            add_header(BOLD, &[b"+++ ", &header_name("b", path)])?;
        }
        add_header(
            CYAN,
            &[format!("@@ -{} +{} @@", range(self.old_line, old_lines), range(self.new_line, new_lines))
                .as_bytes()],
        )?;
        (self.old_line, self.new_line) = (self.old_line + old_lines, self.new_line + new_lines);
        self.output.write_all(&header).and_then(|()| self.output.write_all(&body)).map_err(GrepError::Write)
    }
}

fn write_line(out: &mut impl Write, print: &PrintOptions, colour: &str, parts: &[&[u8]]) -> io::Result<()> {
    let is_coloured = print.colors.is_some() && !colour.is_empty();
    let mut written = if is_coloured { out.write_all(colour.as_bytes()) } else { Ok(()) };
    let mut write = |piece: &[u8]| {
        if written.is_ok() {
            written = out.write_all(piece);
        }
    };
    for part in parts {
        if print.escape_controls { escape_text(part, &mut write) } else { write(part) }
    }
    write(if is_coloured { b"\x1b[0m\n" } else { b"\n" });
    written
}

/// One side of a hunk's header. A range without lines has the number of the line before it.
fn range(lines_before: u64, lines: u64) -> String {
    match lines {
        0 => format!("{lines_before},0"),
        1 => format!("{}", lines_before + 1),
        _ => format!("{},{lines}", lines_before + 1),
    }
}

/// The offset after `lines` line ends from `from`, or the end of `bytes`.
fn forward(bytes: &[u8], from: usize, lines: usize) -> usize {
    memchr_iter(b'\n', &bytes[from..]).nth(lines - 1).map_or(bytes.len(), |at| from + at + 1)
}

/// The start of the line that is `lines` above the one starting at `from`, but at least `floor`.
fn back(bytes: &[u8], floor: usize, from: usize, lines: usize) -> usize {
    memchr_iter(b'\n', &bytes[floor..from]).nth_back(lines).map_or(floor, |at| floor + at + 1)
}
