//! Both loops against the plain table of edit distances.

use std::sync::Arc;

use fastrand::Rng;

use crate::byte_set::ByteSet;
use crate::derive::{Alphabet, Unit};
use crate::scan::simd::fenced::Fenced;
use crate::scan::{EditColumns, EditRows, Hits, Isa};
use crate::testing::{for_seeds, parse};

/// For each byte of `text`, the fewest edits in an occurrence of `row` that ends with it.
fn distances<'a>(row: &[ByteSet], text: impl Iterator<Item = &'a u8>) -> Vec<usize> {
    let mut column: Vec<usize> = (0..=row.len()).collect();
    let step = |&byte: &u8| {
        let old = column.clone();
        for (index, set) in row.iter().enumerate() {
            let diagonal = old[index] + usize::from(!set.contains(byte));
            column[index + 1] = diagonal.min(old[index + 1] + 1).min(column[index] + 1);
        }
        column[row.len()]
    };
    text.map(step).collect()
}

/// A row, and a text that has it in a few places, with some bytes changed.
fn row_and_text(rng: &mut Rng, len: usize) -> (Vec<ByteSet>, Vec<u8>) {
    let classes: [&[u8]; 6] = [b"a", b"b", b"c", b"d", b"ac", b"abd"];
    let row: Vec<&[u8]> = (0..len).filter_map(|_| rng.choice(classes)).collect();
    let mut text = Vec::new();
    for _ in 0..rng.usize(..6) {
        text.extend((0..rng.usize(..300)).map(|_| rng.u8(b'a'..=b'd')));
        text.extend(
            row.iter().flat_map(|class| vec![class[0]; [1, 1, 1, 1, 1, 1, 1, 1, 0, 2][rng.usize(..10)]]),
        );
    }
    (row.iter().map(|class| class.iter().copied().collect()).collect(), text)
}

/// All the hits from `from` on, asked for a few at a time.
fn all_hits(mut from: usize, end: usize, scan: impl Fn(usize, &mut Hits) -> usize) -> Vec<usize> {
    let mut all = Vec::new();
    while from < end {
        let mut hits = Hits::wanting(20);
        from = scan(from, &mut hits);
        all.extend(hits.list.iter().map(|hit| hit.at));
    }
    all
}

#[test]
fn rows_find_every_start_and_no_other() {
    for_seeds(100, |rng| {
        let edits = rng.usize(1..=6);
        let len = rng.usize(edits + 2..=EditRows::MAX_SPAN - edits);
        let (row, text) = row_and_text(rng, len);
        let (text, from) = (Fenced::new(&text), rng.usize(..70));
        let backward = distances(&row.iter().rev().copied().collect::<Vec<_>>(), text.iter().rev());
        let expected: Vec<usize> =
            (from..text.len()).filter(|at| backward[text.len() - 1 - at] <= edits).collect();
        for isa in Isa::available() {
            let rows = EditRows::new(&row, edits, true, isa).unwrap();
            assert_eq!(
                all_hits(from, text.len(), |from, hits| rows.scan(&text, from..text.len(), hits)),
                expected
            );
        }
    });
}

#[test]
fn columns_find_every_end_and_no_other() {
    let alphabet = Arc::new(Alphabet::new(&[&parse("abcd").0], Unit::Char, false).unwrap());
    for_seeds(60, |rng| {
        let len = rng.usize(4..200);
        let ((row, text), edits, from) = (row_and_text(rng, len), rng.usize(1..=len / 3), rng.usize(..70));
        let symbols = |set: &ByteSet| set.iter().map(|byte| alphabet.of_code(byte.into())).collect();
        let columns =
            EditColumns::new(&row.iter().map(symbols).collect::<Vec<_>>(), edits, &alphabet).unwrap();
        let forward = distances(&row, text.iter());
        let expected: Vec<usize> = (from..text.len()).filter(|&at| forward[at] <= edits).collect();
        assert_eq!(
            all_hits(from, text.len(), |from, hits| columns.scan(&text, from..text.len(), hits)),
            expected
        );
    });
}
