"""Answers that have several parts."""

import math
from dataclasses import dataclass
from decimal import Decimal


def size_of(text: str | None) -> int | float | None:
    """An order or an index, as the library writes it."""
    if text is None or text == "unknown":
        return None
    return math.inf if text == "infinite" else int(text)


@dataclass(frozen=True)
class Growth:
    """A growth series. Coefficients start at t⁰."""

    spheres: list[int]
    numerator: list[int]
    denominator: list[int]
    #: A proved lower and upper bound on the growth rate.
    rate: tuple[Decimal, Decimal]


@dataclass(frozen=True)
class Centraliser:
    """The elements that commute with one element."""

    #: If the element has infinite order, so has the first of these, and the others have finite order.
    generators: list[str]
    #: If it has infinite order, the element of which it is the highest possible power, and the exponent of that power.
    root: str | None
    exponent: int | None


@dataclass(frozen=True)
class TorsionClass:
    """A conjugacy class of elements of finite order."""

    word: str
    order: int


@dataclass(frozen=True)
class Properties:
    """What a hyperbolic group is like."""

    #: The orders of its cyclic factors, each a divisor of the next, with 0 for Z.
    abelianisation: list[int]
    #: 0, 1, 2 or `math.inf`; or `None` if the number could not be settled.
    ends: int | float | None
    torsion_free: bool
    #: Each class but the identity's.
    torsion_classes: list[TorsionClass]
    #: Every trivial word but the empty one has a part of at most so many letters that is not geodesic.
    dehn_length: int


@dataclass(frozen=True)
class SubgroupPresentation:
    """A presentation of a subgroup on its own generators."""

    relators: list[str]
    #: Where words would be too long to write out, relators and expressions use these names. Mostly there are none.
    abbreviations: dict[str, str]
    #: Whether the subgroup is free on the generators. Only abbreviations can leave that open.
    free: bool | None
