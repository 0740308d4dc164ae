#!/usr/bin/env python3
"""Prints manifolds of SnapPy's orientable closed census as a list for `thintri batch`. It needs `pip install snappy`."""

import argparse
import itertools

import snappy

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("count", type=int, nargs="?", help="only among the first so many")
parser.add_argument("--every", type=int, default=1, metavar="N", help="only every N-th, from the first")
parser.add_argument("--cusped", action="store_true", help="the orientable cusped census instead")
arguments = parser.parse_args()
census = snappy.OrientableCuspedCensus if arguments.cusped else snappy.OrientableClosedCensus
for manifold in itertools.islice(census, 0, arguments.count, arguments.every):
    group = manifold.fundamental_group()
    print(f"{manifold}: <{', '.join(group.generators())} | {', '.join(group.relators())}>")
