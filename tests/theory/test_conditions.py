import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

from gavebench import check_conditions, gallery, solve_gave
from gavebench.theory import bounds


def norm(matrix):
    return np.linalg.norm(matrix, 2)


def dense_sides(A, B, omega):
    shift, inv, sides = omega * np.eye(len(A)), np.linalg.inv, {}
    sides["1"] = norm(inv(shift + A)) * (norm(shift - A) + 2 * norm(B)), 1
    sides["2"] = norm(inv(A)) * (norm(shift - A) + omega + 2 * norm(B)), 1
    if (A == A.T).all() and (spectrum := np.linalg.eigvalsh(A))[0] > 0:
        second = (spectrum[-1] - spectrum[0]) / 2 + norm(B), omega
        sides["3"] = second if norm(B) < spectrum[0] else (norm(B), spectrum[0])
    comparison = 2 * np.diag(abs(np.diag(A))) - abs(A)
    if (np.diag(A) > 0).all() and np.linalg.eigvals(comparison).real.min() > 0:
        inverse = inv(shift + comparison)
        sides["4"] = norm(inverse) * norm(shift + abs(A) + 2 * abs(B)), 1
        sides["4 repaired"] = abs(np.linalg.eigvals(inverse @ (abs(shift - A) + 2 * abs(B)))).max(), 1
    return sides


@st.composite
def problems(draw):
    random, n = np.random.default_rng(draw(st.integers(0, 10**6))), draw(st.integers(1, 30))
    G, B = random.standard_normal((2, n, n)) * (random.random((2, n, n)) < 0.3)
    A = (G + G.T if draw(st.booleans()) else G) + random.uniform(0.5, 25) * np.eye(n)
    return A, B * random.uniform(0, 2), random.uniform(0.5, 30)


@pytest.mark.parametrize("small", [bounds.SMALL, 0], ids=["sharp", "quick"])
@given(problems())
def test_against_dense_computation(small, problem):
    expected = dense_sides(*problem)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(bounds, "SMALL", small)
        conditions = check_conditions(*problem)
    for condition in conditions:
        if condition.name not in expected:
            assert condition.verdict == "does not apply"
            continue
        left, right = expected[condition.name]
        assert condition.verdict == ("holds" if left < right * (1 - 1e-12) else "fails")
        for (low, high), value in ((condition.left, left), (condition.right, right)):
            slack = 1e-6 * value + 1e-12
            assert low - slack <= value <= high + slack
            assert not small or high - low <= slack


def test_ssmn_converges_wherever_a_condition_holds():
    held = set()

    @given(problems(), st.integers(0, 10**6))
    def check(problem, seed):
        A, B, omega = problem
        if names := {c.name for c in check_conditions(A, B, omega) if c.verdict == "holds"}:
            held.update(names)
            b, x0 = np.random.default_rng(seed).standard_normal((2, len(A)))
            assert solve_gave(A, B, b, method="ssmn", omega=omega, x0=100 * x0).converged

    check()
    assert held == {"1", "3", "4 repaired"}


def test_a_large_problem_on_which_conditions_hold():
    conditions = check_conditions(gallery.example1(120, 4).M, None, omega=8)
    assert [c.verdict for c in conditions] == ["holds", "fails", "holds", "fails", "holds"]
    assert conditions[2].omega_range == pytest.approx((5, np.inf), rel=1e-2)


def test_equality_is_too_close_to_call():
    assert check_conditions(sp.eye_array(3), None, omega=2)[0].verdict == "undecided"


def test_what_does_not_apply():
    assert [c.verdict for c in check_conditions(-np.eye(2), None, 1)] == ["does not apply"] * 5
    verdicts = [c.verdict for c in check_conditions(4 * np.eye(2), None, [3, 4])]
    assert verdicts == ["holds", "fails", *["does not apply"] * 3]
