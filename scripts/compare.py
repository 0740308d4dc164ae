#!/usr/bin/env python3
"""Times every feature beside the last release, and lists whatever has become slower or lost its answer.

THINTRI_BASELINE names the release, and THINTRI the current program, which is otherwise built from this checkout. Each
has its checker beside it, under its own name with `thintri-check` for `thintri`. THINTRI_CORPUS names the corpus.

A NAME is a section, a case, or a pattern such as 'run/g4*'. With none, every section but `long` runs, in about ten
minutes. The sections `defaults` and `limits` need no baseline. The exit code is 1 if anything is listed.

A case marked † proves δ. The current program then has the upper bound checked too, which release bd09543 did not.
"""

import argparse
import hashlib
import json
import os
import shutil
import statistics
import sys
import tempfile
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from cases import CASES, Case, Inputs, Job, Unavailable
from measure import Run, field, heads, measure, row, size, thintri

#: The greatest ratio to the baseline's time that is not listed, and to a tuned command's time in `defaults`.
SLOWER = 1.15
SLOWER_THAN_TUNED = 3.0

#: A difference of fewer seconds than this is ignored.
NOISE = 0.005

#: A case is repeated until the two sides together have had `ENOUGH` seconds, or each has run `REPEATS` times.
ENOUGH = 1.0
REPEATS = 7

#: A case that looks slower is measured this many more times before it is listed.
SECOND_LOOKS = 3

#: The seconds after which a command is cut off, if there is no other time to go by.
PATIENCE = 300.0

#: A job in `limits` must end within this many runs, where four would do if a stop cost nothing.
MOST_STOPS = 16

#: The exported files that must be the same, if both programs write them on the same generators.
EXPORTS = ["wa", "gm", "diff1", "diff2", "geowa", "geopairs", "geodiff", "lines", "asymptotic", "parallel", "sub.wa"]

#: The fields of an answer that depend neither on the search that wins, nor on a choice among right answers.
OF_THE_GROUP = ["verdict", "order", "abelianisation", "checked"]
FIELDS = {
    "run": [
        *OF_THE_GROUP,
        *(f"automatic.{name}" for name in ("acceptor_states", "multiplier_states", "differences", "gamma")),
        *(f"geodesic.{name}" for name in ("acceptor_states", "bigon_width", "gamma_prime", "papasoglu_constant")),
        *(f"triangles.{name}" for name in ("delta", "differences", "triples", "thinness_all", "gp_minimal_states")),
        *(f"geodesic_triangles.{name}" for name in ("delta", "differences")),
    ],
    "decide": OF_THE_GROUP,
    "check": [*OF_THE_GROUP, "delta"],
    "thintri-check": ["verdict", "order"],
    "batch": ["complete", "hyperbolic", "not_hyperbolic", "unchecked", "failed"],
    "fsa": ["states", "transitions", "letters", "equal"],
    "reduce": ["words"],
    "words": ["words"],
    "classes": ["words"],
    "order": ["orders"],
    "growth": ["order", "elements", "geodesics"],
    "conjugate": ["are_conjugate"],
    "centraliser": ["translation_length", "exponent"],
    "describe": ["abelianisation", "ends", "torsion_free", "torsion_orders", "dehn_length"],
    "boundary": ["line_states", "asymptotic_states", "parallel_states"],
    "subgroup": ["index", "acceptor_states", "free", "contains"],
}


@dataclass
class Trial:
    """One run of a job, with what it printed as JSON and the checksum of each file that it exported."""

    run: Run
    printed: dict[str, Any]
    files: dict[str, str]


def checksum(path: Path) -> str:
    """The checksum of a file. A KBMAG record counts from its initial states on, since its head has changed."""
    data = path.read_bytes()
    return hashlib.sha256(data.partition(b"\n  initial :=")[2] or data).hexdigest()


def read_answer(run: Run) -> dict[str, Any]:
    """What a command printed, with fields added for what is canonical in its conjugators and its torsion."""
    try:
        printed: dict[str, Any] = run.json()
    except json.JSONDecodeError:
        return {}
    if "conjugators" in printed:
        printed["are_conjugate"] = [word is not None for word in printed["conjugators"]]
    if printed.get("torsion_classes") is not None:
        printed["torsion_orders"] = sorted(int(each["order"]) for each in printed["torsion_classes"])
    return printed


