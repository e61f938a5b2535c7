//! `--archives`, on what tar and zip make.

use crate::common::{Dir, has};

/// A tree in `d`, packed as `in.tgz`, and that as `out.zip`.
fn packed() -> Option<Dir> {
    let dir = Dir::with(&[("d/a.c", "x\nkey\n"), ("d/b.txt", "key\n"), ("d/sub/.c.c", "key lock\n")]);
    has("zip").then(|| {
        dir.shell("tar czf in.tgz d/a.c d/b.txt d/sub && zip -q out.zip in.tgz && rm -r d").prints("");
        dir
    })
}

#[test]
fn members_are_named_in_every_format() {
    let Some(dir) = packed() else { return };
    dir.nrg("--archives -nx key in.tgz").prints("in.tgz{d/a.c}:2:key\nin.tgz{d/b.txt}:1:key\n");
    dir.nrg("--archives -l lock out.zip").prints("out.zip{in.tgz:d/sub/.c.c}\n");
    dir.nrg("--archives -c0 lock in.tgz").prints("in.tgz{d/sub/.c.c}\x001\n");
    dir.nrg("--archives --heading -B1 -x key in.tgz")
        .prints("in.tgz{d/a.c}\nx\nkey\n\nin.tgz{d/b.txt}\nkey\n");
    dir.nrg("--archives -I lock out.zip").prints("key lock\n");
    dir.nrg("--archives --files in.tgz").prints("in.tgz{d/a.c}\nin.tgz{d/b.txt}\nin.tgz{d/sub/.c.c}\n");
    dir.shell("cat out.zip | nrg --archives lock").prints("<stdin>{in.tgz:d/sub/.c.c}:key lock\n");
    let names = r#"{"path":{"text":"out.zip{in.tgz:d/sub/.c.c}"},"archive":{"text":"out.zip"},"member":{"text":"in.tgz:d/sub/.c.c"}"#;
    for scope in ["line", "file"] {
        let ran = dir.nrg(&format!("--archives --json --scope {scope} key --and lock out.zip")).run();
        assert_eq!(ran.text().matches(names).count(), 3, "{}", ran.text());
    }
    dir.shell("echo key | gzip > a.gz; nrg --archives key a.gz; nrg --archives --json key a.gz | grep -c archive; true")
        .prints("key\n0\n");
}

#[test]
fn the_flags_override_one_another() {
    let Some(dir) = packed() else { return };
    for flags in ["--archives -z", "-z --archives", "--pre cat --archives"] {
        dir.nrg(&format!("{flags} -l lock in.tgz")).prints("in.tgz{d/sub/.c.c}\n");
    }
    for flags in ["-z", "-z --archives --no-archives", "--archives -z --no-archives"] {
        dir.nrg(&format!("{flags} -l lock in.tgz"))
            .run()
            .says("tar archive; --archives")
            .has_output("in.tgz\n");
    }
    for flags in ["--archives --no-archives", "--archives --no-search-zip", "--archives --pre cat"] {
        dir.nrg(&format!("{flags} -l lock in.tgz")).run().has_status(1);
    }
    dir.nrg("-z --files in.tgz").prints("in.tgz\n");
    dir.nrg("--archives key -r lock --write in.tgz").fails("--archives");
}

#[test]
fn globs_and_types_choose_members_and_only_exclude_archives() {
    let Some(dir) = packed() else { return };
    let dir = dir.file("loose.c", "key\n").file("loose.txt", "key\n");
    dir.shell("mv out.zip nameless").prints("");
    let c = ["in.tgz{d/a.c}", "nameless{in.tgz:d/a.c}", "loose.c"];
    for list in ["-l key", "--files"] {
        dir.nrg(&format!("--archives {list} -g *.c -g !sub")).lists(&c);
        dir.nrg(&format!("--archives {list} -t c -g !.*")).lists(&c);
        dir.nrg(&format!("--archives {list} -g /d/*.txt -g !nameless")).lists(&["in.tgz{d/b.txt}"]);
        dir.nrg(&format!("--archives {list} -T gzip -T txt")).lists(&["loose.c"]);
    }
    dir.nrg("--archives --max-filesize 5 -l key in.tgz").prints("in.tgz{d/b.txt}\n");
    dir.file(".ignore", "nameless\n").nrg("--archives -l -g b.txt key").lists(&["in.tgz{d/b.txt}"]);
}

