#!/usr/bin/env python3
"""Times whole runs on G3 and G4, checks their answers and budgets, and prints a Markdown table."""

import os
import shutil
import tempfile

from measure import ROOT, heads, measure, row, size, thintri

PROGRAM = thintri()
ANSWERS = {"g3": (8, 257, 3803), "g4": (6, 803, 2961)}

with tempfile.TemporaryDirectory() as scratch:
    os.chdir(scratch)
    heads("command", "time", "peak memory", "spilled")
    for name, memory, flags in [
        ("g3", 256, []),
        ("g4", 256, []),
        ("g4", 256, ["--checkpoint-every", "1000h"]),
        ("g4", 256, ["--checkpoint-every", "1s"]),
        ("g4", 1024, ["--proof", "determinise"]),
        ("g4", 256, ["--proof", "count"]),
    ]:
        shutil.rmtree("run", ignore_errors=True)
        flags = ["--memory", f"{memory}M", *flags]
        run = measure([PROGRAM, "run", ROOT / f"configs/groups/{name}.group", "--work-dir", "run", "--json", *flags])
        result, (delta, differences, states) = run.json(), ANSWERS[name]
        found = [result["triangles"][field] for field in ("delta", "differences", "gp_minimal_states")]
        assert found == [delta, differences, None if "count" in flags else states] and run.peak <= memory << 20, run
        row(f"`run {name}.group {' '.join(flags)}`", run.time(), size(run.peak), size(result["resources"]["spilled_bytes"]))
    run = measure([PROGRAM, "check", "run/certificate.json"])
    assert run.code == 0, run
    row("`check` of G4's certificate", run.time(), size(run.peak), "0M")
