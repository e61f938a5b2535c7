//! The rule that a line which ends in CRLF has one end, and not two.

use crate::span::Span;

/// Whether `found` is an empty match between `\r` and `\n`, after a match that ended before the
/// `\r`. `$` holds in both places, but a Windows file must have as many matches as a Unix one.
#[inline]
pub(super) fn repeats_line_end(text: &[u8], last_end: Option<usize>, found: Span) -> bool {
    found.is_empty() && last_end.is_some_and(|end| end + 1 == found.start && text[end..].starts_with(b"\r\n"))
}
