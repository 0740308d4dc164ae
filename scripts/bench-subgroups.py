#!/usr/bin/env python3
"""Times `thintri subgroup` on KBMAG's subgroup files, beside KBMAG if KBMAG_BIN names its programs. Prints Markdown.

The group of NAME.sub is the file NAME beside it. KBMAG runs `autcos` and then `gpsubwa`, after `autgroup`, which is not
timed. A program that fails or is cut off is run again with -l, and only that run counts. KBMAG's acceptor is compared
with thintri's. thintri's time includes the index and the presentation, and its run to the structure is shown apart.
"""

import argparse
import os
import shutil
import statistics
import tempfile
from pathlib import Path

from measure import heads, measure, row, thintri

PROGRAM = thintri()


def kbmag(file: Path, folder: Path, limit: float) -> tuple[float | None, str]:
    """KBMAG's seconds, if it has finished, and the cell for them."""
    programs = Path(os.environ["KBMAG_BIN"]).absolute()
    os.environ["PATH"] += f":{programs}"
    shutil.copy(file, folder)
    shutil.copy(file.with_suffix(""), folder)
    seconds = 0.0
    for program in ["autgroup", "autcos", "gpsubwa"]:
        for size in [[], ["-l"]]:
            names = [file.stem] if program == "autgroup" else [file.stem, file.suffix[1:]]
            run = measure([programs / program, "-silent", *size, *names], limit, folder)
            if run.code == 0:
                break
        if run.code != 0:
            return None, f"`{program}` {run.time()}"
        seconds += 0 if program == "autgroup" else run.seconds
    return seconds, f"{seconds:.2f} s"


def bench(file: Path, scratch: Path, limit: float, patience: float) -> tuple[float, float] | None:
    """Prints a row. If KBMAG took over a second, returns its time over thintri's, without and with the structure."""
    folder = scratch / "run"
    limits = ["--time-limit", limit]
    first = measure([PROGRAM, "run", file.with_suffix(""), "--until", "automatic", "--work-dir", folder, *limits])
    ours = measure([PROGRAM, "subgroup", folder, "--file", file, "--json", *limits])
    found = ours.json()
    free = {True: "yes", False: "no", None: "-"}[found["free"]]
    cells = [file.name, found["index"] or "-", found["acceptor_states"] or "-", free]
    cells += [f"{run.seconds:.3f} s" if run.code == 0 else "stopped" for run in (first, ours)]
    seconds = None
    if "KBMAG_BIN" in os.environ:
        seconds, cell = kbmag(file, scratch, patience)
        if seconds is not None and found["acceptor_states"] is not None:
            acceptors = [folder / f"group{file.suffix}.wa", scratch / f"{file.name}.wa"]
            if measure([PROGRAM, "fsa", "equal", *acceptors]).code != 0:
                raise SystemExit(f"{file}: the two acceptors differ")
        cells.append(cell)
    row(*cells)
    if seconds is None or seconds < 1 or ours.code != 0:
        return None
    return seconds / ours.seconds, seconds / (first.seconds + ours.seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="+", type=Path, metavar="NAME.sub")
    parser.add_argument("--time-limit", type=float, default=60, help="seconds for each of thintri's two commands")
    parser.add_argument("--kbmag-limit", type=float, default=60, help="seconds for each of KBMAG's three")
    arguments = parser.parse_args()
    peer = ["KBMAG"] if "KBMAG_BIN" in os.environ else []
    heads("subgroup", "index", "acceptor", "free", "structure", "`subgroup`", *peer)
    ratios = []
    for file in arguments.files:
        with tempfile.TemporaryDirectory() as scratch:
            if ratio := bench(file.absolute(), Path(scratch), arguments.time_limit, arguments.kbmag_limit):
                ratios.append(ratio)
    if ratios:
        alone, whole = (statistics.geometric_mean(column) for column in zip(*ratios, strict=True))
        print(f"\nOn the {len(ratios)} that take KBMAG over a second and that both finish, thintri is {alone:.0f}")
        print(f"times as fast in the geometric mean, and {whole:.0f} times with its structure counted too.")


if __name__ == "__main__":
    main()
