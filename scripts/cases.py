"""The cases of compare.py, and the inputs that they name.

A word of a command that starts with @ is an input: see `Inputs`. The known values are those of docs/results.md.
"""

import lzma
import os
import random
import re
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

from measure import ROOT

#: Entries 0, 6 and 10 of SnapPy's closed census, and five from all through it, on SnapPy's generators.
CLOSED = {
    "Weeks": "<a,b | aabbaaBaB, aabbAbAbb>",
    "census6": "<a,b | aBAbaaabAB, aBAbABabbbb>",
    "census10": "<a,b | aBAbaabAB, aBAbABabbbbbbbb>",
    "m337": "<a,b | aaabbbbaaabbbbaaabAAb, aabbbaaBaabbbaaaaabbbaaB>",
    "s818": "<a,b,c | aBAbccc, abbbbccACC, abbbccaaaabc>",
    "s846": "<a,b | abababbbAAbbbAAbbb, ababaaabababaaabababaaabababbbb>",
    "v2669": "<a,b,c | aaCbcB, abACabACabbcAC, abCBBAcccccB>",
    "v2997": "<a,b,c | abccAcAcBcc, accabCaB, abccbccbccbAbCaC>",
}

#: Every 40th of the first 200 in its cusped census.
CUSPED = {
    "m003": "<a,b | abAAbabbb>",
    "m062": "<a,b | aabbbbABAbbbb>",
    "m115": "<a,b | aabbAbbaaBBB>",
    "m168": "<a,b | aabbbaabAbAb>",
    "m214": "<a,b | aabbaabbbAAAbbb>",
}

GROUPS = {
    **CLOSED,
    **CUSPED,
    "Z2": "<a,b | [a,b]>",
    "modular": "<a,b | a^2, b^3>",
    "triangle236": "<a,b | a^2, b^3, (ab)^6>",
    "triangle555": "<a,b | (ab)^5, (abb)^5, (ababb)^5>",
    "triangle777": "<a,b | (ab)^7, (abb)^7, (ababb)^7>",
    "long_powers": "<a,b | a^17, b^22, (ab)^100>",
    "cyclic_400": "<a | a^400>",
    "dihedral": "<a,b | a^2, b^2, (ab)^1000>",
    "virtually_Z": "<a,b | b^2, (ab)^2, (a^150 b)^2>",
    "free_product": "<a,b,c,d | a^2, b^3, (ab)^7, cdc>",
    "genus_8": "<a,b,c,d,e,f,g,h,i,j,k,l,m,n,o,p | [a,b][c,d][e,f][g,h][i,j][k,l][m,n][o,p]>",
}


class Unavailable(Exception):
    """A case lacks its input."""


def random_words(count: int, length: int) -> list[str]:
    """Words in a and b, the same each time."""
    choose = random.Random(length).choices
    return ["".join(choose("abAB", k=length)) for _ in range(count)]


def random_pairs(count: int, length: int) -> list[str]:
    """Words in a and b, each beside a conjugate or else beside its inverse."""
    words = enumerate(random_words(count, length))
    return [f"{u}; {u[length // 3 :] + u[: length // 3] if number % 2 else u[::-1].swapcase()}" for number, u in words]


def nth_from_end(n: int) -> list[str]:
    """B(n) as AT&T text. Its minimal automaton has 2ⁿ states."""
    edges = [f"{state} {state + 1} {letter}" for state in range(1, n) for letter in (1, 2)]
    return ["0 0 1", "0 0 2", "0 1 1", *edges, str(n)]


