"""Presentations as text, from the objects that users hold."""

import os
import re
from pathlib import Path
from typing import Any

from ._native import InputError


def _from_file(path: Path) -> str:
    try:
        data = path.read_bytes()
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise InputError(f"cannot read {path}: {error}") from error


def _from_sympy(names: list[str], relators: list[list[tuple[object, int]]]) -> str:
    for name in names:
        if not re.fullmatch(r"[^\W\d]\w*", name):
            raise InputError(f"cannot take {name!r} as the name of a generator")
    words = ("*".join(f"{symbol}^{power}" for symbol, power in relator) or "1" for relator in relators)
    return f"<{', '.join(names)} | {', '.join(words)}>"


def presentation(source: object) -> str:
    """The text of a presentation, from text, a path, a SnapPy manifold or group, or a SymPy group."""
    if isinstance(source, str):
        return _from_file(Path(source)) if os.path.isfile(source) else source
    if isinstance(source, os.PathLike):
        return _from_file(Path(source))
    group: Any = source.fundamental_group() if hasattr(source, "fundamental_group") else source
    library = type(group).__module__.split(".")[0].lower()
    if library == "sympy" and hasattr(group, "relators"):
        return _from_sympy(list(map(str, group.generators)), [word.array_form for word in group.relators])
    if library.startswith("snappy") and hasattr(group, "relators"):
        return f"<{', '.join(group.generators())} | {', '.join(word or '1' for word in group.relators())}>"
    raise TypeError(f"expected text, a path, or a finitely presented group of SnapPy or SymPy, not {type(source)}")
