"""Verdicts that need a whole command. tests/results calls the functions that decide them."""

import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from gavebench import compare_runs, load_run
from helpers import edit_records, read_csv, results

RAISING = """\
import gavebench

@gavebench.register_problem("mine")
def mine(size, seed=0):
    problem = gavebench.gallery.tridiagonal_ave(size, diagonal=4 + seed)
    problem.seed = seed
    return problem

@gavebench.register_method("raising")
class Raising:
    def __init__(self, omega):
        self.omega = omega

    def prepare(self, problem, factorize):
        if self.omega == 1 and problem.seed != %d:
            raise ValueError("no luck")
        solve = factorize(problem.shifted(self.omega))
        return lambda x, residual: x - solve(residual)
"""
LARGEST = """\
import gavebench

@gavebench.register_test("largest")
def largest(problem, x):
    return abs(problem.residual(x)).max()
"""


def claim_verdicts():
    return load_run("out").claims["verdict"].tolist()


def test_a_claim_does_not_hold_while_a_method_is_missing(run):
    config = "tables: {example: 1, mu: 4}\nsizes: 5\nomega: [5, 9]\nmethods: [mn, ssmn, picard]\n"
    config += "stopping: {max_iter: 20}\npublished: {file: printed.csv}\n"
    config += "claims: [{text: a, test: reaches-solution}, {text: b, test: best-omega}]"
    output = run(config, "--methods", "mn", printed="n,method,omega,it\n25,MN,5,14\n25,SSMN,5,-")[1]
    assert claim_verdicts() == ["not fully tested"] * 2
    assert "Not tested: Table 1 for ssmn and picard" in output
    run(config)
    assert "holds" not in claim_verdicts()


@pytest.mark.parametrize("lucky_seed", [0, 3])
def test_an_exception_on_some_instances_leaves_its_point_unjudged(run, lucky_seed):
    Path("raising.py").write_text(RAISING % lucky_seed)
    config = "tables: {problem: mine}\nsizes: 6\ninstances: 4\nmethods: raising\nomega: [1, 2, 3]"
    output = run(config, "--plugin", "raising.py")[1]
    assert "1 other point could not be judged (raising.py, line 16: ValueError: no luck" in output
    assert [results("out")[0][name] for name in ("omega", "ruled_out")] == ["2.0", "False"]


@pytest.mark.parametrize("test", ["complementarity", "absolute", "step", "largest"])
def test_being_solved_does_not_depend_on_the_units_of_q(run, test):
    Path("M.csv").write_text("4,-1,0\n-1,4,-1\n0,-1,4")
    Path("largest.py").write_text(LARGEST)
    cases = [f"{{label: u{k}, rhs: {-(10.0**k)}, stopping: {{tol: 1e{k - 6}}}}}" for k in (0, -9, -4, 4)]
    methods = "[pgs, {name: mgs, omega: 4}, {name: mn, omega: 3}, {name: mn, omega: 2e4, label: slow, may_fail: true}]"
    config = f"tables: {{files: {{M: M.csv}}, cases: [{', '.join(cases)}]}}\nmethods: {methods}\n"
    most_steps = 20000 if test == "step" else 500  # the slow method meets only that test
    status, _ = run(config + f"stopping: {{test: {test}, max_iter: {most_steps}}}", "--plugin", "largest.py")
    assert [row["solved"] for row in results("out")] == ["1", "1", "1", "0"] * 4
    assert results("out")[3]["status"] == ("converged" if test == "step" else "step limit")
    assert status == 0


@pytest.mark.parametrize("scale", [1e-8, 1, 1e5, 1e10])
@pytest.mark.parametrize("test", ["complementarity", "step"])
def test_being_solved_does_not_depend_on_the_units_of_m(run, test, scale):
    Path("M.csv").write_text(f"{4 * scale},{-scale}\n{-scale},{4 * scale}")
    tol = 1e-10 / scale if test == "step" else 1e-10
    config = f"tables: {{files: {{M: M.csv}}, rhs: [-1, -2]}}\nstopping: {{test: {test}, tol: {tol}}}\n"
    assert run(config + "methods: [pgs, {name: mgs, omega: 1, parameters: {shift: diagonal}}]")[0] == 0


