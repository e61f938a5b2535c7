//! Finds where a few of a string's rarest positions hold the right bytes.

use std::ops::Range;

use super::anchor::Anchor;
use crate::byte_set::ByteSet;
use crate::scan::simd::byte_test::{ByteTest, LoadedTest, form};
use crate::scan::simd::filter_loop::{Candidates, FirstInLine, ProbeTask, Probes, Reach, find_passing};
use crate::scan::simd::{Kernel, Mask, Vector};
use crate::scan::{Frequencies, Isa};

/// Probes that cost next to nothing beside reading the text, and the most of all. Only a text of
/// few distinct bytes, such as DNA, needs the rest.
const FREE_PROBES: usize = 3;
const MAX_PROBES: usize = 6;
/// The share of positions that a free probe must stop to be worth its time, and a further probe.
const WORTH_A_FREE_PROBE: f32 = 1.0 / 4096.0;
const WORTH_A_PROBE: f32 = 1.0 / 1024.0;
/// The cycles that a stop takes, with its wrong guess at a branch.
const STOP_CYCLES: f32 = 40.0;
/// The probes that go first, and the most positions that they may pass for the rest to wait on them.
const SIFTING_PROBES: usize = 2;
const SIFTED_SHARE: f32 = 1.0 / 768.0;
/// The rarest positions of a long string that are tried on a sample.
const MAX_TRIED: usize = 32;
/// The most places of a sample at which they are tried. More would take longer than a large search saves.
const MAX_PLACES: usize = 1024;

#[derive(Clone, Debug)]
pub struct RareBytes {
    /// Offsets from the string's start, the rarest first.
    probes: Vec<(usize, ByteTest)>,
    /// The cheapest form that suits all the probes.
    form: u8,
    /// The length of the string.
    len: usize,
    expected_share: f32,
    /// As [`Probes::sifts`].
    sifts: bool,
    anchor: Option<Anchor>,
    isa: Isa,
}

/// A position of the string that has no probe yet.
struct Unprobed {
    offset: usize,
    set: ByteSet,
    /// What a probe would test for, which may be a little more, and that test's form.
    tested: ByteSet,
    form: u8,
    /// The share of places where it is expected to pass, of those that pass the probes so far.
    share: f32,
}

impl Unprobed {
    /// A few more bytes that are hardly met can make the test a cheap one.
    fn cheapen(&mut self, frequencies: &Frequencies, isa: Isa) {
        self.form = ByteTest::form_of(self.set);
        if self.form == form::ANY && isa != Isa::PORTABLE {
            let wider = ByteTest::widened(self.set);
            if frequencies.share(&wider) <= self.share * 1.2 + WORTH_A_FREE_PROBE * 2.0 {
                (self.tested, self.form) = (wider, form::BITS);
            }
        }
    }
}

/// Estimated cycles for each byte. A loop has one form of test, and is compiled for only some counts.
fn cost_of_probes(isa: Isa, form: u8, count: usize) -> f32 {
    match form {
        ..=form::BITS => isa.costs().bits_probe * (if count > 4 { MAX_PROBES } else { count }) as f32,
        _ => isa.costs().set_probe * (if count > FREE_PROBES { MAX_PROBES } else { count }) as f32,
    }
}

