"""The screen by itself: a point that could win must survive it."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gavebench import Method, gallery, load_run, register_method, solve_lcp
from gavebench.methods.lower_bounds import Screen
from gavebench.methods.mn_and_ssmn import ModifiedNewton
from gavebench.planning.building import build_problem
from gavebench.store.folder import open_run
from gavebench.store.records import Point
from gavebench.study.screening import _cannot_win, screen_points
from gavebench.study.setting import Setting
from helpers import results, with_numba
from made_up import cell as made_up_cell

pytestmark = with_numba
OMEGAS = [round(omega, 1) for omega in np.arange(3, 9, 0.2)]


@pytest.mark.parametrize(
    ("least_res", "cannot_win"),
    [
        ([1, 1e-3, 9e-8], True),
        ([1, 1e-3, 5.1e-8], False),  # within rounding of the best RES
        ([1, 1e-3, 3e-8], False),
        ([1, 1.04e-7, 1], False),  # it may have met the test a step earlier
        ([1, np.nan, 1], False),
    ],
)
def test_the_margin(least_res, cannot_win):
    assert _cannot_win(np.array(least_res), tol=1e-7, best_res=5e-8) is cannot_win


@pytest.mark.parametrize("start", [0, 5, 10, 100])
def test_whichever_point_is_the_best_so_far_all_better_ones_survive(run, start):
    run(f"{{tables: {{example: 1, mu: 4}}, sizes: 45, start: {start}, methods: MN, omega: 5}}")
    (cell,) = open_run(Path("out")).info.cells
    lcp, x0 = gallery.example1(45, 4), np.full(45**2, float(start))
    solves = [solve_lcp(lcp.M, lcp.q, method="mn", omega=omega, x0=x0) for omega in OMEGAS]
    ranked = sorted(range(len(OMEGAS)), key=lambda k: (solves[k].iterations, solves[k].residual))
    points = {k: Setting(cell, {"omega": omega}, {}) for k, omega in enumerate(OMEGAS)}
    for rank in (0, 1, 5, 20):
        so_far = solves[ranked[rank]]
        best = Point(cell="", parameters={}, status="converged", it=so_far.iterations, res=so_far.residual)
        dropped = screen_points(build_problem(cell.problem), points, best)
        assert not dropped.keys() & set(ranked[: rank + 1])
        assert len(dropped) > (len(OMEGAS) - rank) / 2


@settings(max_examples=25)
@given(
    st.sampled_from([gallery.example1, gallery.example2]),
    st.sampled_from([-1, 1, 4]),
    st.sampled_from([0, 1, 100]),
    st.sampled_from(["identity", "diagonal"]),
    st.sampled_from([((1e-2, 1e-3), 0.01), ((1e-2, 1e-3), 0.1), ((1e-3, 1e-5), 1.0)]),
)
def test_the_bounds_lie_below_the_factored_iteration(family, mu, size, shift, accuracy_and_share):
    lcp, omegas = family(33, mu), [2.0, 3.5, 5.0, 12.0]
    x0 = size * np.random.default_rng(0).normal(size=33**2)
    corrections = [ModifiedNewton(omega, shift).correction(lcp) for omega in omegas]
    for omega, bounds in zip(omegas, Screen(lcp).lower_bounds(corrections, x0, 8, *accuracy_and_share), strict=True):
        exact = solve_lcp(lcp.M, lcp.q, method="mn", omega=omega, parameters={"shift": shift}, x0=x0, max_iter=8, tol=0)
        ratios = bounds / np.linalg.norm(lcp.q) / exact.history
        assert ratios.max() < 1.01
        assert accuracy_and_share[1] < 1 or ratios.min() > 0.8


@pytest.mark.parametrize("mu", [-4, -1])
def test_the_bounds_allow_for_the_errors_of_inexact_solves(mu):
    """Without that allowance, some are 1% to 3% above the true RES."""
    lcp, omegas = gallery.example1(33, mu), [4.0, 5.0, 6.0]
    found = Screen(lcp).lower_bounds([(1.0, omega) for omega in omegas], None, 30, (1e-2, 1e-3), 1.0)
    for omega, bounds in zip(omegas, found, strict=True):
        exact = solve_lcp(lcp.M, lcp.q, method="mn", omega=omega, max_iter=30, tol=0)
        assert (bounds / np.linalg.norm(lcp.q) / exact.history).max() < 1 + 1e-5


@pytest.mark.parametrize(("claimed", "is_believed"), [(1.0, True), (0.5, False)])
def test_a_users_correction_is_believed_only_if_it_gives_the_best_res(claimed, is_believed):
    @register_method("mine")
    class Mine(Method):
        def __init__(self, omega):
            self.omega = omega

        def correction(self, problem):
            return claimed, self.omega

    lcp, cell = gallery.example1(45, 4), made_up_cell("Mine").cell
    solve = solve_lcp(lcp.M, lcp.q, method="mn", omega=5)
    best = Point(cell="", parameters={"omega": 5}, status="converged", it=solve.iterations, res=solve.residual)
    assert bool(screen_points(lcp, {0: Setting(cell, {"omega": 20}, {})}, best)) is is_believed


def test_the_optimum_from_a_far_start(run):
    run("{tables: {example: 1, mu: 4}, sizes: [10, 45], start: 10, methods: MN, search: exhaustive}")
    assert [results("out")[1][name] for name in ("omega", "it", "ruled_out")] == ["5.6", "21", "True"]
    screened = load_run("out").points.query("backend == 'screen'").set_index("omega")
    assert len(screened) > 200
    lcp = gallery.example1(45, 4)
    true = solve_lcp(lcp.M, lcp.q, method="mn", omega=30, x0=np.full(45**2, 10.0), max_iter=int(screened["it"][30.0]))
    assert 0 < screened["res"][30.0] <= true.residual