#[test]
fn what_lies_too_deep_is_named() {
    let dir = Dir::with(&[("f", "key\n")]);
    dir.shell("tar cf 1.tar f; tar czf 2.tgz 1.tar; tar cf 3.tar 2.tgz; tar cf 4.tar 3.tar f").prints("");
    dir.nrg("--archives key 3.tar").prints("3.tar{2.tgz:1.tar:f}:key\n");
    let ran = dir.nrg("--archives key 4.tar").run();
    ran.says("4.tar{3.tar:2.tgz:1.tar}: not searched").has_status(2).has_output("4.tar{f}:key\n");
    dir.nrg("--archives --archive-depth 4 -c key 4.tar").prints("4.tar{3.tar:2.tgz:1.tar:f}:1\n4.tar{f}:1\n");
    dir.nrg("--archives --archive-depth 1 --files 2.tgz").fails("2.tgz{1.tar}: not searched");
    dir.shell("gzip < f | gzip | gzip > g; nrg --archives key g").prints("key\n");
    dir.nrg("--archives --archive-depth 1 key g").fails("g: not searched: it is gzip data");
    dir.nrg("--archives --archive-depth 33 key g").fails("at most 32");
}

#[test]
fn every_form_of_tar_is_read() {
    let (long, longer) = (format!("{}/{}", "d".repeat(90), "f".repeat(90)), "é".repeat(120));
    let dir = Dir::with(&[(&long, "key\n"), (&longer, "key\n"), ("f", "key\n")]).link("link", &longer);
    for (format, name) in
        [("v7", "f"), ("ustar", &long), ("oldgnu", &longer), ("gnu", &longer), ("pax", &longer)]
    {
        let link = if name == longer { "link" } else { "" };
        dir.shell(&format!("tar -H {format} -cf a {link} {name}; nrg --archives '' a"))
            .prints(format!("a{{{name}}}:key\n"));
    }
    dir.shell("tar czf a f; tar czf b -T /dev/null; cat a b a | nrg --archives -I key").prints("key\nkey\n");
    dir.shell("tar cf empty.tar -T /dev/null; nrg --archives key empty.tar").finds_nothing();
    // More stretches than the header and one more block can list.
    dir.shell("for i in {1..30}; do echo key $i >> holes; truncate -s $((i * 16))K holes; done").prints("");
    let expected = dir.nrg("-abo 'key \\d+' holes f -I").run().stdout;
    for format in ["gnu", "pax --sparse-version 0.0", "pax --sparse-version 0.1", "pax --sparse-version 1.0"]
    {
        dir.shell(&format!("tar -S -H {format} -cf a holes f; nrg --archives -aboI 'key \\d+' a"))
            .prints(&expected);
        dir.nrg("--archives --files a").prints("a{holes}\na{f}\n");
    }
}

#[test]
fn every_form_of_zip_is_read() {
    if !has("zip") {
        return;
    }
    let dir = Dir::with(&[("d/é", &"key\n".repeat(50)), ("empty", ""), ("f", "PK\x07\x08 key\n")])
        .link("link", "key");
    for make in [
        "zip -qry a.zip",
        "zip -qry0 a.zip",
        "zip -qry -fz a.zip",
        "zip -qry -Z bzip2 a.zip",
        "rm -f link; zip -qr -fd a.zip",
    ] {
        let script =
            format!("rm -f a.zip; {make} d empty link f; nrg --archives -c --include-zero key a.zip");
        dir.shell(&script).prints("a.zip{d/é}:50\na.zip{empty}:0\na.zip{f}:1\n");
        // Two in a row are read by their local headers.
        dir.shell(&format!("rm a.zip; {make} d empty f; cat a.zip a.zip > b; nrg --archives -Ic key b"))
            .prints("50\n1\n50\n1\n");
    }
    dir.shell("cat f | zip -q - - | cat > a.zip; cat a.zip a.zip | nrg --archives -c key")
        .prints("<stdin>{-}:1\n".repeat(2));
    dir.shell("{ echo '#!/bin/sh'; zip -q - f | cat; } > a.jar; nrg --archives -c key a.jar")
        .prints("a.jar{f}:1\n");
    dir.shell(r"echo key > $'\x81ber'; LC_ALL=C zip -q old.zip $'\x81ber'; nrg --archives -l key old.zip")
        .prints("old.zip{über}\n");
}

