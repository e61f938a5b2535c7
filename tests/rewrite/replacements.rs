//! Groups, escapes and case in the text of `-r`.

use crate::common::Dir;
use crate::rewrites;

/// The replacement is the same when it is printed and when it is written.
#[track_caller]
fn replaces(old: &str, arguments: &str, new: &str) {
    Dir::new().nrg(&format!("--passthru {arguments}")).stdin(format!("{old}\n")).prints(format!("{new}\n"));
    rewrites(format!("{old}\n"), arguments, format!("{new}\n"));
}

#[test]
fn a_group_that_the_pattern_lacks_is_refused_with_the_probable_spelling() {
    let dir = Dir::with(&[("f", "load(user)\n")]);
    for (arguments, advice) in [
        ("(load) -r $1_all", "Did you mean ${1}_all?"),
        ("(load) -r ${1_all}", "Did you mean ${1}_all?"),
        ("(load) -r $10", "Did you mean ${1}0?"),
        ("load -r $0s", "Did you mean ${0}s?"),
        ("(?<verb>load) -r $verbs", "Did you mean ${verb}s?"),
        ("(?<verb>load) -r ${verbs}", "Did you mean ${verb}?"),
        ("(?<v>l)(?<verb>oad) -r $verb_all", "Did you mean ${verb}_all?"),
        ("(?<verb>load)(?<rest>.) -r $Vreb", "Did you mean ${verb}?"),
        ("(?<verb>load) -r $HOME", "\nFor the text $HOME itself, write $$HOME"),
        ("load -r ${HOME}", "write $${HOME}"),
        ("(load) -r $1$2", "has $2,"),
        ("-F (load) -r $1", "write $$1"),
        ("load --and (user) -r $1", "write $$1"),
        ("load -r $99999999999999999999", "no such group"),
        (r"(load) -r \2 --replace-escapes", r"write \\2"),
    ] {
        for action in ["--write", "--diff", "--write -q --no-messages"] {
            dir.nrg(&format!("{arguments} {action} f")).fails(advice);
        }
    }
    assert_eq!(dir.read("f"), b"load(user)\n");
    dir.nrg("(load) -r $1_all f").prints("(user)\n");
    replaces("a", "(a)|(b) -r '$2${1}_ $$HOME $ ${a:-b}'", "a_ $HOME $ ${a:-b}");
}

/// ripgrep prints `${a.b}` as it stands, and the `regex` crate looks for a group of that name.
#[test]
fn braces_hold_a_word_in_the_command_and_anything_in_the_library() {
    replaces("x", "(?<a.b>x) -r '${a.b} ${} ${+1} ${01}'", "${a.b} ${} ${+1} x");
    let pattern = "(?<a.b>x)(?<a>y)";
    let (ours, theirs) = (nerode::Regex::new(pattern).unwrap(), regex::Regex::new(pattern).unwrap());
    let mut rng = fastrand::Rng::with_seed(4);
    for _ in 0..5000 {
        let template: String = (0..rng.usize(..7))
            .map(|_| rng.choice(["$", "${", "}", "a", ".b", "1", "0", "é", "_", "\\"]).unwrap())
            .collect();
        assert_eq!(ours.replace("xy", &template), theirs.replace("xy", &template), "{template}");
    }
}

