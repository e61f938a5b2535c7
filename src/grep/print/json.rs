//! JSON Lines messages.

use std::path::Path;
use std::time::Duration;

use super::json_data::data;
use super::standard::style::OutputStyle;
use crate::grep::format::{Formatter, InputTotals, Line, LineBatch, Role};
use crate::grep::{GrepError, LineMatches, OutputBuffer, SpillVec, Stats};
use crate::span::Span;

pub(super) struct JsonFormatter<'a> {
    style: &'a OutputStyle,
    matches: SpillVec<Span>,
    groups: Vec<Option<Span>>,
    replacement: SpillVec<u8>,
}

impl<'a> JsonFormatter<'a> {
    pub fn new(style: &'a OutputStyle) -> Self {
        JsonFormatter {
            style,
            matches: SpillVec::default(),
            groups: Vec::new(),
            replacement: SpillVec::default(),
        }
    }

    fn line(
        &mut self,
        batch: &LineBatch<'_>,
        line: &Line<'_>,
        finder: &mut LineMatches<'_>,
        out: &mut OutputBuffer<'_>,
    ) -> Result<(), GrepError> {
        finder.collect(line, &mut self.matches)?;
        let kind = if line.role == Role::Selected { "match" } else { "context" };
        open_message(self.style, kind, batch.path, batch.archive_length, out);
        out.put(br#","lines":"#);
        data(self.style, line.bytes, out);
        out.put(br#","line_number":"#);
        optional(self.style.options.line_number.then_some(line.number), out);
        out.put(br#","absolute_offset":"#);
        out.number(line.offset);
        out.put(br#","submatches":["#);
        for (index, &found) in self.matches.iter().enumerate() {
            out.put(if index == 0 { br#"{"match":"# } else { br#",{"match":"# });
            data(self.style, &line.bytes[found.range()], out);
            if let Some(template) = &self.style.template {
                self.replacement.clear();
                template.expand(line, found, finder, &mut self.groups, &mut self.replacement)?;
                out.put(br#","replacement":"#);
                data(self.style, &self.replacement, out);
            }
            out.put(br#","start":"#);
            out.number(found.start as u64);
            out.put(br#","end":"#);
            out.number(found.end as u64);
            if self.style.has_costs {
                out.put(br#","cost":"#);
                out.number(finder.cost(line, found).unwrap_or(0).into());
            }
            out.put(b"}");
        }
        out.text(b"]}}\n");
        Ok(())
    }
}

impl Formatter for JsonFormatter<'_> {
    fn lines(
        &mut self,
        batch: &LineBatch<'_>,
        finder: &mut LineMatches<'_>,
        out: &mut OutputBuffer<'_>,
    ) -> Result<u64, GrepError> {
        if batch.is_first {
            open_message(self.style, "begin", batch.path, batch.archive_length, out);
            out.text(b"}}\n");
        }
        let mut count = 0;
        for line in batch.runs.iter().flat_map(|piece| batch.lines(piece)) {
            self.line(batch, &line, finder, out)?;
            count += if line.role == Role::Selected { self.matches.len() as u64 } else { 0 };
        }
        Ok(count)
    }

    fn finish(&mut self, path: &Path, totals: &InputTotals, out: &mut OutputBuffer<'_>) -> bool {
        let Stats {
            matches,
            matched_lines,
            searches_with_match,
            searches,
            bytes_printed,
            bytes_searched,
            elapsed,
        } = totals.stats;
        if totals.has_lines {
            open_message(self.style, "end", path, totals.archive_length, out);
            out.put(br#","binary_offset":"#);
            optional(totals.binary.map(|binary| binary.offset), out);
            let (secs, nanos, human) = (elapsed.as_secs(), elapsed.subsec_nanos(), elapsed.as_secs_f64());
            out.put(
                format!(r#","stats":{{"elapsed":{{"secs":{secs},"nanos":{nanos},"human":"{human:.6}s"}}"#)
                    .as_bytes(),
            );
            for (key, number) in [
                (r#","searches":"#, searches),
                (r#","searches_with_match":"#, searches_with_match),
                (r#","bytes_searched":"#, bytes_searched),
                (r#","bytes_printed":"#, bytes_printed),
                (r#","matched_lines":"#, matched_lines),
                (r#","matches":"#, matches),
            ] {
                out.put(key.as_bytes());
                out.number(number);
            }
            out.text(b"}}}\n");
        }
        matched_lines > 0
    }
}

#[inline]
fn open_message(
    style: &OutputStyle,
    kind: &str,
    path: &Path,
    archive_length: Option<usize>,
    out: &mut OutputBuffer<'_>,
) {
    let path = path.as_os_str().as_encoded_bytes();
    out.put(br#"{"type":""#);
    out.put(kind.as_bytes());
    out.put(br#"","data":{"path":"#);
    data(style, path, out);
    if let Some((archive, [b'{', member @ .., b'}'])) =
        archive_length.and_then(|at| path.split_at_checked(at))
    {
        out.put(br#","archive":"#);
        data(style, archive, out);
        out.put(br#","member":"#);
        data(style, member, out);
    }
}

fn optional(number: Option<u64>, out: &mut OutputBuffer<'_>) {
    match number {
        Some(number) => out.number(number),
        None => out.put(b"null"),
    }
}

/// The message that ends JSON output, with its newline.
pub fn json_summary(totals: &Stats, elapsed_total: Duration) -> String {
    let duration = |time: Duration| {
        format!(
            r#"{{"human":"{:.6}s","nanos":{},"secs":{}}}"#,
            time.as_secs_f64(),
            time.subsec_nanos(),
            time.as_secs()
        )
    };
    format!(
        concat!(
            r#"{{"data":{{"elapsed_total":{},"stats":{{"bytes_printed":{},"bytes_searched":{},"elapsed":{},"#,
            r#""matched_lines":{},"matches":{},"searches":{},"searches_with_match":{}}}}},"type":"summary"}}"#,
            "\n"
        ),
        duration(elapsed_total),
        totals.bytes_printed,
        totals.bytes_searched,
        duration(totals.elapsed),
        totals.matched_lines,
        totals.matches,
        totals.searches,
        totals.searches_with_match,
    )
}
