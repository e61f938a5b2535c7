//! Puts a plan into words.

use std::fmt::Write;

use super::Program;
use super::prefilter::choose::Tuner;
use super::prefilter::hits::{Prefilter, ScanLoop};
use super::prefilter::skipper::Purpose;
use super::prefilter::{Filter, Part};

/// Strings of a set that are shown.
const MAX_SHOWN: usize = 8;

impl Program {
    /// Lines of the form `name: value` on how a search would go through `sample`; or, without
    /// one, through its first bytes, before it has sampled any.
    pub(super) fn plan(&self, purpose: Purpose, sample: Option<&[u8]>) -> String {
        let mut tuner = Tuner::new(purpose);
        let (finder, _) = match sample {
            Some(sample) => tuner.choose(self, sample, 0, usize::MAX / 2, None),
            None => tuner.guess(self, usize::MAX),
        };
        let mut plan = format!("plan: {}\n", self.steps(finder.as_ref()));
        if sample.is_none() {
            let lanes = if self.conditions.is_empty() { " and the interleaved DFA" } else { "" };
            let after = self.config.tune_after >> 10;
            _ = writeln!(
                plan,
                "then: after {after} KiB, the cheapest on a sample, of any filters below{lanes}"
            );
        }
        let is_chain = |filter: &&Filter| matches!(filter.parts[0], Part::Chain(..));
        let (chains, literals): (Vec<&Filter>, Vec<&Filter>) = self.filters().partition(is_chain);
        if literals.is_empty() {
            plan += "literals: none\n";
        }
        for (name, filter) in literals
            .iter()
            .map(|filter| ("literals", filter))
            .chain(chains.iter().map(|filter| ("class runs", filter)))
        {
            _ = writeln!(
                plan,
                "{name}: {}",
                filter.parts.iter().map(describe).collect::<Vec<_>>().join(" or ")
            );
        }
        plan
    }

    /// The plan for finding spans in a whole text.
    pub fn plan_for_spans(&self, sample: Option<&[u8]>) -> String {
        self.plan(Purpose::Spans, sample)
    }

    pub(super) fn record_choice(&self, prefilter: Option<&Prefilter>) {
        let mut activity = self.record();
        activity.filter = prefilter.and_then(|prefilter| prefilter.sought.clone());
        activity.loops = Some(self.steps(prefilter));
        activity.kmp_runs +=
            u64::from(prefilter.is_some_and(|all| all.loops().any(|scan| matches!(scan, ScanLoop::Kmp(_)))));
    }

    fn steps(&self, finder: Option<&Prefilter>) -> String {
        let dfa = match self.conditions.len() {
            0 => "the lazy DFA".into(),
            count => format!(
                "the lazy DFA, with marks for {count} lookaround{}",
                if count == 1 { "" } else { "s" }
            ),
        };
        let Some(finder) = finder else { return dfa };
        let mut loops: Vec<&str> = finder.loops().map(name).collect();
        loops.dedup();
        let loops = loops.join(" and ");
        if finder.is_exact() { loops } else { format!("{loops}, confirmed by {dfa}") }
    }
}

fn name(scan: &ScanLoop) -> &'static str {
    match scan {
        ScanLoop::Kmp(_) => "KMP with a vector skip",
        ScanLoop::Sequence(_) => "class skipping",
        ScanLoop::Buckets(_) => "nibble buckets",
        ScanLoop::Literals(_) => "Aho-Corasick",
        ScanLoop::Hashed(_) => "a hashed filter",
        ScanLoop::Chain(_) => "class-run masks",
        ScanLoop::Interleaved(_) => "the interleaved DFA",
    }
}

pub(super) fn describe(part: &Part) -> String {
    let strings = match part {
        Part::Chain(chain, _) => return chain.to_string(),
        Part::Strings(set) => &set.strings,
    };
    let quoted = |string| match crate::scan::Strings::literal(string).map(String::from_utf8) {
        Some(Ok(text)) => format!("{text:?}"),
        _ => strings.sets(string).iter().map(|set| format!("{set:?}")).collect(),
    };
    let shown = strings.iter().take(MAX_SHOWN).map(quoted).collect::<Vec<_>>().join(" or ");
    if strings.len() > MAX_SHOWN { format!("{shown} or {} more", strings.len() - MAX_SHOWN) } else { shown }
}
