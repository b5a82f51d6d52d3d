"""Whatever a user's code depends on, a rerun after an edit of it gives what a fresh run would."""

import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from helpers import edit_records, numbers, python, records, results

PLUGIN = """\
import functools, importlib, os
from pathlib import Path
import numpy as np
import gavebench
from gavebench import gallery

DATA = Path(__file__).parent

@functools.singledispatch
def dispatched(x):
    return 1.00

def scaled(by):
    return by

wrapped = functools.update_wrapper(functools.partial(scaled, by=1.000), scaled)

@gavebench.register_problem("chain")
def chain(size, path="diagonal.txt"):
    return gallery.tridiagonal_ave(size, diagonal=float(Path(path).read_text()))

@gavebench.register_method("mine")
class Mine:
    def __init__(self, omega, path):
        self.omega, self.path = omega, path

    def prepare(self, problem, factorize):
        from package import relative

        weight = relative.weight() * importlib.import_module("late").WEIGHT * float(Path(self.path).read_text())
        weight *= gavebench.read_matrix("matrix.txt:dense")[0, 0] * float((DATA / "beside.txt").read_text())
        weight *= dispatched(0) * wrapped() * (0.7 if os.path.exists("unseen") else 1)
        solve = factorize(problem.shifted(self.omega))
        return lambda x, residual: x - weight * solve(residual)

@gavebench.register_measure("size")
def size(problem, result):
    return float(Path("unit.txt").read_text()) * result.iterations

@gavebench.register_test("largest")
def largest(problem, x):
    return np.abs(problem.residual(x)).max() * float(Path("test.txt").read_text())
"""
FILES = {
    "study.yaml": """\
tables: {problem: chain, parameters: {path: diagonal.txt}, columns: [it, size]}
sizes: [8]
omega: [0, 1, 2]
stopping: {test: largest, tol: 1.0e-6}
methods: [{name: mine, parameters: {path: named.txt}}, mn]
""",
    "plugin.py": PLUGIN,
    "package/__init__.py": "",
    "package/relative.py": "def weight():\n    from . import inner\n    return inner.WEIGHT\n",
    "package/inner.py": "WEIGHT = 1.0\n",
    "late.py": "\ufeffWEIGHT = 1.0\n",
    "matrix.txt": "1.0 0\n0 1\n",
    "diagonal.txt": "4.0",
    **dict.fromkeys(["named.txt", "beside.txt", "unit.txt", "test.txt"], "1.0"),
}
EDITS = [
    *((name, "1.0", "0.7") for name in ("package/inner.py", "late.py", "matrix.txt", "named.txt", "beside.txt")),
    ("plugin.py", "return 1.00", "return 0.70"),
    ("plugin.py", "by=1.000", "by=0.700"),
    ("diagonal.txt", "4.0", "40."),
    ("unit.txt", "1.0", "2.0"),
    ("test.txt", "1.0", "1e3"),
    ("study.yaml", "[0, 1, 2]", "[1, 2, 3]"),
    ("study.yaml", "1.0e-6", "1.0e-3"),
    ("study.yaml", "[8]", "[6, 8]"),
]


def write_files():
    for name, text in FILES.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text, "utf-8")


def switch(name, first, second):
    text = Path(name).read_text("utf-8")
    Path(name).write_text(text.replace(first, second) if first in text else text.replace(second, first), "utf-8")


@pytest.fixture
def solved(cli):
    def run(out):
        status, output = cli("run", "study.yaml", "--plugin", "plugin.py", "--repeats", 1, "--out", out)
        assert status in (0, 1), output
        return [[*line, row["size"]] for line, row in zip(numbers(out), results(out), strict=True)]

    write_files()
    return run


@pytest.mark.parametrize("edit", EDITS, ids=lambda edit: f"{edit[0]} {edit[1]}")
def test_one_edit(solved, edit):
    before = solved("out")
    switch(*edit)
    assert solved("out") == solved("fresh") != before


def test_a_change_that_is_not_seen(solved, cli):
    before = solved("out")
    Path("unseen").touch()
    assert "gives another history now" in cli("run", "study.yaml", "--plugin", "plugin.py", "--out", "out")[1]
    assert solved("out") == solved("fresh") != before


def test_a_solve_that_ends_alike_by_another_way_is_redone(solved):
    solved("out")
    before = records("out", "solution")
    edit_records("out", lambda r: r | {"history": [2 * r["history"][0], *r["history"][1:]]} if "history" in r else r)
    solved("out")
    assert records("out", "solution") == before


def test_work_that_cannot_be_checked_is_not_kept(solved):
    before = solved("out")
    edit_records("out", lambda r: r | {"status": "time limit"} if "status" in r else r)
    assert solved("out") == before


@pytest.mark.slow
@settings(max_examples=6, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.lists(st.sampled_from(EDITS), min_size=1, max_size=3), min_size=2, max_size=3))
def test_any_sequence_of_edits(solved, rounds):
    write_files()
    shutil.rmtree("out", ignore_errors=True)
    solved("out")
    for edits in rounds:
        for edit in edits:
            switch(*edit)
        shutil.rmtree("fresh", ignore_errors=True)
        fresh = solved("fresh")
        assert [row for row in solved("out") if row[1] in {line[1] for line in fresh}] == fresh


@pytest.mark.slow
def test_a_partial_of_our_own_code_is_the_users(tmp_path):
    script = """
from functools import partial
import gavebench
gavebench.register_problem("mine")(partial(gavebench.gallery.tridiagonal_ave, diagonal=%d))
class Damped:
    def prepare(self, problem, factorize):
        solve = factorize(problem.A)
        return lambda x, residual: x - %s * solve(residual)
gavebench.register_method("fast")(partial(gavebench.Anderson, Damped()))
study = {"tables": {"problem": "mine"}, "sizes": 50, "methods": ["picard", "fast"]}
print(*gavebench.run_study(study, out="%s", repeats=1).results["it"])
"""

    def steps(*values):
        done = python(script % values, tmp_path)
        assert done.returncode == 0, done.stderr
        return done.stdout.splitlines()[-1]

    first = steps(4, 1, "out")
    assert steps(40, 0.1, "out") == steps(40, 0.1, "fresh") != first


@pytest.mark.slow
def test_whichever_write_fails_the_old_run_or_the_new_one_is_whole(run, cli, monkeypatch):
    config = "tables: {example: 1, mu: 4}\nsizes: 4\nomega: [4, 5]\nmethods: [{name: mn, label: %s}]"
    run(config % "Old")
    shutil.copytree("out", "kept")
    expected, replace, calls = [row[3:] for row in numbers("out")], os.replace, []

    def failing(*arguments):
        calls.append(arguments)
        if len(calls) >= first_to_fail:
            raise PermissionError(13, "Permission denied")
        replace(*arguments)

    labels = set()
    monkeypatch.setattr("gavebench.system.saving._RETRY_SECONDS", ())
    for first_to_fail in range(1, 26):  # noqa: B007
        shutil.rmtree("out")
        shutil.copytree("kept", "out")
        calls.clear()
        with monkeypatch.context() as patch:
            patch.setattr(os, "replace", failing)
            assert run(config % "New")[0] == 2
        assert "table" not in cli("verify", "out")[1].partition("Checked:")[0]
        assert cli("report", "out")[0] == 0
        assert [row[3:] for row in numbers("out")] == expected
        labels.add(results("out")[0]["method"])
    assert labels == {"Old", "New"}
