//! The help, the man page and the completions.
#![cfg(feature = "cli")]

mod common;

use common::Dir;

#[test]
fn the_committed_man_page_is_current() {
    let page = Dir::new().nrg("--generate man").run();
    assert!(page.text() == include_str!("../man/nrg.1"), "run: cargo run -- --generate man > man/nrg.1");
}
