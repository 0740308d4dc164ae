"""Starting, opening and checking runs."""

import json
import os
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ._group import Group
from ._native import InputError, Stopped
from ._sources import presentation
from ._waiting import Setting, attend, job_with

AnyPath = str | os.PathLike[str]

#: A short-lex order: the letters, or their names with commas or spaces between them.
Order = str | Iterable[object]


def run(
    group: object, *, work_dir: AnyPath | None = None, order: Order = "", quiet: bool = False, **flags: Setting
) -> Group:
    """Does what `thintri run` does: by default, goes on to δ on the given generators.

    `group` is text, a path, a SnapPy manifold, or a finitely presented group of Sage, SnapPy, Regina or SymPy. The same
    call with the same `work_dir` continues a run. Without one, the folder is temporary and lasts as long as the result.
    A run that ends at a limit raises `Stopped`. One on a group that is not hyperbolic does not: it has a verdict and no
    δ. Unless it is `quiet`, a note on each convention that was applied in reading the group goes to standard error.
    """
    letters = order.replace(",", " ").split() if isinstance(order, str) else list(map(str, order))
    given, notes = job_with(flags).read(*presentation(group), letters)
    if not quiet:
        sys.stderr.writelines(f"note: {note}\n" for note in notes)
    scratch = tempfile.TemporaryDirectory(suffix=".thintri") if work_dir is None else None
    folder = Path(scratch.name if scratch else work_dir or "")
    try:
        result = json.loads(attend(lambda job: job.run(given, folder), flags, quiet))
        if result["status"] == "stopped":
            kept = f"Call again with work_dir={str(folder)!r} to continue."
            raise Stopped(f"{result['reason']}. {'Give a work_dir to keep the work.' if work_dir is None else kept}")
    except BaseException:
        if scratch:
            scratch.cleanup()
        raise
    return Group(folder, result, {name: flags.get(name) for name in ("memory", "threads")}, scratch, notes=notes)


def decide(
    group: object, *, work_dir: AnyPath | None = None, order: Order = "", quiet: bool = False, **flags: Setting
) -> Group:
    """Proves that a group is hyperbolic or that it is not, on any generators. The arguments are those of `run`."""
    if flags.setdefault("until", "verdict") != "verdict":
        raise InputError("`decide` stops at the verdict; for another `until` use `run`")
    return run(group, work_dir=work_dir, order=order, quiet=quiet, **flags)


def open(folder: AnyPath, **flags: Setting) -> Group:
    """The group in a run's folder, which must have a verdict or a solved word problem. The run may still be going."""
    solved = attend(lambda job: job.open(Path(folder)), flags, quiet=True)
    return Group(Path(folder), json.loads(solved.to_json()), flags, solved=solved)


def check(certificate: AnyPath | Group, *, quiet: bool = False, **flags: Setting) -> dict[str, Any]:
    """Checks a certificate, or that of a folder or a group. Returns what it proves, or raises `Rejected`."""
    path = certificate.folder if isinstance(certificate, Group) else Path(certificate)
    proved: dict[str, Any] = json.loads(attend(lambda job: job.check(path), flags, quiet))
    return proved
