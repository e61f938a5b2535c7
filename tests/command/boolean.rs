//! `--and` and `--not`, of lines and of files.

use crate::common::Dir;

fn dir() -> Dir {
    Dir::with(&[
        ("both", "open\nwork\nclose\n"),
        ("leak", "open\nwork\n"),
        ("line", "close, open\n"),
        ("none", "work\n"),
    ])
}

#[test]
fn terms_apply_to_lines_by_default() {
    dir().nrg("open --and close").prints("line:close, open\n");
    dir().nrg("open --not close").lists(&["both:open", "leak:open"]);
    dir().nrg("-iw OPEN --and CLOSE --not LOSE -o").prints("line:close\nline:open\n");
}

#[test]
fn file_scope_selects_files_and_prints_the_lines_of_its_terms() {
    let dir = dir();
    dir.nrg("--scope file --sort path -n open --and close")
        .prints("both:1:open\nboth:3:close\nline:1:close, open\n");
    dir.nrg("--scope file open --not close").prints("leak:open\n");
    dir.nrg("--scope file open --and close --not work -l").prints("line\n");
    dir.nrg("--scope file open --not open").finds_nothing();
    dir.nrg("--scope file open --and close -v").prints("both:work\n");
    dir.nrg("--scope file open --and close -B1 both").prints("open\nwork\nclose\n");
    dir.nrg("--scope file open --and close -m1 both").prints("open\n");
}

#[test]
fn a_rejected_file_counts_as_one_without_a_match() {
    let dir = dir();
    dir.nrg("--scope file open --and close -c --include-zero")
        .lists(&["both:2", "leak:0", "line:1", "none:0"]);
    dir.nrg("--scope file open --and close --files-without-match").lists(&["leak", "none"]);
    assert!(dir.nrg("--scope file open --and close --stats").run().text().contains("\n4 files searched\n"));
}

#[test]
fn file_scope_shows_all_terms_but_replaces_only_the_main_one() {
    let dir = dir();
    dir.nrg("--scope file open --and close -o line").prints("close\nopen\n");
    dir.nrg("--scope file ope --and pen -o line").prints("open\n");
    dir.nrg("--scope file (o)pen --and close -r <$1> both").prints("<o>\nclose\n");
    let json = dir.nrg("--scope file open --and close --json line").run();
    assert!(
        json.text()
            .contains(r#"[{"match":{"text":"close"},"start":0,"end":5},{"match":{"text":"open"},"start":7"#)
    );
}

#[test]
fn file_scope_takes_multiline_terms() {
    let dir = dir();
    dir.nrg(r"--scope file -U open --not work\nclose -l").lists(&["leak", "line"]);
    dir.nrg(r"--scope file -U -n ^close --and open\nwork").prints("both:1:open\nboth:2:work\nboth:3:close\n");
}

#[cfg(unix)]
#[test]
fn file_scope_reads_streams_twice() {
    let dir = dir();
    let long = format!("open\n{}close\n", "filler\n".repeat(1_000_000));
    dir.nrg("--scope file -n open --and close").stdin(&long).prints("1:open\n1000002:close\n");
    dir.nrg("--scope file open --not close").stdin(&long).finds_nothing();
    dir.shell("gzip *; nrg -z --scope file open --not close").prints("leak.gz:open\n");
}

#[test]
fn smart_case_is_decided_for_all_terms_together() {
    let dir = Dir::with(&[("f", "Open Close\n")]);
    for scope in ["line", "file"] {
        dir.nrg(&format!("--scope {scope} -S open --and close f")).prints("Open Close\n");
        dir.nrg(&format!("--scope {scope} -S open --and Close f")).finds_nothing();
    }
}

#[test]
fn file_scope_is_the_same_in_chunks() {
    for size in [1, 3, 7] {
        let run = dir()
            .nrg(&format!("--scope file -j3 --chunk-size {size} -ob open --and close --not zzz --sort path"))
            .run();
        run.has_output("both:0:open\nboth:10:close\nline:0:close\nline:7:open\n");
    }
}
