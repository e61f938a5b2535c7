//! git's ignore files and configuration, with git itself as the oracle.

use std::fs;

use fastrand::Rng;

use crate::common::{Dir, has};

const GIT_FILES: &str = "git ls-files -z --others --exclude-standard";

/// The names that `command` prints after `setup`, but for those of git's own files.
fn listed(dir: &Dir, setup: &str, command: &str) -> Vec<String> {
    let ran = dir.shell(&format!("set -e\nexport GIT_CONFIG_SYSTEM=~/system\n{setup}\n{command}")).run();
    assert!(ran.status.is_some_and(|status| status < 2), "{setup}: {}", ran.stderr);
    let mut names: Vec<_> = ran
        .text()
        .split('\0')
        .filter(|name| !name.is_empty() && !name.contains(".git"))
        .map(String::from)
        .collect();
    names.sort();
    names
}

fn random_rules(rng: &mut Rng) -> Vec<u8> {
    const PIECES: [&str; 40] = [
        "a",
        "a",
        "b",
        "x",
        "x",
        "/",
        "/",
        "/",
        "*",
        "*",
        "*",
        "**/",
        "/**",
        "?",
        ".c",
        "é",
        "X",
        "{x}",
        "{a,b}",
        "[ab]",
        "[!a]",
        "[^x]",
        "[]x]",
        "[a-]",
        "[x-a]",
        "[--0]",
        "[a-c-x]",
        r"[\]]",
        "[[:digit:]]",
        "[[:upper:][:space:]]",
        "[[:no:]]",
        "[[:x]",
        "[",
        "\\",
        r"\/",
        r"\ ",
        " ",
        "#",
        "!",
        "\t",
    ];
    let mut text = if rng.u8(..8) == 0 { "\u{FEFF}".into() } else { Vec::new() };
    for _ in 0..rng.usize(..8) {
        let rule: String = (0..rng.usize(1..4)).map(|_| PIECES[rng.usize(..PIECES.len())]).collect();
        // Versions of git need not agree on `**` right after other text.
        if rule.match_indices("**").any(|(at, _)| at > 0 && !rule[..at].ends_with('/')) {
            continue;
        }
        text.extend([&b""[..], b"", b"", b"", b"!", b"!", b"# \xe9\n", b"\xff*\n"][rng.usize(..8)]);
        text.extend(rule.bytes());
        text.extend([&b"\n"[..], b"\n", b"\r\n", b"  \n", b"\0x\n"][rng.usize(..5)]);
    }
    text
}

#[test]
fn random_rules_hide_what_they_hide_from_git() {
    if !has("git") {
        return;
    }
    let mut dir = Dir::new();
    for directory in ["", "a/", "a/b/", "a/b/a/", "b/", "ab/"] {
        for name in ["x", "x.c", "xa", "x ", "{x}", "]", "-", "#x", "!", "é", "Xb", "x1", "x\\", "["] {
            dir = dir.file(format!("{directory}{name}"), "");
        }
    }
    let all = listed(&dir, "git init -q; git config core.excludesFile '~/excludes'", GIT_FILES).len();
    let mut with_some_hidden = 0;
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let files = [".gitignore", "a/.gitignore", ".git/info/exclude", "../excludes"].map(|file| {
            let rules = random_rules(rng);
            fs::write(dir.path(file), &rules).unwrap();
            rules.escape_ascii().to_string()
        });
        let expected = listed(&dir, "", GIT_FILES);
        assert_eq!(listed(&dir, "", "nrg --files -0"), expected, "seed {seed}: {files:#?}");
        with_some_hidden += usize::from((1..all).contains(&expected.len()));
    }
    assert!(with_some_hidden > 100, "only {with_some_hidden} cases hid some files and kept others");
}

