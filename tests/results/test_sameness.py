"""When two solves gave the same result."""

import pytest

from gavebench.results.sameness import is_same_at_every_step, is_same_res, is_same_result, rounding_level
from made_up import cell, outcome, solutions

NO, CELL = "diverged", cell().cell


@pytest.mark.parametrize(
    ("ours", "theirs", "is_same"),
    [
        (5.004e-8, 4.996e-8 + 1e-11, True),
        (5.01e-8, 5e-8, False),
        (5.0049e-8, 5.0051e-8, True),
        (5.004e-8, 5.006e-8, False),
        (1e-13, 1e-16, True),
        (2e-13, 1e-16, False),
        (2.009e-13, 2e-13, True),
        (2.011e-13, 2e-13, False),
        (None, None, True),
        (None, 1, False),
        (1, None, False),
    ],
)
def test_the_same_res(ours, theirs, is_same):
    assert is_same_res(ours, theirs, noise=1e-13) is is_same


@pytest.mark.parametrize(
    ("history", "level"), [([], 1e-13), ([0.1], 1e-13), ([1e3, 1], 1e-10), ([0, 1e3, 1e5], 1e-10), ([1e9], 1e-7)]
)
def test_the_level_of_rounding(history, level):
    assert rounding_level(solutions({"history": history}, CELL), CELL) == pytest.approx(level, rel=1e-9, abs=0)
    assert rounding_level([], CELL) == 1e-13


@pytest.mark.parametrize(
    ("found", "expected", "is_same"),
    [
        (5, 5, True),
        (6, 5, False),
        ({"res": 6e-8}, 5, False),
        ({"res": 1e-15}, {"res": 1e-14}, True),
        ({"relative": 1.0}, 5, False),
        (NO, 5, False),
        (5, NO, False),
        ("far", {"status": "step limit", "it": 1, "res": 5e-8}, False),
        (NO, "singular", False),
        ({"status": NO, "it": 9}, {"status": NO, "it": 8}, True),
        ({"counts": {"inner": 1}}, {"counts": {"inner": 2}}, False),
        (5, {"counts": {"inner": 2}}, False),
        ({"counts": {"inner": 2, "solves": 1}}, {"counts": {"inner": 2, "solves": 2}}, True),
        ({"counts": {"inner": 1}}, 5, True),  # an early format has no counts
    ],
)
def test_the_same_result(found, expected, is_same):
    assert is_same_result(outcome(found), outcome(expected), CELL, [], ["it", "inner"]) is is_same


@pytest.mark.parametrize(
    ("found", "expected", "is_same"),
    [
        ({"history": [1, 0.100001, 5e-8]}, {"history": [1, 0.1, 5e-8]}, True),
        ({"history": [1, 0.10001, 5e-8]}, {"history": [1, 0.1, 5e-8]}, False),
        ({"history": [1e3, 1e-11], "res": 1e-11}, {"history": [1e3, 2e-11], "res": 2e-11}, True),
        ({"res": 5.001e-8}, 5, False),
        ({"counts": {"solves": 1}}, {"counts": {"solves": 2}}, False),
        (NO, NO, True),
        (NO, "singular", False),
        ({"status": NO, "it": 9}, {"status": NO, "it": 8}, False),
        ({"status": NO, "res": 1}, NO, False),
        (NO, {"status": NO, "res": 1}, False),
    ],
)
def test_the_same_at_every_step(found, expected, is_same):
    (new,), (old,) = solutions(found, CELL), solutions(expected, CELL)
    assert is_same_at_every_step(new, old, CELL, [old]) is is_same


def test_a_point_has_no_history_to_compare():
    (new,) = solutions({"history": [1, 5e-8]}, CELL)
    assert is_same_at_every_step(new, outcome(5), CELL, [new])


@pytest.mark.parametrize(("status", "is_same"), [("time limit", True), ("converged", False), (NO, False)])
def test_only_a_time_limit_agrees_with_a_time_limit(status, is_same):
    found, expected = outcome({"status": status, "it": 9}), outcome({"status": "time limit", "it": 7})
    assert is_same_at_every_step(found, expected, CELL, []) is is_same
