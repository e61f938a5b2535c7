//! Gives a new file the owner, group, integrity label and access control list of an old one.

use std::fs::File;
use std::io;
use std::os::windows::io::AsRawHandle;

use windows_sys::Win32::Foundation::{ERROR_INVALID_FUNCTION, ERROR_NOT_SUPPORTED};
use windows_sys::Win32::Security::*;
use windows_sys::Win32::Storage::FileSystem::{WRITE_DAC, WRITE_OWNER};

use super::handle::{self, check, is_error};

/// The parts of a security descriptor, each with the right that it takes to set it. The list of
/// what to audit is not among them, since reading it takes a privilege.
const PARTS: [(OBJECT_SECURITY_INFORMATION, u32); 4] = [
    (OWNER_SECURITY_INFORMATION, WRITE_OWNER),
    (GROUP_SECURITY_INFORMATION, WRITE_OWNER),
    (LABEL_SECURITY_INFORMATION, WRITE_OWNER),
    (DACL_SECURITY_INFORMATION, WRITE_DAC),
];

/// Sets only the parts that differ, since a user who may write a file need not have the right to set any.
pub fn copy_security(old: &File, new: &File) -> io::Result<()> {
    let (mut parts, mut rights) = (0, 0);
    for (part, right) in PARTS {
        if descriptor(old, part)? != descriptor(new, part)? {
            (parts, rights) = (parts | part, rights | right);
        }
    }
    if parts == 0 {
        return Ok(());
    }
    let Some(mut wanted) = descriptor(old, parts)? else { return Ok(()) };
    let (wanted, new) = (wanted.as_mut_ptr().cast(), handle::reopen(new, rights)?);
    // SAFETY: `wanted` points to a whole descriptor that the system made, and the others to live values.
    unsafe {
        let (mut control, mut revision) = (0, 0);
        check(GetSecurityDescriptorControl(wanted, &mut control, &mut revision))?;
        // Without this request, the system forgets that the list follows its directory's.
        if control & SE_DACL_AUTO_INHERITED != 0 {
            check(SetSecurityDescriptorControl(wanted, SE_DACL_AUTO_INHERIT_REQ, SE_DACL_AUTO_INHERIT_REQ))?;
        }
        // `SetSecurityInfo` would mix in the directory's entries, where this stores the list as it is.
        check(SetKernelObjectSecurity(new.as_raw_handle(), parts, wanted))
    }
}

/// In words, for their alignment. `None` on a file system that has no security.
fn descriptor(file: &File, parts: OBJECT_SECURITY_INFORMATION) -> io::Result<Option<Vec<u32>>> {
    let mut words: Vec<u32> = Vec::new();
    loop {
        let (size, mut needed) = (size_of_val(&words[..]) as u32, 0);
        // SAFETY: the buffer has the size that is given, and `needed` is live.
        let outcome = check(unsafe {
            GetKernelObjectSecurity(file.as_raw_handle(), parts, words.as_mut_ptr().cast(), size, &mut needed)
        });
        match outcome {
            Ok(()) => return Ok(Some(words)),
            Err(cause) if is_error(&cause, &[ERROR_NOT_SUPPORTED, ERROR_INVALID_FUNCTION]) => {
                return Ok(None);
            }
            Err(_) if needed > size => words.resize(needed.div_ceil(4) as usize, 0),
            Err(cause) => return Err(cause),
        }
    }
}
