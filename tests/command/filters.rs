//! Which files a walk finds.

#[cfg(target_os = "linux")]
use std::ffi::OsStr;
#[cfg(target_os = "linux")]
use std::os::unix::ffi::OsStrExt;

use crate::common::Dir;

/// A repository in which each source of rules ignores the file that is named after it.
fn repository() -> Dir {
    let rules = [
        ("../.config/git/ignore", "global"),
        ("../.ignore", "parent"),
        ("../extra", "extra"),
        (".git/info/exclude", "exclude"),
        (".gitignore", "git"),
        (".ignore", "dot"),
        (".rgignore", "rg"),
    ];
    rules.iter().fold(Dir::with(&rules).file("kept", ""), |dir, (_, name)| dir.file(name, ""))
}

#[test]
fn each_source_of_rules_has_its_flag() {
    let dir = repository();
    for (flags, found) in [
        ("", "kept"),
        ("--no-ignore-dot", "kept dot rg parent"),
        ("--no-ignore-exclude", "kept exclude"),
        ("--no-ignore-global", "kept global"),
        ("--no-ignore-parent", "kept parent"),
        ("--no-ignore-vcs", "kept git exclude global"),
        ("--no-ignore-files", "kept extra"),
        ("-u", "kept dot rg parent git exclude global"),
        ("--no-ignore --ignore-dot", "kept parent git exclude global"),
        ("--no-ignore-vcs --ignore", "kept"),
    ] {
        dir.nrg(&format!("--files {flags} --ignore-file ../extra"))
            .lists(&found.split(' ').collect::<Vec<_>>());
    }
}

#[test]
fn the_kind_of_an_ignore_file_outranks_its_depth() {
    let dir = Dir::with(&[
        (".git/", ""),
        (".ignore", "a\n!b"),
        ("d/.gitignore", "!a\nb\nc"),
        ("d/.rgignore", "!c"),
    ]);
    dir.file("d/a", "").file("d/b", "").file("d/c", "").nrg("--files").lists(&["d/b", "d/c"]);
}

#[test]
fn git_rules_need_a_repository_and_stop_at_an_inner_one() {
    let dir = Dir::with(&[(".gitignore", "f"), ("f", ""), ("inner/.jj/", ""), ("inner/f", "")]);
    dir.nrg("--files").lists(&["f", "inner/f"]);
    dir.nrg("--files --no-require-git").finds_nothing();
    dir.file(".git/", "").nrg("--files").lists(&["inner/f"]);
}

#[test]
fn a_linked_work_tree_obeys_the_main_ones_excludes() {
    let dir = Dir::with(&[
        ("../main/.git/info/exclude", "a"),
        ("../main/.git/worktrees/w/commondir", "../..\n"),
        (".git", "gitdir: ../main/.git/worktrees/w\n"),
        ("a", ""),
        ("b", ""),
    ]);
    dir.nrg("--files").lists(&["b"]);
}

#[test]
fn anchored_rules_hold_wherever_the_search_starts() {
    let dir = Dir::with(&[(".ignore", "/a/b/no\n/yes"), ("a/b/no", ""), ("a/b/yes", ""), ("c/", "")]);
    dir.nrg("--files a/b/").lists(&["a/b/yes"]);
    dir.nrg("--files").within("a").lists(&["b/yes"]);
    dir.nrg("--files ../a").within("c").lists(&["../a/b/yes"]);
}

#[test]
fn a_bad_rule_is_reported_and_the_others_hold() {
    let dir = Dir::with(&[(".ignore", "a{\nb"), ("a", ""), ("b", ""), ("d/a", "")]);
    dir.nrg("--files -d1")
        .run()
        .says(".ignore: line 1: error parsing glob 'a{'")
        .has_status(0)
        .has_output("a\n");
    dir.nrg("--files -d1 --no-ignore-messages").prints("a\n");
    dir.nrg("--files d").run().says("line 1").has_status(2).has_output("d/a\n");
}

