//! Result steps as lines of bytes, in which form they pass through a search's ordered output.
//!
//! A record is a tag, some fields, and a newline. It has no other newline, since the output is only
//! ever cut after one. Each field ends with a NUL, and those two bytes are escaped within it.

use std::io::{self, Write};
use std::path::Path;

use memchr::{memchr, memchr3};
use nerode::grep::os;
use nerode::grep::rewrite::Digest;

use crate::screen::hit::{ListedMatch, ResultStep};

const FILE: u8 = b'f';
const HIT: u8 = b'h';
const UNLISTED: u8 = b'u';

/// The byte that follows it has this bit flipped.
const ESCAPE: u8 = 1;
const FLIP: u8 = 0x40;

fn put_field(out: &mut Vec<u8>, mut field: &[u8]) {
    while let Some(at) = memchr3(0, b'\n', ESCAPE, field) {
        out.extend_from_slice(&field[..at]);
        out.extend([ESCAPE, field[at] ^ FLIP]);
        field = &field[at + 1..];
    }
    out.extend_from_slice(field);
    out.push(0);
}

fn put_number(out: &mut Vec<u8>, number: u64) {
    out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
    out.push(0);
}

pub fn put_file(out: &mut Vec<u8>, path: &Path, digest: Option<Digest>) {
    out.push(FILE);
    put_field(out, path.as_os_str().as_encoded_bytes());
    digest.inspect(|digest| put_number(out, digest.0));
    out.push(b'\n');
}

pub fn put_hit(out: &mut Vec<u8>, hit: &ListedMatch) {
    out.push(HIT);
    [hit.line, hit.column, hit.offset, hit.last_line].into_iter().for_each(|number| put_number(out, number));
    [&hit.before, &hit.matched, &hit.after].into_iter().chain(&hit.new).for_each(|text| put_field(out, text));
    out.push(b'\n');
}

pub fn put_unlisted(out: &mut Vec<u8>, count: u64) {
    out.push(UNLISTED);
    put_number(out, count);
    out.push(b'\n');
}

pub fn is_hit(record: &[u8]) -> bool {
    record.first() == Some(&HIT)
}

/// `record` lacks its newline.
pub fn read(record: &[u8]) -> Option<ResultStep> {
    let (&tag, rest) = record.split_first()?;
    let mut fields = rest.strip_suffix(&[0])?.split(|&byte| byte == 0).map(unescaped);
    let number = |field: Option<Vec<u8>>| str::from_utf8(&field?).ok()?.parse().ok();
    Some(match tag {
        FILE => ResultStep::File(
            os::path_from_bytes(&fields.next()?).into_owned(),
            number(fields.next()).map(Digest),
        ),
        HIT => ResultStep::ListedMatch(ListedMatch {
            line: number(fields.next())?,
            column: number(fields.next())?,
            offset: number(fields.next())?,
            last_line: number(fields.next())?,
            before: fields.next()?,
            matched: fields.next()?,
            after: fields.next()?,
            new: fields.next(),
        }),
        _ => ResultStep::Unlisted(number(fields.next())?),
    })
}

fn unescaped(mut field: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(field.len());
    while let Some(at) = memchr(ESCAPE, field).filter(|at| at + 1 < field.len()) {
        bytes.extend_from_slice(&field[..at]);
        bytes.push(field[at + 1] ^ FLIP);
        field = &field[at + 2..];
    }
    bytes.extend_from_slice(field);
    bytes
}

/// An output that hands on the whole records of each write.
pub struct RecordOutput<F> {
    unfinished: Vec<u8>,
    take: F,
}

impl<F: FnMut(&mut dyn Iterator<Item = &[u8]>) -> io::Result<()>> RecordOutput<F> {
    pub fn new(take: F) -> Self {
        RecordOutput { unfinished: Vec::new(), take }
    }
}

impl<F: FnMut(&mut dyn Iterator<Item = &[u8]>) -> io::Result<()>> Write for RecordOutput<F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.unfinished.extend_from_slice(bytes);
        let (text, mut start) = (&self.unfinished, 0);
        let mut records =
            memchr::memchr_iter(b'\n', text).map(|end| &text[std::mem::replace(&mut start, end + 1)..end]);
        (self.take)(&mut records)?;
        self.unfinished.drain(..start);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_bytes_come_back_however_the_output_is_cut() {
        let all: Vec<u8> = (0..=255).collect();
        let hit =
            ListedMatch { line: 1, column: 2, offset: u64::MAX, matched: all, ..ListedMatch::default() };
        let replaced = ListedMatch { new: Some(Vec::new()), ..hit.clone() };
        let mut bytes = Vec::new();
        put_file(&mut bytes, "a\nb".as_ref(), Some(Digest(10)));
        put_hit(&mut bytes, &hit);
        put_hit(&mut bytes, &replaced);
        put_unlisted(&mut bytes, 5);
        let file = ResultStep::File("a\nb".into(), Some(Digest(10)));
        let expected =
            [file, ResultStep::ListedMatch(hit), ResultStep::ListedMatch(replaced), ResultStep::Unlisted(5)];
        for size in [1, 7, 1000] {
            let mut findings = Vec::new();
            let mut output = RecordOutput::new(|records: &mut dyn Iterator<Item = &[u8]>| {
                findings.extend(records.filter_map(read));
                Ok(())
            });
            bytes.chunks(size).for_each(|piece| output.write_all(piece).unwrap());
            assert_eq!(findings, expected);
        }
    }
}
