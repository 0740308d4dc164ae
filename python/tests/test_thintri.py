"""The installed package, on real SnapPy and SymPy objects."""

import collections
import doctest
import importlib.metadata
import json
import math
import multiprocessing
import os
import pickle
import shutil
import signal
import subprocess
import sys
import sysconfig
import threading
from collections.abc import Callable
from pathlib import Path

import pytest
import regina
import snappy
from sympy.combinatorics.fp_groups import FpGroup
from sympy.combinatorics.free_groups import free_group

import thintri

TRIANGLE = "<a,b | a^2, b^3, (ab)^7>"
ENDLESS = "<a,b,c,d | b^a = b^2, c^b = c^2, d^c = d^2, a^d = a^2>"


def program(*arguments: object) -> subprocess.CompletedProcess[str]:
    command = [Path(sysconfig.get_path("scripts")) / "thintri", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_the_tutorial_and_the_docstrings() -> None:
    tutorial = doctest.testfile(str(Path(__file__).parents[2] / "docs/python.md"), module_relative=False)
    assert tutorial.attempted > 5 and tutorial.failed == 0
    assert doctest.testmod(thintri).failed == 0


def test_questions() -> None:
    group = thintri.run(TRIANGLE, memory="64M", triangles="all")
    assert (group.verdict, group.order, group.delta, group.geodesic_delta) == ("hyperbolic", math.inf, 12, 12)
    assert group.equal("(ab)^4", "(Ba)^3") and not group.equal("ab", "ba")
    assert [group.element_order(word) for word in ("1", "ab", "[a,b]")] == [1, 7, math.inf]
    for geodesic in (False, True):
        spheres = [len(list(group.words(length, geodesic=geodesic))) for length in range(12)]
        assert spheres == group.growth(12, geodesic=geodesic).spheres
    assert set(group.random_words(range(3), 200)) == set(group.words(range(3)))
    assert len(group.acceptor()) == 52 and group.acceptor()[0] == [1, 2, 3]
    assert "srcdoc" in group._repr_html_() and thintri.check(group)["delta"] == 12


def test_snappy_and_sympy() -> None:
    knot = thintri.decide(snappy.Manifold("4_1").fundamental_group())
    assert knot.verdict == "not hyperbolic" and knot.evidence["kind"] == "flat"
    assert thintri.run(snappy.Manifold("3_1")).delta is None
    free, x, y = free_group("x, y")
    finite = FpGroup(free, [x**2, y**-3, (x * y) ** 5])
    assert thintri.decide(finite).order == finite.order() == 60


def test_errors(tmp_path: Path) -> None:
    with pytest.raises(thintri.InputError, match="unknown generator `c`"):
        thintri.decide("<a,b | abc>")
    with pytest.raises(thintri.InputError, match="cannot take time_limit"):
        thintri.decide(TRIANGLE, time_limit="soon")
    with pytest.raises(TypeError):
        thintri.decide(7)
    with pytest.raises(thintri.Stopped, match="time limit"):
        thintri.decide(ENDLESS, time_limit=0.1)
    certificate = json.loads((thintri.run(TRIANGLE, work_dir=tmp_path).folder / "certificate.json").read_text())
    (tmp_path / "forged.json").write_text(json.dumps({**certificate, "delta": 7}))
    with pytest.raises(thintri.Rejected):
        thintri.check(tmp_path / "forged.json")


def test_ctrl_c_checkpoints(tmp_path: Path) -> None:
    # The timer can fire only if the interpreter lock is released.
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        thintri.run(ENDLESS, work_dir=tmp_path)
    status = json.loads(program("status", tmp_path, "--json").stdout)
    assert status["status"] == "stopped" and status["last_checkpoint"]


def test_the_program_and_its_folders(tmp_path: Path) -> None:
    (tmp_path / "list").write_text(f"237: {TRIANGLE}\n")
    assert program("batch", tmp_path / "list", "--out", tmp_path / "out").returncode == 0
    assert program("run", "<a|b>").returncode == 2
    (folder,) = (tmp_path / "out/runs").iterdir()
    assert thintri.open(folder).delta == 12
    assert thintri.decide(folder / "group").reduce("bb") == "B"
    assert thintri.fsa.minimise(folder / "group.wa", tmp_path / "wa.att").states == 52
    assert thintri.fsa.separating_word(folder / "group.wa", tmp_path / "wa.att") is None
    assert len(thintri.fsa.separating_word(folder / "group.wa", folder / "group.geowa")) == 7


def test_proofs_and_their_checker(tmp_path: Path) -> None:
    group = thintri.decide("<a,b | [a,b]>", work_dir=tmp_path, no_check=True)
    assert not group.checked and not thintri.open(tmp_path).checked and "not checked" in repr(group)
    checker = Path(sysconfig.get_path("scripts")) / "thintri-check"
    said = subprocess.run([checker, tmp_path / "proof.txt", "--json"], capture_output=True, check=True).stdout
    assert json.loads(said)["verdict"] == group.verdict
    assert subprocess.run([checker, tmp_path / "group"], capture_output=True, check=False).returncode == 2
    assert thintri.decide("<a,b | [a,b]>", work_dir=tmp_path).checked and thintri.open(tmp_path).checked


def test_letters_keep_their_names(tmp_path: Path) -> None:
    a, b, minimal = tmp_path / "a.ba", tmp_path / "b.ba", tmp_path / "minimal.att"
    a.write_text("p\na,p->q\nq\n")
    b.write_text("p\nb,p->q\nq\n")
    assert thintri.fsa.separating_word(a, b) == [0] and thintri.fsa.separating_names(b, a) == ["b"]
    thintri.fsa.minimise(b, minimal)
    assert minimal.read_text() == "0\t1\tb\tb\n1\n" and thintri.fsa.separating_word(b, minimal) is None


@pytest.mark.skipif("THINTRI_CORPUS" not in os.environ, reason="needs THINTRI_CORPUS")
def test_the_corpus_has_two_automata_that_differ_only_in_a_name() -> None:
    folder = Path(os.environ["THINTRI_CORPUS"]) / "pasted/other"
    assert thintri.fsa.separating_names(folder / "only-a.ba", folder / "only-b.ba") == ["a"]


def test_the_import_of_another_group_is_not_used(tmp_path: Path) -> None:
    prefix = thintri.run(TRIANGLE, until="automatic", work_dir=tmp_path / "quotient").folder / "group"
    assert program("run", "<a,b | a^2, b^3>", "--structure", prefix, "--work-dir", tmp_path / "run").returncode == 0
    for group in (thintri.open(tmp_path / "run"), thintri.decide("<a,b | a^2, b^3>", work_dir=tmp_path / "run")):
        assert group.checked and group.element_order("ab") == math.inf


#: Each would take hours, or all the memory there is.
LONG_QUESTIONS: list[Callable[[thintri.Group], object]] = [
    lambda group: collections.deque(group.words(200), 0),
    lambda group: group.random_words(2000, 10**12),
    lambda group: group.growth(10**9),
    lambda group: group.reduce("b^400000*a^400000"),
    lambda group: group.element_order("b^400000*a^400000"),
]


@pytest.mark.parametrize("question", LONG_QUESTIONS)
def test_a_question_hears_ctrl_c_and_its_time_limit(question: Callable[[thintri.Group], object]) -> None:
    group = thintri.run("<a,b,c | [a,b]>", until="automatic", memory="8G")
    group.reduce("a")
    threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        question(group)
    limited = thintri.open(group.folder, time_limit=0.5, memory="8G")
    with pytest.raises(thintri.Stopped, match="time limit"):
        question(limited)
    assert group.growth(2).spheres == limited.growth(2).spheres == [1, 6]


def test_what_the_program_reads_is_read(tmp_path: Path, capsys: pytest.CaptureFixture[str]) -> None:
    group = thintri.decide("<a,b | a^2, b^3, [a,b]>", generators="given", order=["b", "a"])
    assert group.generators == ["b", "B", "a"] and "commutator" in group.notes[0]
    assert "note: a commutator" in capsys.readouterr().err
    record = '# Möbius\nrec(ordering := "recursive", generatorOrder := [a], inverses := [a], equations := []);'
    for encoding in ("latin-1", "utf-8-sig", "utf-16"):
        (tmp_path / "record").write_text(record, encoding=encoding)
        assert thintri.decide(tmp_path / "record").order == 2
    with pytest.raises(thintri.InputError, match="record:2:17: the ordering"):
        thintri.run(tmp_path / "record")


def test_every_form_that_regina_prints() -> None:
    for given, order in [
        (regina.GroupPresentation(3, ["aa", "bbb", "abc", "ccccc", ""]), 60),
        (regina.GroupPresentation(2, ["aa", "bbb", "abab"]), 6),
        (regina.GroupPresentation(1, []), math.inf),
        (regina.GroupPresentation(0, []), 1),
        (regina.GroupPresentation(28, ["g27^3", *(f"g{index} g27^-1" for index in range(27))]), 3),
    ]:
        for form in (given, str(given), repr(given), given.detail(), given.utf8(), given.tex(), given.gap()):
            assert thintri.decide(form).order == order, form


def test_the_line_in_a_refusal_prints_what_can_be_read(capsys: pytest.CaptureFixture[str]) -> None:
    script = "F, x, y = free_group('x, y')\nG = FpGroup(F, [x**2, F.identity, (x*y)**5] + [y**n for n in (-3, 6)])\n"
    with pytest.raises(thintri.InputError) as refusal:
        thintri.decide(script)
    line = str(refusal.value).splitlines()[-1].strip()
    exec(script + line, {"free_group": free_group, "FpGroup": FpGroup})  # noqa: S102
    assert thintri.decide(capsys.readouterr().out).order == 60


def test_sage() -> None:
    pytest.importorskip("sage.all__sagemath_groups")
    free = pytest.importorskip("sage.groups.free_group").FreeGroup("x, y")
    x, y = free.gens()
    assert thintri.decide(free / [x**2, y**-3, (x * y) ** 5, free.one()]).order == 60
    assert thintri.decide(free).presentation == "<x, y | >"


def test_a_group_outlives_the_process_that_made_it(tmp_path: Path) -> None:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        (group,) = pool.map(thintri.decide, [TRIANGLE])
    assert group.reduce("bb") == "B" and thintri.check(group)["verdict"] == "hyperbolic"
    copy, folder = pickle.loads(pickle.dumps(group)), group.folder
    del group
    assert not folder.exists() and copy.element_order("ab") == 7
    assert pickle.loads(pickle.dumps(thintri.decide(TRIANGLE, work_dir=tmp_path))).folder == tmp_path


def test_a_forked_child_does_not_wait_for_the_threads_of_its_parent(tmp_path: Path) -> None:
    assert thintri.run(TRIANGLE, threads=2).delta == 12
    settings = {"threads": 2, "work_dir": tmp_path}
    child = multiprocessing.get_context("fork").Process(target=thintri.run, args=[TRIANGLE], kwargs=settings)
    child.start()
    child.join(120)
    child.kill()
    assert child.exitcode == 0 and thintri.open(tmp_path).delta == 12


def test_the_interpreter_is_not_charged_to_the_budget(tmp_path: Path) -> None:
    arguments = ["thintri", "run", TRIANGLE, "--work-dir", str(tmp_path), "--memory", "32M", "--json"]
    script = f"import sys, thintri._program as p; ballast = b'x' * (64 << 20); sys.argv = {arguments}; p.main()"
    result = json.loads(subprocess.check_output([sys.executable, "-I", "-c", script]))
    assert result["status"] == "complete" and result["resources"]["peak_memory_bytes"] <= 32 << 20


def test_the_wheel_is_fit_to_publish() -> None:
    wheel = importlib.metadata.distribution("thintri")
    assert thintri.__version__ == wheel.version == program("--version").stdout.split()[-1]
    assert "Apache License" in (wheel.read_text("licenses/LICENSE-APACHE") or "")
    assert "Permission is hereby granted" in (wheel.read_text("licenses/LICENSE-MIT") or "")
    assert "-linux_" not in (wheel.read_text("WHEEL") or "-linux_")


def test_a_replaced_folder_gives_no_answer_about_its_new_group(tmp_path: Path) -> None:
    for is_opened in (False, True):
        folder = tmp_path / str(is_opened)
        group = thintri.decide("F := FreeGroup(2); x := F.1*F.2; F/[F.1^2, F.2^3, x^7];", work_dir=folder)
        copy = pickle.loads(pickle.dumps(group))
        if is_opened:
            group.reduce("x")
        shutil.rmtree(folder)
        thintri.decide("<f1, f2 | f1^2, f2^3, (f1*f2)^3>", work_dir=folder)
        assert group._repr_html_() is None
        with pytest.warns(UserWarning, match="no longer holds"):
            assert group.element_order("x") == 7 and group.subgroup("x").index == math.inf
        with pytest.warns(UserWarning, match="no longer holds"):
            assert thintri.check(copy)["order"] == "infinite"
        assert thintri.open(folder).order == 12


def test_a_forked_child_leaves_its_parents_folder() -> None:
    script = f"""
import os, sys, thintri
group = thintri.decide({TRIANGLE!r})
if os.fork() == 0:
    sys.exit(group.element_order("ab"))
print(os.waitstatus_to_exitcode(os.wait()[1]), (group.folder / "proof.txt").exists(), group.folder)
"""
    environment = {**os.environ, "TMPDIR": "/dev/shm"}
    printed = subprocess.check_output([sys.executable, "-I", "-c", script], text=True, env=environment)
    code, is_there, folder = printed.split()
    assert (code, is_there) == ("7", "True") and not folder.startswith("/dev/shm") and not Path(folder).parent.exists()


def test_a_group_keeps_the_names_of_its_own_script(tmp_path: Path) -> None:
    script = "F := FreeGroup(2); {0} := F.1; {1} := F.2; G := F/[{0}^2, {1}^3, ({0}*{1})^7];"
    first, second = (thintri.decide(script.format(*names), work_dir=tmp_path) for names in ["xy", "yx"])
    assert [first.element_order("x"), second.element_order("x")] == [2, 3]
    assert "F.1" in first.subgroup("x")


def test_names_that_differ_in_case_and_scripts_with_several_groups() -> None:
    free, small, capital = free_group("a, A")
    assert thintri.decide(FpGroup(free, [small**2, capital**3, (small * capital) ** 5])).order == 60
    script = "F := FreeGroup(1); G := F/[F.1^4]; H := G/[G.1^2];"
    assert [thintri.decide(script, group_name=name, quiet=True).order for name in "GH"] == [4, 2]
    manifold = snappy.Manifold("m004(2,0)").fundamental_group()
    group = thintri.decide(manifold, quiet=True)
    assert all(group.reduce(word.swapcase()[::-1]) == "IdWord" for word in manifold.relators())


@pytest.mark.skipif("THINTRI_CORPUS" not in os.environ, reason="needs THINTRI_CORPUS")
def test_the_corpus_has_a_script_that_replaces_its_folder(tmp_path: Path) -> None:
    script = Path(os.environ["THINTRI_CORPUS"]).absolute() / "misread/other/replaced-folder.py"
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True, cwd=tmp_path)
    assert done.stdout == "<a, b | a^2, b^3, (a*b)^7> 7\ninf ['h1^7']\n"
