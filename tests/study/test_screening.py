"""The margins by which points are ruled out without factoring."""

import numpy as np
import pytest

from gavebench import gallery, load_run, solve_lcp
from gavebench.study.screening import Rival, _is_hopeless, watch_for_growth
from helpers import accelerated


@pytest.mark.parametrize(
    ("rate", "steps", "is_hopeless"),
    [(0.7, 6, True), (0.6, 6, False), (0.6, 19, True), (0.7, 5, False), (0.4, 10, False), (1.1, 10, False)],
)
def test_a_point_is_dropped_early_only_if_half_as_fast_again_would_not_do(rate, steps, is_hopeless):
    assert _is_hopeless(rate ** np.arange(steps + 1), Rival(20, 9e-8), tol=1e-7) is is_hopeless


def test_growth_is_measured_from_the_first_step():
    has_grown = watch_for_growth()
    assert [has_grown(step, None, res) for step, res in enumerate([100, 1, 9e9, 2e10], 1)] == [False] * 3 + [True]


@accelerated
def test_a_screened_point_has_an_estimate_of_its_residual(run):
    run("tables: {example: 1, mu: 4}\nsizes: [8, 45]\nmethods: mn\nomega: {start: 1, stop: 30, step: 0.25}")
    screened = load_run("out").points.query("backend == 'screen'").set_index("omega")
    assert set(screened["status"]) == {"cut short"}
    lcp = gallery.example1(45, 4)
    true = solve_lcp(lcp.M, lcp.q, method="mn", omega=30, max_iter=int(screened["it"][30.0])).residual
    assert true / 4 < screened["res"][30.0] < true  # it goes by the best recent rate
