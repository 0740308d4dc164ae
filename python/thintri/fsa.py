"""The engine on automaton files. Input is recognised by content, and the output's extension chooses its format."""

from pathlib import Path
from typing import NamedTuple

from . import _native
from ._runs import AnyPath
from ._waiting import Setting, attend

__all__ = ["Size", "convert", "determinise", "minimise", "separating_names", "separating_word"]


class Size(NamedTuple):
    """The size of the automaton that was written."""

    states: int
    transitions: int


def _write(operation: str | None, source: AnyPath, output: AnyPath, flags: dict[str, Setting]) -> Size:
    def work(job: _native.Job) -> Size:
        engine = job.engine()
        automaton = engine.read(Path(source))
        result: _native.Automaton = getattr(engine, operation)(automaton) if operation else automaton
        result.write(Path(output))
        return Size(*result.size())

    return attend(work, flags, quiet=False)


def convert(source: AnyPath, output: AnyPath, **flags: Setting) -> Size:
    """Changes only the format."""
    return _write(None, source, output, flags)


def determinise(source: AnyPath, output: AnyPath, **flags: Setting) -> Size:
    """Writes the result of the subset construction."""
    return _write("determinise", source, output, flags)


def minimise(source: AnyPath, output: AnyPath, **flags: Setting) -> Size:
    """Writes the minimal deterministic automaton, without a dead state."""
    return _write("minimise", source, output, flags)


def separating_word(one: AnyPath, other: AnyPath, **flags: Setting) -> list[int] | None:
    """A shortest word that just one of the two accepts, or `None` if there is none.

    Letters are matched by name if both files have names, and otherwise by number. The word has the numbers of `one`,
    from 0, after which come the letters that only `other` has.
    """

    def work(job: _native.Job) -> list[int] | None:
        engine = job.engine()
        return engine.separate(engine.read(Path(one)), engine.read(Path(other)))

    return attend(work, flags, quiet=False)


def separating_names(one: AnyPath, other: AnyPath, **flags: Setting) -> list[str] | None:
    """As `separating_word`, with the names of the letters."""

    def work(job: _native.Job) -> list[str] | None:
        engine = job.engine()
        return engine.separate_by_names(engine.read(Path(one)), engine.read(Path(other)))

    return attend(work, flags, quiet=False)
