#!/usr/bin/env python3
"""Writes manifolds of Regina's closed orientable census to NAME.txt, and their geometries and verdicts to NAME.tsv.

DATABASE is closed-or-census-11.tdb, from Debian's package regina-normal. The script needs `pip install regina`, and
`tcbmgr` from Tokyo Cabinet. Manifolds are in the order of their names, each with its first triangulation, and the
geometry is read off the name.
"""

import argparse
import re
import subprocess
from fractions import Fraction
from pathlib import Path

import regina  # type: ignore[import-untyped]

#: The Euler characteristic of each base surface in the census.
BASES = {"S2": 2, "RP2/n2": 1, "T": 0, "KB/n2": 0}

#: Half of a Sol manifold: the twisted I-bundle over the Klein bottle.
TWISTED = "SFS [D: (2,1) (2,1)]"

#: The geometries whose groups are hyperbolic.
HYPERBOLIC = {"S3", "S2xR", "H3"}


def seifert(base: str, fibres: str) -> str:
    """The geometry of a Seifert space, from the Euler characteristic of its base orbifold and its Euler number."""
    pairs = [(int(p), int(q)) for p, q in re.findall(r"\((\d+),(-?\d+)\)", fibres)]
    characteristic = BASES.get(base, -1) - sum(1 - Fraction(1, p) for p, _ in pairs)
    is_twisted = sum(Fraction(q, p) for p, q in pairs) != 0
    if characteristic > 0:
        return "S3" if is_twisted else "S2xR"
    if characteristic == 0:
        return "Nil" if is_twisted else "flat"
    return "SL2~" if is_twisted else "H2xR"


def geometry(name: str) -> str:
    """One of Thurston's eight; or `graph`; or `mixed`, if some piece but not all is hyperbolic."""
    if match := re.fullmatch(r"SFS \[([^:\]]+):([^\]]*)\]", name):
        return seifert(*match.groups())
    if name.startswith(("T x I", f"{TWISTED} U/m {TWISTED},")):
        return "Sol"
    if " U m0" in name:
        return "mixed"
    prefixes = {"Hyp": "H3", "SFS": "graph", "S2 x": "S2xR", "RP3 #": "S2xR", "T x": "flat", "KB": "flat"}
    prefixes |= {"L(": "S3", "S3": "S3", "RP3": "S3"}
    return next(it for prefix, it in prefixes.items() if name.startswith(prefix))


def presentation(signature: str) -> str:
    """Regina's presentation of a triangulation's fundamental group."""
    group = regina.Triangulation3(signature).group()
    names = [chr(ord("a") + number) for number in range(group.countGenerators())]
    words = ("*".join(f"{names[it.generator]}^{it.exponent}" for it in word.terms()) for word in group.relations())
    return f"<{','.join(names)} | {', '.join(words)}>"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("database", type=Path)
    parser.add_argument("name", type=Path)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="only every N-th, from the first")
    arguments = parser.parse_args()
    command = ["tcbmgr", "list", "-pv", arguments.database]
    listing = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    first: dict[str, str] = {}
    for signature, name in (line.split("\t") for line in listing.splitlines()):
        first.setdefault(name.split(" : #")[0], signature)
    with arguments.name.with_suffix(".txt").open("w") as groups, arguments.name.with_suffix(".tsv").open("w") as table:
        print("name\tverdict\tgeometry\tcensus", file=table)
        for number, name in list(enumerate(sorted(first)))[:: arguments.every]:
            verdict = "hyperbolic" if geometry(name) in HYPERBOLIC else "not hyperbolic"
            print(f"regina{number}: {presentation(first[name])}", file=groups)
            print(f"regina{number}\t{verdict}\t{geometry(name)}\t{name}", file=table)


if __name__ == "__main__":
    main()
