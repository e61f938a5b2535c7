//! The configuration file.

use crate::common::Dir;

fn dir(config: &str) -> Dir {
    Dir::with(&[("f", "a b\nA\n"), ("../config", config)])
}

#[test]
fn each_line_is_one_argument() {
    let dir = dir("\u{FEFF}# a comment\n\n  -n  \r\n  # another\n--replace\nx 'y'\n");
    dir.nrg("b f").env("NRG_CONFIG_PATH", "../config").prints("1:a x 'y'\n");
}

#[test]
fn the_command_line_comes_after_it() {
    let dir = dir("-i\n");
    dir.nrg("-c a f").env("RIPGREP_CONFIG_PATH", "../config").prints("2\n");
    dir.nrg("-cs a f").env("RIPGREP_CONFIG_PATH", "../config").prints("1\n");
    dir.nrg("-c a f --no-config").env("RIPGREP_CONFIG_PATH", "../config").prints("1\n");
}

#[test]
fn our_variable_outranks_ripgreps_unless_it_is_empty() {
    let dir = dir("-n\n").file("../other", "-b\n");
    let run = |ours| dir.nrg("A f").env("RIPGREP_CONFIG_PATH", "../other").env("NRG_CONFIG_PATH", ours);
    run("../config").prints("2:A\n");
    run("").prints("4:A\n");
}

#[test]
fn a_bad_flag_is_blamed_on_the_file() {
    let dir = dir("--nonsense\n");
    dir.nrg("a f").env("NRG_CONFIG_PATH", "../config").fails("../config: unrecognized flag --nonsense");
    dir.nrg("--help").env("NRG_CONFIG_PATH", "../config").run().has_status(0);
}

#[test]
fn a_missing_file_is_only_a_warning() {
    let ran = dir("").nrg("A f").env("NRG_CONFIG_PATH", "missing").run();
    ran.says("missing, which NRG_CONFIG_PATH names").has_status(0).has_output("A\n");
}
