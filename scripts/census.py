#!/usr/bin/env python3
"""Prints the first COUNT manifolds of SnapPy's orientable closed census as a list for `thintri batch`.

Usage: census.py [COUNT] > census.txt        It needs `pip install snappy`.
"""

import itertools
import sys

import snappy

for manifold in itertools.islice(snappy.OrientableClosedCensus, int(sys.argv[1]) if sys.argv[1:] else None):
    group = manifold.fundamental_group()
    print(f"{manifold}: <{', '.join(group.generators())} | {', '.join(group.relators())}>")
