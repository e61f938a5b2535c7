//! Sets of patterns for C.

use std::ffi::c_int;

use super::boundary::{CSpan, Failure, Out, answer, array, given, room_for, status};
use super::compile::{Fault, boxed, configure, is_for_bytes, pattern_text};
use super::text::CText;
use crate::api::RegexSetBuilder;
use crate::api::bytes::{Regex, RegexSet};

#[repr(C)]
struct CPattern {
    start: *const u8,
    len: usize,
}

fn compile(patterns: &[&[u8]], flags: u32) -> Result<RegexSet, Fault> {
    let source = |(number, pattern): (usize, &&[u8])| {
        pattern_text(pattern, flags).map_err(|fault| fault.in_pattern(number))
    };
    let patterns = patterns.iter().enumerate().map(source).collect::<Result<Vec<_>, _>>()?;
    Ok(match is_for_bytes(flags)? {
        true => configure!(RegexSetBuilder::new(patterns), flags).build()?,
        false => configure!(RegexSetBuilder::<str>::new(patterns), flags).build()?.retyped(),
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn nerode_set_compile(
    patterns: *const CPattern,
    count: usize,
    flags: u32,
    error: Out<'_, Box<Fault>>,
) -> Option<Box<RegexSet>> {
    boxed(error, || {
        // SAFETY: the header asks for `count` patterns, each of `len` bytes.
        let patterns =
            unsafe { array(patterns, count)?.iter().map(|pattern| array(pattern.start, pattern.len)) };
        Ok(compile(&patterns.collect::<Result<Vec<_>, _>>()?, flags))
    })
}

#[unsafe(no_mangle)]
extern "C" fn nerode_set_free(_: Option<Box<RegexSet>>) {}

#[unsafe(no_mangle)]
extern "C" fn nerode_set_regex(set: Option<&RegexSet>) -> Option<&Regex> {
    set.map(RegexSet::as_regex)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn nerode_set_find(
    set: Option<&RegexSet>,
    text: *const u8,
    len: usize,
    start: usize,
    found: Out<'_, CSpan>,
    pattern: Out<'_, usize>,
) -> c_int {
    answer(found, || {
        // SAFETY: the header asks for a text of `len` bytes.
        let (text, pattern) = (unsafe { array(text, len) }?, given(pattern)?);
        let (number, found) = given(set)?.find_at(text, start).ok_or(Failure::NoMatch)?;
        pattern.write(number);
        CSpan::of_match(Some(found.range()))
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn nerode_set_matches(
    set: Option<&RegexSet>,
    text: *const u8,
    len: usize,
    matched: *mut bool,
    count: usize,
) -> c_int {
    status(|| {
        // SAFETY: the header asks for a text of `len` bytes, and for room for `count` answers.
        let (set, text, out) = unsafe { (given(set)?, array(text, len)?, room_for(matched, count)?) };
        let matches = set.matches(text);
        out.iter_mut().enumerate().for_each(|(number, out)| _ = out.write(matches.matched(number)));
        matches.matched_any().then_some(()).ok_or(Failure::NoMatch)
    })
}

#[unsafe(no_mangle)]
extern "C" fn nerode_set_text_pattern(
    set: Option<&RegexSet>,
    text: Option<&CText<'_>>,
    start: usize,
    end: usize,
    pattern: Out<'_, usize>,
) -> c_int {
    answer(pattern, || given(set)?.pattern_of(given(text)?, start..end).ok_or(Failure::NoMatch))
}
