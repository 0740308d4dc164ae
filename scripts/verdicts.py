#!/usr/bin/env python3
"""Runs `thintri decide` on each group of a list, one at a time, and prints a Markdown summary.

LIST has a `name: <presentation>` on each line. If a table with the same name and the extension .tsv is beside it,
its `verdict` column is compared, and the exit code is 1 if any verdict is wrong.
"""

import argparse
import csv
import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from measure import heads, row, thintri


@dataclass
class Answer:
    """What one run gave."""

    name: str
    seconds: float
    verdict: str | None
    added: int
    delta: int | None


def answer(command: list[str], line: str) -> Answer:
    """Runs `command` on the group of one line, in a folder of its own."""
    name, group = line.split(":", 1)
    with tempfile.TemporaryDirectory() as scratch:
        start = time.perf_counter()
        flags = ["--work-dir", f"{scratch}/run", "--json", "--quiet"]
        run = subprocess.run([*command, group.strip(), *flags], capture_output=True, text=True, check=False)
        seconds = time.perf_counter() - start
    if run.returncode not in (0, 3):
        sys.exit(f"{name}: exit {run.returncode}: {run.stderr}")
    result = json.loads(run.stdout)
    delta = result["triangles"]["delta"] if result["triangles"] else None
    return Answer(name, seconds, result["verdict"], len(result["added_generators"]), delta)


def known_verdicts(table: Path) -> dict[str, str]:
    """The verdicts in a table, if there is one. A dash means unknown."""
    if not table.exists():
        return {}
    with table.open() as file:
        rows = csv.DictReader(file, delimiter="\t")
        return {entry["name"]: entry["verdict"] for entry in rows if entry["verdict"] != "-"}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("list", type=Path)
    parser.add_argument("--time-limit", default="30s", help="for each group")
    parser.add_argument("--delta", action="store_true", help="go on to δ, on any generators")
    parser.add_argument("--each", action="store_true", help="print a row for each group")
    arguments = parser.parse_args()
    goal = ["run", "--generators", "any"] if arguments.delta else ["decide"]
    command = [thintri(), *goal, "--time-limit", arguments.time_limit]

    answers = []
    if arguments.each:
        heads("group", "verdict", "δ", "generators added", "time")
    for line in arguments.list.read_text().splitlines():
        answers.append(it := answer(command, line))
        if arguments.each:
            row(it.name, it.verdict or "none", it.delta or "", it.added, f"{it.seconds:.2f} s")

    known = known_verdicts(arguments.list.with_suffix(".tsv"))
    wrong = [it.name for it in answers if it.verdict and it.verdict != known.get(it.name, it.verdict)]
    tally = Counter(it.verdict for it in answers)
    times = [it.seconds for it in answers]
    heads("groups", "hyperbolic", "not hyperbolic", "undecided", "wrong", "with δ", "median", "mean", "in all")
    row(
        len(answers),
        tally["hyperbolic"],
        tally["not hyperbolic"],
        tally[None],
        ", ".join(wrong) or 0,
        sum(it.delta is not None for it in answers),
        f"{statistics.median(times):.2f} s",
        f"{statistics.mean(times):.2f} s",
        f"{sum(times):.0f} s",
    )
    return int(bool(wrong))


if __name__ == "__main__":
    sys.exit(main())
