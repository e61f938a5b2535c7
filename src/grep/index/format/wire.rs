//! Numbers and byte strings as they are stored.

use std::fs::File;
use std::io;

use crate::grep::os;

pub trait Encode {
    /// Eight bytes, the lowest first.
    fn put_fixed(&mut self, value: u64);

    /// Seven bits a byte, the lowest first, with the high bit set in all but the last.
    fn put_number(&mut self, value: u64);

    /// The length as a number, and then the bytes.
    fn put_string(&mut self, bytes: &[u8]);
}

impl Encode for Vec<u8> {
    fn put_fixed(&mut self, value: u64) {
        self.extend(value.to_le_bytes());
    }

    fn put_number(&mut self, mut value: u64) {
        while value >= 0x80 {
            self.push(value as u8 | 0x80);
            value >>= 7;
        }
        self.push(value as u8);
    }

    fn put_string(&mut self, bytes: &[u8]) {
        self.put_number(bytes.len() as u64);
        self.extend(bytes);
    }
}

/// The bytes that are yet to be read. Each method undoes its namesake in [`Encode`].
#[derive(Clone, Copy, Debug)]
pub struct Fields<'a>(pub &'a [u8]);

impl<'a> Fields<'a> {
    #[inline]
    pub fn fixed(&mut self) -> Option<u64> {
        let (bytes, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(u64::from_le_bytes(*bytes))
    }

    #[inline(always)]
    pub fn number<T: TryFrom<u64>>(&mut self) -> Option<T> {
        let (mut value, mut shift) = (0, 0);
        loop {
            let byte = *self.0.split_off_first()?;
            value |= u64::from(byte & 0x7F).checked_shl(shift)?;
            if byte < 0x80 {
                return value.try_into().ok();
            }
            shift += 7;
        }
    }

    #[inline]
    pub fn string(&mut self) -> Option<&'a [u8]> {
        let length: usize = self.number()?;
        self.0.split_off(..length)
    }
}

/// A file that threads read at offsets of their own.
pub struct SharedFile {
    file: File,
    /// Held where a read has to move the file's position.
    turn: std::sync::Mutex<()>,
}

impl SharedFile {
    pub fn new(file: File) -> SharedFile {
        SharedFile { file, turn: Default::default() }
    }

    /// Fills `into`. It is read and not mapped, so that what has passed its checksum cannot change.
    pub fn read_exact_at(&self, mut into: &mut [u8], mut offset: u64) -> io::Result<()> {
        let _turn = (!os::READS_AT_OFFSETS).then(|| self.turn.lock());
        while !into.is_empty() {
            match os::read_at(&self.file, into, offset) {
                Ok(0) => return Err(io::ErrorKind::UnexpectedEof.into()),
                Ok(count) => (into, offset) = (&mut into[count..], offset + count as u64),
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(cause) => return Err(cause),
            }
        }
        Ok(())
    }
}
