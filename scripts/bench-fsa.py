#!/usr/bin/env python3
"""Benchmarks the engine, and prints Markdown tables.

  peers     determinising and minimising beside KBMAG (its programs are in KBMAG_BIN), foma and OpenFst
  budgets   G4's NGP at several budgets and on one thread; --plot draws it
  large     B(26) and B(28), far past memory, beside B(22) at the same ratio of data to budget
"""

import argparse
import math
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from measure import ROOT, heads, measure, row, size, thintri

PROGRAM = thintri()


def nth_from_end(n):
    """B(n), as a file of AT&T text."""
    edges = "".join(f"{state}\t{state + 1}\t{letter}\n" for state in range(1, n) for letter in (1, 2))
    Path(f"b{n}.att").write_text(f"0\t0\t1\n0\t0\t2\n0\t1\t1\n{edges}{n}\n")
    return f"b{n}.att"


def ngp(name):
    """A group's final NGP, as a KBMAG record."""
    if not Path(f"{name}.ngp").exists():
        group = ROOT / f"configs/groups/{name}.group"
        subprocess.run([PROGRAM, "run", group, "--proof", "count", "--save-ngp", f"{name}.ngp", "-q"], check=True, stdout=subprocess.DEVNULL)
    return f"{name}.ngp"


def fastest(command, limit=None):
    """One run of a command, or the best of five if it is short enough for noise to matter."""
    first = measure(command, limit)
    more = [measure(command) for _ in range(4 * (first.code == 0 and first.seconds < 4))]
    return min([first, *more], key=lambda run: run.seconds)


def ours(source, memory, output, *flags):
    run = fastest([PROGRAM, "fsa", "determinise", source, "-o", output, "--minimise", "--memory", f"{memory}M", "--json", *flags])
    assert run.code == 0 and run.peak <= memory << 20, run
    os.remove(output)
    return run, run.json()["resources"]


def peers(arguments):
    heads("input", "program", "time", "peak memory", "bytes written", "times ours")
    for key in arguments.inputs:
        name, source = ("B(22)", nth_from_end(22)) if key == "b22" else (f"{key.upper()}'s NGP", ngp(key))
        for copy in ["input", "input.att"]:
            subprocess.run([PROGRAM, "fsa", "convert", source, "-o", copy, "-q"], check=True, stdout=subprocess.DEVNULL)
        subprocess.run("""awk -v OFS='\t' 'NF == 3 {print $0, $3} NF == 1' input.att > foma.att; sync""", shell=True, check=True)
        own, _ = ours("input", 256, "output")
        row(name, "thintri", own.time(), size(own.peak), size(own.written), 1)
        commands = {
            "KBMAG": [f"{os.environ.get('KBMAG_BIN')}/nfadeterminize", "-silent", "-l", "input"],
            "foma": ["foma", "-e", "read att foma.att", "-e", "determinize net", "-e", "minimize net", "-e", "write att output", "-s"],
            "OpenFst": ["bash", "-c", "set -o pipefail; fstcompile --acceptor input.att | fstdeterminize | fstminimize - output"],
        }
        for peer, command in commands.items():
            if not shutil.which("fstcompile" if peer == "OpenFst" else command[0]):
                row(name, peer, "not installed", "", "", "")
                continue
            run = fastest(command, limit=math.ceil(arguments.patience * own.seconds))
            used = [size(run.peak), size(run.written)] if run.peak else ["", ""]
            row(name, peer, run.time(), *used, f"{run.seconds / own.seconds:.1f}" if run.code == 0 else "")


def plot(path, points):
    top = 10 * math.ceil(max(seconds for _, seconds in points) / 10)
    places = [(70 + 70 * math.log2(memory / 64), 220 - 190 * seconds / top) for memory, seconds in points]
    marks = "".join(
        f'<circle cx="{x:.0f}" cy="{y:.0f}" r="3" fill="#2f6db5"/><text x="{x + 16:.0f}" y="{y - 9:.0f}">{seconds:.1f} s</text>'
        f'<text x="{x:.0f}" y="238">{size(memory << 20)}</text>\n'
        for (x, y), (memory, seconds) in zip(places, points)
    )
    line = " ".join(f"{x:.0f},{y:.0f}" for x, y in places)
    path.write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 600 265" font-family="sans-serif" font-size="12" text-anchor="middle">\n'
        '<rect width="600" height="265" fill="#fff"/><path d="M40 20V220H590" fill="none" stroke="#888"/>\n'
        f'<text x="28" y="224">0</text><polyline points="{line}" fill="none" stroke="#2f6db5" stroke-width="2"/>\n{marks}'
        "<text x=\"315\" y=\"258\">--memory, for determinising and minimising G4's NGP</text></svg>\n"
    )


def budgets(arguments):
    heads("budget", "threads", "time", "peak memory", "spilled", "read")
    points = []
    for memory, threads in [(64, 2), (128, 2), (256, 2), (1024, 2), (8192, 2), (256, 1)]:
        run, used = ours(ngp("g4"), memory, "output", "--threads", threads)
        row(size(memory << 20), threads, run.time(), size(run.peak), size(used["spilled_bytes"]), size(used["read_bytes"]))
        points += [(memory, run.seconds)] * (threads == 2)
    if arguments.plot:
        plot(arguments.plot, points)


def large(_):
    if shutil.disk_usage(".").free < 30 << 30:
        raise SystemExit("this needs 30G of free disk; choose another --scratch")
    heads("input", "budget", "time", "ns per transition", "peak memory", "peak disk", "read", "read in order")
    # This budget is below what a process needs, so it goes through the library.
    subprocess.run(["cargo", "build", "--release", "--quiet", "--example", "minimise"], cwd=ROOT, check=True)
    run = measure([ROOT / "target/release/examples/minimise", nth_from_end(22), "output.tfsa", 8])
    assert run.code == 0, run
    row("B(22)", "8M", run.time(), f"{run.seconds * 1e9 / 2**23:.0f}", "", "", "", "")
    for n, memory in [(26, 128), (28, 512)]:
        run, used = ours(nth_from_end(n), memory, "output.tfsa")
        assert run.json()["states"] == 2**n
        ordered = f"{100 * used['sequential_read_bytes'] / used['read_bytes']:.1f}%"
        cost = f"{run.seconds * 1e9 / 2 ** (n + 1):.0f}"
        row(f"B({n})", f"{memory}M", run.time(), cost, size(run.peak), size(used["peak_disk_bytes"]), size(used["read_bytes"]), ordered)


def main():
    parts = {"peers": peers, "budgets": budgets, "large": large}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--inputs", nargs="+", choices=["g3", "g4", "b22"], default=["g3", "g4", "b22"], help="for `peers`")
    parser.add_argument("--patience", type=float, default=100, help="a peer is cut off at this many times our time")
    parser.add_argument("--plot", type=lambda path: Path(path).resolve(), help="an SVG file for `budgets`")
    parser.add_argument("--scratch", help="where to make the scratch folder")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=arguments.scratch) as scratch:
        os.chdir(scratch)
        for part in arguments.parts:
            parts[part](arguments)


main()