#[test]
fn escapes_give_characters_and_groups() {
    replaces("a,b", r"--replace-escapes , -r '\n\t\r\\'", "a\n\t\r\\b");
    replaces("ab", r"--replace-escapes (a)(b) -r '\2\10\0$1'", "ba0aba");
    replaces("a", r"--replace-escapes (a) -r '\\1 \\n \q \é \$1 \'", r"\1 \n \q \é \a \");
    rewrites("a,b\r\n", r"--replace-escapes , -r \n", "a\r\nb\r\n");
}

#[test]
fn escapes_change_case() {
    for (old, template, new) in [
        ("ab cD", r"\U$1-x\E$2-x", "AB-XcD-x"),
        ("AB CD", r"\L$1\U\2", "abCD"),
        ("ab CD", r"\u$1 \l$2", "Ab cD"),
        ("aB cD", r"\u\L$1 \L\u$2", "Ab Cd"),
        ("a b", r"\u$3x\U\lXy", "XxY"),
        ("straße ǆem", r"\U$1\E \u$2", "STRASSE ǅem"),
        ("ǉa ǌa", r"\u$1 \u$2 \uǳ", "ǈa ǋa ǲ"),
        ("ﬁn ΣΟΦΟΣ", r"\u$1 \L$2 Σ ΟΣΟ", "Fin σοφος σ οσο"),
    ] {
        replaces(
            old,
            &format!(r"--replace-escapes '(\w+) (\w+)(!)?' -r '{}'", template.replace("$3", "${3}")),
            new,
        );
    }
    replaces("a b", r"--replace-escapes \w -r x$0\U", "xa xb");
    rewrites(b"a\xffb\n", r"--replace-escapes (?-u).+ -r \U$0", b"A\xffB\n");
}

#[test]
fn escapes_that_were_not_asked_for_are_text_and_get_a_note_in_a_rewrite() {
    for escape in [r"\1", r"\n", r"\U"] {
        let dir = Dir::with(&[("f", "a\n")]);
        dir.nrg(&format!("(a) -r x{escape} f")).prints(format!("x{escape}\n"));
        for action in ["--diff", "--write"] {
            let ran = dir.nrg(&format!("(a) -r x{escape} {action} f")).run();
            ran.says(&format!("the {escape} in")).says("--replace-escapes").has_status(0);
            assert_eq!(ran.stderr.lines().count(), 1);
        }
        assert_eq!(dir.read("f"), format!("x{escape}\n").as_bytes());
    }
    replaces("a", r"a -r \1 --no-replace-escapes", r"\1");
    replaces("a", r"a -r \d\", r"\d\");
}

#[test]
fn case_is_preserved() {
    for (old, arguments, new) in [
        ("foo Foo FOO fOO", "foo -r bar", "bar Bar BAR bar"),
        ("foo Foo FOO", "Foo -r Bar", "bar Bar BAR"),
        ("foo Foo FOO", "FOO -r BAR", "bar Bar BAR"),
        ("fooBar FooBar FOOBAR", "fooBar -r bazQux", "bazQux BazQux BAZQUX"),
        ("foo Foo", "foo -r HTTPServer", "httpServer HTTPServer"),
        ("foo Foo", "foo -r V2beta", "v2beta V2beta"),
        ("a_bc A_Bc A_BC a_BC A_bc", "a_bc -r de_fg", "de_fg De_Fg DE_FG de_FG De_fg"),
        ("ab-cd Ab-Cd AB-cd ab-Cd", "ab-cd -r ef-gh-Ij", "ef-gh-ij Ef-Gh-Ij Ef-gh-Ij ef-gh-Ij"),
        ("foo, Foo, FOO", "foo -r 'a new one'", "a new one, A new one, A NEW ONE"),
        ("__ab_1_Cd", "__ab_1_cd -r _ef_gh_2", "_ef_Gh_2"),
        ("i I", "i -r index", "index Index"),
        ("éa Éa ÉA", "éa -r ßя", "ßя Ssя SSЯ"),
        ("STRAßE", "straße -r weg", "WEG"),
        ("1 日", "1|日 -r xY", "xY xY"),
    ] {
        replaces(old, &format!("--preserve-case {arguments}"), new);
    }
    replaces("Do Not", "--preserve-case 'do not' -r 'a b'", "A B");
    Dir::new().nrg("--preserve-case 'do not' -r").args(["don't"]).stdin("Do Not\n").prints("Don't\n");
    Dir::new().nrg("--preserve-case foo").fails("needs a replacement");
}

#[test]
fn groups_keep_their_own_case() {
    replaces("x get_URL GET_id", r"--preserve-case get_(\w+) -r fetch_$1", "x fetch_URL FETCH_id");
    replaces("getFoo SETFOO setfoo", "--preserve-case (get|set)foo -r ${1}bar", "getBar SETBAR setbar");
    replaces("foo Foo FOO", "--preserve-case foo -r ${0}s", "foos Foos FOOS");
    replaces("foo Foo FOO", "--preserve-case (foo) -r my$1", "myfoo MyFoo MYFOO");
    replaces("FOO foo", r"--preserve-case --replace-escapes foo -r 'ab\Lcd'", "ABcd abcd");
}

#[test]
fn preserving_case_implies_ignoring_it_unless_a_flag_says_otherwise() {
    replaces("foo Foo", "-s --preserve-case foo -r bar", "bar Foo");
    replaces("foo Foo", "--preserve-case -s [Ff]oo -r bar", "bar Bar");
    replaces("foo Foo", "--preserve-case -S Foo -r bar", "foo Bar");
    replaces("foo Foo", "-S --preserve-case Foo -r bar", "bar Bar");
    replaces("foo Foo", "--preserve-case --no-preserve-case foo -r bAr", "bAr Foo");
}
