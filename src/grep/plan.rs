//! The options, the format's needs and an input's origin, settled into what a search does.

use super::format::{Needs, Role};
use super::matcher::Patterns;
use super::matcher::query::LineEnding;
use super::options::{BinaryMode, NulCheck, Origin, SearchOptions};

/// What a NUL byte does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OnNul {
    Nothing,
    Stop,
    Note,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Plan {
    pub needs: Needs,
    pub line_ending: LineEnding,
    pub terminator: u8,
    pub invert: bool,
    pub multiline: bool,
    pub before: usize,
    pub after: usize,
    pub passthru: bool,
    pub max_lines: Option<u64>,
    /// Whether a line in the context after the last allowed one may still be selected.
    pub selects_past_limit: bool,
    /// In a multiline search `-m` counts matches, not lines.
    pub max_matches: Option<u64>,
    pub stop_on_nonmatch: bool,
    pub on_nul: OnNul,
    pub nul_check: NulCheck,
    /// How many lines stay behind from one window of the NUL check to the next.
    pub window_overlap: usize,
    pub chunk_size: usize,
    pub first_chunk_size: usize,
    /// Whether to work in chunks and threads even where they cannot pay.
    pub forced: bool,
    pub long_line: usize,
    pub parallel_size: usize,
    pub threads: usize,
}

impl Plan {
    pub fn new(options: &SearchOptions, needs: Needs, multiline: bool, origin: Origin) -> Plan {
        let max_count = if needs.first_line_only {
            Some(options.max_count.map_or(1, |max| max.min(1)))
        } else {
            options.max_count
        };
        let counts_matches = multiline && !(needs.first_line_only && options.invert);
        let (before, after) =
            if options.passthru { (0, 0) } else { (options.before_context, options.after_context) };
        // These are the cases in which ripgrep does so.
        let selects_past_limit =
            !options.stop_on_nonmatch && (multiline || options.line_ending != LineEnding::Nul);
        let counts_after = selects_past_limit && max_count.is_some() && !needs.first_line_only;
        let bounded = |size: usize| size.clamp(1, usize::MAX / 16);
        let (thresholds, forced_size) = (options.thresholds, options.chunk_size.map(bounded));
        let chunk_size = forced_size.unwrap_or(bounded(thresholds.chunk));
        Plan {
            needs,
            line_ending: options.line_ending,
            terminator: options.line_ending.terminator(),
            invert: options.invert,
            multiline,
            before: if needs.lines { before } else { 0 },
            after: if needs.lines || counts_after { after } else { 0 },
            passthru: options.passthru && needs.lines,
            max_lines: max_count.filter(|_| !counts_matches),
            selects_past_limit,
            max_matches: max_count.filter(|_| counts_matches),
            stop_on_nonmatch: options.stop_on_nonmatch,
            on_nul: match (options.binary, origin) {
                _ if options.line_ending == LineEnding::Nul => OnNul::Nothing,
                (BinaryMode::Text, _) => OnNul::Nothing,
                (BinaryMode::Skip, Origin::Walked) => OnNul::Stop,
                _ => OnNul::Note,
            },
            nul_check: if multiline { NulCheck::StartAndReportedLines } else { options.nul_check },
            window_overlap: if before.max(after) > 0 { before.max(after).saturating_add(1) } else { 0 },
            chunk_size,
            first_chunk_size: forced_size.unwrap_or(thresholds.first_chunk.clamp(1, chunk_size)),
            forced: forced_size.is_some(),
            long_line: forced_size.unwrap_or(bounded(thresholds.long_line).max(chunk_size)),
            parallel_size: match origin {
                _ if forced_size.is_some() => 1,
                Origin::Named => thresholds.parallel,
                Origin::Walked => thresholds.walked_parallel,
            },
            threads: options.pool.threads(),
        }
    }

    pub fn patterns(&self) -> Patterns {
        if self.needs.replaces { Patterns::Main } else { Patterns::All }
    }

    pub fn matched_role(&self) -> Role {
        if self.invert { Role::Context } else { Role::Selected }
    }

    pub fn shows_context(&self) -> bool {
        self.needs.lines && (self.before > 0 || self.after > 0 || self.passthru)
    }

    pub fn is_parallel(&self, length: usize) -> bool {
        self.threads > 1 && length >= self.parallel_size
    }

    /// Whether `-m` is used up after so many selected lines, and what follows depends on which line
    /// was the last. Under `--passthru` all that follows is context anyway.
    pub fn is_past_limit(&self, selected: u64) -> bool {
        self.max_lines.is_some_and(|limit| selected >= limit) && (!self.passthru || self.stop_on_nonmatch)
    }

    /// Whether all that counts is that there is a match, and not where.
    pub fn asks_only_whether(&self) -> bool {
        self.needs.first_line_only && !self.invert && !self.keeps_lines()
    }

    /// Whether to find the matches first and the lines from them. Where every match is wanted
    /// anyway, that spares searching each line twice.
    pub fn finds_matches_first(&self, length: usize) -> bool {
        /// The longest block whose matches are all held at once. There can be one for each byte.
        const MAX_LOCATED: usize = 512 << 10;

        self.needs.every_match && !self.invert && length <= MAX_LOCATED
    }

    /// Whether all text is checked for NUL before it is searched.
    pub fn checks_everywhere(&self) -> bool {
        self.on_nul != OnNul::Nothing && self.nul_check == NulCheck::Everywhere
    }

    /// Whether reported lines are checked for NUL. A mere note changes no count.
    pub fn checks_reported_lines(&self) -> bool {
        self.nul_check == NulCheck::StartAndReportedLines
            && (self.on_nul == OnNul::Stop
                || self.on_nul == OnNul::Note && (self.needs.lines || self.needs.stats))
    }

    /// Whether a selected line is wanted only for the number of its matches.
    pub fn counts_matches(&self) -> bool {
        self.is_sum() && self.needs.matches && !self.invert
    }

    /// Whether a line's text is of any use once it is searched.
    pub fn keeps_lines(&self) -> bool {
        let counts_later = self.needs.matches && !self.invert && !self.is_sum();
        self.needs.lines || self.needs.stats || self.checks_reported_lines() || counts_later
    }

    /// Whether the result is a sum over lines, to which their order means nothing.
    pub fn is_sum(&self) -> bool {
        !(self.needs.lines || self.needs.stats || self.stop_on_nonmatch || self.checks_reported_lines())
            && self.max_lines.is_none()
            && self.max_matches.is_none()
    }
}
