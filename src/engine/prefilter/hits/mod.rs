//! A filter at work on a text: the scan loops behind it, and where they have got to.

mod build;

use std::mem::MaybeUninit;
use std::ops::Range;
use std::sync::Arc;

use super::confirm::{HeadReader, TailReader};
use super::cost;
use super::loops::ScanLoop;
use crate::derive::Alphabet;
use crate::engine::bounds::Bounds;
use crate::engine::pattern::Pattern;
use crate::engine::required::{Edges, Filter, FilterPart, HitOffset};
use crate::scan::{Hit, Hits, Interleaved, Overflow, line_ends};
use crate::span::Span;
use crate::syntax::{CharSet, Look, contains};
use crate::utf8;

/// The most hits found in one call. More could be wasted where one hit settles a whole line.
pub const MAX_HITS: usize = 128;
/// Hits whose lines are worth a call of a vector loop.
const MIN_LINES_AT_ONCE: usize = 3;

pub struct Prefilter {
    /// `None` for an automaton of the whole pattern.
    pub filter: Option<Arc<Filter>>,
    /// The first `main_loops` find the filter's first part. The hits of the rest are never sure.
    loops: Vec<ScanLoop>,
    main_loops: usize,
    /// Whether what the main loops are sure of answers the search.
    exact: bool,
    /// Whether it leaves out the matches that end inside another. A search that stands inside a
    /// hit then needs the DFA.
    pub is_greedy: bool,
    /// What must also hold around such a hit.
    edges: Option<Edges>,
    /// The characters before which it is not sure after all.
    unsure_before: Option<Arc<CharSet>>,
    pub offset: HitOffset,
    /// Whether a match typically starts far before its hit, and needs the DFA.
    pub has_long_lead: bool,
    head: HeadReader,
    tail: Option<TailReader>,
    /// The hits before `scanned`, of which the first `passed` are done with.
    hits: Hits,
    passed: usize,
    scanned: usize,
    /// Spent on hits and alarms since it was last asked.
    cycles: usize,
}

