//! The incremental index for C.

use std::ffi::c_int;

use super::boundary::{CSpan, Failure, Out, answer, caught, given, room_for, status};
use super::text::CText;
use crate::api::bytes::Regex;
use crate::editor::{Index, View};

/// Empty after a panic, which may have left the index half updated.
struct Handle(Option<Index>);

fn with_index<T>(
    handle: Option<&mut Handle>,
    call: impl FnOnce(&mut Index) -> Result<T, Failure>,
) -> Result<T, Failure> {
    let Handle(kept) = given(handle)?;
    let mut index = kept.take().ok_or(Failure::Internal)?;
    let (index, result) = caught(move || {
        let result = caught(|| call(&mut index));
        match result {
            // Unwinding keeps the index's cache from going back to its regex.
            Err(Failure::Internal) => std::panic::resume_unwind(Box::new(())),
            _ => Ok((index, result)),
        }
    })?;
    *kept = Some(index);
    result
}

fn with_view<T>(
    handle: Option<&mut Handle>,
    text: Option<&CText<'_>>,
    ask: impl FnOnce(View<'_, CText<'_>>) -> Result<T, Failure>,
) -> Result<T, Failure> {
    let text = given(text)?;
    with_index(handle, |index| ask(index.refresh(text, &mut text.budget(usize::MAX))?))
}

#[unsafe(no_mangle)]
extern "C" fn nerode_index_new(regex: Option<&Regex>, len: usize) -> Option<Box<Handle>> {
    caught(|| Ok(Box::new(Handle(Some(Index::new(given(regex)?, len)))))).ok()
}

#[unsafe(no_mangle)]
extern "C" fn nerode_index_free(_: Option<Box<Handle>>) {}

#[unsafe(no_mangle)]
extern "C" fn nerode_index_edit(
    handle: Option<&mut Handle>,
    start: usize,
    end: usize,
    inserted: usize,
) -> c_int {
    status(|| with_index(handle, |index| Ok(index.edit(start..end, inserted)?)))
}

#[unsafe(no_mangle)]
extern "C" fn nerode_index_refresh(
    handle: Option<&mut Handle>,
    text: Option<&CText<'_>>,
    budget: usize,
) -> c_int {
    status(|| {
        let text = given(text)?;
        with_index(handle, |index| Ok(index.refresh(text, &mut text.budget(budget)).map(drop)?))
    })
}

#[unsafe(no_mangle)]
extern "C" fn nerode_index_count(
    handle: Option<&mut Handle>,
    text: Option<&CText<'_>>,
    count: Out<'_, usize>,
) -> c_int {
    answer(count, || with_view(handle, text, |view| Ok(view.count())))
}

#[unsafe(no_mangle)]
extern "C" fn nerode_index_nth(
    handle: Option<&mut Handle>,
    text: Option<&CText<'_>>,
    number: usize,
    found: Out<'_, CSpan>,
) -> c_int {
    answer(found, || with_view(handle, text, |mut view| CSpan::of_match(view.nth(number))))
}

#[unsafe(no_mangle)]
extern "C" fn nerode_index_rank(
    handle: Option<&mut Handle>,
    text: Option<&CText<'_>>,
    offset: usize,
    rank: Out<'_, usize>,
) -> c_int {
    answer(rank, || with_view(handle, text, |mut view| Ok(view.rank(offset))))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn nerode_index_overlapping(
    handle: Option<&mut Handle>,
    text: Option<&CText<'_>>,
    start: usize,
    end: usize,
    matches: *mut CSpan,
    room: usize,
    written: Out<'_, usize>,
) -> c_int {
    answer(written, || {
        // SAFETY: the header asks for `room` spans.
        let out = unsafe { room_for(matches, room) }?;
        with_view(handle, text, |mut view| {
            let pairs = out.iter_mut().zip(view.overlapping(start..end));
            Ok(pairs.map(|(out, found)| out.write(CSpan { start: found.start, end: found.end })).count())
        })
    })
}
