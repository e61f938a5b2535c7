//! Statuses, spans and arrays as C has them, and the guard that keeps a panic from reaching it.

use std::ffi::{c_char, c_int};
use std::mem::MaybeUninit;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::editor::SearchError;

const OK: c_int = 1;

/// Every status but success.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    NoMatch = 0,
    BadArgument = -1,
    BadPiece = -2,
    TextChanged = -3,
    Cancelled = -4,
    OutOfBudget = -5,
    Internal = -6,
}

impl From<SearchError> for Failure {
    fn from(error: SearchError) -> Failure {
        match error {
            SearchError::Cancelled => Failure::Cancelled,
            SearchError::OutOfBudget => Failure::OutOfBudget,
            SearchError::TextChanged => Failure::TextChanged,
            SearchError::OutOfRange => Failure::BadArgument,
            SearchError::StreamLimit => Failure::Internal,
        }
    }
}

#[unsafe(no_mangle)]
extern "C" fn nerode_status_message(status: c_int) -> *const c_char {
    let messages = [
        (OK, c"success"),
        (Failure::NoMatch as c_int, c"no match"),
        (Failure::BadArgument as c_int, c"a pointer is NULL, or an edit is outside the text"),
        (Failure::BadPiece as c_int, c"the callback gave no piece that holds the offset asked for"),
        (Failure::TextChanged as c_int, c"the text does not have the length that the edits come to"),
        (Failure::Cancelled as c_int, c"the search was cancelled"),
        (Failure::OutOfBudget as c_int, c"the search has spent its budget"),
        (Failure::Internal as c_int, c"an internal error, which is a bug in nerode"),
    ];
    messages.iter().find(|(known, _)| *known == status).map_or(c"an unknown status", |known| known.1).as_ptr()
}

/// Runs `call`, which may also fail by unwinding with a [`Failure`].
pub fn caught<T>(call: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    catch_unwind(AssertUnwindSafe(call))
        .unwrap_or_else(|payload| Err(payload.downcast_ref().copied().unwrap_or(Failure::Internal)))
}

pub fn status(call: impl FnOnce() -> Result<(), Failure>) -> c_int {
    caught(call).map_or_else(|failure| failure as c_int, |()| OK)
}

/// Where C wants a result.
pub type Out<'a, T> = Option<&'a mut MaybeUninit<T>>;

/// As [`status`], for a call with one result.
pub fn answer<T>(out: Out<'_, T>, call: impl FnOnce() -> Result<T, Failure>) -> c_int {
    status(|| {
        given(out)?.write(call()?);
        Ok(())
    })
}

pub fn given<T>(pointer: Option<T>) -> Result<T, Failure> {
    pointer.ok_or(Failure::BadArgument)
}

#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct CSpan {
    pub start: usize,
    pub end: usize,
}

impl CSpan {
    pub fn of_match(found: Option<Range<usize>>) -> Result<CSpan, Failure> {
        found.map(|Range { start, end }| CSpan { start, end }).ok_or(Failure::NoMatch)
    }
}

/// # Safety
///
/// Unless it is null, `start` must point to `len` values that do not change during `'a`.
pub unsafe fn array<'a, T>(start: *const T, len: usize) -> Result<&'a [T], Failure> {
    match len {
        0 => Ok(&[]),
        _ if start.is_null() || len > isize::MAX as usize / size_of::<T>() => Err(Failure::BadArgument),
        // SAFETY: the caller vouches for all that was not checked above.
        _ => Ok(unsafe { std::slice::from_raw_parts(start, len) }),
    }
}

/// # Safety
///
/// Unless it is null, `start` must point to room for `len` values that nothing else uses during `'a`.
pub unsafe fn room_for<'a, T>(start: *mut T, len: usize) -> Result<&'a mut [MaybeUninit<T>], Failure> {
    match len {
        0 => Ok(&mut []),
        _ if start.is_null() || len > isize::MAX as usize / size_of::<T>() => Err(Failure::BadArgument),
        // SAFETY: the caller vouches for all that was not checked above.
        _ => Ok(unsafe { std::slice::from_raw_parts_mut(start.cast(), len) }),
    }
}

#[test]
fn a_panic_becomes_a_status() {
    assert_eq!(status(|| panic!("a bug")), Failure::Internal as c_int);
}
