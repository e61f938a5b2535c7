//! All the bytes of a regular file, for work that needs them at once.

use std::fs::File;
use std::io::{self, Seek};

use super::mmap::Mapping;
use crate::grep::memory::spill_vec::SpillVec;
use crate::grep::options::InputSizes;

pub struct Contents<'f>(Store<'f>);

enum Store<'f> {
    Mapped(Mapping<'f>),
    Read(SpillVec<u8>),
}

impl<'f> Contents<'f> {
    pub fn new(mut file: &'f File, size: u64, may_map: bool) -> io::Result<Self> {
        let pays = may_map && size >= InputSizes::default().mapped;
        if let Some(mapping) = pays.then(|| Mapping::new(file, size)).flatten() {
            return Ok(Contents(Store::Mapped(mapping)));
        }
        let mut bytes = SpillVec::default();
        file.rewind()?;
        io::copy(&mut file, &mut bytes)?;
        Ok(Contents(Store::Read(bytes)))
    }

    pub fn bytes(&self) -> &[u8] {
        match &self.0 {
            Store::Mapped(mapping) => mapping.bytes(),
            Store::Read(bytes) => bytes,
        }
    }

    /// Fails if some of the bytes seen so far may not have come from the file.
    pub fn check_intact(&self) -> io::Result<()> {
        if let Store::Mapped(mapping) = &self.0 { mapping.check_intact() } else { Ok(()) }
    }
}
