//! The argument lists that editors use.

use crate::common::Dir;

fn project() -> Dir {
    Dir::with(&[(".gitignore", "built\n"), ("built", "foo\n"), ("src/a.rs", "é foo\r\nFOO\n")])
}

#[cfg(unix)]
const VS_CODE: &str = "--hidden --no-require-git --case-sensitive --crlf --engine auto --no-config --json";

#[cfg(unix)]
#[test]
fn vs_code() {
    let ran = project().nrg(&format!("{VS_CODE} --regexp fo+$ -- .")).run();
    let messages: Vec<_> = ran.has_status(0).text().lines().collect();
    assert_eq!(messages.len(), 4);
    assert_eq!(messages[0], r#"{"type":"begin","data":{"path":{"text":"./src/a.rs"}}}"#);
    assert_eq!(
        messages[1],
        r#"{"type":"match","data":{"path":{"text":"./src/a.rs"},"lines":{"text":"é foo\r\n"},"line_number":1,"#.to_owned()
            + r#""absolute_offset":0,"submatches":[{"match":{"text":"foo"},"start":3,"end":6}]}}"#
    );
    assert!(messages[2].starts_with(r#"{"type":"end""#) && messages[3].ends_with(r#""type":"summary"}"#));
    project().nrg(&format!("{VS_CODE} --regexp a( -- .")).fails("regex parse error");
    project().nrg(&format!("{VS_CODE} -g [ --regexp a -- .")).fails("error parsing glob");
}

#[test]
fn telescope_and_fzf_lua() {
    let flags =
        "--color=never --no-heading --with-filename --line-number --column --smart-case --max-columns=4096";
    project().nrg(&format!("{flags} -- FOO")).prints("src/a.rs:2:1:FOO\n");
    project()
        .file(".git/", "")
        .nrg(&format!("{flags} -- foo"))
        .prints("src/a.rs:1:4:é foo\r\nsrc/a.rs:2:1:FOO\n");
}

#[cfg(feature = "pcre2")]
#[test]
fn emacs_consult() {
    let flags = "--null --line-buffered --color=never --max-columns=1000 --path-separator / --smart-case \
                 --no-heading --with-filename --line-number --search-zip";
    project().nrg(&format!("{flags} -P -e ^(?=.*foo)(?=.*é)")).prints("src/a.rs\x001:é foo\r\n");
}
