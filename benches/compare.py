#!/usr/bin/env python3
"""Times nrg beside ripgrep and ugrep on the searches in workloads.toml, and checks its output.

Needs Python 3.11 and, to make the corpora, a Debian system: they come from its packages, which
are unpacked and not installed. The peers are the `rg` and `ugrep` on PATH. Prints Markdown.
"""

import argparse
import gzip
import hashlib
import math
import random
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
import threading
import time
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
MIB = 2**20
# A command slower than this is timed only once.
SLOW_SECONDS = 2
# ugrep is stopped once it has taken this many times as long as ripgrep, since it is then not the faster peer.
UGREP_PATIENCE = 1.5


class Corpora:
    """Makes each input on first use, by the method that has its name."""

    def __init__(self, folder: Path):
        self.folder = folder

    def maker(self, name: str):
        return getattr(self, "make_" + name.removesuffix(".txt").replace("-", "_").replace(".", "_"), None)

    def get(self, name: str) -> Path:
        final = self.folder / name
        if not final.exists():
            print(f"making {name}", file=sys.stderr)
            self.folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=self.folder) as scratch:
                self.maker(name)(Path(scratch) / name)
                (Path(scratch) / name).rename(final)
        return final

    def unpack(self, package: str, beside: Path) -> Path:
        subprocess.run(["apt-get", "download", package], cwd=beside.parent, check=True, stdout=sys.stderr)
        [archive] = beside.parent.glob("*.deb")
        subprocess.run(["dpkg-deb", "--extract", archive, beside.parent / package], check=True)
        return beside.parent / package

    @staticmethod
    def fill(path: Path, text: bytes, mebibytes: int):
        path.write_bytes(text * round(mebibytes * MIB / len(text)))

    def make_english_small(self, path: Path):
        packed = self.unpack("dict-gcide", path) / "usr/share/dictd/gcide.dict.dz"
        with gzip.open(packed, "rt", encoding="cp1252", errors="replace") as dictionary:
            path.write_text(dictionary.read() + "\n", encoding="utf-8")

    def make_english(self, path: Path):
        self.fill(path, self.get("english-small.txt").read_bytes(), 512)

    def make_one_line(self, path: Path):
        self.fill(path, self.get("english-small.txt").read_bytes().replace(b"\n", b" "), 256)

    def make_tiny(self, path: Path):
        path.write_bytes(self.get("english-small.txt").read_bytes()[5 * MIB :][:8192])

    def make_russian(self, path: Path):
        files = sorted((self.unpack("fortunes-ru", path) / "usr/share/games/fortunes/ru").iterdir())
        texts = [f.read_text("utf-8", "ignore") for f in files if f.suffix == "" and f.is_file()]
        self.fill(path, "".join(texts).encode(), 128)

    def make_linux(self, path: Path):
        [archive] = self.unpack("linux-source-6.1", path).glob("usr/src/linux-source-*.tar.xz")
        shutil.unpack_archive(archive, path.parent / "source")
        next((path.parent / "source").iterdir()).rename(path)
        # The package's own last rules would hide the whole tree.
        rules, _, _ = (path / ".gitignore").read_text().partition("# Debian packaging")
        (path / ".gitignore").write_text(rules)
        (path / ".git").mkdir()

    def make_code(self, path: Path):
        sources = iter(sorted(self.get("linux").rglob("*.c")))
        with path.open("wb") as code:
            while code.tell() < 512 * MIB and (source := next(sources, None)):
                code.write(source.read_bytes())

    def make_server_log(self, path: Path):
        rng = random.Random(0)

        def line(second: int) -> str:
            [level] = rng.choices(["INFO", "DEBUG", "WARN", "ERROR"], [80, 14, 5, 1])
            [status] = rng.choices([200, 301, 404, 500, 503], [40, 1, 1, 1, 1])
            [note] = rng.choices(["ok", "cache miss", "upstream timeout"], [15, 1, 1])
            route = rng.choice("users orders search cart login health assets billing".split())
            return (
                f"{time.strftime('%FT%TZ', time.gmtime(1_770_000_000 + second))} {level} "
                f"192.0.2.{rng.randrange(256)} req={rng.randbytes(8).hex()} "
                f"{rng.choice('GET GET GET POST PUT'.split())} /api/{route}/{rng.randrange(100_000)} "
                f'status={status} took={rng.expovariate(0.007):.0f}ms msg="{note}"\n'
            )

        self.fill(path, "".join(map(line, range(280_000))).encode(), 512)

    def make_dna(self, path: Path):
        self.fill(path, random.Random(0).randbytes(64 * MIB).translate(b"ACGT" * 64), 256)

    def make_words_1k(self, path: Path, count: int = 1000):
        listed = (self.unpack("wamerican-huge", path) / "usr/share/dict/american-english-huge").read_bytes()
        words = [word for word in listed.split() if len(word) > 7 and word.isalpha() and word.islower()]
        path.write_bytes(b"".join(word + b"\n" for word in random.Random(0).sample(words, count)))

    def make_words_50k(self, path: Path):
        self.make_words_1k(path, 50_000)