class Inputs:
    """Turns each @NAME into a presentation or a file, which is made when it is first wanted.

    NAME is a group above, in configs/groups, or in the corpus's families or groups; a path in the project or the
    corpus, without any `.xz`; `words-COUNT-LENGTH` or `pairs-COUNT-LENGTH`; `bN.att` for B(N); or `GROUP.ngp` or
    `GROUP.proof`, which the program `maker` writes, so that both sides read the same file.
    """

    def __init__(self, scratch: Path, maker: str) -> None:
        self.scratch = scratch
        self.maker = maker
        self.corpus = Path(os.environ.get("THINTRI_CORPUS", scratch)).absolute()
        self.found = dict(GROUPS)
        for family in self.corpus.glob("families/*.txt"):
            self.found.update(re.findall(r"^(\S+): (.*)$", family.read_text(), re.MULTILINE))

    def resolve(self, word: str) -> str:
        if not word.startswith("@"):
            return word
        if word[1:] not in self.found:
            self.found[word[1:]] = str(self.file(word[1:]))
        return self.found[word[1:]]

    def file(self, name: str) -> Path:
        made = self.scratch / name.replace("/", "-")
        if match := re.fullmatch(r"(words|pairs)-(\d+)-(\d+)", name):
            lines = (random_words if match[1] == "words" else random_pairs)(int(match[2]), int(match[3]))
            made.write_text("\n".join(lines) + "\n")
        elif match := re.fullmatch(r"b(\d+)\.att", name):
            made.write_text("\n".join(nth_from_end(int(match[1]))) + "\n")
        elif match := re.fullmatch(r"(\w+)\.(ngp|proof)", name):
            flags = ["--proof", "count", "--save-ngp", str(made)] if match[2] == "ngp" else ["--until", "hyperbolic"]
            command = [self.maker, "run", self.resolve(f"@{match[1]}"), *flags, "--work-dir", f"{made}.run"]
            if subprocess.run(command, capture_output=True, check=False).returncode != 0:
                raise Unavailable(f"{name} could not be made")
            return made if match[2] == "ngp" else Path(f"{made}.run/proof.txt")
        else:
            places = [ROOT / f"configs/groups/{name}.group", self.corpus / "groups" / name]
            for path in [*places, ROOT / name, self.corpus / name]:
                if path.is_file():
                    return path
                if (packed := Path(f"{path}.xz")).is_file():
                    made.write_bytes(lzma.decompress(packed.read_bytes()))
                    return made
            raise Unavailable(f"there is no {name}; THINTRI_CORPUS must name the corpus")
        return made


@dataclass(frozen=True)
class Job:
    """A timed command. It finds in `run` the folder that the command `after` has left, and reads the file `source`."""

    command: str
    after: str = ""
    source: str = os.devnull

    @property
    def verb(self) -> str:
        return self.command.split()[0]

    @property
    def chooses_generators(self) -> bool:
        """Whether the generating set is the program's choice, so that another release may have other constants."""
        lines = [self.command, self.after]
        return any(it.startswith("decide") and "given" not in it or "--generators any" in it for it in lines)

    @property
    def budget(self) -> int | None:
        """The bytes that its `--memory` allows."""
        match = re.search(r"--memory (\d+)([MG])", self.command)
        return int(match[1]) << {"M": 20, "G": 30}[match[2]] if match else None

    def __str__(self) -> str:
        source = f" < {self.source}" if self.source != os.devnull else ""
        return f"{self.after}; " * bool(self.after) + self.command + source


@dataclass(frozen=True)
class Case:
    """A job, with what is expected of it."""

    section: str
    name: str
    job: Job
    #: Values of its answer, by their dotted names.
    known: dict[str, object] = field(default_factory=dict)
    code: int = 0
    #: Whether its time includes a count for δ, which release bd09543 did not have checked.
    proves_delta: bool = False
    #: A job of the current program, to be timed in the place of the baseline.
    tuned: Job | None = None
    #: Up to so many seconds it is never listed as slower.
    quick: float = 0.0

    @property
    def title(self) -> str:
        return f"{self.section}/{self.name}" + " †" * self.proves_delta


def structure(group: str) -> str:
    return f"run @{group} --until automatic"


def counted(group: str) -> str:
    return f"run @{group} --proof count --memory 4G"


def delta(name: str, command: str, values: tuple[int, int], section: str = "delta") -> Case:
    """A run to δ, with δ and the number of differences. They are δ_G and D_G if the run is for all triangles."""
    part = "geodesic_triangles" if "--triangles all" in command else "triangles"
    known: dict[str, object] = {f"{part}.delta": values[0], f"{part}.differences": values[1]}
    return Case(section, name, Job(command), known, proves_delta="--no-check" not in command)


