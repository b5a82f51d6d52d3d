"""Chosen solutions, starts, shifts, formulas and columns."""

from pathlib import Path

import numpy as np
import pytest
import scipy.io

from gavebench import gallery, load_run, solve_gave, solve_lcp
from helpers import INDEPENDENT, read_csv, results


def test_against_an_independent_implementation(cli):
    assert cli("run", INDEPENDENT / "formulas.yaml", "--repeats", 1)[0] == 0
    for ours, theirs in zip(results("results/formulas"), read_csv(INDEPENDENT / "formulas-expected.csv"), strict=True):
        names = "table", "problem_parameters", "n", "method", "it", "inner"
        assert [ours[name] for name in names] == [theirs[name] for name in names]
        assert float(ours["res"]) == pytest.approx(float(theirs["res"]), rel=0.01)


def test_theory_against_experiment(cli):
    assert cli("run", "theory", "--sizes", 10, "--repeats", 1)[0] == 0
    nu = 1 / (6 - 4 * np.cos(np.pi / 11))
    assert float(results("results/theory")[0]["omega"]) == pytest.approx(2 / (1 + np.sqrt(1 - nu)), rel=1e-12)
    assert read_csv("results/theory/tables/table-1.csv")[0]["10^2"] == f"{2 / (1 + np.sqrt(1 - nu)):.5g}"
    assert "inner" in Path("results/theory/tables/table-2.tex").read_text()


def test_a_formula_with_no_value_fails_its_point_alone(run):
    method = "{name: nsor, omega: {formula: 'sqrt(alpha - 0.9) * m / 5'}, parameters: {alpha: [0.5, 1]}}"
    status, output = run(f"tables: {{problem: example1-ave, mu: 4}}\nsizes: 5\nmethods: [{method}]")
    assert status == 0
    assert "sqrt(alpha - 0.9) is not defined at -0.4" in output
    assert list(load_run("out").points["status"]) == ["no value", "converged"]
    assert float(results("out")[0]["omega"]) == pytest.approx(0.1**0.5)


def test_a_solution_planted_in_a_users_matrix_with_a_shift_from_a_file(run):
    A, P = gallery.example2(4, 4).M, gallery.example1(4, 0).M
    for name, matrix in {"A": A, "P": P, "small": P[:3, :3]}.items():
        scipy.io.mmwrite(f"{name}.mtx", matrix)
    config = "tables: {files: {A: A.mtx}, solution: [1, -2]}\n"
    config += "methods: {name: hss-like, omega: 2, parameters: {shift: {file: P.mtx}}}"
    assert run(config)[0] == 0
    x = np.resize([1, -2], 16)
    expected = solve_gave(A, None, A @ x - abs(x), method="hss-like", omega=2 * P)
    assert int(results("out")[0]["it"]) == expected.iterations
    assert float(results("out")[0]["error"]) < 1e-5
    status, output = run(config.replace("P.mtx", "small.mtx"))
    assert status == 2
    assert "small.mtx is 3×3, but the problem has n = 16" in output


@pytest.mark.parametrize("method", ["mn", "mgs"])
def test_starts(run, method):
    lcp = gallery.example2(4, 4)
    starts = {"{z: [1, 0]}": {"z0": np.resize([1, 0], 16)}, "inverse": {"x0": np.linalg.solve(lcp.A.toarray(), lcp.q)}}
    for start, given_start in starts.items():
        run(f"tables: {{example: 2, mu: 4}}\nsizes: 4\nomega: 6\nmethods: {method}\nstart: {start}")
        expected = solve_lcp(lcp.M, lcp.q, method=method, omega=6, **given_start)
        assert float(results("out")[0]["res"]) == pytest.approx(expected.residual)


@pytest.mark.parametrize(
    "random", ["start: {normal: [0, 9]}", "solution: {random: [-1, 1]}", "rhs: {normal: [1, 1], seed: 4}"]
)
def test_instances_need_only_something_random(run, random):
    run(f"tables: {{problem: tridiagonal-ave, {random}}}\nsizes: 9\nmethods: picard\ninstances: 4")
    assert results("out")[0]["solved"] == "4"
    assert load_run("out").samples["res"].nunique() == 4


def test_columns(run):
    output = run(
        "tables: {example: 1, mu: 4}\nsizes: 4\nomega: 7\nmethods: [picard-hss, gn]\n"
        "columns: [inner, IT, factorizations, iner]"
    )[1]
    table = [list(row.values()) for row in read_csv("out/tables/table-1.csv")]
    assert table[4:] == [["GN", "IT", "2"], ["GN", "factorizations", "2"]]
    assert table[1] == ["Picard-HSS", "inner", results("out")[0]["inner"]]
    assert "no method has a count 'iner'" in output


def test_auto_is_the_same_solver_as_in_solve_lcp(run):
    run("tables: {problem: obstacle}\nsizes: 12\nmethods: auto")
    direct = solve_lcp(gallery.obstacle(12).M, gallery.obstacle(12).q)
    assert [results("out")[0][name] for name in ("it", "backend")] == [str(direct.iterations), direct.backend]
