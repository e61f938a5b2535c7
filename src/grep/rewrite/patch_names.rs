//! The directory in which a patch applies, and how the patch names files from there.

use std::path::{Component, Path, PathBuf};
use std::{env, io};

use super::refusal::RewriteRefusal;

/// Neither `patch` nor `git apply` follows `..` or a symbolic link out of the directory that it runs
/// in, so that directory must hold every file.
#[derive(Clone, Debug)]
pub enum PatchBase {
    /// Its absolute path, without symbolic links.
    CurrentDirectory(PathBuf),
    FileSystemRoot,
}

impl PatchBase {
    /// The current directory if it holds all the `operands`, and otherwise the root.
    pub fn holding<'p>(mut operands: impl Iterator<Item = &'p Path>) -> PatchBase {
        // An operand that cannot be found gets its own message later.
        let is_outside =
            |here: &Path, path: &Path| path.canonicalize().is_ok_and(|path| !path.starts_with(here));
        let here: io::Result<PathBuf> = env::current_dir().and_then(|here| here.canonicalize());
        match here {
            Ok(here) if !operands.any(|path| is_outside(&here, path)) => PatchBase::CurrentDirectory(here),
            _ => PatchBase::FileSystemRoot,
        }
    }

    /// `path` is absolute and without symbolic links.
    pub(super) fn name_of<'p>(&self, path: &'p Path) -> Result<&'p Path, RewriteRefusal> {
        match self {
            PatchBase::CurrentDirectory(here) => {
                path.strip_prefix(here).map_err(|_| RewriteRefusal::OutsidePatch)
            }
            PatchBase::FileSystemRoot => Ok(path),
        }
    }
}

/// `path` under the directory `side`, which `-p1` strips. It is quoted as git does if it has bytes
/// that would end or disguise a name.
pub(super) fn header_name(side: &str, path: &Path) -> Vec<u8> {
    let mut name = side.as_bytes().to_vec();
    for part in path.components().filter(|part| matches!(part, Component::Normal(_))) {
        name.push(b'/');
        name.extend_from_slice(part.as_os_str().as_encoded_bytes());
    }
    let is_plain = |character: char| !character.is_control() && !matches!(character, ' ' | '"' | '\\');
    if str::from_utf8(&name).is_ok_and(|name| name.chars().all(is_plain)) {
        return name;
    }
    let escape = |&byte: &u8| match byte {
        b'"' | b'\\' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    format!("\"{}\"", name.iter().map(escape).collect::<String>()).into_bytes()
}
