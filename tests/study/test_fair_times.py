"""A user's method gains nothing by what it keeps, hides no work in child processes, and has no time as a count."""

import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from gavebench import load_run, register_method, run_study
from gavebench.results.advantages import Advantage
from gavebench.study.child_time import child_seconds
from gavebench.study.first_solves import has_gained
from gavebench.study.kept_state import SavedState
from helpers import records, results, with_numba

PLUGIN = """\
import functools, subprocess, sys, time
import gavebench
from scipy.sparse.linalg import splu

def factor(problem):
    with open("factored.txt", "a") as log:
        print(problem.n, file=log)
    return splu(problem.A.tocsc()).solve

{top}

@gavebench.register_method("mine")
class Mine:
    kept = {{}}

    def prepare(self, problem, factorize):
        {prepare}
        return lambda x, residual: {step}
"""
STUDY = "tables: {problem: example1-ave, mu: 4}\nsizes: [5, 13]\nmethods: [picard, mine]\n"
KEEP = "solve = {0}.get(problem.n) or {0}.setdefault(problem.n, factor(problem))"


@pytest.fixture
def mine(run):
    def run_with(top="", prepare="solve = factor(problem)", step="x - solve(residual)", study=STUDY, repeats=1):
        Path("mine.py").write_text(PLUGIN.format(top=top, prepare=prepare, step=step))
        status, output = run(study, "--plugin", "mine.py", "--repeats", repeats, "--jobs", 1)
        assert status == 0, output
        return output

    return run_with


def factorizations(n):
    return Path("factored.txt").read_text().split().count(str(n))


@pytest.mark.parametrize(
    ("top", "prepare"),
    [
        ("KEPT = {}", KEEP.format("KEPT")),
        ("", KEEP.format("self.kept")),
        ("", "import helper; " + KEEP.format("helper.KEPT")),
        ("def get(problem, kept={}):\n    " + KEEP.format("kept") + "\n    return solve", "solve = get(problem)"),
        ("@functools.lru_cache\ndef get(n):\n    return factor(now)", "global now; now = problem; solve = get(now.n)"),
        ("solve = None", "global solve; solve = solve or factor(problem)"),
        ("", "Mine.solve = solve = vars(Mine).get('solve') or factor(problem)"),
    ],
)
def test_every_timed_solve_makes_its_own_factorization(mine, top, prepare):
    Path("helper.py").write_text("KEPT = {}")
    output = mine(top, prepare, repeats=3)
    assert min(factorizations(5**2), factorizations(13**2)) >= 4  # the warm-up, and three timed solves
    assert "not valid" not in output


@pytest.mark.processes(spawned=True)
def test_so_it_is_for_a_class_from_a_notebook_and_with_no_fork(cli):
    from scipy.sparse.linalg import splu

    kept = {}

    @register_method("mine")
    class Mine:
        def prepare(self, problem, factorize):
            if problem.n not in kept:
                with Path("factored.txt").open("a") as log:
                    print(problem.n, file=log)
                kept[problem.n] = splu(problem.A.tocsc()).solve
            return lambda x, residual: x - kept[problem.n](residual)

    config = {"tables": {"problem": "example1-ave", "mu": 4}, "sizes": [5, 6], "methods": "mine"}
    run_study(config | {"timing": {"repeats": 3}})
    assert min(factorizations(5**2), factorizations(6**2)) >= 4


def test_objects_and_collections_are_put_back():
    class Holder:
        __slots__ = ("held",)

    holder, items, marks = Holder(), [1], {2}
    holder.held = None

    def method():
        holder.held = "a factorization"
        items.append(3)
        marks.add(4)

    saved = SavedState(method)
    method()
    saved.restore()
    assert (holder.held, items, marks) == (None, [1], {2})


@with_numba
def test_what_is_compiled_on_first_use_stays_and_is_not_timed(mine):
    top = "import numba\n@functools.cache\ndef kernel():\n    print(0, file=open('factored.txt', 'a'), flush=True)\n"
    top += "    return numba.njit(lambda: 1.0)"
    prepare = "assert problem.n == 46**2; solve = factor(problem); one = kernel()()"  # it fails in the warm-up
    output = mine(top, prepare, study=STUDY.replace("[5, 13]", "46"))
    assert factorizations(0) == 1
    assert [each for each in records("out", "sample") if "mine" in each["cell"] and "warm_up" in each]  # timed again
    assert "not valid" not in output


