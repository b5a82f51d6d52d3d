import time
from contextlib import suppress
from math import isqrt

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

from gavebench import Anderson, Gave, InputError, Lcp, Status, gallery, solve_gave, solve_lcp, solve_nonlinear
from gavebench.methods.picard import Picard
from gavebench.methods.registry import METHODS
from helpers import ROOT, backend_here, read_csv

random = np.random.default_rng(0)
A = 6 * np.eye(8) + 0.3 * random.standard_normal((8, 8))
B = 0.4 * random.standard_normal((8, 8))
X = random.standard_normal(8)
b = A @ X - B @ abs(X)
I = np.eye(8)  # noqa: E741


DEFINITE = gallery.example2(3, 4)
GAME = Lcp([[0, 0, 1, 3], [0, 0, 2, 1], [3, 1, 0, 0], [1, 2, 0, 0]], -np.ones(4))
CASES = Gave(A, B, b, solution=X), Gave(A, None, A @ X - abs(X), solution=X), DEFINITE, GAME


def solve(problem, method, **options):
    if isinstance(problem, Lcp):
        return solve_lcp(problem.M, problem.q, method=method, **options)
    return solve_gave(problem.A, problem.B, problem.b, method=method, **options)


def taken_by(method):
    """The cases that a method does not refuse. Only one that refuses all others gets the game."""
    taken = []
    for problem in CASES:
        with suppress(InputError):
            if problem is not GAME or not taken:
                solve(problem, method, max_iter=0)
                taken.append(problem)
    assert taken
    return taken


@pytest.mark.parametrize("method", [*METHODS, "mn+anderson", "picard-hss+anderson"])
class TestEveryMethod:
    def test_solves(self, method):
        for problem in taken_by(method):
            result = solve(problem, method, tol=1e-10)
            residual = np.linalg.norm(problem.A @ result.x - problem.B @ abs(result.x) - problem.b) / problem.scale
            assert result.converged
            assert residual <= 1e-10
            assert result.row_error < 1e-8
            assert result.residual == result.history[-1] == pytest.approx(residual, abs=1e-14)
            assert len(result.history) == result.iterations + 1
            if problem.solution is not None:
                np.testing.assert_allclose(problem.unknown(result.x), problem.solution, atol=1e-8)

    def test_zero_right_hand_side(self, method):
        if (problem := taken_by(method)[0]) is not GAME:
            result = solve(problem.with_right_side(np.zeros(problem.n)), method, x0=np.ones(problem.n))
            assert result.converged
            assert result.iterations == 0
            assert not result.x.any()

    def test_exact_start(self, method):
        problem = taken_by(method)[0]
        exact = solve(problem, "auto", tol=1e-13)
        result = solve(problem, method, **{"z0": exact.z} if isinstance(problem, Lcp) else {"x0": exact.x})
        assert result.converged
        assert result.iterations == 0

    def test_step_cap(self, method):
        result = solve(taken_by(method)[0], method, max_iter=0)
        assert result.status == "step limit"
        assert result.iterations == 0

    def test_no_solution_is_never_a_success(self, method):
        try:
            result = solve_lcp([[1, -2], [-2, 1]], [-1, -1], method=method, max_iter=300)
        except InputError:
            assert taken_by(method) == [GAME]
        else:
            assert not result.converged
            assert "No solution was found" in result.message


@pytest.mark.parametrize(("method", "share"), [("mn", 1), ("ssmn", 0.5)])
def test_hans_iteration_takes_the_steps_of_mn_and_ssmn(method, share):
    lcp = gallery.example1(10, 4)
    K = share * lcp.shifted(20)
    result = solve_nonlinear(lambda x: K @ x, K, lambda x: lcp.residual(x) - K @ x, np.zeros(lcp.n))
    assert result.converged
    assert result.counts["factorizations"] == 1
    same_steps = solve_lcp(lcp.M, lcp.q, method=method, omega=20, tol=0, max_iter=result.iterations)
    np.testing.assert_allclose(result.x, same_steps.x, rtol=1e-12)


def test_hans_iteration_on_failures_and_bad_input():
    assert solve_nonlinear(lambda x: x**2 + 1, lambda x: np.diag(2 * x), abs, [0.0]).status == "singular"
    assert solve_nonlinear(lambda x: x, [[1]], abs, [0.0]).iterations == 0
    with pytest.raises(InputError, match="G must return 2 real numbers"):
        solve_nonlinear(lambda x: x, np.eye(2), lambda x: 1.0, [1, 2])


@pytest.mark.parametrize("method", ["ggs", "minimization"])
def test_the_row_methods_take_the_same_steps_without_numba(method, monkeypatch):
    problem = gallery.example2_ave(9, 4)
    compiled = solve(problem, method)
    monkeypatch.setattr("gavebench.methods.row_by_row.has_kernels", lambda *_: False)
    np.testing.assert_allclose(solve(problem, method).history, compiled.history, rtol=1e-6)


def test_a_matrix_as_the_shift_and_a_formula_in_python():
    P = I + 0.1
    first = solve_gave(A, B, b, method="mn", omega=2, parameters={"shift": sp.csr_array(P)}, max_iter=1)
    np.testing.assert_allclose(first.x, np.linalg.solve(2 * P + A, b))
    chosen = solve_gave(A, B, b, method="fpi", omega={"formula": "1 / (1 + nu)"})
    assert chosen.omega == pytest.approx(1 / (1 + np.linalg.norm(np.linalg.inv(A), 2)))


