//! What a rewrite keeps and refuses on macOS.

use crate::common::Dir;
use crate::refuses;

/// The mode, the flags, the access control list and the extended attributes of `f`.
const DESCRIBE: &str = "stat -f '%p %f' f; ls -le f | tail -n +2; xattr -l f | grep -v provenance | sort";

#[test]
fn attributes_flags_and_the_access_control_list_are_kept_and_none_is_inherited() {
    for setup in [
        "xattr -w a b f && xattr -w com.apple.ResourceFork fork f && chflags hidden,nodump f",
        "chmod +a 'everyone deny execute' f",
        "chmod +a 'everyone allow read,file_inherit' .",
    ] {
        let dir = Dir::with(&[("f", "old\n")]);
        dir.shell(setup).prints("");
        let before = dir.shell(DESCRIBE).run().stdout;
        dir.nrg("old -r new --write f").prints("1 match replaced in 1 file\n");
        dir.shell(DESCRIBE).prints(before);
    }
}

#[test]
fn a_file_that_may_not_be_deleted_is_refused_and_nothing_is_left() {
    let dir = Dir::with(&[("f", "old\n")]);
    dir.shell("chmod +a 'everyone deny delete' f").prints("");
    refuses(&dir, "old -r new", "denied");
    dir.shell("chmod -N f && ls -A").prints("f\n");
}
