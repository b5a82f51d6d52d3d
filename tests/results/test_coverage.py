"""How many solves the sufficient conditions cover."""

import pytest

from gavebench.results.conditions import coverage_of, holding
from gavebench.store.records import CheckedCondition, Conditions
from made_up import cell, results_of


def checked(verdicts):
    rest = {"statement": "", "left": None, "right": None, "least_omega": None}
    return [CheckedCondition(name=str(number), verdict=each, **rest) for number, each in enumerate(verdicts, 1)]


def solve(verdicts, fate=5, has_conditions=True, **more):
    records = [Conditions(cell="", parameters={}, results=checked(verdicts))] if verdicts else []
    return cell("A", fate, method={"has_conditions": has_conditions}, records=records, **more)


def test_the_names_of_those_that_hold():
    assert holding(checked(["holds", "fails", "undecided", "holds"])) == ["1", "4"]


@pytest.mark.parametrize(
    ("verdicts", "kind"),
    [
        (["fails", "undecided", "holds"], "holds"),
        (["fails", "undecided"], "undecided"),
        (["fails", "fails"], "fails"),
        ([], "not checked"),
    ],
)
def test_each_solve_counts_once(verdicts, kind):
    rows = results_of(solve(verdicts), solve(verdicts, n=9)).rows
    assert coverage_of(rows + rows) == {kind: 2}


def test_another_method_and_a_cell_that_was_not_run_do_not_count():
    assert not coverage_of(results_of(solve([], has_conditions=False), solve([], fate=None, n=9)).rows)
