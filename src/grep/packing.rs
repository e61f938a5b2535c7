//! The formats that pack text, and how each is known: by its first bytes, or by its file's name.

use std::{fmt, io};

/// The size of a tar header, which is the longest start that a format is known by.
pub(crate) const TAR_BLOCK: usize = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Packing {
    Compressed(Compression),
    Tar,
    Zip,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compression {
    Brotli,
    Bzip2,
    /// The `.Z` of old Unix.
    Compress,
    /// Without a header, as in a zip.
    Deflate,
    Gzip,
    Lz4,
    Lzma,
    Xz,
    Zstd,
}

use Compression::{Brotli, Bzip2, Compress, Deflate, Gzip, Lz4, Lzma, Xz, Zstd};

/// The ends of names, with the format and what takes the end's place once that is undone.
const COMPRESSED_ENDS: &[(&str, Compression, &str)] = &[
    (".br", Brotli, ""),
    (".bz2", Bzip2, ""),
    (".tbz2", Bzip2, ".tar"),
    (".Z", Compress, ""),
    (".gz", Gzip, ""),
    (".tgz", Gzip, ".tar"),
    (".lz4", Lz4, ""),
    (".lzma", Lzma, ""),
    (".xz", Xz, ""),
    (".txz", Xz, ".tar"),
    (".zst", Zstd, ""),
    (".zstd", Zstd, ""),
    (".tzst", Zstd, ".tar"),
];

/// A zip under any other name is found too, unless something comes before its first member.
const ZIP_ENDS: &[&str] = &[".zip", ".jar", ".war", ".whl", ".pyz", ".docx", ".xlsx", ".pptx", ".epub"];

/// The files named `._*` that macOS adds to an archive, which end as the files that they describe do.
const APPLE_DOUBLE: &[u8] = b"\0\x05\x16\x07";

impl Packing {
    /// `start` should have [`TAR_BLOCK`] bytes, if the file has.
    pub(crate) fn by_content(start: &[u8]) -> Option<Packing> {
        let all = [Gzip, Zstd, Xz, Bzip2, Lz4, Lzma, Compress];
        match start {
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] | [b'P', b'K', 7, 8, b'P', b'K', ..] => {
                Some(Packing::Zip)
            }
            _ if start.first_chunk().is_some_and(is_tar_header) => Some(Packing::Tar),
            _ => all.into_iter().find(|format| format.begins(start)).map(Packing::Compressed),
        }
    }

    pub(crate) fn by_name(name: &[u8]) -> Option<Packing> {
        let ends_in = |end: &&str| name.ends_with(end.as_bytes());
        match COMPRESSED_ENDS.iter().find(|(end, ..)| ends_in(end)) {
            Some(&(_, format, _)) => Some(Packing::Compressed(format)),
            None if ends_in(&".tar") => Some(Packing::Tar),
            None => ZIP_ENDS.iter().any(ends_in).then_some(Packing::Zip),
        }
    }

    /// What to read a file as. One that its content does not give away is taken at its name's word,
    /// so that it fails if that is false.
    pub(crate) fn of(name: &[u8], start: &[u8]) -> Option<Packing> {
        match Packing::by_name(name) {
            _ if start.starts_with(APPLE_DOUBLE) => None,
            // Brotli has no signature, and can begin with that of gzip.
            named @ Some(Packing::Compressed(Brotli)) => named,
            named @ Some(Packing::Compressed(Lz4)) if is_skippable_frame(start) => named,
            named => Packing::by_content(start).or(named),
        }
    }

    /// Whether bytes that are yet to come could show `start` to be compressed.
    pub(crate) fn may_prove_compressed(start: &[u8]) -> bool {
        /// How each signature begins, and how many bytes settle it.
        const BEGINNINGS: [(&[u8], usize); 7] = [
            (b"\x1F", 3),
            (b"\x28\xB5", 4),
            (b"\xFD7z", 6),
            (b"BZh", 10),
            (b"\x04\x22", 4),
            (b"\x02\x21", 4),
            (b"\x5D\0", 14),
        ];
        let is_open = |&(begin, length): &(&[u8], usize)| {
            start.len() < length && start.iter().zip(begin).all(|(byte, expected)| byte == expected)
        };
        BEGINNINGS.iter().any(is_open) || matches!(start, [0x50..=0x5F, rest @ ..] if b"*M".starts_with(rest))
    }

    /// The error for data that does not begin as its name says.
    pub(crate) fn lacking(self) -> io::Error {
        io::Error::new(io::ErrorKind::InvalidData, format!("not in {self} format"))
    }

    pub(crate) fn cut_short(self) -> io::Error {
        io::Error::new(io::ErrorKind::InvalidData, format!("the {self} data is cut short"))
    }

    pub(crate) fn damaged(self, detail: impl fmt::Display) -> io::Error {
        io::Error::new(io::ErrorKind::InvalidData, format!("the {self} data is damaged: {detail}"))
    }
}

