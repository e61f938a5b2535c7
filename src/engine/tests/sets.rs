//! Sets of patterns, against each pattern alone.

use std::ops::ControlFlow;

use super::config;
use crate::engine::{Program, each_pattern_that_matches, pattern_of};
use crate::span::Span;
use crate::testing::{Extras, compile, for_seeds, parse, pattern, spans, text};

#[test]
fn a_set_answers_as_its_patterns_do_alone() {
    for_seeds(700, |rng| {
        let (extras, depth) = (Extras { bytes: false, beyond: rng.u32(..4) == 0 }, rng.u32(..3));
        let anchor = if rng.u32(..8) == 0 { "^" } else { "" };
        let count = if rng.bool() { rng.usize(1..4) } else { rng.usize(8..30) };
        let sources: Vec<String> =
            (0..count).map(|_| format!("{anchor}{}", pattern(rng, depth, extras))).collect();
        let config = config(rng);
        let set = Program::of_set(
            sources.iter().map(|source| parse(source).0.without_groups()).collect(),
            config.clone(),
        )
        .unwrap();
        let alone: Vec<_> = sources.iter().map(|source| compile(source, config.clone())).collect();
        for len in [0, 4, 30, if config.state_budget < 1 << 20 { 40 } else { 900 }] {
            let text = text(rng, len, true);
            let case = format!("{sources:?} in {}", text.escape_ascii());
            let first_from =
                |program: &Program, at| program.find(&mut program.lease(), &text, Span::new(at, text.len()));

            let mut matched = vec![false; count];
            each_pattern_that_matches(&set, &mut set.lease(), &text, 0, |number| {
                matched[number] = true;
                ControlFlow::Continue(())
            });
            assert!(
                matched.into_iter().eq(alone.iter().map(|program| first_from(program, 0).is_some())),
                "{case}"
            );

            for found in spans(&set, &text).into_iter().take(12) {
                let starts_here = |program: &Program| {
                    first_from(program, found.start).filter(|own| own.start == found.start)
                };
                let expected = alone
                    .iter()
                    .enumerate()
                    .find_map(|(number, program)| Some((number, starts_here(program)?)));
                assert_eq!(
                    pattern_of(&set, &mut set.lease(), &text, found).zip(Some(found)),
                    expected,
                    "{case}"
                );
            }
        }
    });
}
