//! What the headers before an entry say of it.

use super::sparse::{decimal, extended};

#[derive(Default)]
pub(super) struct Extensions {
    pub name: Option<Vec<u8>>,
    pub size: Option<u64>,
    /// A sparse file's true name and size. `name` and `size` then describe its stored form.
    pub sparse_name: Option<Vec<u8>>,
    pub sparse_size: Option<u64>,
    pub sparse_numbers: Vec<u64>,
    pub has_map_in_data: bool,
}

impl Extensions {
    /// Takes in records such as `12 path=a/b\n`, each led by its own length. Gives `None` if one is invalid.
    pub fn read(&mut self, mut records: &[u8]) -> Option<()> {
        while records.first().is_some_and(|&byte| byte != 0) {
            let space = memchr::memchr(b' ', records)?;
            let (record, rest) = records.split_at_checked(decimal(&records[..space])?.try_into().ok()?)?;
            let pair = record.get(space + 1..)?.strip_suffix(b"\n")?;
            let equals = memchr::memchr(b'=', pair)?;
            let value = &pair[equals + 1..];
            match &pair[..equals] {
                _ if value.is_empty() => {}
                b"path" => self.name = Some(value.to_vec()),
                b"size" => self.size = Some(decimal(value)?),
                b"GNU.sparse.name" => self.sparse_name = Some(value.to_vec()),
                b"GNU.sparse.size" | b"GNU.sparse.realsize" => self.sparse_size = Some(decimal(value)?),
                b"GNU.sparse.major" => self.has_map_in_data = value == b"1",
                b"GNU.sparse.map" | b"GNU.sparse.offset" | b"GNU.sparse.numbytes" => {
                    let numbers = value.split(|&byte| byte == b',').map(decimal);
                    self.sparse_numbers = extended(std::mem::take(&mut self.sparse_numbers), numbers)?;
                }
                _ => {}
            }
            records = rest;
        }
        Some(())
    }
}