def verdict(section: str, group: str, is_hyperbolic: bool, order: int | None = None, flags: str = "") -> Case:
    known: dict[str, object] = {"verdict": "hyperbolic" if is_hyperbolic else "not hyperbolic", "checked": True}
    if order is not None:
        known["order"] = str(order)
    return Case(section, Path(group).stem, Job(f"decide @{group} {flags}".strip()), known)


def question(name: str, command: str, after: str, source: str = os.devnull, **known: object) -> Case:
    return Case("questions", name, Job(command, after, source), known)


def subgroup(file: str, **known: object) -> Case:
    """One of KBMAG's examples."""
    after = structure(f"subgroups/{file.split('.')[0]}")
    return Case("subgroups", file, Job(f"subgroup run --file @subgroups/{file}", after), known)


def fsa(name: str, command: str, states: int) -> Case:
    return Case("fsa", name, Job(f"fsa {command}"), {"states": states})


STRUCTURES = [
    *(
        Case("structure", group, Job(structure(group)), {"automatic.acceptor_states": states})
        for group, states in {
            "g2": 52,
            "g4": 47,
            "f28": 211,
            "Weeks": 889,
            "hein": 1106,
            "edjvet_94_1": 851,
            "picard": 402,
            "andre": 1428,
        }.items()
    ),
    *(Case("structure", group, Job(structure(group))) for group in ["cyclic_400", "long_powers"]),
    *(
        Case("bigons", group, Job(f"run @{group} --until hyperbolic"), {"geodesic.papasoglu_constant": constant})
        for group, constant in {"g3": 7, "cox3334": 9, "cox535": 15, "f28": 4, "hamish13": 6.5}.items()
    ),
]

DELTAS = [
    delta("g1", "run @g1", (4, 49)),
    delta("g2", "run @g2", (12, 111)),
    delta("g3", "run @g3 --memory 256M", (8, 257)),
    delta("g3-both-32M", "run @g3 --proof both --memory 32M", (8, 257)),
    delta("g4", "run @g4 --memory 256M", (6, 803)),
    # With no check, neither program counts.
    delta("g2-determinise", "run @g2 --proof determinise --no-check", (12, 111)),
    delta("g3-determinise", "run @g3 --proof determinise --no-check", (8, 257)),
    delta("orbifold-determinise", "run @orbifold --proof determinise --no-check --memory 1G", (6, 269)),
    *(
        delta(f"{group}-count", counted(group), values)
        for group, values in {
            "g2": (12, 111),
            "g4": (6, 803),
            "cox3334": (14, 1038),
            "cox535": (20, 2125),
            "hamish12": (8, 1277),
            "orbifold": (6, 269),
            "Weeks": (9, 1568),
        }.items()
    ),
    delta("g2-all", "run @g2 --triangles all --proof both", (12, 122)),
    delta("g4-all", "run @g4 --triangles all --proof count", (6, 1531)),
    *(
        Case("delta", f"{group}-any", Job(f"run @{group} --generators any"), {"checked": True}, proves_delta=True)
        for group in ["triangle555", "Weeks"]
    ),
]

VERDICTS = [
    verdict("evidence", "235", True, 60),
    verdict("evidence", "reports/finite-m11.group", True, 7920),
    verdict("evidence", "M12", True, 95040),
    verdict("evidence", "order_2_17", True, 131072),
    verdict("evidence", "cyclic_100000", True, 100000),
    *(
        verdict("evidence", group, True)
        for group in ["virtually_Z", "g2", "g4", "random_3x150", "genus_20", "coxeter_5335", "free_product"]
    ),
    *(
        verdict("evidence", group, False)
        for group in ["triangle236", "coxeter_E10", "Heisenberg", "Sol", "BS_1_2", "Baumslag_Gersten", "G_14_14_14_0"]
    ),
    Case("evidence", "none", Job("decide @far_Higman --time-limit 1"), {"verdict": None}, code=3),
    *(verdict("census", group, True) for group in CLOSED if not group.startswith("census")),
    *(verdict("census", group, False) for group in CUSPED),
    *(verdict("census", group, True) for group in ["sph_01", "sph_06", "lens_01"]),
    *(
        verdict("census", group, False)
        for group in ["nil_01", "sol_01", "sl2_01", "sl2_11", "sl2_21", "graph_01", "graph_11", "graph_21"]
    ),
    *(verdict("hard", group, True, flags="--threads 1") for group in ["CCKW5_H_5", "F_3_19", "Burnside5_L3"]),
    *(verdict("hard", group, False, flags="--threads 1") for group in ["CCKW5_H_1", "Rosenberger", "cox_3_4_13_2"]),
]

