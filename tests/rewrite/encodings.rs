//! A file keeps its encoding, and stays well formed in it.

use encoding_rs::ISO_2022_JP;
use fastrand::Rng;

use crate::common::Dir;
use crate::{refuses, rewrites};

#[test]
fn the_encoding_is_kept() {
    rewrites(b"\xfe\xff\0a\0\n\0\xe9", "é -r 😀", b"\xfe\xff\0a\0\n\xd8\x3d\xde\0");
    rewrites(b"caf\xe9 \xa3\n", "-E latin1 café -r thé", b"th\xe9 \xa3\n");
    rewrites(b"\x93\xfa\x96\x7b\n", "-E shift_jis 本 -r 日", b"\x93\xfa\x93\xfa\n");
    refuses(&Dir::new().file("f", b"caf\xe9\n"), "-E latin1 café -r 日", "cannot hold");
    refuses(&Dir::new().file("f", b"a\n"), "-E shift_jis a -r ¥", "cannot hold");
    refuses(&Dir::new().file("f", b"\xff\xfe\0\xd8a\0"), "a -r b", "would not survive");
}

#[test]
fn a_long_stretch_of_encoded_text_before_a_match_is_kept() {
    let utf16 = |word: &str| {
        format!("\u{feff}{}{word}", "😀漢".repeat(40_000))
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>()
    };
    let shifted = |word: &str| format!("\x1b(J\\{}\x1b(B\\ {word}", "a".repeat(100_000)).into_bytes();
    let dir = Dir::new().file("u", utf16("old")).file("j", shifted("old"));
    dir.nrg("old -r new --write -q u").prints("");
    dir.nrg("old -r new --write -q -E iso-2022-jp j").prints("");
    assert!(dir.read("u") == utf16("new") && dir.read("j") == shifted("new"));
}

#[test]
fn a_doubled_mark_is_read_as_a_search_reads_it() {
    let doubled = b"\xff\xfe\xff\xfea\0\n\0";
    Dir::new().file("f", doubled).nrg("^a f").prints("a\n");
    rewrites(doubled, "^a -r b", b"\xff\xfe\xff\xfeb\0\n\0");
}

#[test]
fn raw_bytes_can_be_matched_where_decoding_fails() {
    rewrites(b"\xff\xfe\0\xd8a\0", "-a -E none a -r b", b"\xff\xfe\0\xd8b\0");
}

#[test]
fn no_part_of_a_patch_is_printed_for_a_file_that_is_refused() {
    let dir = Dir::new().file("f", [b"a\n", &[b'\n'; 20][..], b"a\n", &[b'\n'; 20], b"\xff a\n"].concat());
    dir.nrg("-E shift_jis a -r b --diff f").fails("would not survive");
}

#[test]
fn shifts_change_only_beside_a_match() {
    let check = |old: &str, arguments: &str, new: &str| {
        let shifted = |text: &str| {
            let shifts = [
                ("<A>", "\x1b(B"),
                ("<J>", "\x1b$B"),
                ("<O>", "\x1b$@"),
                ("<K>", "\x1b(I"),
                ("日", "F|"),
                ("本", "K\\"),
            ];
            shifts.iter().fold(text.to_owned(), |text, (name, bytes)| text.replace(name, bytes))
        };
        rewrites(shifted(old), &format!("-E iso-2022-jp {arguments}"), shifted(new));
    };
    check("<J>日<A>a<J>本<A>\n", "a -r 日", "<J>日日本<A>\n");
    check("<J>日<A>a<J>本<A>\n", "a -r ''", "<J>日本<A>\n");
    check("<J>日本日<A>\n", "本 -r a", "<J>日<A>a<J>日<A>\n");
    check("a", "a -r 日", "<J>日<A>");
    check("<A>x<O>日本日<K>1<A>\n", "本 -r a", "<A>x<O>日<A>a<O>日<K>1<A>\n");
    check("a \x1b(B\x1b(B", "a -r b", "b \x1b(B\x1b(B");
    for malformed in ["\x1b(B\x1b(B a", "a\x1b(B\x1b(B "] {
        refuses(&Dir::new().file("f", malformed), "-E iso-2022-jp a -r b", "would not survive");
    }
    refuses(&Dir::new().file("f", "a"), "-E iso-2022-jp a -r é", "cannot hold");
}

#[test]
fn any_edit_of_a_stateful_encoding_decodes_to_the_same_edit_of_the_text() {
    const FILES: usize = 40;
    let mut rng = Rng::with_seed(3);
    let mut text = |most: usize| -> String {
        (0..rng.usize(..most)).map(|_| rng.choice(['a', 'b', '日', '本', '¥', '~', '\n']).unwrap()).collect()
    };
    for pattern in ["a", "日", "[a日]", ".", "", "$", "^", r"本\n?", r"[^b]+", "¥|~"].repeat(3) {
        let (texts, replacement): (Vec<_>, _) = ((0..FILES).map(|_| text(14) + "\n").collect(), text(4));
        let dir = texts.iter().enumerate().fold(Dir::new(), |dir, (index, text)| {
            dir.file(format!("utf8/{index}"), text).file(format!("jis/{index}"), ISO_2022_JP.encode(text).0)
        });
        for flags in ["utf8", "-E iso-2022-jp jis"] {
            dir.nrg(&format!("-qU --write '{pattern}' -r '{replacement}' {flags}")).prints("");
        }
        for (index, old) in texts.iter().enumerate() {
            let (bytes, expected) = (dir.read(&format!("jis/{index}")), dir.read(&format!("utf8/{index}")));
            let decoded = ISO_2022_JP.decode_without_bom_handling(&bytes).0;
            let what = format!("{pattern:?} -r {replacement:?} on {old:?}");
            assert_eq!(decoded, str::from_utf8(&expected).unwrap(), "{what}");
            let last_shift = bytes.windows(3).rfind(|shift| shift[0] == 0x1B);
            assert!(last_shift.is_none_or(|shift| shift == b"\x1b(B"), "{what}");
        }
    }
}
