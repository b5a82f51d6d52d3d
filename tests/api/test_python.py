"""Studies from a script, a notebook and a dictionary."""

import os
import sys
from pathlib import Path

import numpy as np
import pytest

import gavebench
from gavebench import InputError
from helpers import ROOT, python

STUDY = {"tables": [{"example": 1, "mu": 4}], "sizes": [5], "omega": np.arange(14, 16, 0.1), "timing": {"repeats": 2}}
SCRIPT = """
import gavebench
from helper import twice

print("ran once")
for theta in (0.5, 0.5, 0.4):
    @gavebench.register_method("mine")
    class Mine(gavebench.Method):
        def prepare(self, problem, factorize):
            solve = factorize(problem.A)
            return lambda x, residual: (x - twice(theta) * solve(residual), {"inner": 2})

    @gavebench.register_method("bad")
    class Bad:
        def prepare(self, problem, factorize):
            return 1 / 0

    gavebench.register_problem("chain")(lambda size: gavebench.gallery.tridiagonal_ave(size))
    study = {"tables": {"problem": "chain"}, "sizes": 9, "methods": ["mine", "bad"]}
    print("result", *gavebench.run_study(study, "out", repeats=1, jobs=1).results.loc[0, ["it", "inner"]])
"""


def test_a_run_as_an_object(cli):
    run = gavebench.run_study(
        STUDY
        | {
            "methods": ["mn", "ssmn", "gn"],
            "claims": {"text": "It wins", "test": "wins", "method": "gn", "against": "mn"},
        }
    )
    assert list(Path().iterdir()) == []
    assert run.succeeded
    assert run.claims["verdict"][0][:9] == "IT: holds"
    assert set(run.points["omega"]) == {k / 10 for k in range(140, 160)}
    assert run.histories.groupby("method", sort=False)["step"].max().tolist() == run.results["it"].tolist()
    table = run.table(1)
    assert table.frame.iloc[1].tolist() == ["MN", "IT", str(run.results["it"][0])]
    assert all("SSMN" in text for text in (table.latex, table.markdown, repr(table), table._repr_html_()))
    assert run.figure("history", table=1)._repr_png_().startswith(b"\x89PNG")
    compared = gavebench.compare_runs(run, run)
    assert compared.overall["ratio"].tolist() == [1]
    assert len(compared.cells) == 3
    assert compared.setbacks == []


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: gavebench.run_study({"tabels": []}), "config: tabels: unknown key; did you mean 'tables'"),
        (lambda: gavebench.run_study(STUDY | {"methods": [int]}), "Register that"),
        (lambda: gavebench.run_study(STUDY, jobs=0), "jobs: must be greater"),
        (lambda: gavebench.run_study(STUDY, sizes=["big"]), "sizes: 'big' is not a number"),
        (lambda: gavebench.run_study("nothing"), "nothing: cannot be read"),
        (lambda: gavebench.run_study(STUDY).table(2), "no table 2"),
        (lambda: gavebench.run_study(STUDY).figure("histroy"), "did you mean 'history'"),
        (lambda: gavebench.compare_runs("paper", 3), "a side is a run"),
    ],
)
def test_errors(cli, call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.slow
def test_a_script_needs_no_guard(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    (tmp_path / "helper.py").write_text("def twice(x):\n    return 2 * x\n")
    done = python("import runpy; runpy.run_path('script.py', run_name='__main__')", tmp_path)
    first, same, changed = [line.split()[1:] for line in done.stdout.splitlines() if line.startswith("result")]
    assert first == same != changed
    assert float(first[1]) == 2 * float(first[0])
    assert done.stdout.count("ran once") == 1
    assert done.stdout.count("The method changed, so 1 cell of mine") == 1
    assert "ZeroDivisionError: division by zero, at `return 1 / 0`" in done.stdout


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Proactor event loop")  # from zmq, on Windows
def test_the_example_notebook(tmp_path, monkeypatch):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    notebook = nbformat.read(ROOT / "examples/new_method.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=str(tmp_path), timeout=200)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    kinds = [kind for output in outputs for kind in output.get("data", {})]
    printed = "".join(output.get("text", "") for output in outputs)
    assert kinds.count("image/png") == 2
    assert "text/html" in kinds
    assert all(text in printed for text in ("[100%]", "The method changed", "& inner &"))


def test_a_table_by_its_number():
    run = gavebench.load_run(ROOT / "results/reference")
    assert "μ = −4" in run.table().markdown
    assert "μ = −1" in run.table(2).markdown
    assert "| 4.3 " in run.table(1, published=True).markdown
