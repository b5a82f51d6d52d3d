"""A run's folder is all that a referee needs."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import gavebench
from helpers import FORMAT_1, FORMAT_2, ROOT, edit_info, edit_records, numbers, read_csv, records, results

FILES = {
    "study.yaml": """\
tables:
  - {files: {M: data/lcp.npz, q: data/lcp.npz}}
  - {example: 1, mu: 4, sizes: [5, 6]}
omega: "2:1:8"
methods: [mine, gn, {name: mn, omega: {formula: "sqrt(lambda_min * lambda_max)"}}]
""",
    "plugin.py": """\
import os
from pathlib import Path
import gavebench
from helping.weights import weight

if "MARK" in os.environ:
    Path(os.environ["MARK"]).touch()

@gavebench.register_method("mine")
class Mine:
    def __init__(self, omega, share=0.9):
        self.omega, self.share = omega, share

    def prepare(self, problem, factorize):
        solve = factorize(problem.shifted(self.omega))
        return lambda x, residual: x - self.share * weight() * solve(residual)
""",
    "helping/__init__.py": "",
    "helping/weights.py": """\
from pathlib import Path

def weight():
    return float(Path(__file__).with_name("weight.txt").read_text())
""",
    "helping/weight.txt": "1.1",
}


@pytest.fixture
def sent(cli, monkeypatch, tmp_path):
    """The author's run, in another place and without the files that it was made from."""
    for name, text in FILES.items():
        Path("author", name).parent.mkdir(exist_ok=True, parents=True)
        Path("author", name).write_text(text)
    Path("author/data").mkdir()
    lcp = gavebench.gallery.example1(4, 2)
    np.savez("author/data/lcp.npz", M=lcp.M.toarray(), q=lcp.q)
    status, output = cli("run", "author/study.yaml", "--plugin", "author/plugin.py", "--out", "made", "--repeats", 1)
    assert status == 0, output
    assert "plugin.py" in output.partition("Copied into")[2]
    shutil.move("made", "sent")
    shutil.rmtree("author")
    gavebench.usercode.plugins.load_plugins([])
    monkeypatch.setenv("MARK", str(tmp_path / "code ran"))
    return Path("sent")


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("has_processes", [False, pytest.param(True, marks=pytest.mark.processes)])
def test_verify_run_again_time_and_compare(sent, cli, tmp_path, has_processes):
    before = contents(sent)
    assert not any(str(tmp_path).encode() in data for data in before.values())
    status, output = cli("verify", sent, "--run-code")
    assert status == 0, output
    assert output.count("9 of 9 cells agree") == 1, output
    assert cli("run", sent, "--out", "again", "--run-code")[0] == 0
    assert numbers("again") == numbers(sent)
    assert cli("verify", sent, "--run-code", "--out", "timed")[0] == 0
    assert not records("timed", "point")
    assert "over 9 cells" in cli("compare", sent, "timed")[1]
    assert contents(sent) == before


def test_no_code_runs_without_the_flag(sent, cli):
    status, output = cli("verify", sent)
    assert status == 1
    assert "6 of 9 cells agree" in output
    assert "plugin.py" in output
    assert cli("run", sent, "--out", "again")[0] == 2
    assert cli("verify", sent, "--methods", "gn", "mn")[0] == 0
    assert not Path("code ran").exists()


def test_a_changed_number_is_found(sent):
    edit_records(sent, lambda r: r | {"it": r["it"] - 1} if r["cell"] == "2/25/MN" and "it" in r else r)
    checked = gavebench.verify_run(sent, run_code=True)
    assert not checked.succeeded
    assert checked.cells.query("verdict != 'agrees'")[["n", "method", "verdict"]].to_numpy().tolist() == [
        [25, "MN", "differs"]
    ]


def test_a_residual_at_the_level_of_rounding_may_differ(sent, cli):
    edit_records(sent, lambda r: r | {"res": 3 * r["res"]} if r["cell"].endswith("/GN") and "res" in r else r)
    cli("report", sent)
    assert cli("verify", sent, "--methods", "gn")[0] == 0
    edit_records(sent, lambda r: r | {"res": 1.02 * r["res"]} if r["cell"].endswith("/MN") and r.get("res") else r)
    cli("report", sent)
    assert cli("verify", sent, "--methods", "mn")[0] == 1


