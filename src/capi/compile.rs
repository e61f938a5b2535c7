//! Compiles patterns for C, and describes their faults and groups.

use std::ffi::{CString, c_char, c_int};
use std::ops::Range;

use super::boundary::{CSpan, Failure, Out, answer, bytes, caught, given};
use crate::api;
use crate::api::bytes::Regex;
use crate::api::{Haystack, RegexBuilder};

const CASE_INSENSITIVE: u32 = 1;
const MULTI_LINE: u32 = 2;
const DOT_MATCHES_NEW_LINE: u32 = 4;
const CRLF: u32 = 8;
const BOOLEAN: u32 = 16;
const LITERAL: u32 = 32;
const BYTES: u32 = 64;

struct Fault {
    message: CString,
    span: Option<Range<usize>>,
}

impl Fault {
    fn new(message: &str, span: Option<Range<usize>>) -> Fault {
        Fault { message: CString::new(message.replace('\0', r"\0")).unwrap_or_default(), span }
    }
}

fn build<H: Haystack + ?Sized>(pattern: &str, flags: u32) -> Result<api::Regex<H>, Fault> {
    let has = |flag: u32| flags & flag != 0;
    RegexBuilder::new(&if has(LITERAL) { crate::escape(pattern) } else { pattern.into() })
        .case_insensitive(has(CASE_INSENSITIVE))
        .multi_line(has(MULTI_LINE))
        .dot_matches_new_line(has(DOT_MATCHES_NEW_LINE))
        .crlf(has(CRLF))
        .boolean(has(BOOLEAN))
        .unicode(!has(BYTES))
        .build()
        .map_err(|error| Fault::new(error.message(), error.span()))
}

fn compile(pattern: &[u8], flags: u32) -> Result<Regex, Fault> {
    let pattern = str::from_utf8(pattern).map_err(|error| {
        Fault::new("the pattern is not UTF-8", Some(error.valid_up_to()..error.valid_up_to() + 1))
    })?;
    match flags {
        _ if flags >= 2 * BYTES => Err(Fault::new("a flag is unknown", None)),
        _ if flags & BYTES != 0 => build(pattern, flags),
        _ => build(pattern, flags).map(crate::Regex::retyped),
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn nerode_compile(
    pattern: *const u8,
    len: usize,
    flags: u32,
    error: Out<'_, Box<Fault>>,
) -> Option<Box<Regex>> {
    // SAFETY: the header asks for a pattern of `len` bytes.
    let fault = match caught(|| Ok(compile(unsafe { bytes(pattern, len) }?, flags))) {
        Ok(Ok(regex)) => return Some(Box::new(regex)),
        Ok(Err(fault)) => fault,
        Err(Failure::BadArgument) => Fault::new("the pattern is NULL", None),
        Err(_) => Fault::new("an internal error, which is a bug in nerode", None),
    };
    error?.write(Box::new(fault));
    None
}

#[unsafe(no_mangle)]
extern "C" fn nerode_error_message(error: Option<&Fault>) -> *const c_char {
    error.map_or(c"", |error| &error.message).as_ptr()
}

#[unsafe(no_mangle)]
extern "C" fn nerode_error_span(error: Option<&Fault>, span: Out<'_, CSpan>) -> c_int {
    answer(span, || CSpan::of_match(given(error)?.span.clone()))
}

#[unsafe(no_mangle)]
extern "C" fn nerode_group_count(regex: Option<&Regex>, count: Out<'_, usize>) -> c_int {
    answer(count, || Ok(given(regex)?.captures_len()))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn nerode_group_number(
    regex: Option<&Regex>,
    name: *const u8,
    len: usize,
    number: Out<'_, usize>,
) -> c_int {
    answer(number, || {
        // SAFETY: the header asks for a name of `len` bytes.
        let name = unsafe { bytes(name, len) }?;
        given(regex)?
            .capture_names()
            .position(|known| known.map(str::as_bytes) == Some(name))
            .ok_or(Failure::NoMatch)
    })
}

#[unsafe(no_mangle)]
extern "C" fn nerode_error_free(_: Option<Box<Fault>>) {}

#[unsafe(no_mangle)]
extern "C" fn nerode_regex_free(_: Option<Box<Regex>>) {}
