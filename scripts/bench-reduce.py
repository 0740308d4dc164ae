#!/usr/bin/env python3
"""Times the word problem from Python, beside KBMAG's `wordreduce` if KBMAG_BIN names the folder of its programs.

It needs the package: `pip install ./python`.
"""

import os
import random
import subprocess
import time
from pathlib import Path

import thintri


def random_words(letters: list[str], count: int, length: int) -> list[str]:
    """The same words each time."""
    choose = random.Random(0).choices
    return ["*".join(choose(letters, k=length)) for _ in range(count)]


def main() -> None:
    group = thintri.run(Path(__file__).parent.parent / "configs/groups/g4.group", until="automatic")
    print("| words | length | thintri | wordreduce |\n|---|---|---|---|")
    for count, length in [(100_000, 100), (10_000, 1000)]:
        words = random_words(group.generators, count, length)
        start = time.perf_counter()
        for word in words:
            group.reduce(word)
        ours = f"{time.perf_counter() - start:.2f} s"
        theirs = ""
        if "KBMAG_BIN" in os.environ:
            command = [f"{os.environ['KBMAG_BIN']}/wordreduce", "-diff2", str(group.folder / "group")]
            text = ",\n".join(words) + ";\n"
            start = time.perf_counter()
            subprocess.run(command, input=text, text=True, capture_output=True, check=True)
            theirs = f"{time.perf_counter() - start:.2f} s"
        print(f"| {count:,} | {length:,} | {ours} | {theirs} |")


if __name__ == "__main__":
    main()
