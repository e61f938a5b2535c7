//! The kinds of file system on Linux whose regular files hold nothing but stored bytes.

use std::fs::File;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FileSystem {
    /// It reads a regular file in whole sectors up to its end, and keeps times of change.
    Disk,
    /// It keeps those times by this machine's clock, but may pass reads on to any other.
    Local,
    /// Its times may come from another machine, or from a program.
    Remote,
    /// It keeps no time of change that can be trusted.
    Timeless,
}

impl FileSystem {
    /// `None` for any other kind, such as `/proc`.
    pub fn of(file: &File) -> Option<FileSystem> {
        Some(match rustix::fs::fstatfs(file).ok()?.f_type as u32 {
            0xEF53 // ext2 to ext4
            | 0x5846_5342 // XFS
            | 0x9123_683E // Btrfs
            | 0x0102_1994 // tmpfs
            | 0xF2F5_2010 // F2FS
            | 0x2FC1_2FC1 // ZFS
            | 0xCA45_1A4E // bcachefs
            => FileSystem::Disk,
            0x794C_7630 // overlayfs
            | 0x3153_464A // JFS
            | 0x8584_58F6 // ramfs
            => FileSystem::Local,
            0x6573_5546 // FUSE and virtiofs
            | 0x6969 // NFS
            | 0xFF53_4D42 // CIFS
            | 0xFE53_4D42 // SMB2
            | 0x0102_1997 // 9P
            | 0x00C3_6400 // Ceph
            | 0x0BD0_0BD0 // Lustre
            | 0xF15F // eCryptfs
            => FileSystem::Remote,
            0x7371_7368 // SquashFS
            | 0xE0F5_E1E2 // EROFS
            | 0x9660 // ISO 9660
            | 0x1501_3346 // UDF
            | 0x4D44 // FAT
            | 0x2011_BAB0 // exFAT
            | 0x5346_544E // NTFS
            | 0x7366_746E // NTFS3
            => FileSystem::Timeless,
            _ => return None,
        })
    }
}
