#!/usr/bin/env python3
"""Times what proofs cost, and prints Markdown. GROUPS is a folder of files, or a list with a `name: <…>` on each line.

`decide` times that command beside the thintri in THINTRI_BASELINE, on the groups that the baseline decides.
`gpaxioms` times `thintri-check` on the proof of each structure, beside that program of KBMAG, from KBMAG_BIN.
"""

import argparse
import os
import shutil
import statistics
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from measure import Run, heads, measure, row, size, thintri

#: Runs shorter than this are repeated, and the best of three is taken.
SHORT = 0.5


def groups(source: Path) -> Iterator[tuple[str, str]]:
    """Each name, with the argument that gives its group."""
    if source.is_dir():
        yield from ((path.name, str(path)) for path in sorted(source.iterdir()))
    else:
        yield from (tuple(map(str.strip, line.split(":", 1))) for line in source.read_text().splitlines())  # type: ignore[misc]


def fresh_run(command: list[str], folder: Path) -> Run:
    """Runs a command of thintri in an empty folder."""
    runs: list[Run] = []
    while not runs or (len(runs) < 3 and runs[0].seconds < SHORT):
        shutil.rmtree(folder, ignore_errors=True)
        runs.append(measure([*command, "--work-dir", folder, "--json", "--quiet"]))
    return min(runs, key=lambda run: run.seconds)


def decide(program: str, source: Path, folder: Path, limit: int) -> list[float]:
    """Our time over the baseline's, for each group."""
    heads("group", "baseline", "thintri", "ratio", "proof")
    ratios = []
    for name, group in groups(source):
        old = fresh_run([os.environ["THINTRI_BASELINE"], "decide", group, f"--time-limit={limit}s"], folder)
        if old.code != 0:
            continue
        new = fresh_run([program, "decide", group], folder)
        if new.code != 0 or not new.json()["checked"] or new.json()["verdict"] != old.json()["verdict"]:
            sys.exit(f"{name}: {new}")
        ratios.append(new.seconds / old.seconds)
        row(name, old.time(), new.time(), f"{ratios[-1]:.2f}", f"{(folder / 'proof.txt').stat().st_size / 1e6:.1f} MB")
    return ratios


def gpaxioms(program: str, source: Path, folder: Path, limit: int) -> list[float]:
    """KBMAG's time over the checker's, for each group on which it takes over a second."""
    heads("group", "proof", "thintri-check", "peak memory", "gpaxioms", "ratio")
    ratios = []
    for name, group in groups(source):
        command = [program, "run", group, "--until=automatic", "--no-check", f"--time-limit={limit}s"]
        if fresh_run(command, folder).code != 0:
            continue
        theirs = measure([Path(os.environ["KBMAG_BIN"]) / "gpaxioms", "-silent", "-l", folder / "group"], limit)
        ours = measure([Path(program).with_name("thintri-check"), folder])
        if ours.code != 0 or theirs.code not in (0, None):
            sys.exit(f"{name}: {ours}, {theirs}")
        if theirs.seconds > 1:
            ratios.append(theirs.seconds / ours.seconds)
            megabytes = f"{(folder / 'proof.txt').stat().st_size / 1e6:.1f} MB"
            over = "over " if theirs.code is None else ""
            row(name, megabytes, ours.time(), size(ours.peak), theirs.time(), f"{over}{ratios[-1]:.1f}")
    return ratios


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=["decide", "gpaxioms"])
    parser.add_argument("groups", type=Path)
    parser.add_argument("--seconds", type=int, default=60, help="the limit for a peer, and for finding a structure")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        compare = decide if arguments.what == "decide" else gpaxioms
        ratios = compare(thintri(), arguments.groups, Path(scratch) / "run", arguments.seconds)
    mean = statistics.geometric_mean(ratios)
    print(f"\n{len(ratios)} groups. Ratios from {min(ratios):.2f} to {max(ratios):.2f}, geometric mean {mean:.2f}.")


if __name__ == "__main__":
    main()
