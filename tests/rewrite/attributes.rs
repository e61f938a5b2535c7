//! A rewritten file has exactly the access and attributes that it had, or it is refused.

use std::fs;
use std::io::Write;

use crate::common::{Dir, has};

/// Prints all that a rewrite must keep of the file `f`.
const DESCRIBE: &str = "stat -c '%a %u %g' f; getfattr -d -m - -e hex f; lsattr f 2> /dev/null; true";

/// Takes from root every privilege over files.
const UNPRIVILEGED: &str = "setpriv --clear-groups --bounding-set=-all --inh-caps=-all";

/// A directory with a file `f`, after `setup`. `None` if this user or this file system cannot do that.
fn prepared(setup: &str) -> Option<Dir> {
    let dir = Dir::with(&[("f", "old\n")]);
    let is_done = ["setfacl", "getfattr", "chattr", "setcap", "setpriv"].into_iter().all(has)
        && dir.shell(&format!("set -e; {setup}")).run().status == Some(0);
    if !is_done {
        // Past the test harness, which would hide it.
        _ = writeln!(std::io::stderr(), "not tested, since it cannot be done here: {setup}");
    }
    is_done.then_some(dir)
}

#[track_caller]
fn keeps(setup: &str, launcher: &str) {
    let Some(dir) = prepared(setup) else { return };
    let before = dir.shell(DESCRIBE).run().stdout;
    dir.shell(&format!("{launcher} nrg old -r new --write -q f")).prints("");
    assert_eq!(dir.read("f"), b"new\n", "{setup}");
    dir.shell(DESCRIBE).prints(before);
}

#[track_caller]
fn refuses_unprivileged(setup: &str, reason: &str) {
    let Some(dir) = prepared(&format!("{UNPRIVILEGED} true; {setup}")) else { return };
    let ran = dir.shell(&format!("{UNPRIVILEGED} nrg old -r new --write -q f")).run();
    dir.shell("chattr -ai . f").run();
    ran.says("f: not rewritten").says(reason).has_status(2);
    assert_eq!(dir.read("f"), b"old\n");
    assert_eq!(fs::read_dir(dir.path("")).unwrap().count(), 1, "{setup}");
}

#[test]
fn every_mode_bit_is_kept() {
    for mode in ["600", "644", "777", "4755", "2755", "2644", "1644", "7777"] {
        keeps(&format!("chmod {mode} f"), "");
    }
    keeps(&format!("{UNPRIVILEGED} chmod 6755 f"), UNPRIVILEGED);
}

#[test]
fn the_owner_and_group_are_kept() {
    keeps("chown 4321:8765 f; chmod 6750 f", "");
    keeps("chgrp 8765 f", "");
    keeps("chgrp 8765 .; chmod g+s .", "");
}

#[test]
fn extended_attributes_are_kept() {
    keeps(
        "setfattr -n user.a -v 0x00ff f; setfattr -n user.empty f; setfattr -n user.b -v $(seq -s, 500) f",
        "",
    );
    keeps("setfattr -n trusted.a -v b f; setfattr -n security.label -v c f", "");
    keeps("chown 4321 f; setcap cap_net_raw=p f", "");
    keeps(&format!("{UNPRIVILEGED} setfattr -n user.a -v b f"), &format!("umask 777; {UNPRIVILEGED}"));
}

#[test]
fn the_access_control_list_is_kept() {
    keeps("setfacl -m u:4321:---,g:8765:rw,g::---,o::r f", "");
    keeps("setfacl -m u:4321:rwx,m::r f; chmod ug+s f", "");
    keeps("setfacl -m u:4321:r f; setfacl -dm u:1234:rw .", "");
}

#[test]
fn nothing_is_inherited_from_the_directory() {
    keeps("chmod 660 f; setfacl -dm u:4321:rw .", "");
    keeps("chattr +d .", "");
}

#[test]
fn inode_flags_are_kept() {
    keeps("chattr +dA f", "");
}

#[test]
fn what_cannot_be_kept_is_named() {
    refuses_unprivileged("chown 4321 f; chmod 666 f", "its owner and group cannot be kept");
    refuses_unprivileged("chgrp 8765 f", "its owner and group cannot be kept");
    refuses_unprivileged("chgrp 8765 . f; chmod g+s .; chmod 2755 f", "its mode cannot be kept");
    refuses_unprivileged("setcap cap_net_raw=p f", "extended attributes cannot be kept: security.capability");
}

#[test]
fn a_file_that_may_not_be_replaced_is_refused() {
    refuses_unprivileged("chown 4321 f; chmod 644 f", "read-only");
    refuses_unprivileged("chmod 555 .", "Permission denied");
    refuses_unprivileged("chattr +i f", "read-only");
    refuses_unprivileged("chattr +a f", "append-only");
    refuses_unprivileged("chattr +a .", "append-only");
}
