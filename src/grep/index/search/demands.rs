//! What a search's flags leave an index free to rule out.

use std::sync::OnceLock;

use super::circuit::Circuit;
use super::requirement::{Grain, requirement};
use crate::grep::index::format::record::Caveats;
use crate::grep::matcher::Matcher;
use crate::grep::matcher::query::{LineEnding, Query};
use crate::grep::options::{BinaryMode, Encoding, SearchOptions};
use crate::syntax::Node;

/// A circuit with more probes is for a list of words, which a finer one would not have room for.
const MAX_REFINED_PROBES: usize = 256;

#[derive(Clone, Copy)]
pub struct SearchDemands<'a> {
    pub query: &'a Query,
    /// Compiled from the query.
    pub matcher: &'a dyn Matcher,
    pub options: &'a SearchOptions,
    pub follows_links: bool,
    /// Whether what is searched is not the files' own text.
    pub unpacks: bool,
    /// Whether the query's terms are asked of whole files.
    pub has_file_scope: bool,
    /// Whether something other than a search is done to each file.
    pub has_action: bool,
    /// Whether a file without a match leaves a mark on the output or the totals.
    pub misses_show: bool,
    /// Whether the user is to hear how much was spared, or why nothing was.
    pub explains: bool,
}

/// How an index serves one search.
pub(super) struct IndexPlan {
    pub circuit: Circuit,
    /// What the circuit is made from, if a finer one is worth making.
    trees: Option<Vec<Node>>,
    fine_circuit: OnceLock<Option<Circuit>>,
    /// Whether all the circuit's outputs hold for the line of a match.
    pub is_within_line: bool,
    /// Whether the lines that cannot match can be left out of a file.
    pub reads_parts: bool,
    /// Whether a NUL byte ends the search of a file.
    pub stops_at_nul: bool,
    pub misses_show: bool,
    /// What makes a directory worth a visit whatever its signatures say.
    pub caveats: Caveats,
}

impl IndexPlan {
    /// A costlier circuit that admits fewer columns. It is made on the first call.
    pub fn fine_circuit(&self) -> Option<&Circuit> {
        let make = || {
            let fine = requirement(&self.trees.as_ref()?.iter().collect::<Vec<_>>(), Grain::Fine);
            (fine.probes() > self.circuit.probes()).then_some(fine)
        };
        self.fine_circuit.get_or_init(make).as_ref()
    }
}

impl<'a> SearchDemands<'a> {
    /// For a search that only prints its matches.
    pub fn plain(query: &'a Query, matcher: &'a dyn Matcher, options: &'a SearchOptions) -> Self {
        SearchDemands {
            query,
            matcher,
            options,
            follows_links: false,
            unpacks: false,
            has_file_scope: false,
            has_action: false,
            misses_show: false,
            explains: false,
        }
    }

    /// The error is the reason why no index can help.
    pub(super) fn plan(&self) -> Result<IndexPlan, &'static str> {
        // Every field is named, so that a new one cannot be added without a thought for the index.
        let SearchOptions {
            invert,
            before_context,
            after_context,
            passthru,
            stop_on_nonmatch,
            line_ending,
            encoding,
            binary,
            max_count: _,
            nul_check: _,
            no_mmap: _,
            chunk_size: _,
            pool: _,
            cancel: _,
            thresholds: _,
            hints: _,
        } = *self.options;
        // Those that are not used have had their whole effect on the matcher's trees.
        let Query {
            work_limit,
            patterns: _,
            and: _,
            not: _,
            fixed_strings: _,
            boolean: _,
            case: _,
            boundary: _,
            no_unicode: _,
            no_normalize: _,
            ignore_accents: _,
            fuzzy: _,
            edit_costs: _,
            multiline: _,
            dot_matches_newline: _,
            line_ending: _,
            refuse_nul: _,
            reports_groups: _,
            pattern_size_limit: _,
            state_memory_limit: _,
        } = *self.query;
        let obstacles = [
            (invert || passthru, "lines without a match are wanted"),
            (self.unpacks, "it holds the files' own text, not what is made of them"),
            (encoding != Encoding::Auto, "it holds the text as --encoding auto reads it"),
            (self.has_action && self.misses_show, "the rewrite reports on every file"),
            (work_limit.is_some(), "text that cannot match counts towards --work-limit"),
        ];
        if let Some((_, reason)) = obstacles.into_iter().find(|&(applies, _)| applies) {
            return Err(reason);
        }
        let trees = self.matcher.required_trees().ok_or("it cannot read the patterns of PCRE2")?;
        let circuit = requirement(&trees, Grain::Coarse);
        if circuit.outputs() == 0 {
            return Err("the patterns have nothing to look up, or too much");
        }
        let has_lines = line_ending != LineEnding::Nul;
        let is_within_line = has_lines && !self.matcher.is_multiline() && !self.has_file_scope;
        let needs_other_lines =
            before_context > 0 || after_context > 0 || stop_on_nonmatch || self.has_action;
        let stops_at_nul = has_lines && binary == BinaryMode::Skip;
        let given = |applies, caveat| if applies { caveat } else { Caveats::NONE };
        let may_refine = is_within_line && circuit.probes() <= MAX_REFINED_PROBES;
        Ok(IndexPlan {
            circuit,
            trees: may_refine.then(|| trees.into_iter().cloned().collect()),
            fine_circuit: OnceLock::new(),
            is_within_line,
            reads_parts: is_within_line && !needs_other_lines,
            stops_at_nul,
            misses_show: self.misses_show,
            caveats: Caveats::UNKNOWN
                | given(self.follows_links, Caveats::LINKS)
                | given(!stops_at_nul, Caveats::BINARY),
        })
    }
}
