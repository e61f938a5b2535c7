//! Finds where a short row of byte classes starts with a few edits, at many positions at once.
//!
//! A word has a bit for each of 64 positions of the text, and there is one for each number of
//! edits. It says where the last characters of the row start with no more than those. Each step
//! puts the character before them in front. For `cat` in "a cut":
//!
//! ```text
//! text          a cut     a cut
//! edits         0         1
//! t             ....1     11111
//! at            .....     1..11
//! cat           .....     ..1..
//! ```

use std::fmt;
use std::ops::Range;

use crate::byte_set::ByteSet;
use crate::scan::simd::byte_test::{ByteTest, form};
use crate::scan::simd::{BLOCK, Flags, Kernel, Vector, ones, prefetch};
use crate::scan::{Hit, Hits, Isa};

/// Blocks that are stepped together. The compiler makes one vector of their words, or a few.
const LANES: usize = 8;
/// The most edits. With more, the words would not stay in registers.
const MAX_EDITS: usize = 6;
/// Bytes ahead of a tile that are asked for.
const PREFETCHED: usize = 2048;

type Words = [u64; LANES];
/// The bytes of all lanes. They overlap, so that no bit has to pass from one to the next.
type EditTile = [u8; LANES * BLOCK];

#[derive(Debug)]
pub struct EditRows {
    /// The distinct classes. If an edit is of a character, the first is the bytes outside ASCII.
    classes: Vec<ByteTest>,
    /// The class of each character, the last first.
    row: Vec<usize>,
    edits: usize,
    edits_characters: bool,
    isa: Isa,
}

impl EditRows {
    /// The most characters and edits together. A lane spends as many of its bits on looking ahead.
    pub const MAX_SPAN: usize = 32;

    /// `None` if the row is too long, or has too few characters to rule anything out. With
    /// `edits_characters`, every start from which it could reach a byte outside ASCII is a hit.
    pub fn new(sets: &[ByteSet], edits: usize, edits_characters: bool, isa: Isa) -> Option<EditRows> {
        let telling = sets.iter().filter(|&&set| set != ByteSet::EMPTY).count();
        if !(1..=MAX_EDITS).contains(&edits)
            || telling <= edits + 1
            || sets.len() + edits > EditRows::MAX_SPAN
        {
            return None;
        }
        let mut classes: Vec<ByteTest> =
            edits_characters.then(|| ByteTest::new(ByteSet::NON_ASCII)).into_iter().collect();
        let mut number = |&set: &ByteSet| {
            classes.iter().position(|known| known.set == set).unwrap_or_else(|| {
                classes.push(ByteTest::new(set));
                classes.len() - 1
            })
        };
        let row = sets.iter().rev().map(&mut number).collect();
        Some(EditRows { classes, row, edits, edits_characters, isa })
    }

    fn span(&self) -> usize {
        self.row.len() + self.edits
    }

    /// The starts that one lane decides.
    fn stride(&self) -> usize {
        BLOCK - self.span()
    }

    /// Estimated cycles for each byte.
    pub fn cost(&self) -> f32 {
        let (for_class, for_step) = match self.isa {
            Isa::PORTABLE => (60.0, 1.0),
            isa if isa.wide_tables().are_quick() => (1.3, 0.3),
            _ => (2.5, 0.5),
        };
        let steps = self.row.len() * (self.edits + 1);
        (for_class * self.classes.len() as f32 + for_step * steps as f32) / self.stride() as f32
    }

    pub fn scan(&self, text: &[u8], starts: Range<usize>, hits: &mut Hits) -> usize {
        self.isa.run(RowScan { rows: self, text, starts, hits })
    }
}

impl fmt::Display for EditRows {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.row.iter().rev().try_for_each(|&class| write!(f, "{:?}", self.classes[class].set))?;
        write!(f, " within {}", self.edits)
    }
}

/// For each lane, where `row` starts with fewer than `LEVELS` edits.
#[inline(always)]
fn starts_within<const LEVELS: usize>(row: &[usize], members: &[Words]) -> Words {
    let mut levels = [[u64::MAX; LANES]; LEVELS];
    for &class in row {
        // With one edit fewer: the starts without this character, and those with it.
        let (members, mut without, mut with) = (members[class], [0; LANES], [0; LANES]);
        for level in &mut levels {
            let before = *level;
            for lane in 0..LANES {
                let replaced_or_inserted = (without[lane] | with[lane]) >> 1;
                level[lane] = before[lane] >> 1 & members[lane] | without[lane] | replaced_or_inserted;
            }
            (without, with) = (before, *level);
        }
    }
    levels[LEVELS - 1]
}