impl RareBytes {
    /// `string` must not be empty.
    pub fn new(string: impl Iterator<Item = ByteSet>, frequencies: &Frequencies, isa: Isa) -> RareBytes {
        let unprobed = |(offset, set)| Unprobed {
            offset,
            set,
            tested: set,
            form: form::ANY,
            share: frequencies.share(&set),
        };
        let mut left: Vec<Unprobed> = string.enumerate().map(unprobed).collect();
        let (len, sample) = (left.len(), frequencies.sample());
        left.sort_by(|a, b| a.share.total_cmp(&b.share));
        left.truncate(MAX_TRIED);
        left.iter_mut().for_each(|position| position.cheapen(frequencies, isa));

        // Bytes that are rare alone can be common together, as `=` and `4` are in `status=404`. So
        // the sample's starts that still pass decide, and shares only stand in for what it lacks.
        let starts = (sample.len() + 1).saturating_sub(len);
        let passes_rarest = |&start: &usize| left[0].set.contains(sample[start + left[0].offset]);
        let mut passing: Vec<usize> = (0..starts).filter(passes_rarest).take(MAX_PLACES).collect();
        let starts = passing.get(MAX_PLACES - 1).map_or(starts, |last| last + 1);
        let (mut probes, mut expected, starts) = (Vec::new(), 1.0, starts.max(1) as f32);
        let (mut sifts, mut form) = (false, form::BYTE);
        while probes.len() < MAX_PROBES && !left.is_empty() {
            let passes =
                |position: &Unprobed, start: usize| position.set.contains(sample[start + position.offset]);
            // One test for any set makes every probe one.
            let surcharge =
                |form, count| cost_of_probes(isa, form, count) - cost_of_probes(isa, form::BITS, count);
            let paid = surcharge(form, probes.len());
            let stopped = |position: &Unprobed| {
                let seen = passing.iter().filter(|&&start| !passes(position, start)).count();
                let dearer = surcharge(form.max(position.form), probes.len() + 1) - paid;
                seen as f32 / starts + expected * (1.0 - position.share) - dearer / STOP_CYCLES
            };
            let tried = if probes.is_empty() { &left[..1] } else { &left };
            let (best, gain) = tried
                .iter()
                .map(stopped)
                .enumerate()
                .reduce(|a, b| if b.1 > a.1 { b } else { a })
                .unwrap_or_default();
            let worth = if probes.len() < FREE_PROBES { WORTH_A_FREE_PROBE } else { WORTH_A_PROBE };
            if gain < worth && !probes.is_empty() {
                break;
            }
            let chosen = left.remove(best);
            passing.retain(|&start| passes(&chosen, start));
            sifts |= probes.len() < SIFTING_PROBES && (passing.len() + 1) as f32 / starts <= SIFTED_SHARE;
            probes.push((chosen.offset, ByteTest::new(chosen.tested)));
            form = form.max(chosen.form);
            // In real text the letters of a word go together, neighbours most of all.
            expected *= if probes.len() == 1 { chosen.share } else { (chosen.share * 3.0).min(1.0) };
            for neighbour in left.iter_mut().filter(|position| position.offset.abs_diff(chosen.offset) == 1) {
                neighbour.share = (neighbour.share * 2.0).min(neighbour.share.max(0.8));
            }
        }
        let places = probes.iter().map(|(offset, test)| (*offset, test.set));
        let anchor = Anchor::choose(places, frequencies, isa, isa.costs().filter);
        RareBytes { probes, form, len, expected_share: expected, sifts, anchor, isa }
    }

    /// The share of positions at which the probes are expected to pass.
    pub fn expected_share(&self) -> f32 {
        self.expected_share
    }

    /// Estimated cycles for each byte, when nothing passes.
    pub fn cost(&self) -> f32 {
        let probing = self.isa.costs().filter + cost_of_probes(self.isa, self.form, self.probes.len());
        self.anchor.map_or(probing, |anchor| anchor.cost)
    }

    /// The first of `starts` at which the string fits in `text`, the probes pass and `accept` agrees.
    #[inline]
    pub fn find(
        &self,
        text: &[u8],
        starts: Range<usize>,
        found: &mut Candidates,
        mut accept: impl FnMut(usize) -> bool,
    ) -> Option<usize> {
        if let Some(anchor) = &self.anchor {
            return anchor.find(text, starts, self.len, |start| self.passes(text, start) && accept(start));
        }
        let reach = Reach { needed: self.len, probed: self.len };
        find_passing(text, starts, reach, found, |task| self.run(text, task), accept)
    }

    /// The first place where the string may be in `text`, which is about as short as a line.
    #[inline]
    pub fn first_in_line(&self, text: &[u8]) -> Option<usize> {
        self.run(text, FirstInLine { text, starts: (text.len() + 1).saturating_sub(self.len) })
    }