impl Compression {
    /// Whether every stream of it passes [`Compression::begins`].
    pub(crate) fn has_signature(self) -> bool {
        !matches!(self, Brotli | Deflate | Lzma)
    }

    /// Whether `start` has this format's signature.
    pub(crate) fn begins(self, start: &[u8]) -> bool {
        match (self, start) {
            (Gzip, [0x1F, 0x8B, 8, ..])
            | (Compress, [0x1F, 0x9D, 0x09..=0x10 | 0x89..=0x90, ..])
            | (Xz, [0xFD, b'7', b'z', b'X', b'Z', 0, ..])
            | (Zstd, [0x28, 0xB5, 0x2F, 0xFD, ..])
            | (Lz4, [0x04, 0x22, 0x4D, 0x18, ..] | [0x02, 0x21, 0x4C, 0x18, ..]) => true,
            (Zstd | Lz4, _) => is_skippable_frame(start),
            // These first bytes are letters, so the mark of a block or of the end must follow.
            (Bzip2, [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..]) => {
                rest.starts_with(b"1AY&SY") || rest.starts_with(b"\x17rE8P\x90")
            }
            (Lzma, _) => start.first_chunk().is_some_and(is_usual_lzma_header),
            _ => false,
        }
    }

    /// The name that a file would have once decompressed.
    pub(crate) fn inner_name(name: &[u8]) -> Vec<u8> {
        let swapped = |(end, _, inner): &(&str, _, &str)| {
            Some([name.strip_suffix(end.as_bytes())?, inner.as_bytes()].concat())
        };
        COMPRESSED_ENDS.iter().find_map(swapped).unwrap_or_else(|| name.to_vec())
    }
}

/// zstd and lz4 share these frames, which hold no text. Their length follows the signature.
pub(crate) fn is_skippable_frame(start: &[u8]) -> bool {
    matches!(start, [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..])
}

/// The format has no signature, so this asks for the values that encoders write.
fn is_usual_lzma_header(header: &[u8; 14]) -> bool {
    let &[properties, a, b, c, d, ref size @ .., first_byte] = header;
    let (dictionary, size) = (u32::from_le_bytes([a, b, c, d]), u64::from_le_bytes(*size));
    (properties, first_byte) == (0x5D, 0)
        && dictionary >= 4096
        && matches!(dictionary >> dictionary.trailing_zeros(), 1 | 3)
        && (size == u64::MAX || (1..1 << 38).contains(&size))
}

/// Whether its checksum holds. The oldest form of tar has no other mark.
pub(crate) fn is_tar_header(block: &[u8; TAR_BLOCK]) -> bool {
    let Some(stated) = tar_number(&block[148..156]) else { return false };
    let counted = || block[..148].iter().chain(b"        ").chain(&block[156..]);
    // Some old writers summed signed bytes.
    stated > 0
        && (stated == counted().map(|&byte| u64::from(byte)).sum()
            || stated as i64 == counted().map(|&byte| i64::from(byte as i8)).sum())
}

/// A field in octal or, if its high bit is set, in GNU's base 256.
pub(crate) fn tar_number(field: &[u8]) -> Option<u64> {
    if let [0x80, rest @ ..] = field {
        return rest.iter().try_fold(0u64, |sum, &byte| sum.checked_mul(256)?.checked_add(byte.into()));
    }
    let digits = field.split(|&byte| byte == 0).next()?.trim_ascii();
    digits
        .iter()
        .try_fold(0, |sum, digit| matches!(digit, b'0'..=b'7').then(|| sum * 8 + u64::from(digit - b'0')))
}

impl From<Compression> for Packing {
    fn from(format: Compression) -> Packing {
        Packing::Compressed(format)
    }
}

impl fmt::Display for Packing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Packing::Compressed(Brotli) => "brotli",
            Packing::Compressed(Bzip2) => "bzip2",
            Packing::Compressed(Compress) => "compress",
            Packing::Compressed(Deflate) => "deflate",
            Packing::Compressed(Gzip) => "gzip",
            Packing::Compressed(Lz4) => "lz4",
            Packing::Compressed(Lzma) => "lzma",
            Packing::Compressed(Xz) => "xz",
            Packing::Compressed(Zstd) => "zstd",
            Packing::Tar => "tar",
            Packing::Zip => "zip",
        })
    }
}
