"""Prints the licences of all that is linked into a build.

Usage: licences.py TARGET [CARGO OPTIONS THAT CHOOSE FEATURES]
"""

import json
import subprocess
import sys
from pathlib import Path

NAMES = ("licen", "copying", "copyright", "notice", "unlicense")

# What the linker adds, by a part of the target's name, with where Debian keeps its terms.
RUNTIMES = {
    "linux-gnu": ("The GNU C Library, LGPL-2.1-or-later", ["doc/libc6/copyright", "common-licenses/LGPL-2.1"]),
    "windows-gnu": ("The MinGW-w64 runtime", ["doc/mingw-w64-common/copyright"]),
}

# These come with no file of terms, so the comments that open a header stand in for one.
BUNDLED_WITH_PCRE2 = {"PCRE2, BSD-3-Clause WITH PCRE2-exception": "pcre2.h", "sljit, BSD-2-Clause": "sljitLir.h"}


def cargo(*arguments):
    return subprocess.run(["cargo", *arguments, "--locked"], check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def linked_crates(target, features):
    tree = cargo("tree", "--target", target, "--edges", "normal,no-proc-macro", "--prefix", "none", *features)
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    known = json.loads(cargo("metadata", "--format-version", "1", "--all-features", "--filter-platform", target))
    return [crate for crate in known["packages"] if crate["source"] and (crate["name"], "v" + crate["version"]) in linked]


def main():
    target, *features = sys.argv[1:]
    parts = [("The Rust standard library, MIT OR Apache-2.0, copyright The Rust Project Contributors", [])]
    for crate in linked_crates(target, features):
        # Not only at the top: a crate may bundle a C library that has terms of its own.
        files = Path(crate["manifest_path"]).parent.rglob("*")
        terms = sorted(file for file in files if file.is_file() and file.name.lower().startswith(NAMES))
        parts.append((f"{crate['name']} {crate['version']}, {crate['license']}", terms))
        if crate["name"] == "pcre2-sys":
            folder = Path(crate["manifest_path"]).parent
            parts.extend((title, [next(folder.rglob(header))]) for title, header in BUNDLED_WITH_PCRE2.items())
    for kind, (title, files) in RUNTIMES.items():
        if target.endswith(kind):
            parts.append((title, [path for file in files if (path := Path("/usr/share", file)).exists()]))

    sys.stdout.reconfigure(encoding="utf-8")
    first_with = {}
    for title, files in parts:
        print(f"{'=' * 80}\n{title}\n")
        for file in files:
            text = file.read_text(encoding="utf-8", errors="replace").strip()
            if file.suffix == ".h":
                text = text[: text.index("\n#ifndef")].strip()
            known = first_with.setdefault(text, title)
            print(f"--- {file.name}\n{text if known == title else f'The same text as for {known}.'}\n")


main()
