//! The user's cache directory, and files in it that no one else can read.

use std::env;
use std::fs::{DirBuilder, File, Metadata, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};

pub fn cache_directory() -> Option<PathBuf> {
    let named = |variable| env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    named("XDG_CACHE_HOME").or_else(|| match env::consts::OS {
        "windows" => named("LOCALAPPDATA"),
        "macos" => Some(named("HOME")?.join("Library/Caches")),
        _ => Some(named("HOME")?.join(".cache")),
    })
}

/// Makes `path` and those above it, as far as they are missing. On Windows they take on the rights
/// of the cache directory.
pub fn create_private_directory(path: &Path) -> io::Result<()> {
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(path)?;
    if !is_own(&path.metadata()?) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it belongs to another user"));
    }
    #[cfg(unix)]
    std::fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(0o700))?;
    Ok(())
}

/// For writing a file, which is made if it is missing.
pub fn private_file() -> OpenOptions {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.write(true).create(true);
    options
}

#[cfg(unix)]
pub fn is_own(metadata: &Metadata) -> bool {
    std::os::unix::fs::MetadataExt::uid(metadata) == rustix::process::geteuid().as_raw()
}

#[cfg(not(unix))]
pub fn is_own(_metadata: &Metadata) -> bool {
    true
}

/// A digest of the user and the groups, which decide what this process may read.
#[cfg(unix)]
pub fn credentials() -> u64 {
    use rustix::process::{getegid, geteuid, getgroups};

    let groups = getgroups().unwrap_or_default().into_iter().chain([getegid()]);
    let mut ids: Vec<u32> = groups.map(|group| group.as_raw()).collect();
    ids.sort_unstable();
    ids.dedup();
    ids.push(geteuid().as_raw());
    xxhash_rust::xxh3::xxh3_64(&ids.into_iter().flat_map(u32::to_le_bytes).collect::<Vec<_>>())
}

#[cfg(not(unix))]
pub fn credentials() -> u64 {
    0
}
