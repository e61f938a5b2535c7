//! What `-z`, `--archives` and `--pre` come to.

use nerode::grep::files::{ArchiveOptions, DEFAULT_ARCHIVE_DEPTH, DEFAULT_MAX_EXPANSION, Unpacker};
use nerode::grep::walk::{PathFilter, PathGlobs};

use crate::args::{Args, Conversion};
use crate::error::CommandError;

pub(super) fn unpacker(args: &Args, filter: &PathFilter) -> Result<Option<Unpacker>, CommandError> {
    let paths = PathGlobs::new(&args.pre_globs)?;
    let archives = match &args.conversion {
        Conversion::None => return Ok(None),
        Conversion::Preprocess(program) => {
            return Ok(Some(Unpacker::Preprocess { program: program.clone(), paths }));
        }
        Conversion::Decompress => None,
        Conversion::Archives { .. } => Some(Box::new(ArchiveOptions {
            depth: args.archive_depth.unwrap_or(DEFAULT_ARCHIVE_DEPTH),
            filter: filter.clone(),
            max_member_size: args.walk.max_file_size,
        })),
    };
    Ok(Some(Unpacker::Decompress {
        max_expansion: args.max_expansion.unwrap_or(DEFAULT_MAX_EXPANSION),
        archives,
    }))
}
