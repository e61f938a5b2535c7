//! The output formats, byte for byte. Where ripgrep has the flags, the values are its own.
#![cfg(feature = "cli")]

mod common;

use common::Dir;

#[track_caller]
fn check(text: impl AsRef<[u8]>, arguments: &str, expected: impl AsRef<[u8]>) {
    let dir = Dir::new().file("f", text);
    for tuning in ["", "-j3 --chunk-size=2"] {
        dir.nrg(&format!("{tuning} {arguments} f")).prints(&expected);
    }
}

/// `{` and `}` stand for the start and end of a match's default colour.
fn painted(text: &str) -> String {
    text.replace('{', "\x1b[0m\x1b[1m\x1b[31m").replace('}', "\x1b[0m")
}

const LINES: &str = "a\nb\na\na\nb\nb\nb\na\n";
const BLOCKS: &str = "x ab\n  cd ab\ncd y\nz\nab\ncd\n";

#[test]
fn fields() {
    check("x\nba ba\n", "-Hb --column a", "f:2:2:2:ba ba\n");
    check("x\nba ba\n", "-ob --column a", "2:2:3:a\n2:5:6:a\n");
    check("x\nba ba\n", "--vimgrep a", "f:2:2:ba ba\nf:2:5:ba ba\n");
    check("x\na", "-Hn0 -B1 --field-match-separator=| --field-context-separator= a", "f\x001x\nf\x002|a\n");
    check("x\na\n", "-Hn --heading a", "f\n2:a\n");
    check(" \ta b\n", "--trim --column b", "1:5:a b\n");
}

#[test]
fn context_and_limits() {
    check(LINES, "-n -A1 a", "1:a\n2-b\n3:a\n4:a\n5-b\n--\n8:a\n");
    check(LINES, "-n -B1 --context-separator= a", "1:a\n2-b\n3:a\n4:a\n\n7-b\n8:a\n");
    check(LINES, "-n -m2 -A2 a", "1:a\n2-b\n3:a\n4:a\n5-b\n");
    check(LINES, "-c -m1 -A2 a", "2\n");
    check("a\nb\na\n", "-n -m1 --passthru a", "1:a\n2-b\n3-a\n");
    check("b\na\na\nb\na\n", "-n --stop-on-nonmatch -A3 a", "2:a\n3:a\n4-b\n");
    check("a\nb\na\n", "-v --column -C1 -rX a", "1-1-X\n2:b\n3-1-X\n");
}

#[test]
fn counts_and_lists() {
    check("aa\nb\n", "-cH a", "f:1\n");
    check("aa\nb\n", "-co a", "2\n");
    check("aa\nb\nc\n", "-v --count-matches a", "2\n");
    check("a\nb", "--count-matches x*", "3\n");
    check("a\nb", "--count-matches $", "2\n");
    check("a\r\n", "--crlf -l a", "f\r\n");
    check("a\n", "--files-without-match -0 z", "f\0");
    Dir::with(&[("f", "a\n")]).nrg("-c --include-zero z f").run().has_status(1).has_output("0\n");
}

#[test]
fn line_ends() {
    check("ab\r\ncd\nab", "--crlf a|c", "ab\r\ncd\nab\r\n");
    check("ab\r\ncd\nab", "--crlf -o a|c", "a\r\nc\r\na\r\n");
    check("ab\r\ncd\n", "--crlf --color=always a|c", painted("{a}b\r\n{c}d\r\n"));
    check("ab\r\n", "-o b$", "b\n");
    check("a\nb\0c\0a", "--null-data -n a", "1:a\nb\x003:a\0");
}

#[test]
fn replacement() {
    check("a\n", "(?<n>a) -r '$n ${n} ${1}x $1x $$ $ ${ ${} ${a-b} $9'", "a a ax  $ $ ${ ${} ${a-b} \n");
    check("ba ba\n", "--column -ob a -r xyz", "1:2:1:xyz\n1:7:6:xyz\n");
    check("a\nb", "x* -rX", "XaX\nXb\n");
    check("ab\n", "(x)?b -r <$1> --color=always", painted("a{<>}\n"));
}

#[test]
fn long_lines() {
    let text = "  aaa bbb aaa\n12345678\n123456789\n";
    check(
        text,
        "-M9 --passthru aaa",
        "[Omitted long matching line]\n12345678\n[Omitted long context line]\n",
    );
    check(text, "-M9 --column aaa", "1:3:[Omitted long line with 2 matches]\n");
    check(text, "-M9 --max-columns-preview --trim aaa", "aaa bbb a [... omitted end of long line]\n");
    check(text, "-M9 --max-columns-preview --color=always aaa", painted("  {aaa} bbb [... 1 more match]\n"));
    check("e\u{301}ééé\n", "-M2 --max-columns-preview e", "e\u{301}é [... omitted end of long line]\n");
}

#[test]
fn windows() {
    check("ééééé needle ééééé\n", "--window 3 needle", "…éé needle éé…\n");
    check("0x12x34567x8\n", "--window 1 x", "0x12x3…7x8\n");
    check("0x12345x6\n", "--window 1 -o --column x", "1:2:0x1…\n1:8:…5x6\n");
    check("012x345\n", "--window 0 --color=always x", painted("…{x}…\n"));
    check("company\nab x\r\n", "--window 1 -B1 x", "co…\n… x\r\n");
    check("012x345\n", "--window 1 x -r long", "…2long3…\n");
    check("0123a\nb4567\n", r"--window 1 -U a\nb", "…3a\nb4…\n");
    check("e\u{301}e\u{301}x", "--window 1 x", "…e\u{301}x\n");
}

