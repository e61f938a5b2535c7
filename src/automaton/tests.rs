//! Minimization and the monoid's laws.

use std::collections::HashMap;
use std::sync::Arc;

use super::{Dfa, Goal, Start, State, Transformation};
use crate::derive::{Alphabet, Lowering, Unit};
use crate::scan::simd::fenced::Fenced;
use crate::scan::{Isa, Shuffle};
use crate::span::Span;
use crate::syntax::Kind;
use crate::testing::{Extras, for_seeds, parse, pattern, text};
use crate::utf8;

fn complete(pattern: &str, goal: Goal, start: Start) -> Option<Dfa> {
    let node = parse(pattern).0;
    let alphabet = Arc::new(Alphabet::new(&[&node], Unit::Char, false).unwrap());
    let lowering = Lowering::new(&alphabet, &[]);
    Dfa::complete(Arc::new(lowering.lower(&node)), goal, start, 1 << 18)
}

fn live_states(pattern: &str) -> usize {
    complete(pattern, Goal::All, Start::Anchored)
        .unwrap()
        .minimize()
        .live()
        .into_iter()
        .filter(|&live| live)
        .count()
}

#[test]
fn minimal_dfas_have_their_textbook_sizes() {
    assert_eq!(live_states("[ab]*a[ab][ab]"), 8);
    assert_eq!(live_states("(a|b)*abb"), 4);
    assert_eq!(live_states("(a*b*)*"), 1);
    assert_eq!(live_states(r"\w{100}"), 101);
    assert_eq!(live_states("[01]*&~(.*101.*)"), 3);
}

/// Moore's algorithm: refines until nothing changes.
fn distinguishable(dfa: &Dfa) -> usize {
    let (mut classes, mut count) = (vec![0; dfa.len()], 1);
    loop {
        let mut known = HashMap::new();
        let class_of = |state: State| {
            let row: Vec<_> = dfa
                .alphabet()
                .symbols()
                .map(|symbol| (dfa.accepts(state, symbol), classes[dfa.next(state, symbol).index()]))
                .collect();
            let fresh = known.len();
            *known.entry(row).or_insert(fresh)
        };
        classes = dfa.states().map(class_of).collect();
        if std::mem::replace(&mut count, known.len()) == known.len() {
            return count;
        }
    }
}

#[test]
fn hopcroft_agrees_with_moore_and_keeps_the_language() {
    let mut merged = 0;
    for_seeds(500, |rng| {
        let source = pattern(rng, 3, Extras::default());
        let start = if rng.bool() { Start::Anchored } else { Start::Seeking };
        let Some(dfa) = complete(&source, Goal::All, start) else { return };
        let minimal = dfa.minimize();
        merged += usize::from(minimal.len() < dfa.len());
        assert_eq!(minimal.len(), distinguishable(&dfa), "{source}");
        let (text, mut at) = (text(rng, 40, true), 0);
        let mut states = (dfa.start(Kind::Edge), minimal.start(Kind::Edge));
        while at <= text.len() {
            let (symbol, len) = dfa.alphabet().after(&text, at);
            assert_eq!(dfa.accepts(states.0, symbol), minimal.accepts(states.1, symbol), "{source}");
            (states, at) = ((dfa.next(states.0, symbol), minimal.next(states.1, symbol)), at + len.max(1));
        }
    });
    assert!(merged > 100, "{merged}");
}

#[test]
fn transformations_form_a_monoid_that_texts_map_onto() {
    let mut checked = 0;
    for_seeds(300, |rng| {
        let source = pattern(rng, 3, Extras::default());
        let Some(dfa) = complete(&source, Goal::All, Start::Seeking).map(|dfa| dfa.minimize()) else {
            return;
        };
        let text = text(rng, 12, true);
        let mut cuts = [0, 0].map(|_| utf8::floor(&text, rng.usize(..=text.len())));
        cuts.sort_unstable();
        let of = |start, end| Transformation::of(&dfa, &text, Span::new(start, end));
        let (a, b, c) = (of(0, cuts[0]), of(cuts[0], cuts[1]), of(cuts[1], text.len()));
        let identity = Transformation::identity(&dfa);
        assert_eq!((identity.compose(&a), a.compose(&identity)), (a.clone(), a.clone()));
        assert_eq!(a.compose(&b).compose(&c), a.compose(&b.compose(&c)));
        assert_eq!(a.compose(&b).compose(&c), of(0, text.len()), "{source}");
        checked += 1;
    });
    assert!(checked > 200, "{checked}");
}

#[test]
fn the_shuffle_gives_a_texts_transformation() {
    let (mut tried, mut checked) = (0, 0);
    for_seeds(300, |rng| {
        tried += 1;
        // A count modulo a number never forgets, so a wrong step anywhere shows.
        let source = if rng.bool() {
            format!("^(?:(?:[^a]*a){{{}}})*$", [3, 7, 29, 59][rng.usize(..4)])
        } else {
            pattern(rng, 2, Extras::default())
        };
        let Some(dfa) = complete(&source, Goal::All, Start::Seeking).map(|dfa| Arc::new(dfa.minimize()))
        else {
            return;
        };
        let mut text: Vec<u8> = (0..rng.usize(..4000)).map(|_| rng.choice(*b"aab c\n").unwrap()).collect();
        let at = rng.usize(..=text.len());
        text.splice(at..at, self::text(rng, 20, false));
        let text = Fenced::new(&text);
        for shuffle in Isa::available().filter_map(|isa| Shuffle::new(&dfa, isa)) {
            assert_eq!(
                shuffle.transformation(&text, Span::of(&text)),
                Transformation::of(&dfa, &text, Span::of(&text)),
                "{source}"
            );
            checked += 1;
        }
    });
    assert!(checked > tried / 2, "{checked}");
}
