#!/usr/bin/env python3
"""Sends SIGKILL at seeded random moments of G3 and G4 runs, and checks that every resumed result is right.

Then it kills G4 every five seconds, with a checkpoint every second, until that run too has finished.
"""

import argparse
import json
import os
import random
import resource
import shutil
import tempfile
from pathlib import Path

from measure import ROOT, measure, thintri

PROGRAM = thintri()


def run(name, limit, *flags):
    """Runs or continues a group, and returns whether it finished within `limit` seconds."""
    done = measure([PROGRAM, "run", ROOT / f"configs/groups/{name}.group", "--work-dir", "run", *flags], limit)
    assert done.code in (0, None), done
    return done.code == 0


def take_results():
    """All that a finished run has proved and exported. The run is removed."""
    result = json.loads(Path("run/result.json").read_text())
    del result["resources"]
    files = {path.name: path.read_bytes() for path in [*Path("run").glob("group*"), Path("run/certificate.json")]}
    shutil.rmtree("run")
    return result, files


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    chance = random.Random(arguments.seed)
    resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256))

    clean = {}
    for name, kills, longest, budgets in [("g3", 0.8, 0.5, ["32M", "64M", "1G"]), ("g4", 0.2, 2.0, ["128M", "256M", "1G"])]:
        run(name, None)
        clean[name] = take_results()
        left, runs = round(kills * arguments.kills), 0
        while left > 0:
            settings = lambda: ["--checkpoint-every", f"{longest / 10}", "--memory", chance.choice(budgets), "--threads", chance.randint(1, 2)]
            while not run(name, chance.uniform(0.005, longest) if left > 0 else None, *settings()):
                left -= 1
            assert take_results() == clean[name], f"{name} differs after resuming"
            runs += 1
        print(f"{name}: {round(kills * arguments.kills)} kills in {runs} runs, all right", flush=True)

    kills = next(count for count in range(200) if run("g4", 5, "--checkpoint-every", "1s", "--memory", "256M"))
    assert take_results() == clean["g4"]
    print(f"g4, killed every 5 s: right after {kills} kills")


with tempfile.TemporaryDirectory() as scratch:
    os.chdir(scratch)
    main()
