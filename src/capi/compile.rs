//! Compiles patterns for C, and describes their faults and groups.

use std::ffi::{CString, c_char, c_int};
use std::ops::Range;

use super::boundary::{CSpan, Failure, Out, answer, array, caught, given};
use crate::api::RegexBuilder;
use crate::api::bytes::Regex;
use crate::error::Error;
use crate::syntax::{EditCosts, Tolerance};

pub const CASE_INSENSITIVE: u32 = 1;
pub const MULTI_LINE: u32 = 2;
pub const DOT_MATCHES_NEW_LINE: u32 = 4;
pub const CRLF: u32 = 8;
pub const BOOLEAN: u32 = 16;
const LITERAL: u32 = 32;
pub const BYTES: u32 = 64;
pub const IGNORE_ACCENTS: u32 = 128;

/// `nerode_edits`.
#[repr(C)]
struct CEdits {
    max_cost: u32,
    insert: u32,
    delete: u32,
    replace: u32,
    /// Above any bound if a swap is no edit of its own.
    swap: u32,
}

pub struct Fault {
    message: CString,
    span: Option<Range<usize>>,
    /// Its pattern's number in a set.
    pattern: Option<usize>,
}

impl Fault {
    fn new(message: &str, span: Option<Range<usize>>) -> Fault {
        Fault { message: CString::new(message.replace('\0', r"\0")).unwrap_or_default(), span, pattern: None }
    }

    pub fn in_pattern(self, number: usize) -> Fault {
        Fault { pattern: Some(number), ..self }
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Fault {
        Fault { pattern: error.pattern(), ..Fault::new(error.message(), error.span()) }
    }
}

/// Gives either builder the options that the flags stand for.
macro_rules! configure {
    ($builder:expr, $flags:expr) => {
        $builder
            .case_insensitive($flags & super::compile::CASE_INSENSITIVE != 0)
            .multi_line($flags & super::compile::MULTI_LINE != 0)
            .dot_matches_new_line($flags & super::compile::DOT_MATCHES_NEW_LINE != 0)
            .crlf($flags & super::compile::CRLF != 0)
            .boolean($flags & super::compile::BOOLEAN != 0)
            .ignore_accents($flags & super::compile::IGNORE_ACCENTS != 0)
            .unicode($flags & super::compile::BYTES == 0)
    };
}
pub(super) use configure;

/// The text to compile for `pattern`.
pub fn pattern_text(pattern: &[u8], flags: u32) -> Result<String, Fault> {
    let pattern = str::from_utf8(pattern).map_err(|error| {
        Fault::new("the pattern is not UTF-8", Some(error.valid_up_to()..error.valid_up_to() + 1))
    })?;
    Ok(if flags & LITERAL != 0 { crate::escape(pattern) } else { pattern.into() })
}

/// Whether a match may split a character. It also checks the flags.
pub fn is_for_bytes(flags: u32) -> Result<bool, Fault> {
    if flags >= 2 * IGNORE_ACCENTS {
        return Err(Fault::new("a flag is unknown", None));
    }
    if flags & BYTES != 0 && flags & IGNORE_ACCENTS != 0 {
        return Err(Fault::new("accents cannot be ignored in bytes", None));
    }
    Ok(flags & BYTES != 0)
}

/// What `compile` makes, for C to own; or else nothing, with the fault in `error`.
pub fn boxed<T>(
    error: Out<'_, Box<Fault>>,
    compile: impl FnOnce() -> Result<Result<T, Fault>, Failure>,
) -> Option<Box<T>> {
    let fault = match caught(compile) {
        Ok(Ok(compiled)) => return Some(Box::new(compiled)),
        Ok(Err(fault)) => fault,
        Err(Failure::BadArgument) => Fault::new("the pattern is NULL", None),
        Err(_) => Fault::new("an internal error, which is a bug in nerode", None),
    };
    error?.write(Box::new(fault));
    None
}

fn compile(pattern: &[u8], flags: u32, tolerance: Tolerance) -> Result<Regex, Fault> {
    let (pattern, Tolerance { max_cost, costs }) = (pattern_text(pattern, flags)?, tolerance);
    Ok(match is_for_bytes(flags)? {
        true => configure!(RegexBuilder::new(&pattern), flags).fuzzy(max_cost).edit_costs(costs).build()?,
        false => configure!(RegexBuilder::<str>::new(&pattern), flags)
            .fuzzy(max_cost)
            .edit_costs(costs)
            .build()?
            .retyped(),
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn nerode_compile(
    pattern: *const u8,
    len: usize,
    flags: u32,
    error: Out<'_, Box<Fault>>,
) -> Option<Box<Regex>> {
    // SAFETY: the header asks for a pattern of `len` bytes.
    boxed(error, || Ok(compile(unsafe { array(pattern, len) }?, flags, Tolerance::default())))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn nerode_compile_fuzzy(
    pattern: *const u8,
    len: usize,
    flags: u32,
    edits: Option<&CEdits>,
    error: Out<'_, Box<Fault>>,
) -> Option<Box<Regex>> {
    boxed(error, || {
        let Some(&CEdits { max_cost, insert, delete, replace, swap }) = edits else {
            return Ok(Err(Fault::new("the edits are NULL", None)));
        };
        let costs = EditCosts { insert, delete, replace, swap: Some(swap).filter(|&swap| swap <= max_cost) };
        // SAFETY: the header asks for a pattern of `len` bytes.
        Ok(compile(unsafe { array(pattern, len) }?, flags, Tolerance { max_cost, costs }))
    })
}

#[unsafe(no_mangle)]
extern "C" fn nerode_error_pattern(error: Option<&Fault>, number: Out<'_, usize>) -> c_int {
    answer(number, || given(error)?.pattern.ok_or(Failure::NoMatch))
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
        let name = unsafe { array(name, len) }?;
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