@pytest.mark.processes
@pytest.mark.parametrize("is_kept", [True, False])
def test_what_is_kept_out_of_reach_shows_in_fresh_processes(mine, is_kept):
    """The honest method is slow in one first solve, as on a machine that is busy for a moment."""
    top = "def is_new(n):\n    seen = vars(sys).setdefault('seen', [])\n"
    top += "    seen.append(n)\n    return seen.count(n) == 1"
    if not is_kept:
        top += " and open('factored.txt').read().split().count('25') <= 3"
    prepare = "solve = factor(problem); problem.n == 25 and is_new(25) and time.sleep(0.25)"
    output = mine(top, prepare, study=STUDY.replace("[5, 13]", "5"))
    assert ("its first solve took much longer than its second" in output) == is_kept
    assert load_run("out")._results.rows[1].advantage is (Advantage.KEPT_WORK if is_kept else None)
    assert [row["samples"] for row in results("out")] == ["1", "1"]


@pytest.mark.processes
def test_so_does_work_of_a_few_milliseconds(mine):
    top = "import threading\nLOCAL = threading.local()\n"
    top += "def slowly(problem):\n    time.sleep(0.012)\n    return factor(problem)"
    prepare = KEEP.format("vars(LOCAL)").replace("factor(", "slowly(")
    mine(top, prepare, study=STUDY.replace("[5, 13]", "5"))
    assert load_run("out")._results.rows[1].advantage is Advantage.KEPT_WORK


def solve_of(milliseconds, setup, waited=0):
    seconds = {"cpu": milliseconds, "factorization": setup, "waited": waited, "process": milliseconds - waited}
    return SimpleNamespace(**{name: value / 1000 for name, value in seconds.items()})


@pytest.mark.parametrize(
    ("first", "second", "system_seconds", "is_warm", "expected"),
    [
        (solve_of(6, 0), solve_of(2, 0), 0, True, True),
        (solve_of(6, 0), solve_of(2, 0), 0.01, True, True),  # one tick of the clock proves nothing
        (solve_of(6, 0), solve_of(8, 0, waited=6), 0, True, True),
        (solve_of(14, 4), solve_of(10, 0.2), 0, True, True),  # only the set-up shows it
        (solve_of(101, 1), solve_of(100, 0.2), 0, True, False),
        (solve_of(0.9, 0.4), solve_of(0.3, 0.1), 0, True, False),
        (solve_of(6, 4), solve_of(2, 0.2), 0, False, False),
        (solve_of(6, 5, waited=4), solve_of(2, 1), 0, True, False),
        (solve_of(200, 150), solve_of(100, 50), 0.1, True, False),
    ],
)
def test_what_counts_as_a_gain_from_the_first_solve(first, second, system_seconds, is_warm, expected):
    assert has_gained(first, second, system_seconds, is_warm) == expected


@pytest.mark.parametrize("has_ended", [True, False])
def test_the_time_of_a_child_process_counts(mine, has_ended, monkeypatch):
    monkeypatch.setattr("gavebench.study.timing_task.child_seconds", child_seconds)
    work = "import time\\nwhile time.process_time() < 0.1: pass\\nprint(flush=True)\\ninput()"
    top = f"""\
def work():
    child = subprocess.Popen([sys.executable, "-S", "-c", "{work}"], stdin=-1, stdout=-1)
    child.stdout.readline()
    {"child.communicate(bytes([10]))" if has_ended else "vars(sys).setdefault('children', []).append(child)"}
"""
    try:
        mine(top, "solve = factor(problem); problem.n == 25 and work()", study=STUDY.replace("[5, 13]", "5"))
    finally:
        for child in vars(sys).pop("children", []):
            child.communicate(b"\n")
    assert 0.06 < float(results("out")[1]["cpu_process"]) < 0.18


@pytest.mark.parametrize("repeats", [1, 2])
@pytest.mark.parametrize("clock", ["time.perf_counter()", "time.perf_counter_ns()"])
def test_a_count_that_holds_a_time_is_left_out_and_verify_agrees(mine, cli, clock, repeats):
    top = f"START = {clock}"
    step = f"(x - solve(residual), {{'spent': {clock} - START, 'share': 0.1}})"
    output = mine(top, step=step, study=STUDY + "columns: [it, spent, share]", repeats=repeats)
    assert "The count 'spent' of mine is left out" in output
    assert "'share'" not in output
    assert "not valid" not in output
    row = results("out")[1]
    assert (row.get("spent", ""), float(row["share"])) == ("", pytest.approx(0.1 * int(row["it"])))
    assert cli("verify", "out", "--run-code")[0] == 0


def test_a_sweep_that_minimised_a_time_has_ruled_nothing_out(mine, cli):
    study = STUDY.replace("picard, mine", "{name: mine, omega: [1, 2, 3], minimize: spent}")
    prepare = "solve = factor(problem)"
    step = "(x - solve(residual), {'spent': time.perf_counter() % 1})\n\n    def __init__(self, omega):\n        pass"
    assert "chance chose their optima" in mine("", prepare, step, study)
    assert [row["ruled_out"] for row in results("out")] == ["False"] * 2
    assert cli("verify", "out", "--run-code")[0] == 0
