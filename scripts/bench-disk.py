#!/usr/bin/env python3
"""Times jobs with their work folders kept out of the page cache, and prints Markdown. Linux only.

Each CASE is a file and a budget, such as configs/groups/g4.group:256M. A presentation gets both proofs of δ. An
automaton (.att, .ngp or .tfsa) is minimised by the subset construction. All runs of a case must give the same result
and the same files.

A `cold` run gets a control group of its own, with its budget and a little more, as under Slurm. Where there can be
none it is `evicted` instead: its chunk files are dropped twenty times a second, with any that were just read ahead.
"""

import argparse
import contextlib
import hashlib
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from measure import heads, row, size, thintri

#: What a control group has beyond the budget, for the kernel and the blocks in transit.
SLACK = 32 << 20

SECONDS_PER_SAMPLE = 0.05

#: The extensions of the cases that are automata.
AUTOMATA = (".att", ".ngp", ".tfsa")

#: The fields of a result that all runs must agree on.
CLAIMS = ["verdict", "triangles"]


@dataclass
class Trial:
    """One finished run."""

    seconds: float = 0
    result: dict[str, Any] = field(default_factory=dict)
    #: The bytes that came from the device during each task.
    delivered: Counter[str] = field(default_factory=Counter)
    #: The checksum of each file that all runs must write alike.
    outputs: dict[str, str] = field(default_factory=dict)


def systemd_scope(limit: int) -> list[str]:
    """What to put before a command so that systemd gives it so much memory. It is empty if that has no effect here."""
    prefix = ["systemd-run", "--user", "--scope", "--quiet", f"--property=MemoryMax={limit}"]
    probe = ["sh", "-c", 'cat "/sys/fs/cgroup$(sed -n s/^0:://p /proc/self/cgroup)/memory.max"']
    with contextlib.suppress(OSError):
        if subprocess.run(prefix + probe, capture_output=True, text=True, check=False).stdout.strip() == str(limit):
            return prefix
    return []


@contextlib.contextmanager
def control_group(limit: int) -> Iterator[list[str]]:
    """What to put before a command to give it so much memory, cache included. It is empty if there is no way.

    Without systemd the group is of version 1, and is made inside this process's own, whose limits then still apply.
    """
    prefix = systemd_scope(limit)
    own = re.search(r"^\d+:memory:/(.*)$", Path("/proc/self/cgroup").read_text(), re.MULTILINE)
    with contextlib.ExitStack() as cleanup:
        if own and not prefix:
            group = Path("/sys/fs/cgroup/memory", own[1], f"thintri-bench-{os.getpid()}")
            with contextlib.suppress(OSError):
                group.mkdir()
                cleanup.callback(group.rmdir)
                (group / "memory.limit_in_bytes").write_text(str(limit))
                prefix = ["sh", "-c", 'echo $$ > "$0" && exec "$@"', str(group / "cgroup.procs")]
        yield prefix


def evict(folder: Path) -> None:
    """Drops the chunk files from the page cache. A page that is not yet written goes at the next call."""
    for path in folder.glob("state/*.tchunk"):
        with contextlib.suppress(OSError), path.open("rb") as file:
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def watch(command: list[str], folder: Path, evicting: bool) -> Trial:
    """Runs a command, and notes what it reads during each of its tasks."""
    trial = Trial()
    start = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    task = ""
    while True:
        # A process that has ended keeps its counts until it is waited for.
        has_ended = os.waitid(os.P_PID, child.pid, os.WEXITED | os.WNOHANG | os.WNOWAIT)
        with contextlib.suppress(OSError, ValueError):
            task = json.loads((folder / "state/status.json").read_text())["task"] or task
        counts = dict(line.split(": ") for line in Path(f"/proc/{child.pid}/io").read_text().splitlines())
        trial.delivered[task] += int(counts["read_bytes"]) - trial.delivered.total()
        if has_ended:
            break
        if evicting:
            evict(folder)
        time.sleep(SECONDS_PER_SAMPLE)
    trial.seconds = time.perf_counter() - start
    if child.wait() != 0:
        sys.exit(f"{' '.join(command)} ended with {child.returncode}")
    trial.result = json.loads((folder / "result.json").read_text())
    return trial


def run(program: str, case: str, cache: str, scratch: str | None) -> tuple[str, Trial]:
    """One run, and how it was kept out of the cache."""
    source, budget = case.rsplit(":", 1)
    with tempfile.TemporaryDirectory(dir=scratch) as parent:
        folder = Path(parent, "run")
        output = Path(parent, "output.tfsa")
        if source.endswith(AUTOMATA):
            command = [program, "fsa", "minimise", source, "--method=subsets", f"--output={output}"]
        else:
            command = [program, "run", source, "--proof=both"]
        command += [f"--memory={budget}", f"--work-dir={folder}", "--quiet"]
        limit = (int(budget[:-1]) << {"M": 20, "G": 30}[budget[-1]]) + SLACK
        with contextlib.ExitStack() as cleanup:
            prefix = cleanup.enter_context(control_group(limit)) if cache == "cold" else []
            evicting = cache != "warm" and not prefix
            trial = watch(prefix + command, folder, evicting)
        for path in [output] if output.exists() else sorted(folder.glob("group*")) + [folder / "certificate.json"]:
            with path.open("rb") as file:
                trial.outputs[path.name] = hashlib.file_digest(file, "sha256").hexdigest()
    return "eviction" if evicting else "control group" if prefix else "in the cache", trial


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="+", metavar="CASE")
    parser.add_argument("--cache", nargs="+", choices=["cold", "evicted", "warm"], default=["cold", "warm"])
    parser.add_argument("--scratch", help="where to work; it must be on a real disk")
    arguments = parser.parse_args()
    program = thintri()
    heads("case", "how", "time", "written", "asked for", "from the device", "of which")
    for case in arguments.cases:
        claims = []
        for cache in arguments.cache:
            how, trial = run(program, case, cache, arguments.scratch)
            used = trial.result["resources"]
            amounts = map(size, [used["spilled_bytes"], used["read_bytes"], trial.delivered.total()])
            tasks = (f"{task} {size(count)}" for task, count in trial.delivered.most_common() if count >> 23)
            row(Path(case).name, how, f"{trial.seconds:.1f} s", *amounts, ", ".join(tasks))
            claims.append([trial.outputs, *map(trial.result.get, CLAIMS)])
        if any(each != claims[0] for each in claims):
            sys.exit(f"{case}: the results differ: {claims}")


if __name__ == "__main__":
    main()