#[test]
fn colours() {
    check("aab a\n", "--color=always a", painted("{aa}b {a}\n"));
    check("a\n", "-pH --column a", painted("}\x1b[35mf}\n}\x1b[32m1}:}1}:{a}\n"));
    check("a\n", "--color=always --colors match:none a", "a\n");
    let specs = "--colors match:style:intense --colors match:bg:1,2,0x3 --colors match:style:underline";
    check(
        "a\n",
        &format!("--color=always {specs} a"),
        "\x1b[0m\x1b[1m\x1b[4m\x1b[38;5;9m\x1b[48;2;1;2;3ma\x1b[0m\n",
    );
    check(
        "x\nbab\n",
        "--color=always --colors highlight:bg:blue -B1 a",
        painted("x\n}\x1b[44mb{a}\x1b[44mb}\n"),
    );
    Dir::new().nrg("--colors match:fg:pink a").fails("'pink'");
}

#[cfg(unix)]
#[test]
fn hyperlinks() {
    let dir = Dir::with(&[("a b\x1b", "xa\n")]);
    let path = dir.path("").canonicalize().unwrap();
    let expected = format!(
        "\x1b]8;;vscode://file{}/a%20b%1B:1:2\x1b\\\x1b[0m\x1b[35ma b\x1b\x1b[0m:\x1b[0m\x1b[32m1\x1b[0m\x1b]8;;\x1b\\:",
        path.display()
    );
    dir.nrg("--color=always -n --hyperlink-format vscode a").prints(expected + &painted("x{a}\n"));
    dir.nrg("--hyperlink-format vscode a").prints("a b\x1b:xa\n");
    dir.nrg("--hyperlink-format x://{path}{column} a").fails("{line}");
}

#[test]
fn groups_under_a_lookaround_are_found_afresh_in_each_file() {
    let dir = Dir::with(&[("f", "ab\nx\n"), ("g", "ac\nx\n")]);
    dir.nrg(r"-j1 -IU '(?:(a)(?=b\s+x)|(a)).\n' -r '$1|$2' f g").prints("a|\n|a\n");
}

#[test]
fn multiline() {
    let with = |flags: &str, expected: &str| check(BLOCKS, &format!(r"-nU 'ab\n *cd' {flags}"), expected);
    with("--column", "1:3:x ab\n2:3:  cd ab\n3:3:cd y\n5:1:ab\n6:1:cd\n");
    with("-ob", "1:2:ab\n2:2:  cd\n2:10:ab\n3:10:cd\n5:20:ab\n6:20:cd\n");
    with("--vimgrep", "f:1:3:x ab\nf:2:6:  cd ab\nf:5:1:ab\n");
    with("-rQ", "1:x Q Q y\n5:Q\n");
    with("-v", "3:cd y\n4:z\n");
    with("-m1", "1:x ab\n2:  cd ab\n");
    with("-c", "3\n");
    check("a\nb\n", r"-U --color=always a\nb", painted("{a}\n{b}\n"));
    check("a\n\n", r"-nU a\n|^$", "1:a\n2:\n");
    check("a\nb", r"-Uc q\n|\z", "1\n");
}

/// The messages of a search, without the summary and the timings.
fn json(text: &[u8], arguments: &str) -> String {
    let ran = Dir::new().file("f", text).nrg(&format!("--json {arguments} f")).run();
    let (messages, _summary) = ran.text().trim_end().rsplit_once('\n').unwrap();
    let (start, end) = (messages.find(r#""elapsed""#).unwrap(), messages.find(r#""searches""#).unwrap());
    [&messages[..start], &messages[end..]].concat()
}

#[test]
fn json_messages() {
    let expected = [
        r#"{"type":"begin","data":{"path":{"text":"f"}}}"#,
        r#"{"type":"match","data":{"path":{"text":"f"},"lines":{"text":"a\n"},"line_number":null,"absolute_offset":0,"submatches":[{"match":{"text":"a"},"replacement":{"text":"<a>"},"start":0,"end":1}]}}"#,
        r#"{"type":"context","data":{"path":{"text":"f"},"lines":{"text":"b\n"},"line_number":null,"absolute_offset":2,"submatches":[]}}"#,
        r#"{"type":"end","data":{"path":{"text":"f"},"binary_offset":null,"stats":{"searches":1,"searches_with_match":1,"bytes_searched":4,"bytes_printed":365,"matched_lines":1,"matches":1}}}"#,
    ];
    assert_eq!(json(b"a\nb\n", "-N -A1 -r <$0> a"), expected.join("\n"));
}

#[test]
fn json_keeps_any_bytes() {
    assert!(json(b"\xffa\t\x01\x7f\"\\\x08\n", "a").contains(r#""lines":{"bytes":"/2EJAX8iXAgK"}"#));
    assert!(json(b"\xffa", "a").contains(r#""lines":{"bytes":"/2E="}"#));
    let escaped = r#"{"text":"a long enough é line\t\u0001\u001b\"\\\b\f\r"}"#;
    assert!(json("a long enough é line\t\x01\x1b\"\\\x08\x0c\r".as_bytes(), "a").contains(escaped));
}

#[test]
fn statistics_leave_out_escape_sequences() {
    let ran = Dir::with(&[("f", "a a\nb\n")]).nrg("-p --stats a f").run();
    let counts = "2 matches\n1 matched lines\n1 files contained matches\n1 files searched\n6 bytes printed\n6 bytes searched\n";
    assert!(ran.text().contains(counts), "{}", ran.text());
}