#[test]
fn a_zip_too_large_to_hold_is_read_as_it_comes() {
    if has("zip") {
        let script = "echo key > f; head -c 17M /dev/zero > zeros; zip -q0 - f zeros | cat > in.zip; tar cf a.tar in.zip f
            TMPDIR=missing nrg --archives key a.tar";
        Dir::new().shell(script).prints("a.tar{in.zip:f}:key\na.tar{f}:key\n");
    }
}

#[test]
fn a_bad_member_is_an_error_and_the_search_goes_on() {
    if !has("zip") {
        return;
    }
    let dir = Dir::with(&[("a", "key a\n"), ("b", "key b\n"), ("c", "key c\n"), ("bad.gz", "key\n")]);
    let check = |make: &str, message: &str, output: &str| {
        let ran = dir.shell(&format!("rm -f x.*; {make}; nrg --archives -I key x.*")).run();
        ran.says(message).has_status(2).has_output(output);
    };
    check(
        "zip -q x.zip a; zip -qP secret x.zip b; zip -q x.zip c",
        "x.zip{b}: not searched: it is encrypted",
        "key a\nkey c\n",
    );
    check(
        "zip -q0 x.zip a b c; sed -i 's/key b/kex b/' x.zip",
        "x.zip{b}: the zip data is damaged",
        "key a\nkey c\n",
    );
    check(
        "zip -qX0 x.zip a b c; truncate -s 110 x.zip",
        "x.zip{c}: the zip data is cut short",
        "key a\nkey b\n",
    );
    let zeroed = r"zip -q0 x.zip a b c; sed -i 's/key b/key\x00b/' x.zip";
    check(zeroed, "x.zip{b}: the zip data is damaged", "key a\nkey c\n");
    // The last directory in this file is the inner zip's.
    check(
        "zip -q0 in.zip b; zip -q0 x.zip a in.zip; truncate -s -30 x.zip",
        "x.zip: the zip data is cut",
        "key a\nkey b\n",
    );
    check("tar cf x.tar a bad.gz c", "x.tar{bad.gz}: not in gzip format", "key a\nkey c\n");
    let overwrite = "printf X | dd of=x.tar bs=1 seek=1030 conv=notrunc status=none";
    check(&format!("tar cf x.tar a b c; {overwrite}"), "x.tar: the tar data is damaged", "key a\nkey c\n");
    check("tar c a b c | head -c 1540 > x.tar", "x.tar{b}: the tar data is cut short", "key a\n");
    check("tar c a b c | head -c 2048 > x.tar", "x.tar: the tar data is cut short", "key a\nkey b\n");
    check("tar cz a | head -c -2 > x.tgz", "x.tgz: the gzip data is cut short", "key a\n");
    check("cp a x.jar", "x.jar: not in zip format", "");
    check("gzip < a > x.tgz", "x.tgz: not in tar format", "");
}

#[test]
fn a_members_name_is_only_text() {
    let dir = Dir::with(&[("f", "key\n")]);
    let script = r"tar -P --transform 's,f,../$(x)/-y,' -cf a f; nrg --archives --color always --colors path:none \
        --hyperlink-format default -l key a; ls .. .";
    dir.shell(script).prints("\x1b[0ma{../$(x)/-y}\x1b[0m\n.:\na\nf\n\n..:\nwork\n");
}

#[test]
fn expansion_is_counted_over_all_members() {
    if has("zip") {
        let script = "yes | head -c 100000 > f; for i in {1..20}; do ln f f$i; done; zip -q a.zip f*
            nrg --archives --max-expansion 4 -j2 -l n a.zip 2>&1";
        let ran = Dir::new().shell(script).run();
        assert!(
            ran.has_status(2).text().starts_with("nrg: a.zip: it unpacks to more than 4 times"),
            "{}",
            ran.text()
        );
        assert_eq!(ran.text().lines().count(), 1);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_large_member_takes_little_memory_and_no_disk() {
    let script = "yes y$(printf %01022d) | head -c 60M | gzip -1 > big.gz; tar cf a.tar big.gz
        ulimit -d 40000; TMPDIR=missing nrg -j2 --archives -c y a.tar";
    Dir::new().shell(script).prints("a.tar{big.gz}:61440\n");
}
