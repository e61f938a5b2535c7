//! Damages an index and then mends its checksums, so that a fuzzer reaches the code behind them.

use std::fs;
use std::path::Path;

use super::catalog::{Catalog, CatalogWriter};
use super::header::CatalogHeader;
use crate::grep::index::error::IndexError;
use crate::grep::index::folder::{IndexHome, real_directory};

/// A part of the catalog with a checksum of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Checksummed {
    CatalogHeader,
    TopRecord,
}

/// Lets `edit` change one part of the index of `directory`.
pub fn forge(
    home: &IndexHome,
    directory: &Path,
    part: Checksummed,
    edit: impl FnOnce(&mut Vec<u8>),
) -> Result<(), IndexError> {
    let folder = home.folder(real_directory(directory)?);
    let catalog = Catalog::open(&folder)?;
    let old = fs::read(folder.catalog()).map_err(IndexError::at(&folder.path))?;
    let ((), mut top) = catalog.with_record(catalog.header.top, None, |_| ())?;
    let mut writer = CatalogWriter::new(&folder)?;
    let first_record = writer.append(&[])?.offset;
    writer.append(&old[first_record as usize..catalog.header.top.offset as usize])?;
    let mut edit = Some(edit);
    edit.take_if(|_| part == Checksummed::TopRecord).into_iter().for_each(|edit| edit(&mut top));
    let mut header = CatalogHeader { top: writer.append(&top)?, ..catalog.header }.encode();
    edit.into_iter().for_each(|edit| edit(&mut header));
    writer.publish(&header)
}
