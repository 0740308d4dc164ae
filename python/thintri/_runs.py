"""Starting, opening and checking runs."""

import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ._group import Group
from ._native import InputError, presentation_in
from ._request import Request
from ._sources import presentation
from ._waiting import Setting, attend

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
    `group_name` is the variable that holds the group, in a script that makes several.
    """
    letters = order.replace(",", " ").split() if isinstance(order, str) else list(map(str, order))
    request = Request(presentation(group), letters, flags)
    folder, result, scratch = request.carry_out(None if work_dir is None else Path(work_dir), quiet)
    return Group(folder, result, {name: flags.get(name) for name in ("memory", "threads")}, request, scratch)


def decide(
    group: object, *, work_dir: AnyPath | None = None, order: Order = "", quiet: bool = False, **flags: Setting
) -> Group:
    """Proves that a group is hyperbolic or that it is not, on any generators. The arguments are those of `run`."""
    if flags.setdefault("until", "verdict") != "verdict":
        raise InputError("`decide` stops at the verdict; for another `until` use `run`")
    return run(group, work_dir=work_dir, order=order, quiet=quiet, **flags)


def open(folder: AnyPath, **flags: Setting) -> Group:
    """The group in a run's folder, which must have a verdict or a solved word problem. The run may still be going."""
    held, names = presentation_in(Path(folder))
    solved = attend(lambda job: job.open(Path(folder), (held, names)), flags, quiet=True)
    result = json.loads(solved.to_json())
    generators = "any" if result["added_generators"] else "given"
    goal: dict[str, Setting] = {"until": "verdict" if result["verdict"] else "automatic", "generators": generators}
    request = Request(("presentation", held.encode()), [], flags | goal)
    return Group(Path(folder), result, flags, request, solved=solved, names=names)


def check(certificate: AnyPath | Group, *, quiet: bool = False, **flags: Setting) -> dict[str, Any]:
    """Checks a certificate, or that of a folder or a group. Returns what it proves, or raises `Rejected`."""
    path = certificate._home() if isinstance(certificate, Group) else Path(certificate)
    proved: dict[str, Any] = json.loads(attend(lambda job: job.check(path), flags, quiet))
    return proved
