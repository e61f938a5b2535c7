//! Where chunks begin and end.

use crate::span::Span;
use crate::utf8;

/// Cuts `within` between characters into chunks of about `size` bytes, and gives one of them.
pub(super) fn chunk(text: &[u8], within: Span, size: usize, index: usize) -> Span {
    let cut = |index: usize| {
        utf8::ceil(text, index.saturating_mul(size).min(within.len()) + within.start).min(within.end)
    };
    Span::new(if index == 0 { within.start } else { cut(index) }, cut(index + 1))
}