CHECKS = [
    *(
        Case("check", name, Job(f"check @certificates/{name}.json"), {"verdict": "not hyperbolic"})
        for name in ["G_14_14_14_0", "Rosenberger"]
    ),
    Case("check", "bigons", Job("check run", "decide @g4 --generators given"), {"verdict": "hyperbolic"}),
    Case("check", "cosets", Job("check run", "decide @M12"), {"order": "95040"}),
    Case("check", "g4-delta", Job("check run", counted("g4")), {"delta": 6}, proves_delta=True),
    *(
        Case("check", f"{group}-proof", Job(f"thintri-check @{group}.proof"), {"verdict": "hyperbolic"})
        for group in ["g4", "Weeks"]
    ),
    Case("check", "plesken2-proof", Job("thintri-check @certificates/plesken2.proof.txt"), {"verdict": "hyperbolic"}),
    Case(
        "batch",
        "trivalent",
        Job("batch @families/trivalent.txt --out sweep --until verdict"),
        {"hyperbolic": 187, "not_hyperbolic": 65},
    ),
]

AUTOMATA = [
    fsa("b10", "minimise @b10.att -o out.att", 2**10),
    fsa("b22", "minimise @b22.att -o out.tfsa --memory 256M", 2**22),
    fsa("b20-subsets-32M", "minimise @b20.att -o out.tfsa --method subsets --memory 32M", 2**20),
    fsa("b22-determinise-32M", "determinise @b22.att -o out.tfsa --memory 32M", 2**22),
    fsa("g3-determinise", "determinise @g3.ngp -o out.tfsa", 326983),
    fsa("g3-minimise", "minimise @g3.ngp -o out.att --memory 256M", 3803),
    fsa("g3-minimise-32M", "minimise @g3.ngp -o out.att --memory 32M", 3803),
    *(
        fsa(name, f"minimise @nfa/{name}.ba -o out.tfsa --memory 4G", states)
        for name, states in {"crep_1": 713, "och3": 616, "prcrep2": 1862, "toeplitz": 432, "tribfaceeq": 63}.items()
    ),
    Case("fsa", "equal", Job("fsa equal @g3.ngp @g3.ngp"), {"equal": True}),
]

QUESTIONS = [
    question("reduce-one", "reduce run abAB", counted("g3")),
    question("reduce-short", "reduce run", counted("Weeks"), "@words-20000-100"),
    question("reduce-long", "reduce run", counted("Weeks"), "@words-20-100000"),
    question("reduce-after-verdict", "reduce run abAB", "decide @g1"),
    question("order-g3", "order run", counted("g3"), "@words-2000-20"),
    question("order-Weeks", "order run", counted("Weeks"), "@words-100-1000"),
    question("order-finite", "order run ab", "decide @dihedral", orders=["1000"]),
    question("words", "words run --length 0..11", counted("Weeks")),
    question("words-geodesic", "words run --length 50 --geodesic", counted("g2")),
    question("words-random", "words run --length 1000 --random 200", counted("Weeks")),
    question("growth-g2", "growth run", counted("g2")),
    question("growth-Weeks", "growth run", counted("Weeks")),
    question("conjugate-g3", "conjugate run", counted("g3"), "@pairs-200-50"),
    question("conjugate-short", "conjugate run", counted("Weeks"), "@pairs-30-100"),
    question("conjugate-long", "conjugate run", counted("Weeks"), "@pairs-10-10000"),
    question("centraliser-g2", "centraliser run (abaB)^3", counted("g2")),
    question("centraliser-Weeks", "centraliser run (aabAB)^200", counted("Weeks")),
    question("centraliser-added", "centraliser run aB", "run @triangle777 --generators any", translation_length="2"),
    question("classes-g2", "classes run --length 20", counted("g2")),
    question("classes-Weeks", "classes run --length 4", counted("Weeks")),
    question("describe-235", "describe run", "decide @235", ends="0", torsion_orders=[2, 3, 5, 5]),
    question("describe-ab1", "describe run", counted("ab1"), ends="2", torsion_orders=[]),
    question("describe-g2", "describe run", counted("g2"), ends="1", torsion_orders=[2, 3, 3] + [7] * 6),
    question("describe-g4", "describe run", counted("g4"), ends="1", torsion_orders=[2] * 3 + [4] * 6),
    question("describe-cox3334", "describe run", counted("cox3334"), ends="1"),
    question("describe-orbifold", "describe run", counted("orbifold"), ends="infinite", torsion_orders=[2] * 5),
    question("describe-Weeks", "describe run", counted("Weeks"), ends="1", torsion_orders=[]),
    question("boundary-g2", "boundary run", counted("g2")),
    question("boundary-g4", "boundary run", counted("g4")),
]