#[test]
fn rules_and_globs_can_ignore_case() {
    let dir = Dir::with(&[(".ignore", "*.LOG"), ("a.log", ""), ("b.txt", "")]);
    dir.nrg("--files --ignore-file-case-insensitive").lists(&["b.txt"]);
    dir.nrg("--files -g *.TXT").finds_nothing();
    dir.nrg("--files -g *.TXT --glob-case-insensitive").lists(&["b.txt"]);
    dir.nrg("--files --iglob !*.TXT -g *.*g -g *.txt").lists(&["a.log"]);
}

#[test]
fn globs_outrank_rules_and_rules_outrank_hiding() {
    let dir = Dir::with(&[(".ignore", "ignored\n!.shown"), ("ignored", ""), (".shown", ""), (".d/f", "")]);
    dir.nrg("--files").lists(&[".shown"]);
    dir.nrg("--files -g ignored").lists(&["ignored"]);
    dir.nrg("--files -. -g !.i*").lists(&[".shown", ".d/f"]);
    dir.nrg("--files -g !* ignored .d").lists(&["ignored"]);
}

#[test]
fn types_can_be_chosen_and_changed() {
    let dir = Dir::with(&[("a.rs", ""), ("b.py", ""), ("c.zzz", "")]);
    dir.nrg("--files -trust -tpy").lists(&["a.rs", "b.py"]);
    dir.nrg("--files -Tall").lists(&["c.zzz"]);
    dir.nrg("--files --type-add z:*.zzz --type-add z:include:py -tz").lists(&["b.py", "c.zzz"]);
    dir.nrg("--files --type-clear rust --type-add rust:*.zzz -trust").lists(&["c.zzz"]);
    let list = dir.nrg("--type-list --type-add rust:*.ron --type-clear ada").run();
    assert!(list.text().starts_with("agda: ") && list.text().contains("\nrust: *.ron, *.rs\n"));
}

#[test]
fn depth_and_size_limit_only_what_is_walked() {
    let dir = Dir::with(&[("small", "x"), ("d/e/deep", "x")]).file("large", "x".repeat(1025));
    dir.nrg("--files --maxdepth 2").lists(&["small", "large"]);
    dir.nrg("--files -d0 . small").lists(&["small"]);
    dir.nrg("--files --max-filesize 1K").lists(&["small", "d/e/deep"]);
    dir.nrg("--files --max-filesize 1K large").lists(&["large"]);
}

#[cfg(unix)]
#[test]
fn links_are_followed_if_named_or_asked_for() {
    let dir = Dir::with(&[("d/f", "")]).link("to-d", "d").link("to-f", "d/f");
    dir.nrg("--files").lists(&["d/f"]);
    dir.nrg("--files to-d to-f").lists(&["to-d/f", "to-f"]);
    dir.nrg("--files -L").lists(&["d/f", "to-d/f", "to-f"]);
}

#[cfg(target_os = "linux")]
#[test]
#[cfg_attr(nerode_portable, ignore = "needs device numbers")]
fn one_file_system_holds_for_followed_links() {
    let dir = Dir::with(&[("d/f", "")]).link("proc", "/proc/self/fdinfo");
    dir.nrg("--files -L --one-file-system").lists(&["d/f"]);
    assert!(dir.nrg("--files -L").run().text().contains("proc/0\n"));
}

#[cfg(unix)]
#[test]
fn a_fifo_is_read_only_if_named() {
    let dir = Dir::with(&[("f", "x\n")]);
    dir.shell("mkfifo p .ignore; nrg x; echo x > p & nrg x p").prints("f:x\nx\n");
}

#[cfg(unix)]
#[test]
#[cfg_attr(nerode_portable, ignore = "needs inode numbers")]
fn the_output_file_is_not_searched() {
    Dir::with(&[("f", "x\n"), ("out", "x\n")]).shell("nrg x >> out; cat out").prints("x\nf:x\n");
}

#[cfg(target_os = "linux")]
#[test]
#[cfg_attr(nerode_portable, ignore = "needs names as bytes")]
fn names_need_not_be_utf8() {
    let dir = Dir::new().file(OsStr::from_bytes(b"d\xff/\xe9"), "x\n");
    dir.nrg("x").prints(b"d\xff/\xe9:x\n");
    dir.nrg("x --files-from -").stdin(b"d\xff/\xe9").prints(b"d\xff/\xe9:x\n");
}