struct RowScan<'a> {
    rows: &'a EditRows,
    text: &'a [u8],
    starts: Range<usize>,
    hits: &'a mut Hits,
}

impl RowScan<'_> {
    /// `classify` gives the members of a class in the block at each multiple of the stride in a tile.
    #[inline(always)]
    fn run(self, classify: impl Fn(&ByteTest, &EditTile, usize) -> Words) -> usize {
        let RowScan { rows, text, starts, hits } = self;
        let (stride, mut members) = (rows.stride(), [[0; LANES]; EditRows::MAX_SPAN + 1]);
        let mut padded;
        for at in starts.clone().step_by(LANES * stride) {
            let tile = match text[at..].first_chunk() {
                Some(tile) => tile,
                None => {
                    padded = [0; LANES * BLOCK];
                    padded[..text.len() - at].copy_from_slice(&text[at..]);
                    &padded
                }
            };
            (0..LANES).for_each(|lane| prefetch(tile.as_ptr().wrapping_add(PREFETCHED + lane * BLOCK)));
            for (class, members) in rows.classes.iter().zip(&mut members) {
                *members = classify(class, tile, stride);
            }
            let found = match rows.edits {
                1 => starts_within::<2>(&rows.row, &members),
                2 => starts_within::<3>(&rows.row, &members),
                3 => starts_within::<4>(&rows.row, &members),
                4 => starts_within::<5>(&rows.row, &members),
                5 => starts_within::<6>(&rows.row, &members),
                _ => starts_within::<{ MAX_EDITS + 1 }>(&rows.row, &members),
            };
            let wide = if rows.edits_characters { members[0] } else { [0; LANES] };
            let decided = (1 << stride) - 1;
            if (0..LANES).fold(0, |any, lane| any | found[lane] & decided | wide[lane]) != 0 {
                add_hits(rows, [found, wide], at..starts.end, hits);
                if hits.list.len() >= hits.wanted {
                    return starts.end.min(at + LANES * stride);
                }
            }
        }
        starts.end
    }
}

/// Adds the starts that were `found` in a tile, and those that can reach a `wide` character.
#[inline(never)]
fn add_hits(rows: &EditRows, [found, wide]: [Words; 2], starts: Range<usize>, hits: &mut Hits) {
    let stride = rows.stride();
    for (lane, (found, wide)) in found.into_iter().zip(wide).enumerate().filter(|(_, (a, b))| a | b != 0) {
        let reaching = if wide == 0 { 0 } else { (0..rows.span()).fold(0, |all, back| all | wide >> back) };
        let positions =
            ones((found | reaching) & ((1 << stride) - 1)).map(|bit| starts.start + lane * stride + bit);
        hits.list.extend(positions.filter(|&at| at < starts.end).map(Hit::possible));
    }
    hits.alarms += 1;
}

#[inline(always)]
fn members_of<V: Vector, const FORM: u8>(zero: V, class: &ByteTest, tile: &EditTile, stride: usize) -> Words {
    let (test, mut words) = (class.load::<V, FORM>(zero), [0; LANES]);
    for (lane, word) in words.iter_mut().enumerate() {
        let block = &tile[lane * stride.min(BLOCK)..][..BLOCK];
        *word = V::Mask::of_block(
            #[inline(always)]
            |offset| {
                // SAFETY: the slice has a vector's bytes.
                test.members(unsafe { zero.load(block[offset..offset + V::LEN].as_ptr()) })
            },
        );
    }
    words
}

impl Kernel for RowScan<'_> {
    type Output = usize;

    fn portable(self) -> usize {
        self.run(|class, tile, stride| {
            let word = |block: &[u8]| {
                block.iter().rfold(0, |word, &byte| word << 1 | u64::from(class.set.contains(byte)))
            };
            std::array::from_fn(|lane| word(&tile[lane * stride..][..BLOCK]))
        })
    }

    #[inline(always)]
    fn vector<V: Vector>(self, zero: V) -> usize {
        self.run(
            #[inline(always)]
            |class, tile, stride| match class.form {
                form::BYTE => members_of::<V, { form::BYTE }>(zero, class, tile, stride),
                form::BITS => members_of::<V, { form::BITS }>(zero, class, tile, stride),
                _ => members_of::<V, { form::ANY }>(zero, class, tile, stride),
            },
        )
    }
}
