//! Gives a new file the inode flags of an old one.

use std::fs::File;
use std::io;
use std::path::Path;

use rustix::fs::{IFlags, ioctl_getflags, ioctl_setflags};

/// The flags that a user chooses, as with `chattr`; the others tell how the file is stored. The
/// numbers are `FS_NOCOMP_FL`, `FS_VERITY_FL` and `FS_DAX_FL`, for which rustix has no names.
const CHOSEN_FLAGS: IFlags = IFlags::all().union(IFlags::from_bits_retain(0x400 | 0x10_0000 | 0x200_0000));

/// A file system without flags has none set.
fn flags(file: &File) -> IFlags {
    ioctl_getflags(file).unwrap_or(IFlags::empty())
}

pub fn check_replaceable(directory: &Path, old: &File) -> io::Result<()> {
    let is_append_only = |file: &File| flags(file).contains(IFlags::APPEND);
    if is_append_only(old) || File::open(directory).is_ok_and(|directory| is_append_only(&directory)) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it or its directory is append-only"));
    }
    Ok(())
}

pub fn copy_flags(old: &File, new: &File) -> io::Result<()> {
    let (wanted, inherited) = (flags(old) & CHOSEN_FLAGS, flags(new));
    if inherited & CHOSEN_FLAGS == wanted {
        return Ok(());
    }
    ioctl_setflags(new, inherited.difference(CHOSEN_FLAGS).union(wanted))?;
    // A file system may pass over a flag without an error.
    if flags(new) & CHOSEN_FLAGS == wanted { Ok(()) } else { Err(io::ErrorKind::Unsupported.into()) }
}
