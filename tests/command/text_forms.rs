//! Text as people save it: in either Unicode form, and with CRLF.

use crate::common::Dir;

const COMPOSED: &str = "caf\u{e9}";
const DECOMPOSED: &str = "cafe\u{301}";

fn cafes() -> Dir {
    Dir::with(&[("f", &format!("{COMPOSED}\n{DECOMPOSED}\ncafe\n"))])
}

#[test]
fn a_typed_character_matches_in_both_forms() {
    for word in [COMPOSED, DECOMPOSED] {
        let (dir, upper) = (cafes().file("list", format!("tea\n{word}\n")), word.to_uppercase());
        for arguments in [
            word.into(),
            format!("-xF {word}"),
            format!("-iw {upper}"),
            "-Ff list".into(),
            format!("c --and {word}"),
        ] {
            dir.nrg(&format!("-c {arguments} f")).prints("2\n");
        }
        dir.nrg(&format!("c --not {word} f")).prints("cafe\n");
        dir.nrg(&format!("-ob {word} f")).prints(format!("0:{COMPOSED}\n6:{DECOMPOSED}\n"));
    }
}

#[test]
fn a_syllable_does_not_match_the_start_of_another() {
    let dir = Dir::with(&[("f", "\u{1112}\u{1161}\u{11AB}\n\u{1112}\u{1161}\n")]);
    for flags in ["", "-w", "-x", "-F"] {
        dir.nrg(&format!("-n {flags} 하 f")).prints("2:\u{1112}\u{1161}\n");
    }
}

#[test]
fn a_rewrite_takes_whole_characters_and_keeps_the_form_of_a_group() {
    let dir = cafes();
    dir.nrg("-q caf(é) -r <$1> --write f").prints("");
    assert_eq!(dir.read("f"), "<\u{e9}>\n<e\u{301}>\ncafe\n".as_bytes());
}

#[test]
fn one_form_can_be_asked_for() {
    let pcre2 = cfg!(feature = "pcre2").then_some("-P café");
    for arguments in [r"caf\x{e9}", "--no-normalize café", "--no-unicode café"].into_iter().chain(pcre2) {
        cafes().nrg(&format!("{arguments} f")).prints(format!("{COMPOSED}\n"));
    }
    cafes().nrg("-c --no-normalize --normalize café f").prints("2\n");
    Dir::new().nrg(r"--compare é \x{e9}").prints("equivalent\nboth: \"é\"\n");
}

#[test]
fn a_newline_in_a_multiline_pattern_also_matches_crlf() {
    let count = |arguments: &str, expected: usize| {
        let ran = Dir::with(&[("f", "a\r\nb\na\nb\r\n\r\n")])
            .nrg(&format!("-U --count-matches --include-zero {arguments} f"))
            .run();
        assert_eq!(ran.text().trim(), expected.to_string(), "{arguments}");
    };
    for pattern in [
        r"a\nb",
        "-F 'a\nb'",
        "'a\nb'",
        r"a[,\n]b",
        r"a(,|\n)b",
        r"a$\n^b",
        r"a[^\r\n]*\nb",
        r"(?<=a\n)b",
        r"a\r?\nb",
    ] {
        count(pattern, 2);
    }
    count(r"b\n{2}", 1);
    count(r"(?=\n)", 5);
    for pattern in [r"--no-crlf a\nb", r"--crlf a\nb", r"a\x0Ab", r"a\r\nb", r"a[^\r]b"] {
        count(pattern, 1);
    }
    count(r"(?<!\r)\n", 2);
    count(r"[^\r]\n", 2);
}

#[test]
fn replacing_a_newline_leaves_no_cr() {
    let dir = Dir::with(&[("f", "a\r\nb\r\n")]);
    dir.nrg(r"-qU \n -r , --write f").prints("");
    assert_eq!(dir.read("f"), b"a,b,");
}
