//! Preprocessors.

use crate::common::Dir;

#[test]
fn a_preprocessor_gets_the_path_and_the_text() {
    let dir = Dir::with(&[("a.up", "x\n"), ("b", "x\n")]).script("../pre", r#"echo "X $1"; tr a-z A-Z"#);
    dir.nrg("--pre ../pre X b").prints("X b\nX\n");
    dir.nrg("--pre ../pre --pre-glob *.up --sort path -i x").prints("a.up:X a.up\na.up:X\nb:x\n");
    dir.nrg("--pre ../pre x").stdin("x\n").prints("x\n");
    for cancel in ["--no-pre", "--pre ''", "-z"] {
        dir.nrg(&format!("--pre ../pre {cancel} x b")).prints("x\n");
    }
}

#[test]
fn a_name_is_neither_an_option_nor_shell_text() {
    let dir = Dir::with(&[("--version", "x\n"), ("a b;$(c)", "x\n")]);
    dir.nrg("--pre cat --sort path x").prints("--version:x\na b;$(c):x\n");
}

#[test]
fn a_failing_preprocessor_is_reported_after_what_it_printed() {
    let dir = Dir::with(&[("f", "")]).script("../pre", "echo x; echo broken >&2; exit 3");
    dir.nrg("--pre ../pre x")
        .run()
        .says("f: ../pre failed (exit status: 3): broken")
        .has_status(2)
        .has_output("f:x\n");
    dir.nrg("--pre ./missing x").fails("f: cannot start ./missing");
}

#[test]
fn a_talkative_child_does_not_block() {
    let dir = Dir::with(&[("f", "")]).script("../pre", "seq 200000 >&2; echo x");
    dir.nrg("--pre ../pre x f").prints("x\n");
}

#[test]
fn a_child_that_is_no_longer_needed_is_stopped() {
    let dir =
        Dir::with(&[("f", "")]).script("../endless", "exec yes").script("../stuck", "echo y; exec sleep 600");
    dir.shell("timeout 60 nrg --pre ../endless -m1 y f").prints("y\n");
    dir.shell("timeout 60 nrg --pre ../stuck -l y f").prints("f\n");
}

#[test]
#[cfg_attr(nerode_portable, ignore = "needs signals")]
fn no_child_outlives_the_run() {
    // `seq` overfills its pipe, so that nrg knows of the child by the time it says it has started.
    let stuck = "seq 30000; exec 3> ../alive; echo > ../started; exec sleep 600";
    let dir = Dir::with(&[("f", ""), ("g", "")])
        .script("../stuck", &format!("if [ $1 = g ]; then cat ../started; echo y; else {stuck}; fi"));
    // Reading `alive` ends only when the child that holds it open does.
    let watch = "rm -f ../alive ../started; mkfifo ../alive ../started; timeout 60 cat ../alive & watcher=$!";
    for run in ["nrg --pre ../stuck y f & read -r < ../started; kill $!", "nrg -j2 -q --pre ../stuck y f g"] {
        dir.shell(&format!("{watch}; {run}; wait $watcher")).prints("");
    }
}
