"""Subgroups, against SnapPy's covers."""

import math
from pathlib import Path

import pytest
import snappy
import sympy
from sympy.matrices.normalforms import invariant_factors

import thintri


def finite_homology(subgroup: thintri.Subgroup) -> str:
    """As SnapPy writes it. SymPy's symbols commute, so a relator becomes its exponent sums."""
    sums = [sympy.expand(relator).as_powers_dict() for relator in subgroup.presentation().relators]
    matrix = sympy.Matrix([[row[sympy.Symbol(name)] for name in subgroup.generators] for row in sums])
    return " + ".join(f"Z/{abs(order)}" for order in invariant_factors(matrix, domain=sympy.ZZ) if abs(order) != 1)


def test_covers_have_their_degree_and_their_homology() -> None:
    manifold = snappy.Manifold("m003(-3,1)")
    group = thintri.run(manifold, until="automatic", generators="any", quiet=True)
    covers = sorted(str(cover.homology()) for cover in manifold.covers(5, cover_type="cyclic"))
    found = []
    # The kernels of the six maps onto Z/5, by Schreier's generators.
    for t, u in [("b", "a"), *(("a", f"b*a^-{k}") for k in range(5))]:
        subgroup = group.subgroup(f"{t}^5", *(f"({u})^({t}^{k})" for k in range(5)))
        assert subgroup.index == 5 and t not in subgroup and len(subgroup.coset_representatives()) == 5
        found.append(finite_homology(subgroup))
    assert sorted(found) == covers


def test_each_question(tmp_path: Path) -> None:
    group = thintri.decide("<a,b | >")
    subgroup = group.subgroup("a^2", "b")
    assert (subgroup.index, subgroup.quasiconvexity, subgroup.stopped) == (math.inf, 1, None)
    assert subgroup.presentation() == thintri.SubgroupPresentation([], {}, True)
    assert (subgroup.expression("b a^-4"), subgroup.expression("a")) == ("h2*h1^-2", None)
    assert set(subgroup.meet(group.subgroup("a^3", "b")).generators.values()) == {"a^6", "b"}
    subgroup.write_acceptor(tmp_path / "wa")
    subgroup.write_presentation(tmp_path / "pres")
    assert "isFSA" in (tmp_path / "wa").read_text() and "FreeGroup(2)" in (tmp_path / "pres").read_text()
    with pytest.raises(thintri.InputError, match="generator 2"):
        group.subgroup("a", "c")


def test_a_limit_gives_only_what_is_proved() -> None:
    subgroup = thintri.decide("<a,b | aba = bab>").subgroup("a^2", "b^2", time_limit=2)
    assert subgroup.stopped and subgroup.index == math.inf and "a^2 b^2" in subgroup
    with pytest.raises(thintri.Stopped):
        subgroup.expression("a")
