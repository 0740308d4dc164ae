"""A run as it was asked for, and the folder that it is done in."""

import json
import sys
import weakref
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import _native
from ._waiting import Setting, attend, job_with


class Scratch:
    """A temporary folder for a run. It goes with this object, but not with the copy in a forked child."""

    def __init__(self) -> None:
        made = _native.Scratch()
        self.folder = Path(made.path()).absolute() / "run.thintri"
        self.remove = weakref.finalize(self, made.remove)


def holds(folder: Path, presentation: str) -> bool:
    """Whether a folder has a run on a presentation."""
    try:
        return _native.presentation_in(folder)[0] == presentation
    except _native.InputError:
        return False


@dataclass(frozen=True)
class Request:
    """All that it takes to do a run again."""

    #: What to call the text in messages, and the text.
    source: tuple[str, bytes]
    order: list[str]
    flags: dict[str, Setting]

    def read(self) -> _native.Presentation:
        """The group that the text presents."""
        return job_with(self.flags).read(*self.source, self.order)

    def carry_out(self, work_dir: Path | None, quiet: bool) -> tuple[Path, dict[str, Any], Scratch | None]:
        """The folder and the result, and the owner of the folder if that is temporary."""
        given = self.read()
        if not quiet:
            sys.stderr.writelines(f"note: {note}\n" for note in given.notes())
        scratch = Scratch() if work_dir is None else None
        folder = scratch.folder if scratch else Path(work_dir or "")
        try:
            result = json.loads(attend(lambda job: job.run(given, folder), self.flags, quiet))
            if result["status"] == "stopped":
                kept = f"Call again with work_dir={str(folder)!r} to continue."
                raise _native.Stopped(f"{result['reason']}. {'Give a work_dir to keep the work.' if scratch else kept}")
        except BaseException:
            if scratch:
                scratch.remove()
            raise
        return folder, result, scratch
