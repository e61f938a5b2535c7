//! One member of a zip: its name, its method of compression, and its checksum.

use std::io::{self, Cursor, Read};
use std::sync::OnceLock;

use rawzip::extra_fields::{ExtraFieldId, ExtraFields};
use zlib_rs::crc32::crc32;

use crate::grep::event::SkipReason;
use crate::grep::packing::{Compression, Packing};
use crate::grep::unpack::decompress::{Compressed, decompress};
use crate::grep::unpack::descent::{Layer, ListedMember, Unpacking};
use crate::grep::unpack::lookahead::Lookahead;
use crate::grep::unpack::member::{MemberVisitor, UnpackStop};

const ENCRYPTED: u16 = 1;
/// Under LZMA, the data has a mark at its end.
const MARKS_END: u16 = 2;

/// The upper half of code page 437, which a name is in unless it is UTF-8.
const CODE_PAGE_437: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
                             └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{A0}";

pub(super) struct ZipEntry {
    pub name: Vec<u8>,
    pub flags: u16,
    pub method: u16,
    pub is_link: bool,
    /// A zip that was written to a pipe states it only after the data.
    pub expected: OnceLock<TextCheck>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct TextCheck {
    pub checksum: u32,
    pub size: u64,
}

/// The name in UTF-8, by the first of these that fits: Info-ZIP's field for that, as it is, or code page 437.
pub(super) fn name_of(raw: &[u8], mut extra: ExtraFields<'_>) -> Vec<u8> {
    let field = extra.find(|(id, _)| *id == ExtraFieldId::INFO_ZIP_UNICODE_PATH);
    let unicode =
        field.and_then(|(_, field)| field.strip_prefix(&[1])?.strip_prefix(&crc32(0, raw).to_le_bytes()));
    if unicode.is_some() || str::from_utf8(raw).is_ok() {
        return unicode.filter(|name| !name.is_empty()).unwrap_or(raw).to_vec();
    }
    let upper = |byte: u8| CODE_PAGE_437.chars().nth(byte.checked_sub(0x80)?.into());
    raw.iter().map(|&byte| upper(byte).unwrap_or(byte.into())).collect::<String>().into_bytes()
}

impl ZipEntry {
    /// `data` gives the member's bytes as they are stored.
    pub fn visit<'d>(
        &self,
        descent: &Unpacking<'_>,
        archive: &Layer,
        visitor: &mut dyn MemberVisitor,
        data: impl FnOnce() -> io::Result<Lookahead<'d>>,
    ) -> Result<(), UnpackStop> {
        let size = self.expected.get().map(|expected| expected.size);
        if self.name.ends_with(b"/") || self.name.ends_with(b"\\") {
            return Ok(());
        }
        let listed = ListedMember {
            name: &self.name,
            size,
            not_a_file: self.is_link.then_some(SkipReason::LinkInArchive),
        };
        descent.member(archive, listed, visitor, |layer, visitor| {
            let format = match self.compression() {
                Err(_) if !layer.is_wanted() => return Ok(()),
                format => format?,
            };
            let mut input = data()?;
            let is_live = input.is_live;
            let mut open = |text: &mut (dyn Read + Send), visitor: &mut dyn MemberVisitor| {
                let text = CheckedText { text, found: TextCheck::default(), expected: &self.expected };
                descent.open(layer, Lookahead::new(descent.expansion.of_unpacked(text), is_live), visitor)
            };
            match format {
                Some(format) if size != Some(0) || !input.peek(1)?.is_empty() => {
                    let input = if format == Compression::Lzma { self.as_lzma_file(input)? } else { input };
                    decompress(Compressed { format, input, file: None }, descent.pool, visitor, &mut open)
                }
                _ => open(&mut input, visitor),
            }
        })
    }

    fn compression(&self) -> io::Result<Option<Compression>> {
        Ok(Some(match self.method {
            _ if self.flags & ENCRYPTED != 0 => {
                return Err(io::Error::other("not searched: it is encrypted"));
            }
            0 => return Ok(None),
            8 => Compression::Deflate,
            12 => Compression::Bzip2,
            14 => Compression::Lzma,
            93 => Compression::Zstd,
            95 => Compression::Xz,
            method => {
                let method = rawzip::CompressionMethod::new(method);
                return Err(io::Error::other(format!(
                    "not searched: its method of compression, {method}, is not supported"
                )));
            }
        }))
    }

    /// A zip has four bytes of its own before LZMA's properties, and lacks the size after them.
    fn as_lzma_file<'d>(&self, mut input: Lookahead<'d>) -> io::Result<Lookahead<'d>> {
        let properties = input.peek(9)?.get(4..9).ok_or_else(|| Packing::Zip.cut_short())?;
        let size = self.expected.get().filter(|_| self.flags & MARKS_END == 0).map_or(u64::MAX, |it| it.size);
        let (header, is_live) = ([properties, &size.to_le_bytes()].concat(), input.is_live);
        input.consume(9);
        Ok(Lookahead::new(Cursor::new(header).chain(input), is_live))
    }
}

/// Fails at its end unless the text was what the archive says.
struct CheckedText<'a> {
    text: &'a mut (dyn Read + Send),
    found: TextCheck,
    expected: &'a OnceLock<TextCheck>,
}

impl Read for CheckedText<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let count = self.text.read(into)?;
        let TextCheck { checksum, size } = self.found;
        self.found = TextCheck { checksum: crc32(checksum, &into[..count]), size: size + count as u64 };
        // Some writers keep only the low half of a size past 4 GiB.
        let is_right = |it: &TextCheck| it.checksum == checksum && it.size as u32 == size as u32;
        if count == 0 && !into.is_empty() && !self.expected.get().is_some_and(is_right) {
            return Err(Packing::Zip.damaged("the member's checksum or size is wrong"));
        }
        Ok(count)
    }
}
