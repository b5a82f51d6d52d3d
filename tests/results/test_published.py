"""Agrees with the values that a paper prints."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gavebench.results.published import (
    Agreement,
    agreement,
    agrees,
    common_offset,
    plausible_means,
    replayed,
    rounds_to,
    steps_saved,
)
from made_up import cell, results_of, row

AGREES, DIFFERS, NOT_CHECKED = Agreement.AGREES, Agreement.DIFFERS, Agreement.NOT_CHECKED
NO = "diverged"


@pytest.mark.parametrize(
    ("fate", "printed", "checks"),
    [
        (5, {"it": "5", "res": "5.00e-08"}, {"it": True, "res": True}),
        (5, {"it": "6", "res": "5.00e-08"}, {"it": False, "res": True}),
        (5, {"it": "5", "res": "5.01e-08"}, {"it": True, "res": False}),
        (5, {"it": "6", "it_offset": 1}, {"it": True}),
        (5, {"it": "4", "it_offset": 1}, {"it": False}),
        (0, {"it": "0"}, {"it": True}),
        ({"status": "step limit", "it": 5, "res": 1.0}, {"it": "5", "res": "1"}, {"it": False, "res": False}),
        (NO, {"failed": True}, {"it": True}),
        ("far", {"failed": True, "res": "1"}, {"it": True}),
        (5, {"failed": True}, {"it": False}),
        (5, {"solved": (1, 1)}, {"solved": True}),
        (5, {"solved": (0, 1)}, {"solved": False}),
        (NO, {"solved": (0, 1)}, {"solved": True}),
        (5, {"cpu": "1"}, {}),
        (None, {"it": "5"}, {}),
        ("error", {"it": "5"}, {}),
        ("error", {"failed": True}, {}),
        ("time limit", {"failed": True}, {}),
        ([5, "time limit"], {"solved": (1, 2)}, {}),
        ([5, "error"], {"it": "5"}, {}),
        ([5, 5], {"res": "1"}, {}),
        ([5] * 20, {"it": "5.1"}, {"it": True}),
        ([5] * 20, {"it": "5.2"}, {"it": True}),
        ([5] * 20, {"it": "5.3"}, {"it": False}),
        ([5] * 20, {"it": "4.7"}, {"it": False}),
        ([5] * 20, {"it": "6.1", "it_offset": 1}, {"it": True}),
        ([5] * 20, {"solved": (100, 100)}, {"solved": True}),
        ([5] * 20, {"solved": (14, 20)}, {"solved": True}),
        ([5] * 20, {"solved": (13, 20)}, {"solved": False}),
        ([5] * 10 + [NO] * 10, {"solved": (50, 100)}, {"solved": True}),
        ([5] * 10 + [NO] * 10, {"solved": (90, 100)}, {"solved": False}),
        ([NO] * 5, {"failed": True}, {"solved": True}),
        ([5] * 5, {"failed": True}, {"solved": False}),
    ],
)
def test_agreement(fate, printed, checks):
    found = row("A", fate, published=printed)
    assert agreement(found) == checks
    assert agrees(found) is (all(checks.values()) if checks else None)


def test_only_a_row_at_the_published_parameters_is_judged():
    assert agrees(results_of(cell(published={"it": "5"})).own[0]) is None
    assert agrees(row()) is None


@pytest.mark.parametrize(
    ("res", "printed", "is_agreed"),
    [
        (0.0, "0", True),
        (1e-15, "0", True),
        (2e-15, "0", False),
        (5e-8, "0.000", False),
        (5e-8, "0.0000e+00", False),
        (5e-14, "0.0000e+00", False),
        (5e-8, "0.0000", True),
        (9e-14, "3.1e-16", True),
        (2e-13, "3.1e-16", False),
        (3e-16, "2.0e-13", False),
        (5.001e-8, "5.00000001e-08", True),
        (5.001e-8, "5.0000001e-08", False),
        (9e-14, "3.00000001e-16", True),
        (6e-8, "5.00000001e-08", False),
    ],
)
def test_res(res, printed, is_agreed):
    assert agrees(row("A", {"res": res}, published={"res": printed})) is is_agreed


def test_the_level_of_rounding_follows_the_first_res():
    assert agrees(row("A", {"res": 9e-11, "history": [1e3]}, published={"res": "3.1e-12"}))


@pytest.mark.parametrize(
    ("ours", "printed", "rounds"),
    [
        (2.349, "2.3", True),
        (2.35, "2.3", True),
        (2.35, "2.4", True),
        (2.351, "2.3", False),
        (9.996e-8, "1.00e-07", True),
        (9.99e-8, "1.00e-07", False),
        (9.99e-8, "1.00E-07", False),
        (8.294e-8, "0.829e-07", True),
        (8.296e-8, "0.829e-07", False),
    ],
)
def test_rounding(ours, printed, rounds):
    assert rounds_to(ours, printed) is rounds


def test_the_interval_of_a_mean():
    # With 2 degrees of freedom, t is 9.925 at 99%.
    half = 9.9248 * 2 * math.sqrt(2 / 3)
    found = plausible_means(row("A", [0, 2, NO, 4], published={}), 1)
    assert found == pytest.approx((3 - half, 3 + half), abs=1e-3)
    assert plausible_means(row("A", [5, 5], published={}), 0) == pytest.approx((5 - 45.012, 5 + 45.012), abs=1e-3)
    assert plausible_means(row("A", [5, NO], published={}), 0) == (0, math.inf)


@pytest.mark.parametrize(
    ("verdicts", "worst"),
    [
        ([AGREES, AGREES], "agrees"),
        ([AGREES, NOT_CHECKED], "not checked"),
        ([NOT_CHECKED, DIFFERS, AGREES], "differs"),
        ([], "not checked"),
    ],
)
def test_the_verdict_on_many(verdicts, worst):
    assert Agreement.of_all(verdicts) == worst


def test_a_replay():
    fates = {"A": 5, "B": 6, "C": None, "D": "error"}
    cells = [cell(label, fate, published={"it": "5"}) for label, fate in fates.items()]
    rows = results_of(*cells, cell("E", published={"cpu": "1"})).published
    assert list(replayed(rows).items()) == list(zip(rows, [AGREES, DIFFERS, NOT_CHECKED, NOT_CHECKED], strict=False))


def test_steps_saved():
    found = results_of(
        cell("A", sweep={1: 4, 2: 7, 3: 9, 4: "far"}, published=[{"omega": k} for k in (2, 3, 4)]),
        cell("B", sweep={1: 4}, published={"it": "9"}),
        cell("C", sweep={1: 4, 2: NO}, published={"omega": 2}),
        cell("D", sweep={1: NO}, published={"omega": 2}, replay={2: 5}),
    )
    assert {each.label: steps for each, steps in steps_saved(found).items()} == {"A": 3}


@pytest.mark.parametrize(
    ("fates", "printed", "offset"),
    [
        ([5, 8], ["6", "9"], 1),
        ([5, 8, 2], ["3", "6", None], -2),
        ([5, 8], ["6", "10"], None),
        ([5, 8], ["5", "8"], None),
        ([5, 8], ["5.75", "8.75"], None),
        ([NO, NO], ["5", "5"], None),
        ([5], ["6"], None),
    ],
)
def test_a_common_offset(fates, printed, offset):
    rows = [row("A", fate, published={"it": it}) for fate, it in zip(fates, printed, strict=True)]
    assert common_offset(rows) == offset


@given(st.floats(1e-12, 1e3), st.integers(0, 5), st.sampled_from("ef"))
def test_a_value_reproduces_at_the_digits_printed(value, digits, form):
    assert rounds_to(value, f"{value:.{digits}{form}}")
    assert not rounds_to(value, f"{value * 1.001 + 2 * (10**-digits if form == 'f' else value):.{digits}{form}}")


def test_a_res_of_zero_does_not_round_to_every_printed_one():
    assert agreement(row("A", {"res": 0.0}, published={"res": "9.74e-08"})) == {"res": False}
    assert agreement(row("A", {"res": 0.0}, published={"res": "1.11e-16"})) == {"res": True}