#[test]
fn a_search_that_filters_out_everything_says_so() {
    let dir = Dir::with(&[("f", "x\n")]);
    dir.nrg("-g nothing x").fails("No files were searched");
    dir.nrg("-g nothing x .").finds_nothing();
}

#[cfg(unix)]
#[test]
fn debug_says_why_a_path_is_skipped() {
    let dir = Dir::with(&[(".ignore", "*.log"), ("a.log", ""), ("b.c", ""), ("f", "x")]).link("link", "f");
    let ran = dir.nrg("--trace -Tc x").run();
    ran.says("a.log: skipped: ignored by the rule '*.log' in .ignore").says(".ignore: skipped: hidden");
    ran.says("b.c: skipped: the file types").says("link: skipped: a symbolic link").says("f: searching");
}

#[cfg(unix)]
#[test]
fn a_glob_can_name_a_place() {
    let dir = Dir::with(&[("p[1]/d/a", ""), ("p[1]/e/d/a", ""), ("p[1]/b", "")]).link("link", "p[1]");
    let check = |command: &str, expected: &[&str]| {
        for directory in ["p[1]", "link"] {
            dir.shell(&format!("cd '{directory}'; nrg --files {command} | sed 's,^/.*/work/[^/]*,@,'"))
                .lists(expected);
        }
    };
    for glob in ["./d/*", "./e/../d/a", ".//d/./*", "$PWD/d/*", "$(pwd -P)/d/*", r"../p\[1\]/d/*", "/d/*"] {
        check(&format!("-g \"{glob}\""), &["d/a"]);
        check(&format!("-g \"!{glob}\" ."), &["./b", "./e/d/a"]);
        check(&format!("-g \"{glob}\" ./d e"), &["./d/a"]);
    }
    check("-g './d/*' \"$PWD\"", &["@/d/a"]);
    check("-g '!./d/' -g '!./b/'", &["b", "e/d/a"]);
    check("--iglob './D/*'", &["d/a"]);
    check("-g a -g '!./d/a' -g './b' -g '!b'", &["e/d/a"]);
    dir.nrg("--files -g ../b ..").within("p[1]/d").lists(&["../b"]);
    dir.nrg("--files -g !./ ..").within("p[1]/d").lists(&["../b", "../e/d/a"]);
    dir.shell("cd link/d; nrg --files -g \"$HOME/work/*/b\" ..").lists(&["../b"]);
    dir.shell("top=${PWD#/}; nrg --files -g \"!/${top%%/*}/**\" -g '!a'").lists(&["p[1]/b"]);
}

#[cfg(unix)]
#[test]
fn a_glob_for_the_preprocessor_can_name_a_place() {
    let dir = Dir::with(&[("d/a", "x\n"), ("a", "x\n")]).script("../pre", "echo x converted");
    dir.nrg("--pre ../pre --pre-glob ./d/* x").lists(&["d/a:x converted", "a:x"]);
}

#[cfg(unix)]
#[test]
fn a_rule_can_name_a_place() {
    let dir = Dir::with(&[("a", ""), ("b", ""), ("d/a", ""), ("d/b", "")]);
    let rules = r#"printf './a\n%s/b\n' "$(pwd -P)""#;
    dir.shell(&format!("{rules} > ../rules; nrg --files --ignore-file ../rules")).lists(&["d/a", "d/b"]);
    dir.shell(&format!("{rules} > .ignore; nrg --files")).lists(&["d/a", "d/b"]);
}

#[test]
fn rules_go_on_after_bytes_that_are_not_utf8() {
    let dir =
        Dir::with(&[("a", ""), ("b", "")]).file(".ignore", b"# \xe9\na\n").file("../rules", b"\xe9\nb\n");
    dir.nrg("--files").lists(&["b"]);
    dir.nrg("--files --ignore-file ../rules").run().says("line 1: the rule is not UTF-8").has_output("");
}
