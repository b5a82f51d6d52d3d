"""What the author of a paper with many methods asks for, against a few lines of plain NumPy."""

import re
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from gavebench import gallery, load_run, solve_lcp
from helpers import read_csv, results

INEXACT = """\
import gavebench
import numpy as np

@gavebench.register_method("inexact")
class Inexact:
    def __init__(self, omega, sweeps, damping=1.0):
        self.omega, self.sweeps = omega, sweeps

    def prepare(self, problem, factorize):
        K = problem.shifted(self.omega).toarray()

        def step(x, residual):
            y = np.zeros_like(x)
            for _ in range(self.sweeps):
                y += (residual - K @ y) / np.diag(K)
            return x - y, {"inner": self.sweeps}

        return step

@gavebench.register_measure("largest", label="max z")
def largest(problem, result):
    return None if result.method == "gn" else float(problem.z(result.x).max() * result.parameters["omega"])

@gavebench.register_test("sum")
def total(problem, x):
    return np.abs(problem.residual(x)).sum()
"""


def inexact_history(lcp, omega, sweeps, res=lambda lcp, r: np.linalg.norm(r) / np.linalg.norm(lcp.q)):
    A, B, x = lcp.A.toarray(), lcp.B.toarray(), np.zeros(lcp.n)
    K, history = A + omega * np.eye(lcp.n), []
    while len(history) < 500:
        r, y = A @ x - B @ abs(x) - lcp.q, np.zeros(lcp.n)
        history.append(res(lcp, r))
        if history[-1] <= 1e-7:
            break
        for _ in range(sweeps):
            y += (r - K @ y) / np.diag(K)
        x = x - y
    return history


@pytest.fixture
def inexact(run):
    Path("inexact.py").write_text(INEXACT)
    return lambda config: run("tables: {example: 2, mu: 4}\nsizes: 6\n" + config, "--plugin", "inexact.py")


@pytest.mark.parametrize("minimize", ["it", "inner"])
def test_minimize_and_rate(inexact, minimize):
    inexact(f"methods: {{name: inexact, omega: '1:1:9', parameters: {{sweeps: [1, 2, 4]}}}}\nminimize: {minimize}")
    tried = {(o, s): inexact_history(gallery.example2(6, 4), o, s) for o in range(1, 10) for s in (1, 2, 4)}

    def cost(point):
        steps = len(tried[point]) - 1
        return steps * (point[1] if minimize == "inner" else 1), steps, tried[point][-1]

    (row,), history = results("out"), tried[best := min(tried, key=cost)]
    assert (float(row["omega"]), float(row["sweeps"])) == best
    assert (best[1] == 1) == (minimize == "inner")
    assert row["ruled_out"] == "True"
    k = len(history) - 1
    assert float(row["rate"]) == pytest.approx((history[k] / history[k // 2]) ** (1 / (k - k // 2)), rel=1e-6)
    assert row["damping"] == "1.0"
    assert "damping" in Path("out/setup.tex").read_text()


def test_a_measure_and_a_test_of_ones_own(inexact):
    methods = "methods: [{name: inexact, omega: 5, parameters: {sweeps: 2}}, gn]\n"
    assert inexact(methods + "columns: [it(inner), largest, speedup]\nstopping: {test: sum}\nlayout: methods")[0] == 0
    steps = len(inexact_history(gallery.example2(6, 4), 5, 2, lambda _, r: abs(r).sum())) - 1
    ours, newton = read_csv("out/tables/table-1.csv")
    assert ours["IT (inner)"] == f"{steps} ({2 * steps})"
    assert ours["max z"] == "10.0000"
    assert newton["max z"] == "–"
    found = load_run("out").results
    assert_allclose(found["speedup"], found["cpu"][0] / found["cpu"])


def test_cases_and_a_bare_tabular(run):
    cases = "[{label: loose, stopping: {tol: 1.0e-3}}, {label: far, start: 100}, {label: other, mu: 2}]"
    run(f"tables: {{example: 1, mu: 4, cases: {cases}}}\nsizes: 5\nmethods: mn\nomega: 5\nfloat: false")
    lcp, other = gallery.example1(5, 4), gallery.example1(5, 2)
    given = [(lcp, {"tol": 1e-3}), (lcp, {"x0": np.full(25, 100.0)}), (other, {})]
    expected = [solve_lcp(each.M, each.q, method="mn", omega=5, **more).iterations for each, more in given]
    assert {row["case"]: int(row["it"]) for row in results("out")} == dict(
        zip(["loose", "far", "other"], expected, strict=True)
    )
    assert not re.search(r"begin\{table|caption", Path("out/tables/table-1.tex").read_text())


@pytest.mark.parametrize("upper", [np.inf, 1.5])
def test_projected_sor(upper):
    lcp = gallery.example2(4, 1)
    M, z = lcp.M.toarray(), np.full(16, 1.25)
    found = solve_lcp(M, lcp.q, upper=upper, method="psor", parameters={"alpha": 1.3}, z0=z, max_iter=3)
    for i in [*range(16)] * 3:
        z[i] = np.clip(z[i] - 1.3 * (M[i] @ z + lcp.q[i]) / M[i, i], 0, upper)
    assert_allclose(found.z, z, atol=1e-13)


def test_two_step_modulus():
    lcp, alpha, beta, omega = gallery.example2(4, 1), 0.9, 0.6, 3.0
    M, shift, u = lcp.M.toarray(), omega * np.eye(16), np.zeros(16)
    for triangle in [np.tril(M, -1), np.triu(M, 1)] * 2:
        F = (np.diag(np.diag(M)) + beta * triangle) / alpha
        u = np.linalg.solve(shift + F, (F - M) @ u + (shift - M) @ abs(u) - lcp.q)
    parameters = {"alpha": alpha, "beta": beta, "gamma": 1, "shift": "identity"}
    found = solve_lcp(M, lcp.q, method="tmaor", omega=omega, parameters=parameters, max_iter=2)
    assert_allclose(found.z, abs(u) + u, atol=1e-12)


def test_a_time_limit_that_is_not_reached_changes_nothing(run):
    run("tables: [{problem: obstacle}, {problem: obstacle, stopping: {time_limit: 100}}]\nsizes: 12\nmethods: auto")
    plain, limited = ([row[name] for name in ("it", "backend")] for row in results("out"))
    assert limited == plain
