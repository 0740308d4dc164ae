"""Starting, opening and checking runs."""

import json
import os
import tempfile
from pathlib import Path
from typing import Any

from ._group import Group
from ._native import InputError, Stopped
from ._sources import presentation
from ._waiting import Setting, attend

AnyPath = str | os.PathLike[str]


def run(
    group: object, *, work_dir: AnyPath | None = None, order: str = "", quiet: bool = False, **flags: Setting
) -> Group:
    """Does what `thintri run` does: by default, goes on to δ on the given generators.

    `group` is text, a path, a SnapPy manifold or group, or a SymPy group. The same call with the same `work_dir`
    continues a run. Without one, the folder is temporary and lasts as long as the result. A run that ends at a limit
    raises `Stopped`. One on a group that is not hyperbolic does not: it has a verdict and no δ.
    """
    text = presentation(group)
    scratch = tempfile.TemporaryDirectory(suffix=".thintri")
    folder = Path(scratch.name if work_dir is None else work_dir)
    letters = order.replace(",", " ").split()
    try:
        result = json.loads(attend(lambda job: job.run(text, letters, folder), flags, quiet))
        if result["status"] == "stopped":
            kept = f"Call again with work_dir={str(folder)!r} to continue."
            raise Stopped(f"{result['reason']}. {'Give a work_dir to keep the work.' if work_dir is None else kept}")
    except BaseException:
        scratch.cleanup()
        raise
    return Group(folder, result, {name: flags.get(name) for name in ("memory", "threads")}, scratch)


def decide(
    group: object, *, work_dir: AnyPath | None = None, order: str = "", quiet: bool = False, **flags: Setting
) -> Group:
    """Proves that a group is hyperbolic or that it is not, on any generators. The arguments are those of `run`."""
    if flags.setdefault("until", "verdict") != "verdict":
        raise InputError("`decide` stops at the verdict; for another `until` use `run`")
    return run(group, work_dir=work_dir, order=order, quiet=quiet, **flags)


def open(folder: AnyPath, **flags: Setting) -> Group:
    """The group in a run's folder, which must have a solved word problem. The run may still be going."""
    solved = attend(lambda job: job.open(Path(folder)), flags, quiet=True)
    return Group(Path(folder), json.loads(solved.to_json()), flags, solved=solved)


def check(certificate: AnyPath | Group, *, quiet: bool = False, **flags: Setting) -> dict[str, Any]:
    """Checks a certificate, or that of a folder or a group. Returns what it proves, or raises `Rejected`."""
    path = certificate.folder if isinstance(certificate, Group) else Path(certificate)
    proved: dict[str, Any] = json.loads(attend(lambda job: job.check(path), flags, quiet))
    return proved
