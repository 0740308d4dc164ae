#!/usr/bin/env python3
"""Runs a corpus against its expected.tsv, and beside KBMAG and MAF, and prints Markdown tables.

CORPUS has groups/ and expected.tsv, whose columns are named after the JSON fields. Peers are timed if KBMAG_BIN
or MAF_BIN names the folder of their programs. The exit code is 1 if any value is wrong.
"""

import argparse
import csv
import os
import shutil
import statistics
import tempfile
from pathlib import Path

from measure import field, heads, measure, row, size, thintri

PROGRAM = thintri()
KBMAG, MAF = os.environ.get("KBMAG_BIN"), os.environ.get("MAF_BIN")


def autgroup(group, limit):
    """The better of `autgroup` and `autgroup -l`, and its name. Its files are left in the folder `kbmag`."""
    best = None
    # The second is cut off once it is slower. This order is the quicker: `-l` runs for minutes on some easy groups.
    for flags in ([], ["-l"]):
        shutil.rmtree("trial", ignore_errors=True)
        os.mkdir("trial")
        shutil.copy(group, "trial/g")
        run = measure([f"{KBMAG}/autgroup", "-silent", *flags, "g"], limit, cwd="trial")
        if run.code == 0:
            limit = run.seconds
            shutil.rmtree("kbmag", ignore_errors=True)
            os.rename("trial", "kbmag")
        if run.code == 0 or best is None:
            best = run, " ".join(["autgroup", *flags])
    return best


def maf(group, flags, limit):
    """MAF's `automata` with `flags`, from a clean start, and its name."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(group, f"{folder}/g")
        return measure([f"{MAF}/automata", "-silent", *flags, "g"], limit, cwd=folder), " ".join(["MAF", *flags])


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=lambda path: Path(path).resolve())
    parser.add_argument("names", nargs="*", help="only these groups")
    parser.add_argument("--until", choices=["automatic", "hyperbolic", "delta"], default="delta")
    parser.add_argument("--patience", type=float, default=600, help="seconds after which a peer is cut off")
    arguments = parser.parse_args()
    stages = {"automatic": "automatic", "hyperbolic": "geodesic", "delta": "triangles"}
    stages = list(stages.items())[: list(stages).index(arguments.until) + 1]
    rows = list(csv.DictReader(open(arguments.corpus / "expected.tsv"), delimiter="\t"))
    ratios, checked, wrong = {"automatic": [], "hyperbolic": []}, 0, 0

    heads("group", "stage", "thintri", "peak memory", "peer", "its time", "ratio")
    for expected in (entry for entry in rows if not arguments.names or entry["group"] in arguments.names):
        name, group = expected["group"], arguments.corpus / "groups" / expected["group"]
        with tempfile.TemporaryDirectory() as scratch:
            os.chdir(scratch)
            for stage, prefix in stages:
                known = {column: value for column, value in expected.items() if column.startswith(prefix + ".") and value != "-"}
                if not known:
                    break
                # Each command continues the one before, so it times one stage.
                own = measure([PROGRAM, "run", group, "--memory", "2G", "--until", stage, "--json"])
                for column, value in known.items():
                    found = field(own.json(), column) if own.code == 0 else own.time()
                    checked += 1
                    if str(found) != value:
                        wrong += 1
                        row(name, column, f"WRONG: {found}", "", "expected", value, "")
                peers = []
                if stage == "automatic" and MAF and expected.get("automatic.differences") == "-":
                    peers = [maf(group, flags, arguments.patience) for flags in ([], ["-no_kb"])]
                elif stage == "automatic" and KBMAG:
                    peers = [autgroup(group, arguments.patience)]
                elif stage == "hyperbolic" and KBMAG and os.path.isdir("kbmag"):
                    peers = [(measure([f"{KBMAG}/gpgeowa", "-silent", "g"], arguments.patience, cwd="kbmag"), "gpgeowa")]
                if any(run.seconds > 1 for run, _ in peers):
                    for run, label in peers:
                        ratio = run.seconds / own.seconds
                        ratios[stage] += [ratio] * (run.code in (0, None) and not label.startswith("MAF"))
                        shown = {0: f"{ratio:.1f}", None: f"over {ratio:.1f}"}.get(run.code, "")
                        row(name, stage, own.time(), size(own.peak), label, run.time(), shown)
                elif not KBMAG:
                    row(name, stage, own.time(), size(own.peak), "", "", "")

    print(f"\n{checked - wrong} of {checked} known values are right.")
    for stage, values in ratios.items():
        if values:
            print(f"{stage}: geometric mean {statistics.geometric_mean(values):.1f}, least {min(values):.1f}, on {len(values)} groups.")
    raise SystemExit(wrong > 0)


main()
