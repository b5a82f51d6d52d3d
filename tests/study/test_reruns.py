"""After any edit, a rerun gives what a fresh run would, and redoes no more than it must."""

from pathlib import Path

import pytest

from gavebench import load_run
from gavebench.study.sweep_task import SweepTask
from helpers import numbers, records

FILES = {
    "study.yaml": """\
tables: [{problem: chain}]
sizes: [8, 12]
omega: {start: 1, stop: 4, step: 0.5}
methods: [mine, other, ssmn, picard]
""",
    "helper.py": "def factor():\n    return 1.5\n",
    "later.py": "SHARE = 1.0\n",
    "weight.txt": "1.0",
    "plugin.py": """\
from dataclasses import dataclass
from pathlib import Path

import gavebench
from helper import factor

DIAGONAL = 4


@gavebench.register_problem("chain")
def chain(size):
    return gavebench.gallery.tridiagonal_ave(size, diagonal=DIAGONAL)


@gavebench.register_method("mine")
@dataclass
class Mine(gavebench.Method):
    omega: float
    damping: float = 1.0

    def prepare(self, problem, factorize):
        from later import SHARE

        solve = factorize(problem.shifted(self.omega))
        weight = float(Path("weight.txt").read_text()) * self.damping * SHARE
        return lambda x, residual: x - weight * factor() * solve(residual)


@gavebench.register_method("other")
class Other:
    def __init__(self, omega):
        self.omega = omega

    def prepare(self, problem, factorize):
        solve, rhs = factorize(problem.shifted(self.omega)), problem.b
        rhs += 1  # which no rival may see
        return lambda x, residual: x - solve(residual)
""",
}
OWN = {"mine", "other"}
ALL = {"mine", "other", "SSMN"}


@pytest.fixture
def rerun(cli):
    for name, text in FILES.items():
        Path(name).write_text(text)

    def run(*options, out="out"):
        status, output = cli("run", "study.yaml", "--plugin", "plugin.py", "--repeats", 1, "--out", out, *options)
        assert status == 0, output
        return output

    run()
    return run


def edit(name, old, new):
    assert old in Path(name).read_text()
    Path(name).write_text(Path(name).read_text().replace(old, new))


@pytest.mark.parametrize(
    ("name", "old", "new", "swept", "notice"),
    [
        ("plugin.py", "x - weight *", "x - 0.9 * weight *", OWN, "The method changed, so 4 cells of mine, other"),
        ("plugin.py", "damping: float = 1.0", "damping: float = 0.9", OWN, "The method changed"),
        ("helper.py", "1.5", "1.4", OWN, "helper.py changed"),
        ("later.py", "1.0", "0.9", None, "later.py changed"),
        ("weight.txt", "1.0", "0.9", None, "weight.txt changed"),
        ("plugin.py", "DIAGONAL = 4", "DIAGONAL = 5", ALL, "The problem changed"),
        ("plugin.py", "        from later", '        """Set up."""\n\n        # Why.\n        from later', set(), ""),
        (
            "plugin.py",
            "factorize(problem.shifted(self.omega))\n",
            "factorize(\n problem.shifted(self.omega),\n)\n",
            set(),
            "",
        ),
        ("helper.py", "def factor():", '"""Doc."""\n# Why.\ndef factor( ):', set(), ""),
        ("study.yaml", "sizes:", "start: 1\nsizes:", ALL, "The start changed"),
        ("study.yaml", "sizes:", "stopping: {tol: 1e-5}\nsizes:", ALL, "The stopping rule changed"),
        ("study.yaml", "stop: 4", "stop: 7", ALL, "only the new points"),
        ("study.yaml", "start: 1, stop: 4", "start: 1, stop: 1.5", None, "only the new points"),
        ("study.yaml", "other, ", "", set(), "not in the tables: 2 cells of other"),
        ("study.yaml", "[8, 12]", "[12]", None, "not in the tables"),
        ("study.yaml", "ssmn", "{name: ssmn, label: Renamed}", set(), ""),
        ("study.yaml", "{problem: chain}", "{problem: chain, layout: parameter}", None, ""),
    ],
)
def test_edits(rerun, monkeypatch, name, old, new, swept, notice):
    tried, run_task, before = [], SweepTask.run, load_run("out").points
    edit(name, old, new)
    with monkeypatch.context() as patch:
        patch.setattr(SweepTask, "run", lambda task, problem: tried.extend(task.candidates) or run_task(task, problem))
        assert notice in rerun()
    assert swept is None or {each.setting.cell.method.label for each in tried} == swept
    if new == "stop: 7":
        assert min(each.setting.parameters["omega"] for each in tried) > before["omega"].max()
    rerun(out="fresh")
    assert numbers("out") == numbers("fresh")
    assert "cut short" not in Path("out/tables/table-1.csv").read_text("utf-8")


def test_a_plugin_changes_nothing_for_its_rivals(rerun):
    beside = numbers("out")
    rerun("--methods", "ssmn", "picard", out="alone")
    assert numbers("alone") == [row for row in beside if row[2] in ("SSMN", "Picard")]


def test_rivals_are_timed_again_beside_a_changed_method(rerun):
    edit("helper.py", "1.5", "1.4")
    rerun()
    assert set(load_run("out").samples.groupby("round")["method"].nunique()) == {4}
    assert records("out/superseded")


def test_what_was_not_asked_for_is_never_shown_stale(rerun):
    edit("helper.py", "1.5", "1.4")
    rerun("--sizes", 8, "--methods", "picard")
    assert set(load_run("out").results.query("method == 'mine'")["status"]) <= {"not run"}


def test_a_method_that_comes_back_finds_its_work_and_a_table_that_left_its_files(rerun):
    points = len(records("out", "point"))
    edit("study.yaml", "[{problem: chain}]", "[{problem: chain, number: 2, methods: picard}]")
    rerun()
    assert [path.name for path in Path("out").rglob("*-1.*")] == []
    Path("study.yaml").write_text(FILES["study.yaml"])
    assert "Sweeping" not in rerun()
    assert len(records("out", "point")) == points


def test_unchanged_figures_are_not_drawn_again(rerun, monkeypatch):
    drawn = []
    monkeypatch.setattr(
        "gavebench.report.figures.drawing.files_of",
        lambda chart, kinds: drawn.append(chart.name) or dict.fromkeys(kinds, b""),
    )
    rerun()
    rerun("--retime")
    assert drawn == ["cpu-1", "profile-cpu"]
