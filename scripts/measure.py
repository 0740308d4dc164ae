"""Timing a command, for the benchmark scripts beside this file."""

import json
import os
import signal
import subprocess
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def thintri():
    """The program in THINTRI, or else this checkout's release build."""
    if "THINTRI" in os.environ:
        return os.path.abspath(os.environ["THINTRI"])
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    return str(ROOT / "target/release/thintri")


@dataclass
class Run:
    """One finished command. `code` is None if it was cut off."""

    code: int | None
    seconds: float
    peak: int
    written: int
    output: str
    errors: str

    def json(self):
        return json.loads(self.output)

    def time(self):
        if self.code is None:
            return f"over {self.seconds:.0f} s"
        return f"{self.seconds:.2f} s" if self.code == 0 else f"fails after {self.seconds:.1f} s"


def measure(command, limit=None, cwd=None, source=os.devnull):
    """Runs a command on the input in the file `source`, for at most `limit` seconds.

    GNU time reports the memory, as this process's own would count.
    """
    with (
        open(source) as given,
        tempfile.TemporaryFile("w+") as output,
        tempfile.TemporaryFile("w+") as errors,
        tempfile.NamedTemporaryFile("r") as usage,
    ):
        timed = ["/usr/bin/time", "-f", "%M %O", "-o", usage.name, *map(str, command)]
        start = time.perf_counter()
        child = subprocess.Popen(timed, cwd=cwd, stdin=given, stdout=output, stderr=errors, start_new_session=True)
        timer = threading.Timer(limit or 1e6, os.killpg, [child.pid, signal.SIGKILL])
        timer.start()
        try:
            code = child.wait()
        finally:
            timer.cancel()
            if child.poll() is None:
                os.killpg(child.pid, signal.SIGKILL)
        seconds = time.perf_counter() - start
        output.seek(0)
        errors.seek(0)
        peak, blocks = map(int, usage.read().split()[-2:] or [0, 0])
        return Run(None if code == -signal.SIGKILL else code, seconds, peak << 10, blocks << 9, output.read(), errors.read())


def size(count):
    return f"{count / 2**30:.1f}G" if count >= 2**30 else f"{count / 2**20:.0f}M"


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heads(*names):
    print()
    row(*names)
    print("|---" * len(names) + "|")


def field(result, name):
    """The field with a dotted name, or None."""
    for part in name.split("."):
        result = result and result.get(part)
    return result
