"""A subgroup about which something is proved."""

import os
from pathlib import Path

from . import _native
from ._answers import SubgroupPresentation, size_of


class Subgroup:
    """What `Group.subgroup` returns. Whatever is not proved is `None`, and a question that a limit has left open raises
    `Stopped`.
    """

    def __init__(self, found: _native.Subgroup, group: object) -> None:
        self._found = found
        # The group may own a temporary folder, in which an intersection would keep its work.
        self._group = group
        #: The name of each generator, with its word in the group's.
        self.generators = dict(found.generators())
        stopped, suggestion = found.remarks()
        #: Why the search ended before all was settled, if it did; and what its state then suggests.
        self.stopped = stopped
        self.suggestion = suggestion
        index, states, constant = found.numbers()
        #: An integer, or `math.inf`.
        self.index = size_of(index)
        #: The states of the minimal automaton of its short-lex words.
        self.acceptor_states = states
        #: A bound on how far the short-lex path to any of its elements strays from it.
        self.quasiconvexity = constant

    def __contains__(self, word: str) -> bool:
        return self._found.contains(word)

    def expression(self, word: str) -> str | None:
        """A word in `generators` for a word in the group's, or `None` if it is proved that there is none."""
        return self._found.expression(word)

    def presentation(self) -> SubgroupPresentation:
        """A presentation on `generators`."""
        relators, abbreviations, free = self._found.presentation()
        return SubgroupPresentation(relators, dict(abbreviations), free)

    def coset_representatives(self) -> list[str]:
        """The least word of each right coset, in order. The index must be finite."""
        return self._found.coset_representatives()

    def meet(self, other: "Subgroup") -> "Subgroup":
        """The intersection, on generators that thintri chooses."""
        return Subgroup(self._found.meet(other._found), (self._group, other._group))

    def write_acceptor(self, path: str | os.PathLike[str]) -> None:
        """Writes the automaton of its short-lex words, in KBMAG's format."""
        self._found.write_acceptor(Path(path))

    def write_presentation(self, path: str | os.PathLike[str]) -> None:
        """Writes its presentation as GAP input."""
        self._found.write_presentation(Path(path))

    def __repr__(self) -> str:
        index = "not settled" if self.index is None else self.index
        return f"<thintri.Subgroup <{', '.join(self.generators.values())}>: index {index}>"
