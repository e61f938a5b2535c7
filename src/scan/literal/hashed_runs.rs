//! Asks a hashed filter only where a long enough run of its strings' bytes starts.
//!
//! For a list of words of eight letters or more, that is one place in twenty of English text.

use std::ops::Range;
use std::sync::Arc;

use super::hashed::Hashed;
use crate::scan::simd::classifier::Classifier;
use crate::scan::simd::positions::{MAX_MASKS, Positions};
use crate::scan::simd::{BLOCK, Kernel, Vector, prefetch_close};
use crate::scan::{Hits, Isa};

/// Estimated cycles for each byte, to find the runs in a mask and list their starts.
const LISTING_COST: f32 = 0.2;

pub struct HashedRuns {
    hashed: Arc<Hashed>,
    starts: Positions,
    isa: Isa,
}

impl HashedRuns {
    pub fn new(hashed: Arc<Hashed>, isa: Isa) -> HashedRuns {
        HashedRuns { hashed, starts: Positions::default(), isa }
    }

    /// Estimated cycles for each byte, when no run starts.
    pub fn cost(&self) -> f32 {
        self.hashed.run.0.cost(self.isa) + LISTING_COST
    }

    /// As [`Hashed::scan`].
    pub fn scan(&mut self, text: &[u8], starts: Range<usize>, hits: &mut Hits) -> usize {
        let at = self.isa.run(ByTiles { scan: self, text, starts: starts.clone(), hits });
        self.hashed.scan(text, at..starts.end, hits)
    }
}

/// Takes whole blocks of starts for as long as a further block of text follows, and gives the next start.
struct ByTiles<'a> {
    scan: &'a mut HashedRuns,
    text: &'a [u8],
    starts: Range<usize>,
    hits: &'a mut Hits,
}

impl ByTiles<'_> {
    #[inline(always)]
    fn with(self, classify: impl Fn(&Classifier, &[[u8; BLOCK]], &mut [u64])) -> usize {
        let ByTiles { scan, text, starts: Range { start: mut at, end }, hits } = self;
        let (class, run_len) = &scan.hashed.run;
        let mut masks = [0; MAX_MASKS + 2];
        while hits.list.len() < hits.wanted {
            let blocks = text[at..].as_chunks().0;
            let words = MAX_MASKS.min((end - at) / BLOCK).min(blocks.len().saturating_sub(1));
            if words == 0 {
                break;
            }
            classify(class, &blocks[..=words], &mut masks);
            let mut covered = 1;
            while covered < *run_len {
                let step = covered.min(run_len - covered);
                // A loop over whole masks, from one array to another, compiles to vectors.
                let shorter = masks;
                for word in 0..MAX_MASKS + 1 {
                    masks[word] &= shorter[word] >> step | shorter[word + 1] << (BLOCK - step);
                }
                covered += step;
            }
            let offsets = scan.starts.of(
                words,
                #[inline(always)]
                |word| {
                    prefetch_close(blocks.as_ptr().wrapping_add(MAX_MASKS + word).cast());
                    masks[word]
                },
            );
            scan.hashed.check_each(text, at, offsets, hits);
            at += words * BLOCK;
        }
        at
    }
}

impl Kernel for ByTiles<'_> {
    type Output = usize;

    fn portable(self) -> usize {
        self.with(|class, blocks, out| {
            out.iter_mut().zip(blocks).for_each(|(out, block)| *out = class.portable_bits(block))
        })
    }

    #[inline(always)]
    fn vector<V: Vector>(self, zero: V) -> usize {
        self.with(
            #[inline(always)]
            |class, blocks, out| class.masks(zero, blocks, out),
        )
    }
}
