//! Rules out a short text with one look, before a search is set up for it.
//!
//! A program that asks about each line of a file mostly hears no. Borrowing a cache and starting a
//! filter would cost several times as much as this, which shares all that it needs.

use std::sync::atomic::{AtomicI8, AtomicU8, Ordering};
use std::sync::{Arc, OnceLock};

use super::filter::{Filter, FilterPart};
use crate::scan::{Buckets, Chain, Frequencies, Isa, Probing, RareBytes};

/// The longest text that is screened. In a longer one, setting up a search hardly counts.
pub const SHORT: usize = 256;
/// Short texts that are searched before the screen is made. For fewer it would not pay.
const WARM_UP: u8 = 16;
/// A filter that fires at a greater share of positions lets too many lines through.
const MAX_SHARE: f32 = 0.02;
/// Strings that are rarer than this are preferred to a chain, which takes longer to run.
const RARE_SHARE: f32 = 0.002;

/// One text in so many, as a power of two, counts towards whether the screen pays. To count them all
/// would have threads fight over the count.
const SAMPLING: u32 = 4;
/// The texts that may pass for each that is ruled out, and the most that either can get ahead.
const PASSES_FOR_REJECTION: i8 = 3;
const MAX_SCORE: i8 = 24;

#[derive(Default)]
pub struct LazyScreen {
    /// A text is ruled out if there are tests and none passes.
    tests: OnceLock<Vec<ScreenTest>>,
    searches: AtomicU8,
    /// While it is above zero, too many texts pass, and only those that count are screened.
    waste: AtomicI8,
}

enum ScreenTest {
    String(RareBytes),
    Strings(Box<Buckets>),
    Chain(Arc<Chain>),
}

impl LazyScreen {
    #[inline]
    pub fn rules_out<'f, F: Iterator<Item = &'f Arc<Filter>>>(
        &self,
        text: &[u8],
        filters: impl FnOnce() -> F,
        isa: Isa,
    ) -> bool {
        if text.len() > SHORT {
            return false;
        }
        let Some(tests) = self.tests.get() else {
            self.warm_up(filters, isa);
            return false;
        };
        let passes = |test: &ScreenTest| match test {
            ScreenTest::String(rare) => rare.first_in_line(text).is_some(),
            ScreenTest::Strings(buckets) => buckets.first_in_line(text).is_some(),
            ScreenTest::Chain(chain) => chain.may_be_in(text),
        };
        let (waste, counts) = (self.waste.load(Ordering::Relaxed), is_sampled(text));
        let is_ruled_out = (waste <= 0 || counts) && !tests.is_empty() && !tests.iter().any(passes);
        if counts {
            let change = if is_ruled_out { -PASSES_FOR_REJECTION } else { 1 };
            let new = (waste + change).clamp(-MAX_SCORE, MAX_SCORE);
            if new != waste {
                self.waste.store(new, Ordering::Relaxed);
            }
        }
        is_ruled_out
    }

    #[cold]
    fn warm_up<'f, F: Iterator<Item = &'f Arc<Filter>>>(&self, filters: impl FnOnce() -> F, isa: Isa) {
        if self.searches.fetch_add(1, Ordering::Relaxed) < WARM_UP {
            return;
        }
        self.tests.get_or_init(|| {
            // At the text's edges a filter lacks its context, and portable loops gain nothing.
            let suits = |filter: &&Arc<Filter>| {
                !filter.offset.has_context() && filter.share <= MAX_SHARE && isa != Isa::PORTABLE
            };
            let rank = |filter: &Filter| match filter.parts[0] {
                FilterPart::Strings(_) => filter.share,
                _ => filter.share + RARE_SHARE,
            };
            let mut suitable: Vec<_> = filters().filter(suits).collect();
            suitable.sort_by(|a, b| rank(a).total_cmp(&rank(b)));
            let tests =
                |filter: &&Arc<Filter>| filter.parts.iter().map(|part| ScreenTest::new(part, isa)).collect();
            suitable.iter().find_map(tests).unwrap_or_default()
        });
    }
}

/// It goes by where the text ends, which differs from line to line even in a buffer that is reused.
#[inline]
fn is_sampled(text: &[u8]) -> bool {
    (text.as_ptr_range().end.addr() as u32).wrapping_mul(0x9E37_79B9) >> (32 - SAMPLING) == 0
}

impl ScreenTest {
    fn new(part: &FilterPart, isa: Isa) -> Option<ScreenTest> {
        let frequencies = Frequencies::typical();
        match part {
            FilterPart::EditRows(_) | FilterPart::EditColumns(_) => None,
            FilterPart::Chain { chain, .. } => {
                chain.suits_short_texts().then(|| ScreenTest::Chain(Arc::clone(chain)))
            }
            FilterPart::Strings(set) if set.strings.len() == 1 => {
                let rare = RareBytes::new(set.strings.sets(set.strings.get(0)).into_iter(), frequencies, isa);
                (rare.expected_share() <= MAX_SHARE).then_some(ScreenTest::String(rare))
            }
            FilterPart::Strings(set) => {
                let buckets = Buckets::new(&set.strings, Probing::all(isa)[0], frequencies, isa)?;
                (buckets.expected_share() <= MAX_SHARE).then(|| ScreenTest::Strings(Box::new(buckets)))
            }
        }
    }
}