def run_once(command: list[str], folder: Path, ordered: bool, patience: float | None) -> tuple[float, bytes | None]:
    """Wall time with the output going to a file, and a digest of that output unless it failed."""
    with tempfile.TemporaryFile() as output:
        began = time.perf_counter()
        with subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=output) as process:
            # Waiting with a timeout polls, which would blur short times.
            stopper = threading.Timer(patience or threading.TIMEOUT_MAX, process.kill)
            stopper.start()
            status = process.wait()
            stopper.cancel()
        seconds = time.perf_counter() - began
        output.seek(0)
        text = output.read() if ordered else b"".join(sorted(output))
    return seconds, hashlib.sha1(text).digest() if status in (0, 1) else None


def race(workload: dict, programs: dict[str, str], corpora: Corpora, runs: int) -> dict[str, float]:
    """The median time of each program whose output is ripgrep's."""
    lines = {"nrg": workload["args"], "rg": workload.get("rg", workload["args"]), "ugrep": workload.get("ugrep")}
    commands = {}
    for name, program in programs.items():
        if line := lines[name]:
            shell = ["sh", "-c", line.replace("{}", shlex.quote(program))]
            commands[name] = shell if workload.get("shell") else [program, *shlex.split(line)]
    for word in filter(corpora.maker, shlex.split(workload["args"])):
        subprocess.call([programs["rg"], "-aq", "--no-mmap", "warm the page cache", corpora.get(word)])

    times, digests = {name: [] for name in commands}, {}
    for _ in range(workload.get("runs", runs)):
        for name, command in commands.items():
            if max(times[name], default=0) < SLOW_SECONDS and digests.get(name, True):
                patience = UGREP_PATIENCE * times["rg"][-1] if name == "ugrep" and not workload.get("shell") else None
                seconds, digests[name] = run_once(command, corpora.folder, workload.get("ordered", True), patience)
                times[name].append(seconds)
    return {name: statistics.median(times[name]) for name in commands if digests[name] and digests[name] == digests["rg"]}


def chart(leads: dict[str, list[float]]) -> str:
    """An SVG with a row for each group: a bar to its mean, and a dot for each search."""

    def x(lead: float) -> float:
        return round(130 + 62 * math.log2(lead), 1)

    height = 26 * len(leads) + 60
    parts = [f'<rect width="680" height="{height}" fill="white"/>']
    parts.append('<text x="130" y="18">Times as fast as the faster of ripgrep and ugrep (dots: single searches)</text>')
    for tick in (1, 2, 4, 8, 16, 32, 64, 128, 256):
        parts.append(f'<path d="M{x(tick)} 28V{height - 24}" stroke="#ddd"/>')
        parts.append(f'<text x="{x(tick)}" y="{height - 8}" text-anchor="middle">{tick}</text>')
    for row, (group, each) in enumerate(leads.items()):
        y, mean = 34 + 26 * row, statistics.geometric_mean(each)
        parts.append(f'<text x="122" y="{y + 13}" text-anchor="end">{group} {mean:.1f}</text>')
        parts.append(f'<path d="M{x(1)} {y + 9}H{x(mean)}" stroke="#9ecae1" stroke-width="18"/>')
        parts += [f'<circle cx="{x(lead)}" cy="{y + 9}" r="2.5" fill="#08306b"/>' for lead in each]
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" width="680" height="{height}" font-family="sans-serif" font-size="12">'
    return "\n".join([opening, *parts, "</svg>\n"])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", help="default: all")
    parser.add_argument("--corpora", type=Path, default=ROOT / "target/corpora", help="where to keep the 4 GB of inputs")
    parser.add_argument("--rg", default="rg")
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--chart", type=Path, help="also draw the leads, as SVG")
    options = parser.parse_args()
    subprocess.run(["cargo", "build", "--release", "--locked"], cwd=ROOT, check=True)
    found = {"nrg": str(ROOT / "target/release/nrg"), "rg": shutil.which(options.rg), "ugrep": shutil.which("ugrep")}
    if not found["rg"]:
        sys.exit(f"{options.rg} is not on PATH")
    programs = {name: path for name, path in found.items() if path}

    all_leads = {}
    print("| Group | Search | nrg ms | ripgrep ms | ugrep ms | Lead |\n|---|---|--:|--:|--:|--:|")
    for group, table in tomllib.loads((ROOT / "benches/workloads.toml").read_text()).items():
        leads = []
        for workload in table["run"] if group in (options.groups or [group]) else []:
            times = race(workload, programs, Corpora(options.corpora.resolve()), options.runs)
            if "nrg" not in times:
                sys.exit(f"{workload['name']}: nrg and ripgrep differ, or one failed")
            leads.append(min(seconds for name, seconds in times.items() if name != "nrg") / times["nrg"])
            cells = " | ".join(f"{times[name] * 1000:.1f}" if name in times else "" for name in found)
            print(f"| {group} | {workload['name']} | {cells} | {leads[-1]:.2f} |", flush=True)
        if leads:
            all_leads[group] = leads
            print(f"| **{group}** | geometric mean | | | | **{statistics.geometric_mean(leads):.2f}** |")
    if options.chart:
        options.chart.write_text(chart(all_leads))


if __name__ == "__main__":
    main()
