//! Single searches for C, of contiguous text and of pieces.

use std::ffi::c_int;
use std::mem::MaybeUninit;

use super::boundary::{CSpan, Failure, Out, answer, array, given, room_for, status};
use super::text::CText;
use crate::CaptureLocations;
use crate::api::bytes::Regex;
use crate::editor::{Backward, Forward, Groups};

fn write_groups(locations: &CaptureLocations, out: &mut [MaybeUninit<CSpan>]) {
    for (number, out) in out.iter_mut().enumerate() {
        let (start, end) = locations.get(number).unwrap_or((usize::MAX, usize::MAX));
        out.write(CSpan { start, end });
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn nerode_find(
    regex: Option<&Regex>,
    text: *const u8,
    len: usize,
    start: usize,
    found: Out<'_, CSpan>,
) -> c_int {
    answer(found, || {
        // SAFETY: the header asks for a text of `len` bytes.
        let text = unsafe { array(text, len) }?;
        CSpan::of_match(given(regex)?.find_at(text, start).map(Into::into))
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn nerode_captures(
    regex: Option<&Regex>,
    text: *const u8,
    len: usize,
    start: usize,
    groups: *mut CSpan,
    room: usize,
) -> c_int {
    status(|| {
        // SAFETY: the header asks for a text of `len` bytes, and for `room` spans.
        let (regex, text, groups) = unsafe { (given(regex)?, array(text, len)?, room_for(groups, room)?) };
        let mut locations = regex.capture_locations();
        regex.captures_read_at(&mut locations, text, start).ok_or(Failure::NoMatch)?;
        write_groups(&locations, groups);
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn nerode_text_next(
    regex: Option<&Regex>,
    text: Option<&CText<'_>>,
    start: usize,
    end: usize,
    found: Out<'_, CSpan>,
) -> c_int {
    answer(found, || {
        let (regex, text) = (given(regex)?, given(text)?);
        CSpan::of_match(Forward::new(regex, text, start..end).next(text, &mut text.budget(usize::MAX))?)
    })
}

#[unsafe(no_mangle)]
extern "C" fn nerode_text_previous(
    regex: Option<&Regex>,
    text: Option<&CText<'_>>,
    start: usize,
    end: usize,
    found: Out<'_, CSpan>,
) -> c_int {
    answer(found, || {
        let (regex, text) = (given(regex)?, given(text)?);
        CSpan::of_match(Backward::new(regex, text, start..end).find(text, &mut text.budget(usize::MAX))?)
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn nerode_text_captures(
    regex: Option<&Regex>,
    text: Option<&CText<'_>>,
    start: usize,
    end: usize,
    groups: *mut CSpan,
    room: usize,
) -> c_int {
    status(|| {
        // SAFETY: the header asks for `room` spans.
        let (regex, text, groups) = (given(regex)?, given(text)?, unsafe { room_for(groups, room) }?);
        let locations = Groups::new(regex, text, start..end).find(text, &mut text.budget(usize::MAX))?;
        write_groups(&locations.ok_or(Failure::NoMatch)?, groups);
        Ok(())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn nerode_cost(
    regex: Option<&Regex>,
    text: *const u8,
    len: usize,
    start: usize,
    end: usize,
    cost: Out<'_, u32>,
) -> c_int {
    answer(cost, || {
        // SAFETY: the header asks for a text of `len` bytes.
        let text = unsafe { array(text, len) }?;
        given(regex)?.cost_of(text, start..end).ok_or(Failure::NoMatch)
    })
}

#[unsafe(no_mangle)]
extern "C" fn nerode_text_cost(
    regex: Option<&Regex>,
    text: Option<&CText<'_>>,
    start: usize,
    end: usize,
    cost: Out<'_, u32>,
) -> c_int {
    answer(cost, || given(regex)?.cost_of(given(text)?, start..end).ok_or(Failure::NoMatch))
}