@pytest.mark.parametrize(("size", "tol", "verdict"), [(1e6, 1e-7, "holds"), (1e-5, 0.4, "does not hold")])
def test_the_limit_does_not_depend_on_units(run, size, tol, verdict):
    config = f"tables: {{example: 1, mu: 4, solution: [{size}, {2 * size}]}}\nsizes: 5\nmethods: mn\nomega: 5\n"
    run(config + f"stopping: {{tol: {tol}}}\nclaims: {{text: a, test: reaches-solution}}")
    assert claim_verdicts() == [verdict]


@pytest.mark.parametrize(("shape", "status"), [((2, 2), "singular"), ((2, 3), "error")])
def test_a_wrong_shape_is_no_singular_matrix(run, shape, status):
    solve = f"__import__('numpy').linalg.solve([[0] * {shape[1]}] * {shape[0]}, [1, 1])"
    Path("raising.py").write_text((RAISING % 9).replace('raise ValueError("no luck")', solve))
    run("tables: {problem: mine}\nsizes: 6\nmethods: raising\nomega: 1", "--plugin", "raising.py")
    assert results("out")[0]["status"] == status


def test_a_start_that_is_the_solution_is_solved(run):
    assert (
        run("tables: {example: 1, mu: -4}\nsizes: 4\nmethods: mn\nomega: 5\nstopping: {test: complementarity}")[0] == 0
    )
    assert results("out")[0]["it"] == "0"


def test_one_cell_that_is_four_times_slower_fails_the_gate(run, cli):
    run(f"tables: {{problem: tridiagonal-ave}}\nsizes: {list(range(4, 21))}\nmethods: gn", "--repeats", 3)
    edit_records("out", lambda r: r | {"cpu": 1 + 0.05 * (r["round"] % 3)} if "cpu" in r else r)
    shutil.copytree("out", "later")
    assert cli("compare", "out", "later", "--fail-if-slower")[0] == 0
    edit_records("later", lambda r: r | {"cpu": 4 * r["cpu"]} if "cpu" in r and r["cell"] == "1/11/GN" else r)
    status, output = cli("compare", "out", "later", "--fail-if-slower")
    assert status == 1
    assert "Table 1, n = 11, GN" in output.partition("The exit status is 1")[2]


@pytest.mark.parametrize("change", [("1e-7", "1e-1"), ("4 + seed", "40 + seed")], ids=["tolerance", "data"])
def test_different_jobs_get_no_verdict(run, cli, change):
    config = "tables: {problem: mine}\nsizes: [5, 6]\nmethods: picard\nstopping: {tol: 1e-7}"
    for old, new in (("", ""), change):
        Path("mine.py").write_text((RAISING % 0).replace(old, new))
        run(config.replace(old, new), "--plugin", "mine.py", "--repeats", 3, "--out", "b" if old else "a")
    edit_records("b", lambda r: r | {"cpu": r["cpu"] / 100} if "cpu" in r else r)
    status, output = cli("compare", "a", "b", "--fail-if-slower", "--cells", "--out", "compared")
    assert status == 1
    assert "different jobs" in output
    assert [read_csv("compared/overall.csv")[0][name] for name in ("ratio", "verdict")] == ["", ""]
    assert read_csv("compared/machines.csv")[1]["Ratio"] == "–"
    for path in Path("compared").glob("*.*"):
        assert "faster" not in path.read_text("utf-8"), path
    assert compare_runs("a", "b").cells["verdict"].isna().all()


@pytest.mark.parametrize("layout", ["paper", "transposed", "methods"])
def test_two_cases_that_round_alike_are_two_rows(run, layout):
    run(f"tables: {{example: 1, mu: [0.33333333333, 0.333334444444], layout: {layout}}}\nsizes: 3\nmethods: gn")
    assert [float(row["mu"]) for row in results("out")] == [0.33333333333, 0.333334444444]
    assert {row["Case"] for row in read_csv("out/tables/table-1.csv")} == {"mu = 0.333333", "mu = 0.333334"}


