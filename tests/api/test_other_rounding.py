"""An honest run holds where rounding is different, and a false number in it is still found."""

from pathlib import Path

import pytest

import gavebench
from gavebench.problems.perturbed import perturbed
from gavebench.workers import execution
from helpers import edit_info, edit_records, records, results, write_records

# The logistic map doubles a change in the last bits at each step. After 60 steps, it decides the damping.
PLUGIN = """\
import gavebench

@gavebench.register_method("chaotic")
class Chaotic:
    def __init__(self, omega):
        self.omega = omega

    def prepare(self, problem, factorize):
        solve = factorize(problem.shifted(self.omega))
        state = abs(problem.b).sum() / 7 % 0.9 + 0.01

        def step(x, residual):
            nonlocal state
            for _ in range(10):
                state = 4 * state * (1 - state)
            return x - (0.5 + state / 2) * solve(residual), {"inner": 10}

        return step
"""
STUDY = "tables: {example: 1, mu: 4}\nsizes: 4\nmethods: [chaotic, mn]\nomega: %s\n"


@pytest.fixture
def run_elsewhere(run, monkeypatch):
    """Makes the run `out` with other last bits than any trial has."""

    def run_text(text):
        Path("chaotic.py").write_text(PLUGIN)
        built = execution.built
        with monkeypatch.context() as patch:
            patch.setattr(execution, "built", lambda spec: perturbed(built(spec), 1001))
            status, output = run(text, "--plugin", "chaotic.py")
        assert status == 0, output

    return run_text


def verdicts(source="out", **more):
    return gavebench.verify_run(source, **more).cells["verdict"].tolist()


def test_a_run_from_elsewhere_verifies_and_can_be_run_again(run_elsewhere, cli):
    run_elsewhere(STUDY % "[4, 5, 6]")
    status, output = cli("verify", "out", "--run-code")
    assert status == 0, output
    assert "1 of 2 cells agrees with the stored IT and RES. 1 depends on rounding." in output
    assert "IT ranges from" in output.partition("These depend on rounding")[2]
    status, output = cli("run", "out", "--run-code", "--out", "again")
    assert status == 0, output
    assert "Depends on rounding: Table 1, n = 4², chaotic" in output
    assert gavebench.load_run("again").succeeded


def test_false_numbers_are_found_whatever_the_folder_says_of_itself(run_elsewhere, cli):
    run_elsewhere(STUDY % "5")
    edit_info("out", lambda info: info["code"].update(version="1.4.1"))
    honest = records("out")
    for change in (
        lambda r: {"it": r["it"] - 1},
        lambda r: {"history": [1, r["history"][1] * 0.99, *r["history"][2:]]},
        lambda r: {"res": r["res"] / 2},
        lambda r: {"error": r["error"] + 1},
        lambda r: {"counts": r["counts"] | {"solves": 3}},
        lambda r: {"history": []},
    ):
        write_records("out", [each | change(each) if each["kind"] == "solution" else each for each in honest])
        assert verdicts(run_code=True) == ["differs"] * 2


def test_printed_values_are_judged_in_the_same_way(run_elsewhere, cli):
    run_elsewhere(STUDY % "5")
    chaotic, mn = results("out")
    Path("paper.yaml").write_text(STUDY % "5" + "published: {file: printed.csv}")
    header = "n,method,omega,it,res\n"
    lines = [f"16,{row['method']},5,{row['it']},{float(row['res']):.4e}\n" for row in (chaotic, mn)]
    Path("printed.csv").write_text(header + "".join(lines))
    assert verdicts("paper.yaml", plugin="chaotic.py") == ["depends on rounding", "agrees"]
    status, output = cli("run", "paper.yaml", "--plugin", "chaotic.py", "--out", "here", "--repeats", 1)
    assert status == 0, output
    assert "as far as rounding allows" in Path("here/report.md").read_text("utf-8")
    assert gavebench.load_run("here").succeeded
    assert {each["cell"] for each in records("here", "trial")} == {"1/16/chaotic"}

    Path("printed.csv").write_text(f"{header}16,chaotic,5,2,\n16,MN,5,{int(mn['it']) - 1},")
    assert verdicts("paper.yaml", plugin="chaotic.py") == ["differs"] * 2
    assert cli("run", "paper.yaml", "--plugin", "chaotic.py", "--out", "here", "--repeats", 1)[0] == 1


def test_a_cell_that_agrees_gets_no_trials(run, monkeypatch):
    run("tables: {example: 1, mu: 4}\nsizes: 4\nomega: 5")
    seeds = []
    monkeypatch.setattr("gavebench.study.tasks.perturbed", lambda p, seed: seeds.append(seed) or perturbed(p, seed))
    assert (verdicts(), seeds) == (["agrees"] * 2, [])
    edit_records("out", lambda r: r | {"it": r["it"] - 1} if r["cell"].endswith("/MN") else r)
    assert (verdicts(), seeds) == (["differs", "agrees"], list(range(2, 10)))


def test_a_missing_package_is_named(run, cli, monkeypatch):
    run("tables: {example: 1, mu: 4}\nsizes: 4\nmethods: auto")
    edit_records("out", lambda r: r | {"it": r["it"] + 1} if "it" in r else r)
    edit_info("out", lambda info: info["machine"].update(libraries={"numba": "0.60"}))
    cli("report", "out")
    monkeypatch.setattr("gavebench.study.solving_again.has", lambda name: name != "numba")
    status, output = cli("verify", "out")
    assert status == 1
    assert "Not checked, since its method takes another path without numba" in output
