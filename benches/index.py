#!/usr/bin/env python3
"""Measures the index on a tree, which is Linux's source by default. Prints Markdown.

It gives the build's time, heap and size, and each search's time without a watcher and with one,
beside ripgrep and any of glep and csearch that are on PATH. With --copies it compares the tree with
one that holds so many copies of it. Needs Linux and Python 3.11. Its indexes are temporary.
"""

import argparse
import contextlib
import os
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.dont_write_bytecode = True
from compare import MIB, ROOT, Corpora  # noqa: E402

# Flags and a pattern that every tool reads alike.
SEARCHES = {
    "selective": [
        ("-n", "PM_RESUME"),
        ("-n", "no_such_identifier"),
        ("-n", r"btrfs_\w+_extent\("),
        ("-n", "udp_recvmsg|skb_clone_sk"),
        ("-n -i", "double.free"),
        ("-n", "unable to register the device"),
    ],
    "broad": [
        ("-n", "spin_lock_irqsave"),
        ("-n", "[A-Z]+_TIMEOUT"),
        ("-l", "return"),
        ("-c", r"\w{6}\s+\w{6}\s+\w{6}\s+\w{6}"),
    ],
}


def timed(command: list, tree: Path) -> tuple[float, list[bytes]]:
    start = time.perf_counter()
    done = subprocess.run(command, cwd=tree, stdin=subprocess.DEVNULL, capture_output=True)
    return time.perf_counter() - start, sorted(done.stdout.splitlines())


def median_times(commands: list[list], tree: Path, rounds: int) -> list[float]:
    """The commands take turns, since a machine's speed drifts."""
    times = [[timed(command, tree)[0] for command in commands] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*times)]


def memory(process: subprocess.Popen, field: str) -> float:
    """In MiB, or 0 once it has ended."""
    with contextlib.suppress(OSError, IndexError):
        return int(Path(f"/proc/{process.pid}/status").read_text().partition(field + ":")[2].split()[0]) / 1024
    return 0


def build(command: list, tree: Path) -> tuple[float, float]:
    """Its seconds, and the most heap that it had."""
    start, heap = time.perf_counter(), 0
    process = subprocess.Popen(command, cwd=tree, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        heap = max(heap, memory(process, "RssAnon"))
        time.sleep(0.005)
    if process.returncode:
        sys.exit(f"{command} failed")
    return time.perf_counter() - start, heap


@contextlib.contextmanager
def watcher(nrg: Path, tree: Path):
    with subprocess.Popen([nrg, "--watch-index", tree], stdout=subprocess.PIPE) as process:
        try:
            if not process.stdout.readline():
                sys.exit("the watcher did not start")
            yield process
        finally:
            process.terminate()


def size(folder: Path) -> int:
    return sum(file.stat().st_size for file in folder.rglob("*") if file.is_file())


def row(*cells):
    print("| " + " | ".join(str(cell).replace("|", "\\|") for cell in cells) + " |", flush=True)


def heading(first: str, *others: str):
    print()
    row(first, *others)
    print("|---" + "|--:" * len(others) + "|")


def copy(tree: Path, to: Path):
    """By hard links where it can. That changes the files' times of change, so it is done to a copy."""
    subprocess.run(["cp", "-al" if tree.stat().st_dev == to.parent.stat().st_dev else "-a", tree, to], check=True)


def leads(options: argparse.Namespace, tree: Path, scratch: Path):
    nrg, rg = options.nrg, options.rg
    text = sum((tree / os.fsdecode(name)).stat().st_size for name in timed([rg, "--files"], tree)[1])
    timed([rg, "no_such_identifier"], tree)
    [scan] = median_times([[rg, "no_such_identifier"]], tree, 3)
    tools = {"nrg": ([nrg, "--build-index"], scratch / "cache")}
    if not options.no_peers and shutil.which("glep"):
        # It keeps its index in the tree.
        subprocess.run(["cp", "-a", tree, scratch / "tree"], check=True)
        tree = scratch / "tree"
        timed([rg, "no_such_identifier"], tree)
        tools["glep"] = (["glep", "index"], tree / ".glep")
    if not options.no_peers and shutil.which("csearch"):
        (scratch / "csearch").mkdir()
        os.environ["CSEARCHINDEX"] = str(scratch / "csearch/index")
        tools["csearch"] = (["cindex", tree], scratch / "csearch")
    heading("Build", "Seconds", "In ripgrep searches", "Heap, MiB", "Size, % of the text")
    for name, (command, stored) in tools.items():
        seconds, heap = build(command, tree)
        row(name, f"{seconds:.1f}", f"{seconds / scan:.1f}", f"{heap:.0f}", f"{100 * size(stored) / text:.1f}")
    peers = list(tools)[1:]

    def table(title: str, others: list[str]):
        heading(title, "ripgrep, ms", "nrg --no-index", "nrg", *others)
        for group, searches in SEARCHES.items():
            ratios = []
            for flags, pattern in searches:
                words = [*flags.split(), pattern]
                commands = [[rg, *words], [nrg, "--no-index", *words], [nrg, *words], *([peer, *words] for peer in others)]
                if timed(commands[0], tree)[1] != timed(commands[2], tree)[1]:
                    sys.exit(f"the results of {words} differ from ripgrep's")
                times = median_times(commands, tree, options.rounds)
                ratios.append([times[0] / other for other in times[1:]])
                row(f"`{shlex.join(words)}`", *(f"{1000 * seconds:.1f}" for seconds in times))
            row(f"Lead, {group}", "", *(f"{statistics.geometric_mean(column):.1f}x" for column in zip(*ratios)))

    table("No watcher", peers)
    with watcher(nrg, tree) as process:
        table("Watcher", [])
        print(f"\nThe watcher holds {memory(process, 'VmRSS'):.0f} MiB.")


def scaling(options: argparse.Namespace, tree: Path, scratch: Path):
    nrg, small, large = options.nrg, scratch / "small", scratch / "large"
    subprocess.run(["cp", "-a", tree, small], check=True)
    large.mkdir()
    for number in range(options.copies):
        copy(small, large / str(number))
    timed([nrg, "--no-index", "no_such_identifier"], small)
    searches = [[nrg, *flags.split(), pattern] for flags, pattern in SEARCHES["selective"]]
    heading("Copies", "Build, s", "Heap, MiB", "Index, MiB", "Update, s", "Selective search, ms")
    for count, top in ((1, small), (options.copies, large)):
        seconds, heap = build([nrg, "--build-index"], top)
        stored, (update, _) = size(scratch / "cache") / MIB, build([nrg, "--build-index"], top)
        search = 1000 * statistics.geometric_mean(median_times(searches, top, options.rounds))
        row(count, f"{seconds:.1f}", f"{heap:.0f}", f"{stored:.0f}", f"{update:.2f}", f"{search:.0f}")
        subprocess.run([nrg, "--drop-index"], cwd=top, check=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("tree", nargs="?", type=Path)
    parser.add_argument("--nrg", type=lambda path: Path(path).resolve(), default=ROOT / "target/release/nrg")
    parser.add_argument("--rg", default="rg")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--copies", type=int)
    parser.add_argument("--no-peers", action="store_true", help="leave out glep and csearch")
    options = parser.parse_args()
    tree = (options.tree or Corpora(ROOT / "target/corpora").get("linux")).resolve()
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["XDG_CACHE_HOME"] = f"{scratch}/cache"
        (scaling if options.copies else leads)(options, tree, Path(scratch))


if __name__ == "__main__":
    main()
