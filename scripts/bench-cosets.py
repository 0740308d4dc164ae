#!/usr/bin/env python3
"""Times `thintri decide` on finite groups beside the coset enumerator in the variable ACE, and prints Markdown.

LIST has a `name: <presentation>` on each line. ACE enumerates the cosets of the trivial subgroup, with each of two
strategies, and the two programs must give the same order. Each time is the best of three.
"""

import argparse
import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

from measure import Run, heads, measure, row, thintri

STRATEGIES = ["default", "hard"]


def ours(program: str, group: str, folder: Path) -> Run:
    """One run of `decide`, with its proof and check."""
    shutil.rmtree(folder, ignore_errors=True)
    run: Run = measure([program, "decide", group, "--work-dir", folder, "--json", "--quiet"])
    return run


def for_ace(presentation: str, strategy: str) -> str:
    """ACE's input, for a presentation as thintri prints it. ACE has only single letters, with capitals for inverses."""
    generators, relators = presentation.strip("<>").split("|")
    if not re.fullmatch(r"([a-z], )*[a-z] ", generators):
        sys.exit(f"ACE cannot read the generators {generators}")
    return f"group: {generators}; relators: {relators}; workspace: 200M; {strategy}; end;\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("list", type=Path)
    parser.add_argument("names", nargs="+", metavar="name")
    arguments = parser.parse_args()
    program = thintri()
    groups = dict(line.split(":", 1) for line in arguments.list.read_text().splitlines())
    heads("group", "order", "thintri", *(f"ACE, `{strategy}`" for strategy in STRATEGIES))
    with tempfile.TemporaryDirectory() as scratch:
        script = Path(scratch) / "ace.in"
        for name in arguments.names:
            runs = [[ours(program, groups[name].strip(), Path(scratch) / "run") for _ in range(3)]]
            result = runs[0][0].json()
            for strategy in STRATEGIES:
                script.write_text(for_ace(result["presentation"], strategy))
                runs.append([measure(["sh", "-c", '"$0" < "$1"', os.environ["ACE"], script]) for _ in range(3)])
                if f"INDEX = {result['order']} " not in runs[-1][0].output:
                    sys.exit(f"{name}: thintri has the order {result['order']}, and ACE says {runs[-1][0].output}")
            row(name, result["order"], *(min(each, key=lambda run: run.seconds).time() for each in runs))


if __name__ == "__main__":
    main()
