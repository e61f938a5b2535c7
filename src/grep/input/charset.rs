//! The encodings that can be read, and the byte-order marks that announce them.

use encoding_rs::{GB18030, ISO_2022_JP, UTF_8, UTF_16BE, UTF_16LE};

use super::wide::WideForm;
use crate::grep::options::Encoding;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Charset {
    /// One of the WHATWG Encoding Standard.
    Standard(&'static encoding_rs::Encoding),
    Utf32Le,
    Utf32Be,
}

/// UTF-32's little-endian mark starts with UTF-16's, so it comes first.
static MARKS: [(&[u8], Charset); 6] = [
    (b"\xEF\xBB\xBF", Charset::Standard(UTF_8)),
    (b"\xFF\xFE\0\0", Charset::Utf32Le),
    (b"\0\0\xFE\xFF", Charset::Utf32Be),
    (b"\xFF\xFE", Charset::Standard(UTF_16LE)),
    (b"\xFE\xFF", Charset::Standard(UTF_16BE)),
    (b"\x84\x31\x95\x33", Charset::Standard(GB18030)),
];

/// What an encoding's characters are made of.
pub(super) enum CharsetFamily {
    Wide(WideForm),
    Bytes(&'static encoding_rs::Encoding),
}

impl Charset {
    /// How far [`Charset::cut`] looks for a place.
    pub(super) const CUT_REACH: usize = 4 << 10;

    pub(super) fn family(self) -> CharsetFamily {
        CharsetFamily::Wide(match self {
            Charset::Utf32Le => WideForm::Utf32Le,
            Charset::Utf32Be => WideForm::Utf32Be,
            Charset::Standard(encoding) if encoding == UTF_16LE => WideForm::Utf16Le,
            Charset::Standard(encoding) if encoding == UTF_16BE => WideForm::Utf16Be,
            Charset::Standard(encoding) => return CharsetFamily::Bytes(encoding),
        })
    }

    /// The length of a second mark at the start of `bytes`, which follow the input's own. Like
    /// ripgrep, a search drops it from UTF-8 and UTF-16.
    pub(crate) fn second_mark(self, bytes: &[u8]) -> usize {
        let marked = encoding_rs::Encoding::for_bom(bytes);
        marked.filter(|&(marked, _)| self == Charset::Standard(marked)).map_or(0, |(_, length)| length)
    }

    /// The first place from `at` on, and not far from it, where `bytes` can be cut so that both
    /// parts decode alone as they do together. They start with a character.
    pub(super) fn cut(self, bytes: &[u8], at: usize) -> Option<usize> {
        if at >= bytes.len() {
            return Some(bytes.len());
        }
        match self.family() {
            CharsetFamily::Wide(form) => Some(form.cut(bytes, at)),
            CharsetFamily::Bytes(encoding) if encoding.is_single_byte() => Some(at),
            // Its escape sequences change the meaning of all later bytes.
            CharsetFamily::Bytes(encoding) if encoding == ISO_2022_JP => None,
            // In the others, no byte below the digits is ever part of a longer character.
            CharsetFamily::Bytes(_) => {
                let near = &bytes[at..bytes.len().min(at + Charset::CUT_REACH)];
                near.iter().position(|&byte| byte < b'0').map(|found| at + found + 1)
            }
        }
    }
}

/// How an input is to be read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Decoding {
    /// The length of its byte-order mark.
    pub mark: usize,
    /// What to decode the rest from. With `None` it is searched as it is.
    pub charset: Option<Charset>,
}

impl Decoding {
    #[inline]
    pub fn sniff(start: &[u8], choice: Encoding) -> Decoding {
        let named = match choice {
            Encoding::Raw => return Decoding::default(),
            Encoding::Auto => None,
            Encoding::Named(encoding) => Some(Charset::Standard(encoding)),
        };
        // A mark of four bytes is also text in other encodings, so the user's word counts for more.
        let applies = |mark: &[u8], marked| mark.len() < 4 || named.is_none_or(|named| named == marked);
        match MARKS.iter().find(|&&(mark, marked)| start.starts_with(mark) && applies(mark, marked)) {
            Some(&(mark, marked)) if marked == Charset::Standard(UTF_8) => {
                Decoding { mark: mark.len(), charset: named }
            }
            Some(&(mark, marked)) => Decoding { mark: mark.len(), charset: Some(marked) },
            None => Decoding { mark: 0, charset: named },
        }
    }

    /// Whether more bytes could still make `start` a byte-order mark, or a longer one.
    pub(super) fn may_become_mark(start: &[u8]) -> bool {
        MARKS.iter().any(|(mark, _)| mark.len() > start.len() && mark.starts_with(start))
    }
}