    #[inline]
    fn run<T: ProbeTask>(&self, text: &[u8], task: T) -> T::Output {
        self.isa.run(WithRareBytes { rare: self, text, task })
    }

    fn passes(&self, text: &[u8], start: usize) -> bool {
        self.probes.iter().all(|(offset, test)| test.set.contains(text[start + offset]))
    }
}

struct WithRareBytes<'a, T> {
    rare: &'a RareBytes,
    text: &'a [u8],
    task: T,
}

impl<T: ProbeTask> Kernel for WithRareBytes<'_, T> {
    type Output = T::Output;

    fn portable(self) -> T::Output {
        self.task.portable(|start| self.rare.passes(self.text, start))
    }

    #[inline(always)]
    fn vector<V: Vector>(self, zero: V) -> T::Output {
        match (self.rare.form, self.rare.probes.len()) {
            (form::BYTE, 1) => self.with::<V, { form::BYTE }, 1>(zero),
            (form::BYTE, 2) => self.with::<V, { form::BYTE }, 2>(zero),
            (form::BYTE, 3) => self.with::<V, { form::BYTE }, 3>(zero),
            (form::BITS, ..=2) => self.with::<V, { form::BITS }, 2>(zero),
            (form::BITS, 3) => self.with::<V, { form::BITS }, 3>(zero),
            (..=form::BITS, 4) => self.with::<V, { form::BITS }, 4>(zero),
            (..=form::BITS, _) => self.with::<V, { form::BITS }, MAX_PROBES>(zero),
            (_, 1) => self.with::<V, { form::ANY }, 1>(zero),
            (_, 2) => self.with::<V, { form::ANY }, 2>(zero),
            (_, 3) => self.with::<V, { form::ANY }, 3>(zero),
            (_, _) => self.with::<V, { form::ANY }, MAX_PROBES>(zero),
        }
    }
}

impl<T: ProbeTask> WithRareBytes<'_, T> {
    /// The first probe is repeated to make up the `COUNT`.
    #[inline(always)]
    fn with<V: Vector, const FORM: u8, const COUNT: usize>(self, zero: V) -> T::Output {
        let probes = &self.rare.probes;
        let mut loaded = [(probes[0].0, probes[0].1.load::<V, FORM>(zero)); COUNT];
        // An iterator's adapters are not always inlined here, and a call spills every register.
        #[expect(clippy::needless_range_loop)]
        for index in 1..COUNT {
            if let Some((offset, test)) = probes.get(index) {
                loaded[index] = (*offset, test.load(zero));
            }
        }
        self.task.vector(zero, LoadedRareBytes { probes: loaded, sifts: self.rare.sifts })
    }
}

struct LoadedRareBytes<V: Vector, const FORM: u8, const COUNT: usize> {
    probes: [(usize, LoadedTest<V, FORM>); COUNT],
    sifts: bool,
}

impl<V: Vector, const FORM: u8, const COUNT: usize> LoadedRareBytes<V, FORM, COUNT> {
    #[inline(always)]
    fn test_first(&self, count: usize, load: impl Fn(usize) -> V) -> V::Mask {
        let mut all = self.probes[0].1.members(load(self.probes[0].0));
        for (offset, test) in &self.probes[1..count.min(COUNT)] {
            all = all.and(test.members(load(*offset)));
        }
        all
    }
}

impl<V: Vector, const FORM: u8, const COUNT: usize> Probes<V> for LoadedRareBytes<V, FORM, COUNT> {
    type Flags = V::Mask;

    #[inline(always)]
    fn first_offset(&self) -> usize {
        self.probes[0].0
    }

    #[inline(always)]
    fn test(&self, load: impl Fn(usize) -> V) -> V::Mask {
        self.test_first(COUNT, load)
    }

    #[inline(always)]
    fn sifts(&self) -> bool {
        COUNT > SIFTING_PROBES && self.sifts
    }

    #[inline(always)]
    fn sift(&self, load: impl Fn(usize) -> V) -> V::Mask {
        self.test_first(SIFTING_PROBES, load)
    }
}
