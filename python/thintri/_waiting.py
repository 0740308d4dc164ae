"""Waiting for a long call, with its progress shown and Ctrl-C heard."""

import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from . import _native

T = TypeVar("T")

#: The value of a flag. `None` leaves it at its default.
Setting = str | int | float | None

#: The seconds before a call shows its log, so that quick ones are silent.
PATIENCE = 2.0


def job_with(settings: dict[str, Setting]) -> _native.Job:
    """A job with these settings."""
    return _native.Job({name: str(value) for name, value in settings.items() if value is not None})


def attend(work: Callable[[_native.Job], T], settings: dict[str, Setting], quiet: bool) -> T:
    """Runs `work` on a job with these settings. It has its own thread, since only the main one hears Ctrl-C."""
    job = job_with(settings)
    start = time.monotonic()

    def show_log() -> None:
        for line, is_warning in job.take_log():
            if is_warning:
                warnings.warn(line, stacklevel=4)
            elif not quiet and time.monotonic() - start > PATIENCE:
                print(line, file=sys.stderr)

    # Leaving the block waits for the thread, so the checkpoint is written before an interrupt goes on up.
    with ThreadPoolExecutor(1) as pool:
        try:
            call = pool.submit(work, job)
            while wait([call], timeout=0.1).not_done:
                show_log()
        except BaseException:
            job.cancel()
            raise
    show_log()
    return call.result()
