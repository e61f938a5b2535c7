//! Which bytes of a file change.

use crate::common::Dir;
use crate::rewrites;

#[test]
fn only_matches_change() {
    rewrites(b"\xef\xbb\xbfold\r\n\xff keep\nold", "^old -r new", b"\xef\xbb\xbfnew\r\n\xff keep\nnew");
    rewrites("k=v\n", r"'(?<key>\w)=(\w)' -r '$2:${key}'", "v:k\n");
    rewrites("ab x\nac x\n", r"'(a)(?=b\s+x)|(a)' -r '$1|$2'", "a|b x\n|ac x\n");
    rewrites("a\nb", "'$' -r ';'", "a;\nb;");
    rewrites("a\nb\nc\n", r"-U 'a\nb' -r x", "x\nc\n");
    rewrites("a a\na\na\n", "-m2 a -r x", "x x\nx\na\n");
    rewrites("a b\na c\na\n", "a --and b -r x", "x b\na c\na\n");
    rewrites("a\0b\0", "--null-data ^b -r x", "a\0x\0");
}

#[test]
fn display_flags_change_nothing_that_is_written() {
    for flags in [
        "-o",
        "-p --column -b",
        "--trim -M2",
        "--window 1",
        "--vimgrep",
        "-C1",
        "--passthru",
        "--json",
        "-c",
        "-l",
    ] {
        rewrites(
            "  one old line\nkeep\nold\n",
            &format!("old -r new {flags}"),
            "  one new line\nkeep\nnew\n",
        );
    }
}

#[test]
fn line_ends_survive_unless_the_pattern_names_them() {
    rewrites("old x\r\n", "'old.*' -r new", "new\r\n");
    rewrites("a \r\n", r"'\s+$' -r ''", "a\r\n");
    rewrites("a\r\n", "'(.+)' -r '<$1>'", "<a>\r\n");
    rewrites("a\r\nb\r\n", r"-U 'a\s+(.*)' -r '<$1>'", "<b>\r\n");
    rewrites("a b\r\n", "' ' -r '\n'", "a\r\nb\r\n");
    rewrites("a\r\nb\r\n", r"'\r$' -r ''", "a\nb\n");
    rewrites("old x\r\n", "--no-crlf 'old.*' -r new", "new\n");
}

#[test]
fn max_total_limits_the_lines_that_change() {
    let dir = Dir::with(&[("a", "x\nx\n"), ("b", "x\nx\n"), ("c", "x\n")]);
    dir.nrg("x -r y --write --max-total 3 --sort path -j3").prints("3 matches replaced in 2 files\n");
    assert_eq!([dir.read("a"), dir.read("b"), dir.read("c")].concat(), b"y\ny\ny\nx\nx\n");
}

#[test]
fn matches_are_chosen_as_in_a_search() {
    rewrites("Old older\n", "-iw old -r new", "new older\n");
    rewrites("a.\nab\na. \n", "-xF a. -r x", "x\nab\na. \n");
    rewrites("a b\na c\n", "a --not b -r x", "a b\nx c\n");
    rewrites("a\na\na\n", r"-U -m2 'a\n' -r x", "xxa\n");
    rewrites("a\n", r"-U 'b\n|$' -r ';'", "a;\n");
    rewrites("a", r"-U 'b\n|$' -r ';'", "a;");
    #[cfg(feature = "pcre2")]
    rewrites("aa ab\n", r"-P '(.)\1' -r '$1'", "a ab\n");
}

#[test]
fn a_limit_holds_however_far_apart_the_lines_are() {
    let gap = "-\n".repeat(200_000);
    rewrites(format!("a\n{gap}a\na\n{gap}a\n"), "-m2 a -r x", format!("x\n{gap}x\na\n{gap}a\n"));
}

#[test]
fn an_empty_match_splits_neither_a_character_nor_a_line_end() {
    rewrites("é\r\n", "'' -r -", "-é-\r\n");
    rewrites("é\r\n", r"-U '(?:x\n)?' -r -", "-é-\r\n");
    #[cfg(feature = "pcre2")]
    rewrites("é\r\n", "-P '' -r -", "-é-\r\n");
}

#[test]
fn new_lines_end_as_the_first_line_does() {
    rewrites("a b\nc\r\n", "' ' -r '\n'", "a\nb\nc\r\n");
    rewrites("c\r\na b\n", "' ' -r '\r\n\n'", "c\r\na\r\n\r\nb\n");
    rewrites("a b\r\n", "--no-crlf ' ' -r '\n'", "a\nb\r\n");
    rewrites("a b\r\n", "' |x\\r' -r '\n'", "a\nb\r\n");
}

#[test]
fn lines_that_are_copied_keep_their_own_ends() {
    rewrites("x\na\r\nb\r\n", r"-U '(a.*)(\nb)' -r '<$1$2>'", "x\n<a\r\nb>\r\n");
    rewrites("x\na\r\nb\r\n", r"-U '(a.*)(\nb)' -r '$2$1'", "x\n\r\nba\r\n");
    rewrites("x\r\na\nb\r\n", "-U '(?s)a.*b' -r '$0\nc'", "x\r\na\nb\r\nc\r\n");
}

#[test]
fn a_line_that_matches_only_in_its_return_does_not_use_up_the_limit() {
    rewrites("a \r\nb\r\nc \r\nd \r\n", r"-m2 '\s+$' -r ''", "a\r\nb\r\nc\r\nd \r\n");
    Dir::with(&[("f", "b\r\n")]).nrg(r"-q '\s+$' -r '' --write f").prints("");
}

#[test]
fn every_line_of_a_long_file_is_seen_whole() {
    let text: String = (0..6000).map(|number| format!("a{}z\n", "-".repeat(number % 200))).collect();
    rewrites(&text, "'^a|z$' -r x", text.replace(['a', 'z'], "x"));
}
