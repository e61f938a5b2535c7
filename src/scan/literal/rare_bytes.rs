//! Class skipping: finds where a few of a string's rarest positions hold the right bytes.

use std::ops::Range;

use crate::byte_set::ByteSet;
use crate::scan::simd::filter_loop::sweep;
use crate::scan::simd::{ByteTest, Kernel, Vector};
use crate::scan::{Frequencies, Isa};

/// More probes cost more than the false alarms that they save.
const MAX_PROBES: usize = 3;
/// Once this share of positions is expected to pass, another probe is not worth its time.
const RARE_ENOUGH: f32 = 1.0 / 8192.0;

#[derive(Clone, Debug)]
pub(crate) struct RareBytes {
    /// Offsets from the string's start, the rarest first.
    probes: Vec<(usize, ByteTest)>,
    /// Whether every test is of the cheap kind.
    all_bits: bool,
    /// The length of the string.
    len: usize,
    isa: Isa,
}

impl RareBytes {
    /// `string` must not be empty.
    pub fn new(string: impl Iterator<Item = ByteSet>, frequencies: &Frequencies, isa: Isa) -> RareBytes {
        let mut positions: Vec<(ByteSet, f32)> = string.map(|set| (set, frequencies.share(&set))).collect();
        let (mut probes, mut passing) = (Vec::new(), 1.0);
        while probes.len() < MAX_PROBES.min(positions.len()) && passing > RARE_ENOUGH {
            let rarest =
                (0..positions.len()).min_by(|&a, &b| positions[a].1.total_cmp(&positions[b].1)).unwrap_or(0);
            let (set, share) = positions[rarest];
            if share > 0.9 && !probes.is_empty() {
                break;
            }
            // A few more bytes that are hardly met can make the test a cheap one.
            let wider = ByteTest::widened(set);
            let cheap = isa != Isa::PORTABLE && frequencies.share(&wider) <= share * 1.2 + RARE_ENOUGH * 2.0;
            probes.push((rarest, ByteTest::new(if cheap { wider } else { set })));
            // In real text the letters of a word go together, neighbours most of all.
            passing *= if probes.len() == 1 { share } else { (share * 3.0).min(1.0) };
            for (_, share) in positions[rarest.saturating_sub(1)..].iter_mut().take(3) {
                *share = (*share * 2.0).min(share.max(0.8));
            }
            positions[rarest].1 = f32::INFINITY;
        }
        let all_bits = probes.iter().all(|(_, test)| test.bits.is_some());
        RareBytes { probes, all_bits, len: positions.len(), isa }
    }

    /// Estimated cycles for each byte, when nothing passes.
    pub fn cost(&self) -> f32 {
        let each = match self.isa {
            Isa::PORTABLE if self.probes[0].1.set.len() > 2 => 1.0,
            _ if self.all_bits => 0.02,
            _ => 0.08,
        };
        0.03 + each * self.probes.len() as f32
    }

    /// The first of `starts` at which the string fits in `text`, the probes pass and `accept` agrees.
    #[inline]
    pub fn find(
        &self,
        text: &[u8],
        starts: Range<usize>,
        accept: impl FnMut(usize) -> bool,
    ) -> Option<usize> {
        let starts = starts.start..starts.end.min((text.len() + 1).saturating_sub(self.len));
        if starts.is_empty() {
            return None;
        }
        self.isa.run(Find { probes: self, text, starts, accept })
    }
}

struct Find<'a, A> {
    probes: &'a RareBytes,
    text: &'a [u8],
    /// The string fits at each of these.
    starts: Range<usize>,
    accept: A,
}

impl<A: FnMut(usize) -> bool> Kernel for Find<'_, A> {
    type Output = Option<usize>;

    fn portable(self) -> Option<usize> {
        let Find { probes, text, mut starts, mut accept } = self;
        let (offset, ByteTest { set, .. }) = &probes.probes[0];
        let mut members = set.iter();
        let few = [members.next(), members.next(), members.next()];
        loop {
            let ahead = &text[starts.start + offset..starts.end + offset];
            let skipped = match few {
                [Some(only), None, _] => memchr::memchr(only, ahead),
                [Some(first), Some(second), None] => memchr::memchr2(first, second, ahead),
                _ => ahead.iter().position(|&byte| set.contains(byte)),
            };
            let start = starts.start + skipped?;
            if probes.probes.iter().all(|(offset, test)| test.set.contains(text[start + offset]))
                && accept(start)
            {
                return Some(start);
            }
            starts.start = start + 1;
        }
    }

    #[inline(always)]
    fn vector<V: Vector>(self, zero: V) -> Option<usize> {
        match (self.probes.probes.len(), self.probes.all_bits) {
            _ if self.text.len() + 1 < self.probes.len + V::LEN => self.portable(),
            (1, true) => self.scan::<V, 1, true>(zero),
            (2, true) => self.scan::<V, 2, true>(zero),
            (_, true) => self.scan::<V, 3, true>(zero),
            (1, false) => self.scan::<V, 1, false>(zero),
            (2, false) => self.scan::<V, 2, false>(zero),
            (_, false) => self.scan::<V, 3, false>(zero),
        }
    }
}

impl<A: FnMut(usize) -> bool> Find<'_, A> {
    /// The string must fit at `V::LEN` starts of the text at least.
    #[inline(always)]
    fn scan<V: Vector, const COUNT: usize, const BITS: bool>(self, zero: V) -> Option<usize> {
        let Find { probes, text, starts, accept } = self;
        let mut tests = [(text.as_ptr(), [zero; 2]); COUNT];
        for (slot, (offset, test)) in tests.iter_mut().zip(&probes.probes) {
            *slot = (text[*offset..].as_ptr(), test.registers::<V, BITS>(zero));
        }
        let last = text.len() + 1 - probes.len - V::LEN;
        sweep::<V>(
            text,
            starts,
            last,
            #[inline(always)]
            // SAFETY: `at` is not past `last`, and the string fits at the `V::LEN` starts from there on.
            |at| unsafe { passing::<V, BITS>(&tests, at) },
            #[inline(always)]
            |passing| passing.mask(),
            accept,
        )
    }
}

/// # Safety
/// `V::LEN` bytes must be readable at offset `at` from each pointer.
#[inline(always)]
unsafe fn passing<V: Vector, const BITS: bool>(tests: &[(*const u8, [V; 2])], at: usize) -> V {
    let mut all = tests[0].1[0].splat(0xFF);
    for &(bytes, registers) in tests {
        // SAFETY: the caller says that these bytes are readable.
        all = all.and(ByteTest::members::<V, BITS>(registers, unsafe { all.load(bytes.add(at)) }));
    }
    all
}
