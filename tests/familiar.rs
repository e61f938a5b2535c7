//! The familiar calls give what the `regex` crate's do.

use std::ops::ControlFlow;

use nerode::{ErrorKind, NoExpand, Regex, RegexBuilder, bytes};

const PATTERNS: &[&str] = &[
    "",
    "a*",
    r"\b",
    r"\B",
    r"(\w)(?<rest>\w+)?",
    "(a)|(é)|日",
    r"(?m)^|\s+$",
    "(?i)É+?b",
    r"[^a]{2}",
    ",",
    "^a",
    "aa",
    "é,",
    r"(a|é)+$",
];
const TEMPLATES: &[&str] = &["", "x", "$1", "${1}é$rest", "$$1$", "$1a ${", "${}$9$é", "$0$$$2"];

fn texts() -> impl Iterator<Item = String> {
    let mut rng = fastrand::Rng::with_seed(1);
    (0..60).map(move |len| {
        (0..len / 4).filter_map(|_| rng.choice(['a', 'b', 'é', '日', ' ', ',', '\n'])).collect()
    })
}

/// Compares the two crates' answers to each call.
macro_rules! agree {
    ($ours:expr, $theirs:expr, $text:expr, $regex:ident => $($call:expr),+) => {$(
        assert_eq!({ let $regex = &$ours; $call }, { let $regex = &$theirs; $call }, "{} on {:?}", $ours, $text);
    )+};
}

macro_rules! agree_on_all {
    ($ours:ty, $theirs:ty, $view:expr) => {
        for pattern in PATTERNS {
            let (ours, theirs) = (<$ours>::new(pattern).unwrap(), <$theirs>::new(pattern).unwrap());
            for whole in texts() {
                let text = $view(&whole);
                agree!(ours, theirs, text, regex =>
                    regex.is_match(text),
                    regex.capture_names().collect::<Vec<_>>(),
                    regex.find_iter(text).map(|found| found.range()).collect::<Vec<_>>(),
                    regex.split(text).collect::<Vec<_>>(),
                    [0, 1, 2, 5].map(|limit| regex.splitn(text, limit).collect::<Vec<_>>()),
                    regex.captures(text).map(|groups| groups.name("rest").map(|at| at.range())),
                    (regex.captures_iter(text))
                        .map(|groups| groups.iter().map(|at| at.map(|at| at.range())).collect::<Vec<_>>())
                        .collect::<Vec<_>>()
                );
                for (start, _) in whole.char_indices() {
                    agree!(ours, theirs, text, regex => regex.find_at(text, start).map(|found| found.range()));
                }
                for template in TEMPLATES.iter().map(|template| $view(template)) {
                    agree!(ours, theirs, text, regex =>
                        regex.replace(text, template),
                        regex.replacen(text, 2, template),
                        regex.replace_all(text, template)
                    );
                }
            }
        }
    };
}

#[test]
fn strings_agree_with_the_regex_crate() {
    agree_on_all!(Regex, regex::Regex, <str as AsRef<str>>::as_ref);
}

#[test]
fn bytes_agree_with_the_regex_crate() {
    agree_on_all!(bytes::Regex, regex::bytes::Regex, str::as_bytes);
}

#[test]
fn a_start_inside_a_character_or_past_the_end_is_harmless() {
    let regex = RegexBuilder::new("~(x)").boolean(true).build().unwrap();
    assert_eq!(regex.find_at("日a", 1).unwrap().as_str(), "a");
    assert!(regex.find_at("日a", 5).is_none() && !regex.is_match_at("a", usize::MAX));
}

#[test]
fn faults_are_typed() {
    let kind = |builder: &mut RegexBuilder| builder.build().unwrap_err().kind();
    assert_eq!(kind(&mut RegexBuilder::new(r"(a)\1")), ErrorKind::NeedsBacktracking);
    assert_eq!(kind(&mut RegexBuilder::new(r"(?-u:\xff)")), ErrorKind::Syntax);
    assert_eq!(kind(RegexBuilder::new("a{1000}").size_limit(100)), ErrorKind::TooLarge);
    assert_eq!(kind(RegexBuilder::new("((a))").nest_limit(1)), ErrorKind::TooLarge);
    assert!(Regex::new("(?=(a))").is_err());
}

#[test]
fn a_replacer_may_use_the_regex_that_calls_it() {
    let regex = Regex::new(r"\d+").unwrap();
    let inner = |groups: &nerode::Captures| regex.replace(&groups[0], NoExpand("$n")).into_owned();
    assert_eq!(regex.replace_all("1 and 22", inner), "$n and $n");
    assert_eq!(bytes::Regex::new("a").unwrap().replace(b"ab", NoExpand(b"$0")), &b"$0b"[..]);
}

#[test]
fn many_threads_share_one_regex() {
    let regex = Regex::new(r"(\w+)@(?=x)").unwrap();
    std::thread::scope(|scope| {
        for number in 0..20 {
            let regex = &regex;
            scope.spawn(move || {
                let text = format!("no@y user{number}@x");
                (0..500).for_each(|_| assert_eq!(regex.captures(&text).unwrap()[1], format!("user{number}")));
            });
        }
    });
}

#[test]
fn parallel_searches_equal_sequential_ones() {
    let text = texts().collect::<String>().repeat(1500);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    for pattern in [r"\w+,", "(?s)日.*?é", "zebra", r"\b"] {
        let regex = Regex::new(pattern).unwrap();
        pool.install(|| {
            assert_eq!(regex.par_is_match(&text), regex.is_match(&text));
            assert_eq!(regex.par_count(&text), regex.find_iter(&text).count());
            assert_eq!(regex.par_for_each(&text, ControlFlow::Break).break_value(), regex.find(&text));
        });
    }
}

#[test]
fn regexes_and_searches_can_change_threads() {
    fn shareable<T: Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    fn sendable<T: Send + Sync>() {}
    shareable::<(Regex, bytes::Regex, RegexBuilder)>();
    sendable::<(nerode::Matches, nerode::Captures, nerode::editor::Index, nerode::editor::Stream)>();
}
