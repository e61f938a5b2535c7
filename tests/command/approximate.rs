//! `--fuzzy` and `--ignore-accents`, with the other flags.

use crate::common::Dir;

fn greetings() -> Dir {
    Dir::with(&[("f", "jello\nno\nsay hello, helo\nhéllo there\nhlelo\n")])
}

#[test]
fn edits_work_with_each_kind_of_output() {
    let dir = greetings();
    dir.nrg("-cZ1 hello f").prints("3\n");
    dir.nrg("-Z1 --count-matches hello f").prints("4\n");
    dir.nrg("-vZ1 hello f").prints("no\nhlelo\n");
    dir.nrg("-obiZ1 HELLO f").prints("0:jello\n13:hello\n20:helo\n25:héllo\n");
    dir.nrg("-xZ1 -F -e hello -e nob f").prints("jello\nno\n");
    dir.nrg("-m1 -Z1 -r '<$0>' (h)ello f").prints("<jello>\n");
    dir.nrg("-Z1 --no-fuzzy -c hello f").prints("1\n");
    dir.nrg("-xZ1 --color always hello f").prints("\x1b[0m\x1b[1m\x1b[31mjello\x1b[0m\n");
    for chunks in ["", "-j2 --chunk-size 3"] {
        let expected = "1:1:jello\n2-no\n3:0:say hello, helo\n4:1:héllo there\n5-hlelo\n";
        dir.nrg(&format!("-nA1 -Z1 --show-cost {chunks} hello f")).prints(expected);
    }
}

#[test]
fn each_match_has_its_cost() {
    let dir = greetings();
    let json = dir.nrg("--json -Z1 hello --and say f").run();
    for submatch in
        [r#""start":0,"end":3,"cost":0"#, r#""start":4,"end":9,"cost":0"#, r#""start":11,"end":15,"cost":1"#]
    {
        assert!(json.text().contains(submatch), "{}", json.text());
    }
    assert!(!dir.nrg("--json hello f").run().text().contains("cost"));
    dir.nrg("-o --show-cost -Z1 hello --not j f").prints("0:hello\n1:helo\n1:héllo\n");
    dir.nrg("--show-cost -Z1 hello --and there f").prints("1:héllo there\n");
    dir.nrg("--show-cost -Z0 jello f").prints("0:jello\n");
}

#[test]
fn costs_can_wait_in_a_configuration_file() {
    let dir = greetings().file("../config", "--edit-costs=swap=1\n");
    dir.nrg("-c hello f").env("NRG_CONFIG_PATH", dir.path("../config")).prints("1\n");
    dir.nrg("-cZ1 hello f").env("NRG_CONFIG_PATH", dir.path("../config")).prints("4\n");
}

#[cfg(unix)]
#[test]
fn edits_work_in_archives_and_pipes() {
    let dir = greetings();
    dir.shell("tar cf f.tar f && nrg --archives -I -oZ1 --show-cost jelly f.tar").prints("1:jello\n");
    dir.shell("yes 'helo, ' | head -900 | tr -d '\\n' | nrg --chunk-size 50 -Z1 --count-matches hello")
        .prints("900\n");
}

#[test]
fn other_terms_stay_exact() {
    for scope in ["line", "file"] {
        greetings().nrg(&format!("-Z1 hello --and thera --scope {scope} f")).finds_nothing();
        greetings().nrg(&format!("-cZ1 hello --not thera --scope {scope} f")).prints("3\n");
    }
}

#[test]
fn only_a_multiline_search_edits_a_line_end() {
    let dir = Dir::with(&[("f", "a\nfew\na few\n"), ("dos", "hell\r\nx\r\n"), ("nuls", "hel\0lo\0")]);
    dir.nrg("-oZ1 'a few' f").prints("a few\n");
    dir.nrg("-UZ1 --show-cost 'a few' f").prints("1:a\n1:few\n0:a few\n");
    dir.nrg("-Z1 --null-data hello nuls").finds_nothing();
    dir.nrg("-xoZ1 hello dos").prints("hell\n");
    dir.nrg("-Z1 hello -r hello --write dos").prints("1 match replaced in 1 file\n");
    assert_eq!(dir.read("dos"), b"hello\r\nx\r\n");
}

#[test]
fn an_edit_is_of_a_character_in_either_form_or_of_a_byte() {
    let dir = Dir::with(&[("f", "cafe\u{301}s\ncafé\n")]).file("raw", b"ca\xFFe\n");
    dir.nrg("-xZ1 --show-cost café f").prints("1:cafe\u{301}s\n0:café\n");
    dir.nrg("-xZ1 --show-cost --ignore-accents cafes f").prints("0:cafe\u{301}s\n1:café\n");
    dir.nrg("-cxZ1 cafe f").prints("1\n");
    dir.nrg("-cxZ1 --no-unicode cafe f").finds_nothing();
    dir.nrg("-cxZ1 cafe raw").prints("1\n");
}

#[test]
fn what_cannot_be_done_is_refused() {
    for (arguments, message) in [
        ("-Z2 ab", "every line would match"),
        ("-Z2 ^ab", "every line would match"),
        ("-Z1 --edit-costs delete=0 hello", "every line would match"),
        ("-Z256 a{300}", "255 at most"),
        ("-Z1 hel(?=lo) --engine auto", "lookaround"),
        ("-Z1 (h)ello -r $1", "only $0"),
        ("-Z1 -X hello", "-X"),
        (r"-Z1 (?-u:\xFF)ello", "raw bytes"),
        ("-Z hello", "grep's -Z is --null"),
        ("-Z1 --edit-costs move=1 hello", "insert, delete, replace, swap"),
        ("-Z1 --edit-costs swap hello", "not a cost"),
        ("--edit-costs swap=1 hello", "needs a bound"),
        ("--ignore-accents --no-unicode hello", "Unicode off"),
        ("-P -Z1 hello", "PCRE2"),
        ("-P --ignore-accents hello", "PCRE2"),
    ] {
        greetings().nrg(&format!("{arguments} f")).fails(message);
    }
    greetings().nrg("-xZ2 ab f").prints("no\n");
}

#[test]
fn a_rewrite_that_ignores_accents_takes_them_along() {
    let dir = Dir::with(&[("f", "re\u{301}sume\u{301}! résumé\n")]);
    dir.nrg("-ob --ignore-accents resume f").prints("0:re\u{301}sume\u{301}\n12:résumé\n");
    dir.nrg("--ignore-accents resume -r cv --write f").prints("2 matches replaced in 1 file\n");
    assert_eq!(dir.read("f"), b"cv! cv\n");
}

#[test]
fn no_assertion_holds_between_a_letter_and_its_ignored_accent() {
    let dir = Dir::with(&[("f", "cafe\u{301}s\ncafés\ncafe\u{301} \ncafé \n")]);
    dir.nrg("-n --ignore-accents 'cafe(?!s)' -or x f").prints("3:x\n4:x\n");
    dir.nrg(r"-n --ignore-accents 'cafe\B' -or x f").prints("1:x\n2:x\n");
}
