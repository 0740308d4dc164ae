"""Presentations as text, from the objects that users hold."""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ._native import InputError

#: More than any presentation may have. A file can be endless.
MOST_BYTES = 1 << 22


def _from_file(path: Path) -> tuple[str, bytes]:
    try:
        with path.open("rb") as file:
            return str(path), file.read(MOST_BYTES)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error}") from error


def _from_powers(names: list[str], relators: Iterable[Iterable[tuple[object, int]]]) -> str:
    for name in names:
        if not re.fullmatch(r"[^\W\d]\w*", name):
            raise InputError(f"cannot take {name!r} as the name of a generator")
    words = ("*".join(f"{symbol}^{power}" for symbol, power in relator) or "1" for relator in relators)
    # In quotes, a and A are two generators.
    listed = (f'"{name}"' for name in names)
    return f"<{', '.join(listed)} | {', '.join(words)}>"


def _from_sage(group: Any) -> str:  # noqa: ANN401
    names = list(group.variable_names())
    words = (relator.Tietze() for relator in (group.relations() if hasattr(group, "relations") else ()))
    return _from_powers(names, ([(names[abs(x) - 1], 1 if x > 0 else -1) for x in word] for word in words))


def _from_object(source: object) -> str:
    group: Any = source.fundamental_group() if hasattr(source, "fundamental_group") else source
    kinds = {f"{kind.__module__}.{kind.__name__}" for kind in type(group).__mro__}
    library = type(group).__module__.split(".")[0].lower()
    if kinds & {"sage.groups.finitely_presented.FinitelyPresentedGroup", "sage.groups.free_group.FreeGroup_class"}:
        return _from_sage(group)
    if library == "sympy" and hasattr(group, "relators"):
        return _from_powers(list(map(str, group.generators)), (word.array_form for word in group.relators))
    if library.startswith("snappy") and hasattr(group, "relators"):
        return f"<{', '.join(group.generators())} | {', '.join(word or '1' for word in group.relators())}>"
    if library == "regina" and type(group).__name__ == "GroupPresentation":
        return str(group.detail())
    raise TypeError(
        f"expected text, a path, or a finitely presented group of Sage, SnapPy, Regina or SymPy, not {type(source)}"
    )


def presentation(source: object) -> tuple[str, bytes]:
    """What to call a source in messages, and its text in any encoding that the reader knows."""
    if isinstance(source, os.PathLike) or (isinstance(source, str) and os.path.isfile(source)):
        return _from_file(Path(source))
    if isinstance(source, bytes):
        return "presentation", source
    return "presentation", (source if isinstance(source, str) else _from_object(source)).encode(errors="replace")
