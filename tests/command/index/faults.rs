//! Damage, failed builds and builds at once.

use std::fs;
use std::process::Stdio;

use super::{Running, filler, tree};

#[test]
fn damage_is_named_once_and_changes_no_result_and_a_build_mends_it() {
    let damages: [fn(&mut Vec<u8>); 4] = [
        |bytes| bytes.clear(),
        |bytes| bytes.truncate(bytes.len() - 1),
        |bytes| bytes.fill(0),
        |bytes| bytes.iter_mut().skip(48).step_by(8).for_each(|byte| *byte ^= 1),
    ];
    let dir = tree().indexed();
    for suffix in ["catalog", ".grams"] {
        for damage in damages {
            let path = dir.index_files(suffix).remove(0);
            let mut bytes = fs::read(&path).unwrap();
            damage(&mut bytes);
            fs::write(&path, bytes).unwrap();
            let ran = dir.nrg("-n needle a b").run();
            ran.has_status(0)
                .has_output("a/hit:12001:a needle\n")
                .says(&format!("{suffix}: the index is damaged"));
            assert_eq!(ran.stderr.lines().count(), 1);
            dir.nrg("--index-status").fails("the index is damaged");
            dir.nrg("--build-index -q").prints("");
            assert_eq!(dir.spared("absent").0, 3);
        }
    }
}

#[test]
fn a_damaged_record_or_a_lost_segment_is_mended_too() {
    let dir = tree().indexed();
    let catalog = dir.index_files("catalog").remove(0);
    let mut bytes = fs::read(&catalog).unwrap();
    let name = bytes.windows(3).position(|bytes| bytes == b"hit").unwrap();
    bytes[name] = b'b';
    fs::write(&catalog, bytes).unwrap();
    dir.nrg("-l needle").run().has_output("a/hit\n").says("the index is damaged");
    let dir = dir.indexed();
    dir.nrg("-l needle").prints("a/hit\n");
    fs::remove_file(&dir.index_files(".grams")[0]).unwrap();
    dir.nrg("-l needle").run().has_output("a/hit\n").says("the index is damaged");
    dir.indexed().nrg("-l needle").prints("a/hit\n");
}

#[test]
fn an_index_of_another_version_is_passed_over_and_rebuilt() {
    let dir = tree().indexed();
    let catalog = dir.index_files("catalog").remove(0);
    let mut bytes = fs::read(&catalog).unwrap();
    bytes[8..16].copy_from_slice([999_u32, !999].map(u32::to_le_bytes).as_flattened());
    fs::write(&catalog, bytes).unwrap();
    dir.nrg("-l needle").prints("a/hit\n");
    dir.nrg("--debug needle").run().says("the index has format 999");
    assert_eq!(dir.indexed().spared("absent").0, 3);
}

#[test]
#[cfg_attr(nerode_portable, ignore = "needs signals")]
fn a_build_without_room_leaves_the_old_index_or_none() {
    let (dir, cramped) = (tree(), "ulimit -f 8; nrg --build-index");
    dir.shell(cramped).fails("File too large");
    dir.nrg("-l needle").prints("a/hit\n");
    let dir = dir.indexed().file("new", "needle\n");
    let files = dir.index_files("").len();
    dir.shell(cramped).fails("File too large");
    assert_eq!((dir.index_files("").len(), dir.spared("absent").0), (files, 3));
    dir.nrg("-l needle").lists(&["a/hit", "new"]);
}

#[test]
fn builds_at_once_and_killed_builds_disturb_no_search() {
    let mut dir = tree();
    for round in 0..6 {
        dir = dir.file("large", format!("{}needle {round}\n", filler(30_000)));
        let start = |_| Running(dir.nrg("--build-index").command.stdout(Stdio::null()).spawn().unwrap());
        let mut builds: Vec<_> = (0..3).map(start).collect();
        for search in 0..4 {
            if search == round % 4 {
                builds.pop();
            }
            dir.nrg("needle").lists(&["a/hit:a needle", &format!("large:needle {round}")]);
        }
        assert!(builds.iter_mut().all(|build| build.0.wait().unwrap().success()));
        assert_eq!(dir.spared("absent").0, 4);
    }
    fs::write(dir.index_folder().join("catalog.new"), "left by a killed build").unwrap();
    fs::write(dir.index_folder().join("left.grams"), "so was this").unwrap();
    let dir = dir.indexed();
    assert!(dir.index_files(".new").is_empty() && dir.index_files("left.grams").is_empty());
}