SUBGROUPS = [
    subgroup("brown.sub1", index="infinite", acceptor_states=36, free=False),
    subgroup("f28.sub", index="infinite", acceptor_states=387, free=True),
    subgroup("hein.sub", index="infinite", acceptor_states=131, free=True),
    subgroup("picard.sub2", index="infinite", acceptor_states=1127, free=False),
    subgroup("picard.sub3", index="8", acceptor_states=3395, free=False),
    subgroup("l3231.sub", index="168", acceptor_states=6, free=False),
    Case("subgroups", "meet", Job("subgroup run b aba --meet ab babaB", "decide @modular"), {"index": "8"}),
    Case("subgroups", "large-index", Job("subgroup run a^300 b^300", structure("Z2")), {"index": "90000"}),
    Case("subgroups", "members", Job("subgroup run abaB --contains (abaB)^500 --contains ab", counted("g2"))),
]

DEFAULTS = [
    *(
        Case("defaults", it, Job(f"decide @{it}"), {"order": order}, tuned=Job(f"decide @{it} --generators given"))
        for it, order in {"far_M22": "443520", "far_SL_2_19": "6840"}.items()
    ),
    Case(
        "defaults",
        "describe",
        Job("describe run", "decide @triangle555"),
        {"ends": "1", "torsion_orders": [5] * 12},
        tuned=Job("run @triangle555 --generators any"),
        quick=2.0,
    ),
]

LIMITS = [
    Case("limits", "Burnside5_L3", Job("decide @Burnside5_L3 --threads 1"), {"verdict": "hyperbolic"}),
    Case("limits", "far_M22", Job("decide @far_M22"), {"order": "443520"}),
    Case("limits", "run", Job(counted("hamish12")), {"triangles.delta": 8}),
    Case("limits", "fsa", Job("fsa minimise @b22.att -o out.tfsa --method subsets --memory 64M --work-dir run")),
    Case("limits", "classes", Job("classes run --length 6", counted("hamish12"))),
    Case("limits", "boundary", Job("boundary run", counted("cox535"))),
    Case("limits", "presentation", Job("subgroup run a^600 b^600", structure("Z2")), {"free": False}),
    Case("limits", "describe", Job("describe run", counted("cox535")), {"ends": "1"}),
]

#: The claims of docs/results.md and docs/performance.md that take too long for the usual run.
LONG = [
    *(verdict("long", group, True, flags="--threads 1 --memory 6G") for group in ["cox_3_5_7_2", "plesken2"]),
    verdict("long", "Edjvet_G_5_3", False, flags="--threads 1 --memory 6G"),
    Case("long", "f29", Job(structure("f29")), {"automatic.acceptor_states": 3251}),
    Case("long", "genus_8", Job(counted("genus_8")), proves_delta=True),
    *(
        delta(group, counted(group), values, "long")
        for group, values in {
            "f28": (4, 1122),
            "hamish13": (11, 2620),
            "andre": (7, 5360),
            "census6": (14, 4179),
            "census10": (13, 5621),
        }.items()
    ),
    Case("long", "g4-ngp", Job("fsa minimise @g4.ngp -o out.tfsa --memory 256M"), {"states": 2961}),
]

CASES = STRUCTURES + DELTAS + VERDICTS + CHECKS + AUTOMATA + QUESTIONS + SUBGROUPS + DEFAULTS + LIMITS + LONG
