//! Gives a new file the extended attributes, access control list and inode flags of an old one.

use std::collections::BTreeMap;
use std::fs::{File, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use rustix::buffer::spare_capacity;
use rustix::fs::{IFlags, XattrFlags, fgetxattr, flistxattr, fremovexattr, fsetxattr};
use rustix::fs::{ioctl_getflags, ioctl_setflags};
use rustix::io::Errno;

/// The kernel's limit on a list of names, and on one value.
const MAX_ATTRIBUTE_SIZE: usize = 64 << 10;

/// The kernel's own digests of a file's content and inode, which would be false of another file.
const DIGESTS: [&[u8]; 2] = [b"security.ima", b"security.evm"];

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

pub fn copy_attributes(old: &File, new: &File) -> io::Result<()> {
    let wanted = attributes(old)?;
    if wanted.keys().any(|name| name.starts_with(b"user.")) {
        // Setting those takes permission to write, which the umask may have withheld.
        new.set_permissions(Permissions::from_mode(0o600))?;
    }
    // Above all, the directory's default access control list.
    let inherited = attributes(new)?;
    for name in inherited.keys().filter(|name| !wanted.contains_key(*name)) {
        fremovexattr(new, &name[..]).map_err(naming(name))?;
    }
    // In reverse, `user.*` comes before the access control list, which may take away the permission
    // to set it. An equal value is left alone: a user may lack the right to set a security label.
    for (name, value) in wanted.iter().rev().filter(|&(name, value)| inherited.get(name) != Some(value)) {
        fsetxattr(new, &name[..], value, XattrFlags::empty()).map_err(naming(name))?;
    }
    Ok(())
}

/// The values of a file's extended attributes, by name.
fn attributes(file: &File) -> io::Result<BTreeMap<Vec<u8>, Vec<u8>>> {
    let mut names = Vec::with_capacity(MAX_ATTRIBUTE_SIZE);
    match flistxattr(file, spare_capacity(&mut names)) {
        Ok(_) | Err(Errno::NOTSUP) => {}
        Err(cause) => return Err(cause.into()),
    }
    let names = names.split(|&byte| byte == 0).filter(|name| !name.is_empty() && !DIGESTS.contains(name));
    let with_value = |name: &[u8]| {
        let mut value = Vec::with_capacity(MAX_ATTRIBUTE_SIZE);
        fgetxattr(file, name, spare_capacity(&mut value)).map_err(naming(name))?;
        value.shrink_to_fit();
        Ok((name.to_vec(), value))
    };
    names.map(with_value).collect()
}

fn naming(attribute: &[u8]) -> impl Fn(Errno) -> io::Error {
    move |cause| io::Error::new(cause.kind(), format!("{}: {cause}", attribute.escape_ascii()))
}
