"""A group about which something is proved."""

import html
import itertools
import json
import os
import warnings
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

from . import _native
from ._answers import Centraliser, Growth, Properties, TorsionClass, size_of
from ._request import Request, Scratch, holds
from ._subgroup import Subgroup
from ._waiting import Setting, attend

NO_GEODESICS = "the geodesics are known only once the bigons are proved thin"
NOT_HYPERBOLIC = "the group is proved not hyperbolic, and this question is answered only for hyperbolic groups"


def _ends(length: int | range) -> tuple[int, int]:
    lengths = length if isinstance(length, range) else range(length, length + 1)
    if lengths.step != 1 or lengths.start < 0 or lengths.stop <= lengths.start:
        raise _native.InputError(f"expected a length, or a range of consecutive lengths, not {length}")
    return lengths.start, lengths.stop - 1


class Group:
    """What `decide`, `run` and `open` return. Whatever is not proved is `None`.

    Words are taken in any form that a relator may have, in the given generators. The constants, the automata and
    the listed words are on `generators`, which `added_generators` define if they are not the given ones.

    The questions on conjugacy, torsion, ends and the boundary need a hyperbolic group. Unless it is finite they need δ
    too, and the first of them computes that if the folder lacks it.
    """

    def __init__(
        self,
        folder: Path,
        result: dict[str, Any],
        flags: dict[str, Setting],
        request: Request,
        scratch: Scratch | None = None,
        solved: _native.Group | None = None,
        names: str | None = None,
    ) -> None:
        #: The run's folder, with its proof, certificate and report.
        self.folder = folder.absolute()
        #: Everything, as in `result.json`.
        self.result = result
        self.presentation: str = result["presentation"]
        #: The conventions that were applied in reading the presentation.
        self.notes: list[str] = result["notes"]
        #: "hyperbolic" or "not hyperbolic".
        self.verdict: str | None = result["verdict"]
        #: Whether the stand-alone checker has accepted `proof.txt`. If not, `result["why_unchecked"]` says why.
        self.checked: bool = result["checked"]
        #: Its `kind`, and for a flat the commuting `elements`.
        self.evidence: dict[str, Any] | None = result["evidence"]
        #: An integer, or `math.inf`.
        self.order = size_of(result["order"])
        #: The orders of its cyclic factors, each a divisor of the next, with 0 for Z.
        self.abelianisation: list[int] | None = None
        if (orders := result.get("abelianisation")) is not None:
            self.abelianisation = [int(order) for order in orders]
        self.generators: list[str] = result["generators"]
        self.added_generators: dict[str, str] = result["added_generators"]
        #: The greatest length of a word difference in a short-lex triangle. Those are (δ + 1)-thin.
        self.delta: int | None = (result["triangles"] or {}).get("delta")
        #: The same for geodesic triangles whose corners are vertices, after a run with `triangles="all"`.
        self.geodesic_delta: int | None = (result["geodesic_triangles"] or {}).get("delta")
        self._flags = flags
        self._opened = solved
        self._request = request
        self._scratch = scratch
        self._names = names

    def __getstate__(self) -> tuple[dict[str, Any], dict[Path, bytes] | None]:
        """A temporary folder goes with this object, so a copy, or another process, gets its files."""
        files = None
        if self._scratch is not None:
            paths = self.folder.rglob("*")
            files = {path.relative_to(self.folder): path.read_bytes() for path in paths if path.is_file()}
        return {**self.__dict__, "_opened": None, "_scratch": None}, files

    def __setstate__(self, state: tuple[dict[str, Any], dict[Path, bytes] | None]) -> None:
        fields, files = state
        self.__dict__.update(fields)
        if files is not None:
            self._scratch = Scratch()
            self.folder = self._scratch.folder
            for name, contents in files.items():
                (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
                (self.folder / name).write_bytes(contents)

    def _about(self) -> tuple[str, str]:
        """The presentation, and the names of its text. The folder may since have been given another script for it."""
        self._names = self._names or self._request.read().names()
        return self.presentation, self._names

    def _home(self) -> Path:
        """The folder. If that no longer holds this group, the run is first done again in a temporary one."""
        if not holds(self.folder, self.presentation):
            warnings.warn(f"{self.folder} no longer holds this group, so its run is done again elsewhere", stacklevel=3)
            folder, result, scratch = self._request.carry_out(None, quiet=True)
            self.__dict__.update(vars(Group(folder, result, self._flags, self._request, scratch, names=self._names)))
        return self.folder

    @property
    def _solved(self) -> _native.Group:
        if self._opened is None:
            folder = self._home()
            self._opened = attend(lambda job: job.open(folder, self._about()), self._flags, quiet=False)
        return self._opened

    @property
    def _hyperbolic(self) -> _native.Group:
        # Such a group may have no structure, so the refusal comes before any search for one.
        if self.verdict == "not hyperbolic":
            raise _native.InputError(NOT_HYPERBOLIC)
        return self._solved

    def reduce(self, word: str) -> str:
        """The normal form, as `a*b*B` or `IdWord`. It is short-lex, with any added generators written out."""
        return self._solved.reduce(word)

    def equal(self, one: str, other: str) -> bool:
        """Whether two words are the same element."""
        return self.reduce(one) == self.reduce(other)

    def element_order(self, word: str) -> int | float | None:
        """An integer; `math.inf`, which is proved; or `None` if neither could be shown."""
        return size_of(self._solved.element_order(word))

    def words(self, length: int | range, *, geodesic: bool = False) -> Iterator[str]:
        """The short-lex words, or all geodesics, of some lengths. They come in order, as they are asked for."""
        return self._solved.words(geodesic, _ends(length), None)

    def random_words(self, length: int | range, count: int, *, geodesic: bool = False, seed: int = 0) -> list[str]:
        """So many of the same words, each drawn uniformly."""
        return list(itertools.islice(self._solved.words(geodesic, _ends(length), seed), count))

    def growth(self, terms: int = 21, *, geodesic: bool = False) -> Growth:
        """The growth series of the elements, or of the geodesic words."""
        found = self._solved.growth(geodesic, terms)
        if found is None:
            raise _native.InputError(NO_GEODESICS)
        spheres, numerator, denominator = (list(map(int, numbers)) for numbers in found[0])
        lower, upper = map(Decimal, found[1])
        return Growth(spheres, numerator, denominator, (lower, upper))

    def acceptor(self, *, geodesic: bool = False) -> list[list[int | None]]:
        """The automaton of the short-lex words, or of all geodesics: for each state, where each of `generators` leads.

        It starts at state 0, and every state accepts.
        """
        table = self._solved.acceptor(geodesic)
        if table is None:
            raise _native.InputError(NO_GEODESICS)
        return table

    def conjugate(self, u: str, v: str) -> str | None:
        """A verified word g with g⁻¹·u·g = v, or `None` if it is proved that there is none."""
        return self._hyperbolic.conjugate(u, v)

    def centraliser(self, word: str) -> Centraliser:
        """Generators of the centraliser, and a primitive root."""
        return Centraliser(*self._hyperbolic.centraliser(word))

    def translation_length(self, word: str) -> Fraction:
        """The limit of |wordⁿ|/n, with lengths in the given generators."""
        return Fraction(*self._hyperbolic.translation_length(word))

    def classes(self, length: int) -> list[str]:
        """The least word of each conjugacy class that has one of up to `length` of the given letters."""
        return self._hyperbolic.classes(_ends(length)[1])

    def describe(self) -> Properties:
        """The torsion, the ends and more. They also go into the report."""
        found = json.loads(self._hyperbolic.describe())
        return Properties(
            abelianisation=[int(order) for order in found["abelianisation"]],
            ends=size_of(found["ends"]),
            torsion_free=found["torsion_free"],
            torsion_classes=[TorsionClass(**each) for each in found["torsion_classes"]],
            dehn_length=found["dehn_length"],
        )

    def write_boundary(self, folder: str | os.PathLike[str] | None = None) -> dict[str, Any]:
        """Does what `thintri boundary` does, by default into the run's folder, and returns its JSON."""
        path = Path(folder or self._home())
        written: dict[str, Any] = json.loads(self._hyperbolic.write_boundary(path))
        return written

    def subgroup(self, *generators: str, time_limit: Setting = None) -> Subgroup:
        """The subgroup that some words generate. They get the names h1, h2, ….

        The search may never end if it is not quasiconvex. After a `time_limit` the subgroup has what is proved so
        far, and the same call goes on from there.
        """
        flags = self._flags if time_limit is None else {**self._flags, "time_limit": time_limit}
        folder = self._home()
        found = attend(lambda job: job.subgroup(folder, self._about(), list(generators)), flags, quiet=False)
        return Subgroup(found, self)

    def __repr__(self) -> str:
        delta = "" if self.delta is None else f", δ = {self.delta}"
        where = " on added generators" if delta and self.added_generators else ""
        caveat = "" if self.checked else ", not checked"
        return f"<thintri.Group {self.presentation}: {self.verdict or 'no verdict'}{delta}{where}{caveat}>"

    def _repr_html_(self) -> str | None:
        """The report, in a frame that keeps its style apart from the notebook's."""
        report = self.folder / "report.html"
        # A report that an earlier release wrote may claim what has since been withdrawn.
        if self.verdict is None or not report.exists() or not holds(self.folder, self.presentation):
            return None
        page = html.escape(report.read_text(encoding="utf-8"))
        return f'<iframe srcdoc="{page}" sandbox style="width: 100%; height: 40em; border: 0"></iframe>'
