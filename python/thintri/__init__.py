"""Decide whether a finitely presented group is word-hyperbolic, and ask it questions.

    >>> import thintri
    >>> G = thintri.decide("<a,b | a^2, b^3, (ab)^7>")
    >>> G.verdict, G.order, G.reduce("b*b")
    ('hyperbolic', inf, 'B')

Keyword arguments are the program's flags, such as `memory="2G"` and `time_limit="10m"`. The budget covers what
thintri allocates, and not the rest of this process. Long calls release the interpreter lock, and on Ctrl-C they
checkpoint and raise `KeyboardInterrupt`.
"""

from . import fsa
from ._answers import Centraliser, Growth, Properties, SubgroupPresentation, TorsionClass
from ._group import Group
from ._native import VERSION, Error, InputError, Rejected, Stopped
from ._runs import check, decide, open, run
from ._subgroup import Subgroup

__version__ = VERSION

__all__ = [
    "Centraliser",
    "Error",
    "Group",
    "Growth",
    "InputError",
    "Properties",
    "Rejected",
    "Stopped",
    "Subgroup",
    "SubgroupPresentation",
    "TorsionClass",
    "check",
    "decide",
    "fsa",
    "open",
    "run",
]
