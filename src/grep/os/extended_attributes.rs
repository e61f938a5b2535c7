//! Gives a new file the extended attributes of an old one. On Linux its access control list is one.

use std::collections::BTreeMap;
use std::fs::{File, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;

use rustix::fs::{XattrFlags, fgetxattr, flistxattr, fremovexattr, fsetxattr};
use rustix::io::Errno;

/// What the kernel says of one file, and would be false of another. Linux has digests of the content
/// and the inode. macOS notes which programs made the file and may open it, and lets nobody set that.
const SET_BY_KERNEL: [&[u8]; 2] = if cfg!(target_os = "macos") {
    [b"com.apple.provenance", b"com.apple.macl"]
} else {
    [b"security.ima", b"security.evm"]
};

pub fn copy_attributes(old: &File, new: &File) -> io::Result<()> {
    let wanted = attributes(old)?;
    if wanted.keys().any(|name| name.starts_with(b"user.") || cfg!(target_os = "macos")) {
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
    let names = match whole(|into| flistxattr(file, into)) {
        Err(Errno::NOTSUP) => Vec::new(),
        outcome => outcome?,
    };
    let names =
        names.split(|&byte| byte == 0).filter(|name| !name.is_empty() && !SET_BY_KERNEL.contains(name));
    let with_value =
        |name: &[u8]| Ok((name.to_vec(), whole(|into| fgetxattr(file, name, into)).map_err(naming(name))?));
    names.map(with_value).collect()
}

/// All that `read` has. macOS cuts a resource fork, which can be of any size, to fit without an error.
fn whole(read: impl Fn(&mut [u8]) -> Result<usize, Errno>) -> Result<Vec<u8>, Errno> {
    // Linux's limit on a list of names, and on one value.
    let mut bytes = vec![0; 64 << 10];
    loop {
        match read(&mut bytes) {
            Ok(len) if len < bytes.len() => return Ok(bytes[..len].to_vec()),
            Ok(_) => {}
            Err(Errno::RANGE) if cfg!(target_os = "macos") => {}
            Err(cause) => return Err(cause),
        }
        bytes.resize(2 * bytes.len(), 0);
    }
}

fn naming(attribute: &[u8]) -> impl Fn(Errno) -> io::Error {
    move |cause| io::Error::new(cause.kind(), format!("{}: {cause}", attribute.escape_ascii()))
}
