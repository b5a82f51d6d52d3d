"""A run goes on with other libraries and other releases, and keeps only the sweeps that still hold."""

import json
import shutil
from pathlib import Path

import pytest

from gavebench import load_run
from gavebench.study.sweep_task import SweepTask
from helpers import ROOT, edit_info, edit_records, numbers, records

STUDY = "tables: {example: 1, mu: 4}\nsizes: 4\nomega: [4, 5, 18]\nmethods: [mn, ssmn, gn]\n"


@pytest.fixture
def swept(monkeypatch):
    """The labels of the methods for which a point has been tried."""
    labels, run_task = set(), SweepTask.run

    def noting(task, problem):
        labels.update(cell.method.label for cell in task.cells)
        return run_task(task, problem)

    monkeypatch.setattr(SweepTask, "run", noting)
    return labels


def other_scipy(info):
    info["machine"]["libraries"]["scipy"] = "0.1"


@pytest.mark.parametrize(
    ("change", "said", "earlier"),
    [
        (other_scipy, "in place of 0.1", "scipy 0.1"),
        (lambda info: info["code"].update(digest="other"), "own code has changed", ""),
        (lambda info: info["code"].update(version="1.4.9"), "in place of 1.4.9", "gavebench 1.4.9"),
    ],
)
def test_the_sweeps_are_kept_and_the_cells_are_timed_again(run, swept, change, said, earlier):
    run(STUDY)
    before, samples = numbers("out"), records("out", "sample")
    edit_info("out", change)
    swept.clear()
    status, output = run(STUDY)
    assert (status, said in output, swept) == (0, True, set())
    assert numbers("out") == before
    assert not [sample for sample in records("out", "sample") if sample in samples]
    page = Path("out/report.md").read_text("utf-8")
    assert ("Some sweeps are from" in page, earlier in page) == (bool(earlier), True)


def falsified(record):
    return record | {"it": record["it"] - 1} if record["cell"].endswith("/MN") and record.get("it") else record


def test_a_sweep_that_does_not_repeat_is_redone_even_if_the_flags_leave_it_out(run, swept):
    run(STUDY)
    before = numbers("out")
    edit_records("out", falsified)
    edit_info("out", other_scipy)
    swept.clear()
    assert run(STUDY, "--methods", "gn")[0] == 0
    assert (swept, numbers("out")) == ({"MN"}, before)


def test_shelved_work_is_checked_when_it_comes_back(run, swept):
    run(STUDY)
    before = numbers("out")
    edit_records("out", falsified)
    edit_info("out", other_scipy)
    run(STUDY.replace("[mn, ", "["))
    swept.clear()
    run(STUDY)
    assert (swept, numbers("out")) == ({"MN"}, before)


@pytest.mark.parametrize("revision", [0, 99])
def test_a_sweep_of_another_revision_is_done_again(run, swept, revision):
    run(STUDY)
    edit_info("out", lambda info: info.update(sweep_revision=revision))
    swept.clear()
    assert "swept in another way" in run(STUDY)[1]
    assert swept == {"MN", "SSMN"}


@pytest.mark.parametrize("number", [1, 2, 3, 4, 5])
def test_a_run_of_any_release_continues(run, cli, swept, number):
    stored = ROOT / f"tests/data/format-{number}"
    shutil.copytree(stored, "out", ignore=shutil.ignore_patterns("pinned"))
    if number == 5:
        shutil.copytree(stored / "inputs", ".", dirs_exist_ok=True)
        Path("study.yaml").write_text(Path("study.yaml").read_text() + "share: weight.txt")
        status, output = cli("run", "study.yaml", "--plugin", "plugin.py", "--out", "out")
        assert swept == {"Damped"}
    else:
        status, output = run(STUDY)
    assert status == 0, output
    assert records("out/superseded") == records(stored)
    assert json.loads(Path("out/run.json").read_text("utf-8"))["format"] == 6
    assert cli("verify", "out", "--run-code")[0] == 0


PLUGIN = """\
import os, platform, subprocess, sys, tempfile
import gavebench
{top}

class Damped:
    def __init__(self, omega):
        self.omega = omega

    def weight(self):
        return 1

    def prepare(self, problem, factorize):
        solve, weight = factorize(problem.shifted(self.omega)), self.weight()
        return lambda x, residual: x - weight * solve(residual)

gavebench.register_method("plain")(Damped)

@gavebench.register_method("mine")
class Mine(Damped):
    def weight(self):
        return {weight}
"""
OWN_STUDY = STUDY.replace("ssmn, gn", "mine, plain")