def test_the_status_and_succeeded_are_one_verdict(run):
    config = "tables: {example: 1, mu: 4}\nsizes: [5, 6]\nomega: 20"
    run(config, "--sizes", 5, "--methods", "mn")
    status, output = run(config, "--sizes", 6, "--methods", "ssmn")
    assert status == 0
    assert load_run("out").succeeded
    assert "2 results still to come" in output


COLUMNS = ["it", "cpu", "res", "solved", "error", "inner", "it(inner)", "speedup", "rate", "factorizations", "none"]
METHODS = {
    "GN": "gn",
    "Picard-HSS": "{name: picard-hss, omega: [3, 4]}",
    "fixed": "{name: mn, omega: 2, label: fixed}",
    "failing": "{name: mn, omega: [1e6, 2e6], label: failing}",
    "undefined": "{name: mn, omega: {formula: sqrt(-n)}, label: undefined}",
}
PROBLEMS = ["problem: tridiagonal-ave", "problem: tridiagonal-ave, rhs: 1"]
PROBLEMS += ["problem: random-ave, parameters: {sigma_min: 0.3}, instances: 3"]


@pytest.mark.slow
@settings(max_examples=30, suppress_health_check=[HealthCheck.function_scoped_fixture])
@example("paper", ["inner"], ["GN", "Picard-HSS"], PROBLEMS[0], "relative")
@example("paper", ["speedup"], ["failing", "GN"], PROBLEMS[0], "relative")
@example("paper", ["error"], ["GN"], PROBLEMS[1], "relative")
@example("transposed", ["inner"], ["fixed", "Picard-HSS"], PROBLEMS[0], "relative")
@given(
    st.sampled_from(["paper", "transposed", "methods", "parameter"]),
    st.lists(st.sampled_from(COLUMNS), min_size=1, max_size=3, unique=True),
    st.lists(st.sampled_from(list(METHODS)), min_size=1, max_size=3, unique=True),
    st.sampled_from(PROBLEMS),
    st.sampled_from(["relative", "step"]),
)
def test_any_layout_columns_and_failures_give_files(run, cli, layout, columns, labels, problem, test):
    labels = list(dict.fromkeys([*labels, "Picard-HSS"])) if layout == "parameter" else labels
    config = f"tables: {{{problem}, layout: {layout}, bold: true}}\nsizes: [4, 5]\ncolumns: {columns}\n"
    config += f"methods: [{', '.join(METHODS[label] for label in labels)}]\n"
    status, output = run(config + f"stopping: {{test: {test}, tol: 1e-4, max_iter: 30}}", "--fresh")
    assert status in (0, 1), output
    assert cli("report", "out")[0] == 0
    assert Path("out/report.html").exists()
    for suffix in ("tex", "md", "csv"):
        table = Path(f"out/tables/table-1.{suffix}").read_text("utf-8")
        assert [label for label in labels if label not in table] == []


def test_a_sweep_that_failed_everywhere_has_no_best_point_and_verifies_when_timed_again(run, cli):
    methods = "[{name: mn, omega: [4, 5]}, {name: ssmn, omega: [1e6, 2e6], may_fail: true}]"
    output = run(f"tables: {{example: 1, mu: 4}}\nsizes: 4\nmethods: {methods}\nstopping: {{max_iter: 30}}")[1]
    assert "In 1 of 2 swept cells, no point of the grid is better" in output
    assert "In 1 of 2 swept cells, every point failed" in output
    assert cli("verify", "out", "--out", "timed", "--repeats", 1)[0] == 0
    status, output = cli("verify", "timed")
    assert status == 0, output


def test_only_a_method_that_has_the_count_is_said_to_be_tuned_for_it(run, cli):
    run("tables: {problem: tridiagonal-ave}\nsizes: 4\nmethods: [mn, picard-hss]\nomega: [3, 4]\nminimize: inner")
    of_mn, _, of_picard_hss = " ".join(cli("verify", "out")[1].split()).partition("Picard-HSS picard-hss")
    assert "least inner" not in of_mn
    assert "least inner" in of_picard_hss