class Program:
    """One build of thintri. It works in the folder `place`, where a run's folder is `run` and an output is `out.*`."""

    def __init__(self, path: str, scratch: Path, inputs: Inputs) -> None:
        self.path = Path(path)
        self.inputs = inputs
        self.scratch = Path(tempfile.mkdtemp(dir=scratch))
        self.place = self.scratch / "place"
        #: The folder that each command has left, for the jobs that start from it.
        self.kept: dict[str, Path] = {}

    def prepare(self, job: Job) -> None:
        """Empties `place`, and puts there what the command before the job leaves. That command runs only once."""
        if job.after and job.after not in self.kept:
            run = self.afresh(Job(job.after)).run
            if run.code != 0:
                raise Unavailable(f"`{job.after}` {ending(run)}")
        shutil.rmtree(self.place, ignore_errors=True)
        if job.after:
            shutil.copytree(self.kept[job.after], self.place)
        else:
            self.place.mkdir()

    def execute(self, job: Job, cutoff: float, *flags: str) -> Trial:
        """Runs the job's command in `place` as it stands."""
        words = [self.inputs.resolve(word) for word in job.command.split()]
        if job.verb == "thintri-check":
            words[0] = str(self.path.with_name(self.path.name.replace("thintri", "thintri-check", 1)))
        else:
            words = [str(self.path), *words, "--quiet", *["--work-dir", "run"] * (job.verb in ("run", "decide"))]
        run = measure([*words, "--json", *flags], cutoff, self.place, self.inputs.resolve(job.source))
        paths = [*(self.place / f"run/group.{suffix}" for suffix in EXPORTS), *self.place.glob("out.*")]
        return Trial(run, read_answer(run), {path.name: checksum(path) for path in paths if path.is_file()})

    def afresh(self, job: Job, cutoff: float = PATIENCE) -> Trial:
        """Runs the job from its start."""
        self.prepare(job)
        trial = self.execute(job, cutoff)
        is_wanted = not job.after and any(case.job.after == job.command for case in CASES)
        if is_wanted and trial.run.code == 0 and job.command not in self.kept:
            self.kept[job.command] = self.place.rename(self.scratch / str(len(self.kept)))
        return trial


def ending(run: Run) -> str:
    """How a command ended, with the last line of its log."""
    if run.code is None:
        return f"has no answer after {run.seconds:.0f} s"
    return f"ends with exit {run.code}" + "".join(f": {line:.200}" for line in run.errors.splitlines()[-1:])


def flaws(case: Case, trial: Trial) -> list[str]:
    """What is wrong with a run by itself: its exit code, a value that is known, or its memory."""
    if trial.run.code != case.code:
        return [ending(trial.run)]
    found = [
        f"`{name}` is {field(trial.printed, name)!r:.80}, and should be {value!r}"
        for name, value in case.known.items()
        if field(trial.printed, name) != value
    ]
    if case.job.budget is not None and trial.run.peak > case.job.budget:
        found.append(f"takes {size(trial.run.peak)}, which is over its budget")
    return found


def differences(job: Job, reference: Trial, trial: Trial) -> list[str]:
    """The values and files of `reference` that `trial` has lost or changed. It may have more."""
    letters = [[it.printed.get(name) for name in ("generators", "added_generators")] for it in (reference, trial)]
    is_comparable = letters[0] == letters[1] or not job.chooses_generators
    names = FIELDS[job.verb] if is_comparable or job.verb not in ("run", "decide") else OF_THE_GROUP
    values = [(name, field(reference.printed, name), field(trial.printed, name)) for name in names]
    found = [f"`{name}` is {new!r:.80}, and was {old!r:.80}" for name, old, new in values if old not in (None, new)]
    for name, digest in reference.files.items() if is_comparable else []:
        # Which files `decide` exports depends on the evidence that it finds first.
        if name not in trial.files and job.verb != "decide":
            found.append(f"{name} is not written")
        elif trial.files.get(name, digest) != digest:
            found.append(f"{name} differs")
    return found


def side_by_side(case: Case, current: Program, other: Program, ratios: list[float]) -> list[str]:
    """Times a case beside the baseline, or beside its tuned command. Prints a row, and returns what is to be listed."""
    theirs = case.tuned or case.job
    allowed = SLOWER_THAN_TUNED if case.tuned else SLOWER
    references: list[Trial] = []
    trials: list[Trial] = []

    def take_turns() -> list[str]:
        references.append(other.afresh(theirs))
        trials.append(current.afresh(case.job, 10 + 2 * allowed * references[-1].run.seconds))
        if references[-1].run.code != case.code:
            return [f"the run to compare with {ending(references[-1].run)}"]
        return flaws(case, trials[-1]) or ([] if case.tuned else differences(case.job, references[-1], trials[-1]))

    def least(runs: list[Trial]) -> float:
        return min(trial.run.seconds for trial in runs)

    def is_slower() -> bool:
        return least(trials) > max(allowed * least(references), least(references) + NOISE, case.quick)

    found = take_turns()
    while not found and len(trials) < REPEATS and sum(it.run.seconds for it in references + trials) < ENOUGH:
        found = take_turns()
    for _ in range(SECOND_LOOKS):
        if not found and is_slower():
            found = take_turns()
    old, new = least(references), least(trials)
    if not found:
        ratios.append(new / old)
        found = [f"takes {new / old:.2f} times as long: {new:.3f} s against {old:.3f} s"] * is_slower()
    peak = size(max(trial.run.peak for trial in trials))
    row(case.title, f"{old:.3f} s", f"{new:.3f} s", f"{new / old:.2f}", peak, len(trials), "LISTED" * bool(found))
    return found