@pytest.mark.parametrize(
    ("weight", "top", "again", "said"),
    [
        ("float(os.getenv('PRIVATE_NAME', 1))", "", {"mine"}, "reads the environment"),
        ("len(dict(os.environ)) and 1", "", {"mine"}, "reads the environment"),
        ("W", "W = float(os.path.expandvars('$PRIVATE_NAME'))", {"mine", "plain"}, "reads the environment"),
        ("os.system('exit 0') + 1", "", {"mine"}, "starts a process"),
        ("subprocess.call('exit 1', shell=True)", "", {"mine"}, "starts a process"),
        ("tempfile._candidate_tempdir_list() and os.path.expanduser('~') and 1", "", set(), "already holds"),
    ],
)
def test_code_that_depends_on_what_we_cannot_see_is_swept_again(run, swept, monkeypatch, weight, top, again, said):
    monkeypatch.setenv("PRIVATE_NAME", "1.000000")
    Path("plugin.py").write_text(PLUGIN.format(weight=weight, top=top))
    run(OWN_STUDY, "--plugin", "plugin.py")
    swept.clear()
    status, output = run(OWN_STUDY, "--plugin", "plugin.py")
    assert (status, swept, said in output) == (0, again, True)
    stored = "".join(Path("out", name).read_text("utf-8") for name in ("run.json", "records.jsonl"))
    assert "PRIVATE_NAME" not in stored


def test_a_change_of_the_environment_that_does_not_show_at_the_optimum(run, monkeypatch):
    weight = "float(os.environ['W']) if self.omega == 5 else 0.5"
    Path("plugin.py").write_text(PLUGIN.format(weight=weight, top=""))
    best = []
    for value in ("0.1", "1"):
        monkeypatch.setenv("W", value)
        run(OWN_STUDY, "--plugin", "plugin.py")
        best += load_run("out").results.query("method == 'mine'")["omega"].tolist()
    assert best == [4, 5]


def test_such_a_run_that_was_interrupted_goes_on(run, swept, monkeypatch):
    Path("plugin.py").write_text(PLUGIN.format(weight="float(os.getenv('W', 1))", top=""))
    with monkeypatch.context() as patch:
        patch.setattr("gavebench.study.runner.time_run", lambda *_: exec("raise KeyboardInterrupt"))
        assert run(OWN_STUDY, "--plugin", "plugin.py")[0] == 130
    swept.clear()
    assert (run(OWN_STUDY, "--plugin", "plugin.py")[0], swept) == (0, set())


def test_a_shared_file_counts_as_read(run, swept):
    Path("plugin.py").write_text(PLUGIN.format(weight=1, top=""))
    for text, again in (("first", {"MN", "mine", "plain"}), ("first", set()), ("second", {"mine", "plain"})):
        Path("mesh.dat").write_text(text)
        swept.clear()
        assert (run(OWN_STUDY + "share: mesh.dat", "--plugin", "plugin.py")[0], swept) == (0, again)


FAMILY = """\
import functools
import numpy as np
import gavebench
AT_IMPORT = np.random.rand(9)
SHARED = np.random.default_rng(0)

@gavebench.register_problem("mine")
def mine(size):
    return gavebench.Gave(4 * np.eye(size) + %s, None, 1 + %s)
"""


@pytest.mark.parametrize(
    ("matrix", "vector", "status"),
    [
        ("0", "np.random.rand(size)", 2),
        ("1e-5 * np.random.default_rng().random((size, size))", "np.zeros(size)", 2),
        ("0", "AT_IMPORT[:size]", 2),
        ("0", "SHARED.random(size)", 2),
        ("0", "np.random.default_rng(0).random(size) + 1e-15 * np.random.rand()", 0),
    ],
)
def test_a_family_must_give_the_same_problem_each_time(run, matrix, vector, status):
    Path("plugin.py").write_text(FAMILY % (matrix, vector))
    found, output = run("tables: {problem: mine}\nsizes: [3, 5]\nmethods: gn", "--plugin", "plugin.py")
    assert (found, "Seed its random numbers" in output) == (status, status == 2)
    assert Path("out/run.json").exists() == (status == 0)


@pytest.mark.parametrize("search", ["", "guided"])
def test_a_long_sweep_names_the_quicker_search(run, monkeypatch, search):
    for name in ("_CHEAP_CELL", "_CHEAP_STUDY"):
        monkeypatch.setattr(f"gavebench.study.scheduler.{name}", 0)
    clock = iter(range(0, 10**7, 100))
    monkeypatch.setattr("gavebench.report.formats.terminal.time", type("Clock", (), {"monotonic": clock.__next__}))
    output = run(STUDY.replace("sizes: 4", "sizes: [4, 5]") + f"search: {search}")[1]
    assert ("left; --search guided is quicker" in output) == (not search)
    assert {each["search"] for each in records("out", "optimum")} == {search or "exhaustive"}
