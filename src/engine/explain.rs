//! Puts a plan into words.

use std::fmt::Write;
use std::sync::Arc;

use super::pattern::Pattern;
use super::prefilter::choose::Tuner;
use super::prefilter::hits::Prefilter;
use super::required::{Filter, FilterPart};
use super::strategy::Purpose;

/// Lines of the form `name: value` on how a search would go through `sample`; or, without one,
/// through its first bytes, before it has sampled any.
pub(super) fn plan(pattern: &Pattern, purpose: Purpose, sample: Option<&[u8]>) -> String {
    let opening = |prefilter: Option<&Prefilter>| {
        format!("plan: {}\nstrategy: {}\n", steps(pattern, prefilter), pattern.strategy)
    };
    if !pattern.strategy.scans() {
        return opening(None);
    }
    let mut tuner = Tuner::new(purpose);
    let choice = match sample {
        Some(sample) => tuner.choose(pattern, sample, 0, usize::MAX / 2, None),
        None => tuner.guess(pattern, usize::MAX),
    };
    let mut plan = opening(choice.prefilter.as_ref());
    if sample.is_none() {
        let lanes = if pattern.has_conditions() { "" } else { " and the interleaved DFA" };
        let after = pattern.config.tune_after >> 10;
        _ = writeln!(plan, "then: after {after} KiB, the cheapest on a sample, of any filters below{lanes}");
    }
    let is_literal = |filter: &&Arc<Filter>| matches!(filter.parts[0], FilterPart::Strings(_));
    let (literals, others): (Vec<_>, Vec<_>) = pattern.filters().partition(is_literal);
    if literals.is_empty() {
        plan += "literals: none\n";
    }
    literals.iter().for_each(|filter| _ = writeln!(plan, "literals: {filter}"));
    let label = if pattern.is_approximate() { "with edits" } else { "class runs" };
    others.iter().for_each(|filter| _ = writeln!(plan, "{label}: {filter}"));
    plan
}

/// The plan for finding spans in a whole text.
pub fn plan_for_spans(pattern: &Pattern, sample: Option<&[u8]>) -> String {
    plan(pattern, Purpose::Spans, sample)
}

fn steps(pattern: &Pattern, prefilter: Option<&Prefilter>) -> String {
    let dfa = match pattern.conditions.len() {
        0 => "the lazy DFA".into(),
        1 => "the lazy DFA, with marks for 1 lookaround".into(),
        count => format!("the lazy DFA, with marks for {count} lookarounds"),
    };
    let Some(prefilter) = prefilter else { return dfa };
    let loops = prefilter.loop_names().join(" and ");
    if prefilter.is_exact() { loops } else { format!("{loops}, confirmed by {dfa}") }
}