def under_limits(case: Case, current: Program) -> list[str]:
    """Runs a job whole, and again under repeated limits. Prints a row, and returns what is to be listed."""
    whole = current.afresh(case.job)
    limit = max(1.0, whole.run.seconds / 4)
    found = flaws(case, whole)
    parts: list[Trial] = []
    if not found:
        current.prepare(case.job)
        while len(parts) < MOST_STOPS and (not parts or parts[-1].run.code == 3):
            parts.append(current.execute(case.job, 10 + 4 * limit, "--time-limit", f"{limit:.2f}"))
        if parts[-1].run.code == 3:
            found = [f"has not ended after {MOST_STOPS} limits of {limit:.2f} s"]
        else:
            found = flaws(case, parts[-1]) or differences(case.job, whole, parts[-1])
    times = [part.run.seconds for part in parts]
    cells = [f"{seconds:.2f} s" for seconds in (whole.run.seconds, limit, max(times, default=0), sum(times))]
    row(case.title, *cells, len(parts), "LISTED" * bool(found))
    return found


def select(names: list[str]) -> list[Case]:
    """The cases that some names choose, in their usual order."""

    def chooses(name: str, case: Case) -> bool:
        return any(fnmatchcase(it, name) for it in (case.section, case.name, f"{case.section}/{case.name}"))

    for name in names:
        if not any(chooses(name, case) for case in CASES):
            sys.exit(f"no section or case is called {name}; --list shows them")
    return [it for it in CASES if (any(chooses(name, it) for name in names) if names else it.section != "long")]


def print_heads(section: str) -> None:
    if section == "limits":
        heads(section, "whole", "limit", "longest run", "in all", "runs", "")
    else:
        sides = ["tuned", "by default"] if section == "defaults" else ["baseline", "current"]
        heads(section, *sides, "ratio", "peak memory", "runs", "")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="NAME")
    parser.add_argument("--list", action="store_true", help="print the cases with their commands, and run none")
    parser.add_argument("--scratch", help="where to work; it should be on a disk")
    arguments = parser.parse_args()
    cases = select(arguments.names)
    if arguments.list:
        for case in cases:
            print(f"{case.title}: {case.job}" + (f", beside: {case.tuned}" if case.tuned else ""))
        return 0
    if "THINTRI_BASELINE" not in os.environ and any(case.section not in ("defaults", "limits") for case in cases):
        parser.error("THINTRI_BASELINE must name the last release")
    paths = [path := thintri(), os.path.abspath(os.environ.get("THINTRI_BASELINE", path))]
    for path in paths:
        if not os.access(path, os.X_OK):
            parser.error(f"{path} is not a program")

    listed: list[str] = []
    ratios: list[float] = []
    with tempfile.TemporaryDirectory(dir=arguments.scratch) as folder:
        scratch = Path(folder).absolute()
        inputs = Inputs(scratch, maker=paths[1])
        current, baseline = (Program(path, scratch, inputs) for path in paths)
        for number, case in enumerate(cases):
            if number == 0 or case.section != cases[number - 1].section:
                print_heads(case.section)
            try:
                if case.section == "limits":
                    found = under_limits(case, current)
                elif case.tuned:
                    found = side_by_side(case, current, current, [])
                else:
                    found = side_by_side(case, current, baseline, ratios)
            except Unavailable as error:
                found = [f"was not run: {error}"]
            listed += [f"- {case.title}: {flaw}" for flaw in found]

    if ratios:
        print(f"\nBeside the baseline, the geometric mean of the ratios is {statistics.geometric_mean(ratios):.2f}.")
    if any(case.proves_delta for case in cases):
        print("† The current program also has δ's upper bound checked, which release bd09543 did not.")
    print("\n" + "\n".join(["Listed:", *listed] if listed else ["Nothing is slower, and no answer is lost."]))
    return int(bool(listed))


if __name__ == "__main__":
    sys.exit(main())