impl Prefilter {
    pub fn loop_names(&self) -> Vec<&'static str> {
        let mut names: Vec<_> = self.loops.iter().map(ScanLoop::name).collect();
        names.dedup();
        names
    }

    pub fn uses_kmp(&self) -> bool {
        self.loops.iter().any(|scan| matches!(scan, ScanLoop::Kmp(_)))
    }

    pub fn suits_lines(&self) -> bool {
        self.loops.iter().all(ScanLoop::suits_lines)
    }

    pub fn is_exact(&self) -> bool {
        self.exact
    }

    #[inline]
    pub fn is_interleaved(&self) -> bool {
        matches!(self.loops[0], ScanLoop::Interleaved(_))
    }

    /// Estimated cycles for each byte, when nothing is found.
    pub fn idle_cost(&self) -> f32 {
        self.loops.iter().map(ScanLoop::cost).sum()
    }

    /// Cycles spent on hits and alarms since [`Prefilter::take_cost`].
    pub fn cycles(&self) -> usize {
        self.cycles + self.hits.alarms * cost::ALARM
    }

    /// Counts the cost of a hit, which the DFA has to confirm from `lead` bytes before it, if at all.
    /// The DFA is `slowdown` times as slow as a small one.
    #[inline(always)]
    pub fn charge(&mut self, lead: Option<usize>, slowdown: usize) {
        self.cycles +=
            self.hit_cost() + lead.map_or(0, |lead| (cost::CONFIRM + lead * cost::LEAD) * slowdown);
    }

    /// The cycles for each of the `bytes` scanned since the last call.
    pub fn take_cost(&mut self, bytes: usize) -> f32 {
        let cost = self.idle_cost() + self.cycles() as f32 / bytes.max(1) as f32;
        (self.cycles, self.hits.alarms) = (0, 0);
        cost
    }

    /// Where the DFA must start, not before `floor`, to confirm a hit.
    #[inline]
    pub fn confirm_from(&mut self, pattern: &Pattern, text: &[u8], floor: usize, hit: usize) -> usize {
        // There a match shows on the last byte of the character after it.
        let lag = if self.is_interleaved() { char::MAX.len_utf8() } else { 0 };
        self.head.earliest_start(pattern, text, floor, hit.saturating_sub(lag))
    }

    /// The same for a match that ends at `end`, if the filter takes in a byte after a match. The text
    /// may have none there, and then there is no hit.
    pub fn confirm_end_from(
        &mut self,
        pattern: &Pattern,
        text: &[u8],
        floor: usize,
        end: usize,
    ) -> Option<usize> {
        let whole = self.offset.looks_after?;
        Some(match self.filter.as_ref().map(|filter| &filter.parts[0]) {
            Some(FilterPart::Strings(set)) if set.strings.len() == 1 => {
                let hit = end.saturating_sub(set.strings.shortest()).max(floor);
                self.confirm_from(pattern, text, floor, hit)
            }
            _ => whole.back(text, floor, end),
        })
    }

    /// A position before which no match starts from `floor` on, given that no hit is before `scanned`.
    pub fn cleared_to(&mut self, pattern: &Pattern, text: &[u8], floor: usize, scanned: usize) -> usize {
        let for_end = self.confirm_end_from(pattern, text, floor, scanned).unwrap_or(scanned);
        self.confirm_from(pattern, text, floor, scanned).min(for_end)
    }

    /// Lets other filters use the DFAs of its head and tail, until it next needs them.
    pub fn return_dfas(&mut self) {
        self.head.return_dfa();
        self.tail.iter_mut().for_each(TailReader::return_dfa);
    }

    /// Forgets the text. The first scan of the next stops after `wanted` hits.
    #[inline]
    pub fn reset(&mut self, wanted: usize) {
        self.hits.list.clear();
        (self.hits.wanted, self.passed, self.scanned) = (wanted, 0, 0);
        self.loops.iter_mut().for_each(ScanLoop::reset);
    }

    /// Whether a short text has a match, if that is a matter of one string. Forgets the text.
    #[inline]
    pub fn settle(&mut self, text: &[u8]) -> Option<bool> {
        let [scan @ (ScanLoop::Kmp(_) | ScanLoop::Sequence(_))] = &mut self.loops[..] else { return None };
        if !self.exact || self.edges.is_some() || self.unsure_before.is_some() {
            return None;
        }
        let Some(first) = scan.first_in_line(text) else { return Some(false) };
        match scan {
            ScanLoop::Kmp(kmp) if kmp.starts(&text[first..]) => return Some(true),
            ScanLoop::Sequence(sequence) if sequence.starts(&text[first..]) => return Some(true),
            _ => {}
        }
        self.hits.list.clear();
        self.hits.wanted = 1;
        scan.scan(text, first..text.len(), text.len(), &mut self.hits).ok()?;
        Some(!self.hits.list.is_empty())
    }

    /// Where the DFA may start in a text as short as a line, or `None` if no match is `within`.
    #[inline]
    pub fn start_in_line(&self, text: &[u8], within: Span) -> Option<usize> {
        if self.offset.has_context() {
            return Some(within.start);
        }
        let first = self.loops.iter().filter_map(|scan| scan.first_in_line(&text[within.range()])).min()?;
        Some(self.offset.lead.back(text, within.start, within.start + first))
    }

    /// The first hit from `from` on, if it has been found already. Inside a greedy hit, that is an
    /// unsure one on its last byte, since the next match may be one that was left out.
    #[inline(always)]
    pub fn known(&mut self, from: usize) -> Option<Hit> {
        loop {
            let hit = *self.hits.list.get(self.passed)?;
            if hit.at >= from {
                return Some(if self.exact { hit } else { Hit::possible(hit.at) });
            }
            if let Some(end) = hit.end().filter(|&end| self.is_greedy && end > from) {
                return Some(Hit::possible(end - 1));
            }
            self.passed += 1;
        }
    }

    /// The hits from `from` on that have been found already, if they can answer the search.
    #[inline(always)]
    fn answers(&mut self, from: usize) -> &[Hit] {
        // The order matters: a filter that looks before a match has hits before `from` that are still
        // needed, and `known` would pass them for good.
        let is_sure =
            self.offset.looks_before == 0 && self.known(from).is_some_and(|hit| hit.end().is_some());
        if is_sure { &self.hits.list[self.passed..] } else { &[] }
    }

    /// Fills the start of `room` with the known matches that follow each other from `at` on, and
    /// end before `limit`. Says how many, and moves `at` past them.
    #[inline(always)]
    pub fn take_matches(&mut self, at: &mut usize, limit: usize, room: &mut [MaybeUninit<Span>]) -> usize {
        let mut count = 0;
        for (hit, place) in self.answers(*at).iter().zip(room) {
            let Some(end) = hit.end().filter(|&end| hit.at >= *at && end < limit) else { break };
            place.write(Span::new(hit.at, end));
            (*at, count) = (end, count + 1);
        }
        (self.passed, self.cycles) = (self.passed + count, self.cycles + count * self.hit_cost());
        count
    }

    /// Adds the lines of the known matches from the line start `at` on, and moves `at` past them.
    #[inline]
    pub fn take_lines(&mut self, text: &[u8], at: &mut usize, terminator: u8, lines: &mut Vec<Span>) {
        let (known, hits) = (lines.len(), self.answers(*at));
        if hits.len() >= MIN_LINES_AT_ONCE {
            self.passed += line_ends::lines_of_hits(text, *at, hits, terminator, lines);
            *at = lines[known..].last().map_or(*at, |line| line.end);
            self.cycles += (lines.len() - known) * self.hit_cost();
        }
    }

    #[inline(always)]
    fn hit_cost(&self) -> usize {
        if self.is_interleaved() { Interleaved::COST_PER_HIT } else { cost::HIT }
    }

    /// The first hit in `range`. It has an end only if it answers the search. Until a reset,
    /// `stop` must stay the same and `range` must move forward.
    pub fn find(
        &mut self,
        pattern: &Pattern,
        text: &[u8],
        range: Range<usize>,
        stop: usize,
    ) -> Result<Option<Hit>, Overflow> {
        loop {
            if let Some(hit) = self.known(range.start) {
                return Ok(Some(hit));
            }
            let from = range.start.max(self.scanned);
            if !self.scan(pattern, text, from..range.end, stop)? {
                return Ok(None);
            }
        }
    }

    /// Replaces the hits by the next few in `range`. False if it has no more.
    fn scan(
        &mut self,
        pattern: &Pattern,
        text: &[u8],
        range: Range<usize>,
        stop: usize,
    ) -> Result<bool, Overflow> {
        let (hits, (main, others)) = (&mut self.hits, self.loops.split_at_mut(self.main_loops));
        hits.list.clear();
        (self.passed, self.scanned) = (0, main[0].scan(text, range.clone(), stop, hits)?);
        let (scanned, wanted) = (range.start..self.scanned, std::mem::replace(&mut hits.wanted, usize::MAX));
        for scan in &mut main[1..] {
            scan.scan(text, scanned.clone(), stop, hits)?;
        }
        if main.len() > 1 {
            hits.merge();
        }
        let found_any = !hits.list.is_empty();
        if let Some(edges) = self.edges {
            let is_only_string = matches!(main, [ScanLoop::Kmp(_) | ScanLoop::Sequence(_)]);
            hits.alarms += hits.list.len();
            hits.list.retain_mut(|hit| fits_edges(edges, is_only_string, &pattern.alphabet, text, hit));
        }
        if let Some(guard) = &self.unsure_before {
            let is_guarded =
                |end: usize| utf8::first_char(&text[end..]).is_some_and(|next| contains(guard, next));
            let unsure = hits.list.iter_mut().filter(|hit| hit.end().is_some_and(is_guarded));
            unsure.for_each(|hit| *hit = Hit::possible(hit.at));
        }
        if let Some(tail) = &mut self.tail {
            tail.earn(scanned.len());
            hits.list.retain(|hit| tail.allows(pattern, text, hit.at, &mut self.cycles));
        }
        let own = hits.list.len();
        for scan in others {
            scan.scan(text, scanned.clone(), stop, hits)?;
        }
        if hits.list.len() > own {
            hits.list[own..].iter_mut().for_each(|hit| *hit = Hit::possible(hit.at));
            hits.list.sort_by_key(|hit| hit.at);
        }
        hits.wanted = (wanted * 4).min(MAX_HITS);
        Ok(found_any || !hits.list.is_empty())
    }

    /// What is left to do, not before `floor`, once there are no more hits before the end of the search
    /// for starts.
    pub fn ending(
        &mut self,
        pattern: &Pattern,
        text: &[u8],
        floor: usize,
        bounds: Bounds,
    ) -> Result<Ending, Overflow> {
        let stop = bounds.seek_end();
        let is_late = !bounds.is_open_ended() && self.loops[0].has_late_match(text, stop)?;
        if is_late && self.exact && stop == text.len() {
            return Ok(Ending::MatchNearEnd);
        }
        let from = (is_late || bounds.is_open_ended()).then(|| self.confirm_from(pattern, text, floor, stop));
        let at_end = self.confirm_end_from(pattern, text, floor, stop);
        Ok(from.into_iter().chain(at_end).min().map_or(Ending::NoMatch, Ending::ReadFrom))
    }
}

pub enum Ending {
    NoMatch,
    /// A match may start from here on that has not shown yet.
    ReadFrom(usize),
    /// One ends with the text, or too near that to have been a hit.
    MatchNearEnd,
}

/// Whether a match can start at a string that is one if `edges` hold around it, as with `-w`. If
/// another string might match where this one fails, the hit stays but is no longer sure.
#[inline]
fn fits_edges(edges: Edges, is_only_string: bool, alphabet: &Alphabet, text: &[u8], hit: &mut Hit) -> bool {
    let holds = |look: Option<Look>, at: usize| {
        look.is_none_or(|look| {
            look.holds(alphabet.kind(alphabet.before(text, at).0), alphabet.kind(alphabet.after(text, at).0))
        })
    };
    if !holds(edges[0], hit.at) {
        return false;
    }
    if hit.end().is_none_or(|end| holds(edges[1], end)) {
        return true;
    }
    *hit = Hit::possible(hit.at);
    !is_only_string
}