@pytest.mark.parametrize(
    ("method", "omega", "step"),
    [
        ("picard", None, lambda x: np.linalg.solve(A, B @ abs(x) + b)),
        ("mn", 2, lambda x: np.linalg.solve(2 * I + A, 2 * x + B @ abs(x) + b)),
        ("ssmn", 5, lambda x: np.linalg.solve(5 * I + A, (5 * I - A) @ x + 2 * (B @ abs(x) + b))),
        ("gn", None, lambda x: np.linalg.solve(A - B * np.sign(x), b)),
        ("mgn", None, lambda x: np.linalg.solve(A + I - B * np.sign(x), x + b)),
    ],
)
def test_steps_follow_the_stated_formula(method, omega, step):
    np.testing.assert_allclose(solve_gave(A, B, b, method=method, omega=omega, tol=0, max_iter=2).x, step(step(0 * b)))


def test_sor_like_follows_the_stated_formula():
    x = y = np.zeros(8)
    for _ in range(3):
        x = 0.3 * x + 0.7 * np.linalg.solve(A, B @ y + b)
        y = 0.3 * y + 0.7 * abs(x)
    np.testing.assert_allclose(solve_gave(A, B, b, method="sor-like", omega=0.7, max_iter=3).x, x)


@pytest.mark.parametrize("cell", [c for c in read_csv(ROOT / "configs/published.csv") if int(c["n"]) <= 200**2])
def test_published_cells(cell):
    lcp = getattr(gallery, f"example{cell['example']}")(isqrt(int(cell["n"])), float(cell["mu"]))
    result = solve_lcp(lcp.M, lcp.q, method=cell["method"], omega=float(cell["omega"]))
    assert str(result.iterations) == cell["it"]
    assert f"{result.residual:.2e}" == cell["res"]
    assert result.backend in backend_here({"1": "supernodal-ldl", "2": "supernodal-lu"}[cell["example"]])


def test_omega_as_scalar_diagonal_or_matrix():
    shifts = 3, np.full(8, 3), np.full((8, 1), 3), 3 * I, 3 * sp.eye_array(8)
    assert len({tuple(solve_gave(A, B, b, method="mn", omega=shift).history) for shift in shifts}) == 1
    full = I + 0.1
    first = solve_gave(A, B, b, method="mn", omega=sp.csr_array(full), max_iter=1)
    np.testing.assert_allclose(first.x, np.linalg.solve(full + A, b))


@given(st.floats(-6, 6) | st.sampled_from([0, 1, 3, 1e-300, 1e300]), st.sampled_from(["mn", "ssmn", "ssmn+anderson"]))
def test_a_bad_omega_ends_in_a_status_and_no_warning(omega, method):
    lcp = gallery.example1(5, -4)
    result = solve_lcp(lcp.M, lcp.q, method=method, omega=omega, max_iter=200)
    assert result.converged == (result.residual <= 1e-7)


def test_a_method_without_omega_reports_none():
    assert solve_gave(A, B, b, method="picard", omega=1).omega is None


def test_named_failures():
    assert solve_gave([[-2]], None, [1], method="mn", omega=2).status is Status.SINGULAR
    assert solve_gave([[0.5]], None, [1], method="picard").status is Status.DIVERGED
    assert solve_gave([[0.5]], None, [1], method="gn").status is Status.STALLED


def test_newton_on_a_mesh_with_zeros_on_the_diagonal():
    lcp = gallery.example1(100, -4)
    assert solve_lcp(lcp.M, lcp.q, method="gn", max_iter=3).status is Status.SINGULAR


def test_anderson_accelerates():
    lcp = gallery.example1(15, 0.05)
    plain, accelerated = (solve_lcp(lcp.M, lcp.q, method=method) for method in (Picard(), Anderson(Picard(), 5)))
    assert accelerated.converged
    assert accelerated.iterations < plain.iterations / 2


@pytest.mark.parametrize("method", ["auto", "mn"])
def test_callback_and_time_limit(method):
    seen = []
    result = solve_gave(A, B, b, method=method, callback=lambda k, x, res: seen.append((k, res)) or k == 2)
    assert result.status is Status.STOPPED
    assert seen == list(enumerate(result.history))[1:]
    assert (
        solve_gave(A, B, b, method=method, time_limit=0.01, callback=lambda *_: time.sleep(0.02)).status == "time limit"
    )


def test_the_result_names_the_chosen_omega():
    lcp = gallery.example2(20, -2)
    chosen = solve_lcp(lcp.M, lcp.q, method="SSMN")
    assert chosen.converged
    assert chosen.method == "ssmn"
    assert solve_lcp(lcp.M, lcp.q, method="ssmn", omega=chosen.omega).iterations == chosen.iterations


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"M": [[1, np.nan], [0, 1]]}, "M has NaN"),
        ({"M": sp.csr_array([[1j, 0], [0, 1]])}, "M has complex"),
        ({"M": [[1, 2, 3], [4, 5, 6]]}, "M must be a square"),
        ({"M": [[1, 2], [3]]}, "M has rows"),
        ({"M": None}, "M must hold numbers"),
        ({"q": [1, np.inf]}, "q has infinite"),
        ({"q": [1, 2, 3]}, "q has 3 entries"),
        ({"q": ["1", "2"]}, "q must hold numbers"),
        ({"z0": [1]}, "z0 has 1"),
        ({"method": "smn"}, "did you mean"),
        ({"method": "mn", "omega": np.nan}, "omega has NaN"),
        ({"tol": np.nan}, "tol must"),
        ({"max_iter": 1.5}, "max_iter must"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        solve_lcp(**{"M": np.eye(2), "q": [1, -1]} | arguments)
