#!/usr/bin/env python3
"""Times `thintri-check` on the proof of each structure, beside KBMAG's `gpaxioms` from KBMAG_BIN, and prints Markdown.

GROUPS is a folder of files, or a list with a `name: <…>` on each line.
"""

import argparse
import os
import shutil
import statistics
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from measure import heads, measure, row, size, thintri


def groups(source: Path) -> Iterator[tuple[str, str]]:
    """Each name, with the argument that gives its group."""
    if source.is_dir():
        yield from ((path.name, str(path)) for path in sorted(source.iterdir()))
    else:
        yield from (tuple(map(str.strip, line.split(":", 1))) for line in source.read_text().splitlines())  # type: ignore[misc]


def gpaxioms(program: str, source: Path, folder: Path, limit: int) -> list[float]:
    """KBMAG's time over the checker's, for each group on which it takes over a second."""
    heads("group", "proof", "thintri-check", "peak memory", "gpaxioms", "ratio")
    ratios = []
    for name, group in groups(source):
        command = [program, "run", group, "--until=automatic", "--no-check", f"--time-limit={limit}s"]
        shutil.rmtree(folder, ignore_errors=True)
        if measure([*command, "--work-dir", folder]).code != 0:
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
    parser.add_argument("groups", type=Path)
    parser.add_argument("--seconds", type=int, default=60, help="the limit for a peer, and for finding a structure")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        ratios = gpaxioms(thintri(), arguments.groups, Path(scratch) / "run", arguments.seconds)
    mean = statistics.geometric_mean(ratios)
    print(f"\n{len(ratios)} groups. Ratios from {min(ratios):.2f} to {max(ratios):.2f}, geometric mean {mean:.2f}.")


if __name__ == "__main__":
    main()