def test_a_path_cannot_leave_the_folder(sent, cli, tmp_path):
    shutil.move(sent / "inputs/data/lcp.npz", "outside.npz")
    for path in [sent / "run.json", *sent.glob("inputs/*.yaml")]:
        path.write_text(path.read_text("utf-8").replace("data/lcp.npz", (tmp_path / "outside.npz").as_posix()), "utf-8")
    with pytest.raises(gavebench.InputError, match="outside the run's folder"):
        gavebench.verify_run(sent, methods="gn")
    assert cli("run", sent, "--out", "again", "--run-code")[0] == 2


@pytest.mark.parametrize("stored", [FORMAT_1, FORMAT_2, ROOT / "tests/data/format-3"], ids=lambda path: path.name)
def test_released_formats_verify(cli, stored):
    status, output = cli("verify", stored)
    assert status == 0, output


def test_a_config_with_printed_values(cli):
    status, output = cli("verify", "paper", "--tables", 3, "--sizes", 100)
    assert status == 0
    assert "2 of 2 cells agree" in output


@pytest.mark.parametrize("wrong", ["4.9,12,5.77e-08", "4.9,11,5.78e-08", "5.9,11,5.77e-08"])
def test_a_printed_value_that_is_wrong_differs(cli, wrong):
    shutil.copy(ROOT / "configs/paper.yaml", "mine.yaml")
    Path("published.csv").write_text(f"example,mu,n,method,omega,it,res\n1,4,10000,MN,{wrong}")
    status, output = cli("verify", "mine.yaml", "--tables", 3, "--sizes", 100)
    assert status == 1
    assert "1 differs" in output


@pytest.mark.parametrize("layout", ["paper", "transposed", "methods"])
@pytest.mark.parametrize("name", ["results.csv", "tables/table-1.csv"])
def test_our_own_files_serve_as_printed_values(run, cli, layout, name):
    config = f"tables: {{example: 2, mu: [2, 4], layout: {layout}}}\nsizes: [5, 6]\nomega: '4:1:22'\n"
    config += "methods: [mn, ssmn, gn]\n"
    run(config)
    Path("check.yaml").write_text(config + f"published: {{file: out/{name}}}")
    status, output = cli("verify", "check.yaml")
    assert status == 0, output
    assert "12 of 12 cells agree" in output


@pytest.mark.parametrize("fact", [{"memory": 1}, {"system": "Other 2"}, {"id": "other"}])
def test_a_changed_machine_keeps_its_sweeps_and_is_timed_again(cli, study, fact):
    cli("run", study, "--out", "out")
    points, samples = records("out", "point"), records("out", "sample")
    edit_info("out", lambda info: info["machine"].update(fact))
    assert "timed again" in cli("run", study, "--out", "out")[1]
    assert records("out", "point") == points
    assert not any(sample in samples for sample in records("out", "sample"))


def test_two_machines_with_one_name(cli, shared):
    a, b, again = (shared / "runs" / name for name in ("machine-a", "machine-b", "machine-b-again"))
    output = cli("compare", again, a, "--out", "out")[1]
    assert "in real time, over 60 cells: slower" in output
    assert float(read_csv("out/machines.csv")[1]["Ratio"]) == pytest.approx(2, abs=0.05)
    assert "over 60 cells: within noise" in cli("compare", b, again)[1]


@pytest.mark.parametrize(("timing", "statistic"), [("", min), ("timing: {statistic: median}", np.median)])
def test_the_statistic(run, timing, statistic):
    run(f"tables: {{example: 1, mu: 4}}\nsizes: 5\nmethods: gn\n{timing}", "--repeats", 5)
    assert float(results("out")[0]["cpu"]) == statistic([sample["cpu"] for sample in records("out", "sample")])
    assert ("median" in Path("out/setup.tex").read_text()) == bool(timing)


def test_what_a_script_defines_is_kept_as_source(cli):
    Path("script.py").write_text("""
import numpy as np
import gavebench

SHARE = np.array([0.9])

def damped(change):
    return SHARE[0] * change

@gavebench.register_method("mine")
class Mine:
    def prepare(self, problem, factorize):
        solve = factorize(problem.shifted(5))
        return lambda x, residual: x - damped(solve(residual))

gavebench.run_study({"tables": {"example": 1, "mu": 4}, "sizes": 4, "methods": "mine"}, out="out", repeats=1)
""")
    assert subprocess.run([sys.executable, "script.py"]).returncode == 0
    Path("script.py").unlink()
    assert "def damped(change):" in Path("out/inputs/gavebench_definitions.py").read_text("utf-8")
    assert cli("verify", "out")[0] == 1
    assert cli("verify", "out", "--run-code")[0] == 0