#[test]
fn the_excludes_file_is_found_wherever_git_finds_it() {
    if !has("git") {
        return;
    }
    let commit = "git -c user.name=n -c user.email=e commit -q --allow-empty -m m";
    let linked = format!("{commit}; git worktree add -q ../linked; cd ../linked; touch a b");
    let conditional = |condition: &str| format!("git config --global 'includeIf.{condition}.path' names-a");
    let hiding_a = [
        "mkdir -p ~/.config/git; cp ~/a ~/.config/git/ignore".into(),
        "mkdir -p ~/x/git; cp ~/a ~/x/git/ignore; export XDG_CONFIG_HOME=~/x".into(),
        "cp ~/names-a ~/system".into(),
        "cp ~/names-b ~/system; mkdir -p ~/.config/git; cp ~/names-a ~/.config/git/config".into(),
        "mkdir -p ~/.config/git; cp ~/names-b ~/.config/git/config; cp ~/names-a ~/.gitconfig".into(),
        "cp ~/names-b ~/.gitconfig; export GIT_CONFIG_GLOBAL=~/names-a".into(),
        "cp ~/names-b ~/.gitconfig; git config core.excludesFile ../a".into(),
        "git config include.path ../../names-a".into(),
        "cp ~/names-b ~/.gitconfig; export GIT_CONFIG_COUNT=1 GIT_CONFIG_KEY_0=Core.ExcludesFile GIT_CONFIG_VALUE_0=~/a".into(),
        r#"export GIT_CONFIG_PARAMETERS="'x.y'='it'\\''s' 'core.excludesfile'='~/a'""#.into(),
        r##"cp ~/a ~/'q ";'; printf '%s\r\n' '[CORE] excludesfile = ~/q" \"\' ';" # note' > ~/.gitconfig"##.into(),
        "printf '[core]\\nexcludesFile=~/a\\n[core \"x\"]\\nexcludesFile=~/b\\n# \\xe9\\n' > ~/.gitconfig".into(),
        "echo A > .gitignore; git config core.ignoreCase true".into(),
        "mkdir d; touch d/a d/b; echo /d/a > ~/a; cp ~/names-a ~/.gitconfig; cd d".into(),
        conditional("gitdir:~/work/"),
        conditional("gitdir:./work/.git"),
        conditional("gitdir/i:WORK/"),
        conditional("onbranch:topic/") + "; git checkout -q -b topic/one",
        conditional("hasconfig:remote.*.url:../up/**") + "; git remote add origin ../up/stream",
        format!("cp ~/a .git/info/exclude; {linked}"),
        format!("git config core.excludesFile ~/a; {linked}"),
        format!("git config extensions.worktreeConfig true; {linked}; git config --worktree core.excludesFile ~/a"),
        "git init -q --separate-git-dir ~/data; cp ~/a ~/data/info/exclude".into(),
        "mv .git ~/data; cp ~/a ~/data/info/exclude; export GIT_DIR=~/data GIT_WORK_TREE=~/work".into(),
    ];
    let hiding_nothing = [
        "cp ~/names-a ~/system; export GIT_CONFIG_NOSYSTEM=1".into(),
        "mkdir -p ~/.config/git; cp ~/a ~/.config/git/ignore; git config core.excludesFile ''".into(),
        "cp ~/names-a .git/config.worktree".into(),
        "ln -s ../a .gitignore".into(),
        conditional("gitdir:~/other/"),
        conditional("gitdir:WORK/"),
        conditional("onbranch:topic/"),
        conditional("hasconfig:remote.*.url:**"),
    ];
    for (setups, expected) in [(&hiding_a[..], &["b"][..]), (&hiding_nothing[..], &["a", "b"][..])] {
        for setup in setups {
            for command in [GIT_FILES, "nrg --files -0"] {
                let dir = Dir::with(&[
                    ("a", ""),
                    ("b", ""),
                    ("../a", "a\n"),
                    ("../b", "b\n"),
                    ("../names-a", "[core]\nexcludesFile = ~/a\n"),
                    ("../names-b", "[core]\nexcludesFile = ~/b\n"),
                ]);
                assert_eq!(
                    listed(&dir, &format!("git init -q; {setup}"), command),
                    expected,
                    "{setup}; {command}"
                );
            }
        }
    }
}

#[test]
fn each_repository_of_a_walk_has_its_own_excludes_file() {
    let dir = Dir::with(&[("../a", "/a"), ("../b", "/b"), ("../.gitconfig", "[core]\nexcludesFile = ~/a")])
        .file("one/.git/", "")
        .file("two/.git/config", "[core]\nexcludesFile = ~/b");
    let dir = ["a", "one/a", "one/b", "two/a", "two/b"].iter().fold(dir, |dir, name| dir.file(name, ""));
    dir.nrg("--files").lists(&["a", "one/b", "two/a"]);
    dir.nrg("--files --no-require-git").lists(&["one/b", "two/a"]);
}

#[test]
fn a_broken_configuration_is_named_and_a_circle_of_includes_ends() {
    let config = "[include]\npath = config\npath = config\n?\n[core]\nexcludesFile = ~/a\n";
    let dir = Dir::with(&[(".git/config", config), ("../a", "a"), ("a", ""), ("b", "")]);
    dir.nrg("--files").run().says("config: line 4").has_status(0).has_output("b\n");
}

#[test]
fn two_stars_after_the_plain_start_of_a_rule_cross_directories() {
    let dir = Dir::with(&[(".git/", ""), (".gitignore", "a**/x"), ("ax", ""), ("ab/c/x", ""), ("b/x", "")]);
    dir.nrg("--files").lists(&["b/x"]);
}

/// Plain backtracking would not finish.
#[test]
fn rules_with_many_wildcards_are_matched_without_a_blowup() {
    let rules = format!("{}b*\n{}b*\n", "*a".repeat(60), "**/a*/".repeat(30));
    let (long, deep) = ("a".repeat(200), "a/".repeat(80) + "a");
    Dir::with(&[(".git/", ""), (".gitignore", &rules), (&long, ""), (&deep, "")])
        .nrg("--files")
        .lists(&[&long, &deep]);
}
