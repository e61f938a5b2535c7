//! What is written is read back, and the files of an earlier release still mean what they did.

use std::fs;
use std::path::Path;

use fastrand::Rng;

use super::catalog::Catalog;
use super::columns::{ColumnId, ColumnSet, ColumnSetWriter, SEGMENT_COLUMNS};
use super::record::{Content, FileForm};
use super::segment::{Segment, SegmentInfo};
use crate::grep::index::folder::IndexFolder;
use crate::grep::index::grams::{Probe, Signature, Signing};
use crate::grep::os::EntryKind;

#[test]
fn a_segment_gives_back_its_signatures_and_their_rows() {
    let (directory, mut rng) = (tempfile::tempdir().unwrap(), Rng::with_seed(1));
    let folder = IndexFolder { path: directory.path().into(), root: "/".into() };
    for columns in [1, 9, 64, 131, 700] {
        let signatures: Vec<Signature> = (0..columns).map(|_| std::array::from_fn(|_| rng.u64(..))).collect();
        let segment = Segment::open(&folder, SegmentInfo::write(&folder, &signatures).unwrap()).unwrap();
        assert!(segment.signatures().unwrap() == signatures, "{columns}");
        for bit in [0, 1, 63, 64, 5000, 16383] {
            let mut buffer = Vec::new();
            let row = segment.row(Probe(bit as u16), &mut buffer).unwrap();
            for (column, signature) in signatures.iter().enumerate() {
                assert_eq!(
                    u64::from(row[column / 8] >> (column % 8) & 1),
                    signature[bit / 64] >> (bit % 64) & 1
                );
            }
        }
    }
}

#[test]
fn a_set_of_columns_keeps_its_members_across_segments() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..50 {
        let mut columns: Vec<_> =
            (0..rng.usize(..40)).map(|_| SEGMENT_COLUMNS - 10 + rng.u32(..20)).collect();
        let (mut inner, mut outer) = (ColumnSetWriter::default(), ColumnSetWriter::default());
        for &column in &columns {
            if rng.bool() { &mut inner } else { &mut outer }.add(ColumnId(column));
        }
        outer.add_all(ColumnSet(&inner.finish()));
        let stored = outer.finish();
        let read =
            ColumnSet(&stored).runs().flat_map(|(slot, run)| run.map(move |at| ColumnId::new(slot, at).0));
        columns.sort_unstable();
        columns.dedup();
        assert_eq!(read.collect::<Vec<_>>(), columns);
    }
}

/// If this fails, raise `VERSION`, add a sample of the new format, and have this one expect `OtherVersion`.
#[test]
fn the_sample_of_format_1_is_read() {
    let directory = tempfile::tempdir().unwrap();
    for file in
        fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata/index-1")).unwrap().flatten()
    {
        fs::write(directory.path().join(file.file_name()), fs::read(file.path()).unwrap()).unwrap();
    }
    let folder = IndexFolder { path: directory.path().into(), root: "/sample".into() };
    let catalog = Catalog::open_any(&folder).unwrap();
    let mut entries = Vec::new();
    let described = catalog.for_each_record(|path, _, record, _| {
        for entry in &record.entries {
            let what = match entry.content {
                Content::File(file) => {
                    let pieces: Vec<_> = file.pieces().map(|piece| (piece.length, piece.lines)).collect();
                    format!("{:?} {} {pieces:?}", file.form, file.size)
                }
                Content::Directory(_) => "directory".into(),
                other => format!("{other:?}"),
            };
            entries.push((path.join(str::from_utf8(entry.name).unwrap()), what));
        }
    });
    described.unwrap();
    entries.sort();
    let expected = [
        (".ignore", format!("{:?} 6 [(6, 1)]", FileForm::Plain)),
        ("a.log", format!("Ignored({:?})", EntryKind::File)),
        ("data", format!("{:?} 9 [(4, 1)]", FileForm::Binary)),
        ("link", format!("Unindexed({:?})", EntryKind::Link)),
        ("src", "directory".into()),
        ("src/text", format!("{:?} 20 [(20, 2)]", FileForm::Plain)),
        ("src/wide", format!("{:?} 12 [(5, 1)]", FileForm::Irregular)),
    ];
    assert_eq!(entries, expected.map(|(name, what)| (Path::new("/sample").join(name), what)));

    let mut signing = Signing::new();
    signing.add("*.log\nbin\nHello, World\nЖук\nwide\n".as_bytes());
    let [Some(info)] = catalog.header.segments[..] else { panic!("{:?}", catalog.header.segments) };
    assert!(Segment::open(&folder, info).unwrap().signatures().unwrap() == [signing.take()]);
}
