//! The value of a flag, and the ways to read it.

use std::ffi::OsString;
use std::fmt::Display;
use std::num::{IntErrorKind, ParseIntError};
use std::path::PathBuf;
use std::str::FromStr;

pub struct Value(pub OsString);

/// Why a value was refused, in words that follow the flag's name.
#[derive(Debug)]
pub struct ValueError(pub String);

impl Value {
    pub fn path(self) -> PathBuf {
        self.0.into()
    }

    pub fn text(self) -> Result<String, ValueError> {
        self.0.into_string().map_err(|raw| ValueError(format!("{raw:?} is not valid UTF-8")))
    }

    pub fn parse<T: FromStr<Err: Display>>(self) -> Result<T, ValueError> {
        self.text()?.parse().map_err(|error: T::Err| ValueError(error.to_string()))
    }

    pub fn number<T: FromStr<Err = ParseIntError>>(self) -> Result<T, ValueError> {
        let text = self.text()?;
        text.parse().map_err(|error: ParseIntError| match error.kind() {
            IntErrorKind::PosOverflow => ValueError(format!("{text} is too large")),
            _ => ValueError(format!("'{text}' is not a whole number")),
        })
    }

    /// A number of bytes, perhaps with the suffix `K`, `M` or `G`.
    pub fn size<T: TryFrom<u64>>(self) -> Result<T, ValueError> {
        let text = self.text()?;
        let (digits, unit) = [('K', 1 << 10), ('M', 1 << 20), ('G', 1 << 30)]
            .into_iter()
            .find_map(|(suffix, unit)| Some((text.strip_suffix(suffix)?, unit)))
            .unwrap_or((&text, 1));
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(ValueError(format!("'{text}' is not a size such as 4096, 64K, 10M or 2G")));
        }
        let bytes = digits.parse::<u64>().ok().and_then(|count| count.checked_mul(unit));
        bytes
            .and_then(|bytes| bytes.try_into().ok())
            .ok_or_else(|| ValueError(format!("{text} is too large")))
    }

    /// The meaning that stands at the same index as the value does in `names`.
    pub fn choice<T: Copy, const N: usize>(
        self,
        names: &[&str; N],
        meanings: [T; N],
    ) -> Result<T, ValueError> {
        let text = self.text()?;
        let index = names.iter().position(|&name| name == text);
        index
            .map(|index| meanings[index])
            .ok_or_else(|| ValueError(format!("'{text}' is not one of: {}", names.join(", "))))
    }

    /// Bytes, with `\t`, `\n`, `\r`, `\0`, `\\` and `\xFF` read as escapes.
    pub fn unescaped(self) -> Result<Vec<u8>, ValueError> {
        let text = self.text()?;
        let mut rest = text.as_bytes();
        let mut bytes = Vec::new();
        let digit = |byte: u8| char::from(byte).to_digit(16).unwrap_or(0) as u8;
        while !rest.is_empty() {
            let (byte, length) = match *rest {
                [b'\\', b't', ..] => (b'\t', 2),
                [b'\\', b'n', ..] => (b'\n', 2),
                [b'\\', b'r', ..] => (b'\r', 2),
                [b'\\', b'0', ..] => (0, 2),
                [b'\\', b'\\', ..] => (b'\\', 2),
                [b'\\', b'x', high, low, ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() => {
                    (digit(high) << 4 | digit(low), 4)
                }
                _ => (rest[0], 1),
            };
            bytes.push(byte);
            rest = &rest[length..];
        }
        Ok(bytes)
    }
}
