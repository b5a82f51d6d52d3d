"""The exit status, and what the reader is warned of."""

import pytest

from gavebench.results import cautions
from gavebench.results.faults import faults_of
from gavebench.store.records import Measured
from made_up import cell, results_of, row

NO, MAY_FAIL = "diverged", {"may_fail": True}
FAILED_MEASURE = Measured(cell="", parameters={}, instance=0, values={}, message="no luck")


def faults(*cells, **more):
    found = faults_of(results_of(*cells, **more))
    kinds = {name for name, value in vars(found).items() if value}
    assert bool(found) is bool(kinds)
    return kinds


@pytest.mark.parametrize(
    ("made", "kinds"),
    [
        (cell(), set()),
        (cell(published={"it": "5"}), set()),
        (cell(published={"it": "6"}), {"differing"}),
        (cell("A", NO), {"failed"}),
        (cell("A", "far"), {"failed"}),
        (cell("A", [5, NO]), {"failed"}),
        (cell("A", NO, method=MAY_FAIL), set()),
        (cell("A", NO, published={"failed": True}), set()),
        (cell("A", NO, published={"it": "5"}), {"differing", "failed"}),
        (cell(sweep={1: 5, 2: NO}, published={"omega": 2, "it": "5"}), {"differing"}),
        (cell(sweep={1: NO}, published={"omega": 2, "it": "5"}, replay={2: 5}), {"failed"}),
        (cell("A", "error", method=MAY_FAIL), {"failed"}),
        (cell("A", [5, "error"], method=MAY_FAIL), {"failed"}),
        (cell("A", "error", published={"failed": True}), {"failed"}),
        (cell("A", "time limit", method=MAY_FAIL), set()),
        (cell("A", "time limit", method=MAY_FAIL, published={"it": "5"}), {"failed"}),
        (cell(records=[FAILED_MEASURE]), {"failed"}),
        (cell("A", None), {"not_run"}),
        (cell("A", [5, None]), {"not_run"}),
        (cell(cpu=[1], repeats=2), {"not_run"}),
        (cell(sweep={1: 5}, published={"omega": 2}), {"not_run"}),
    ],
)
def test_faults(made, kinds):
    assert faults(made) == kinds


def test_a_printed_row_that_cannot_be_checked():
    assert faults(cell(), faulty_rows=1) == {"unchecked"}


def test_only_what_was_asked_for_must_have_been_run():
    assert faults(cell("A", n=4), cell("B", n=9)) == set()
    assert faults(cell("A"), cell("B", None), not_asked=["1/4/B"]) == set()
    assert faults(cell("A"), cell("B", NO), not_asked=["1/4/B"]) == {"failed"}


@pytest.mark.parametrize(
    ("sweep", "is_at_an_end"),
    [
        ({1: 5, 2: 6}, True),
        ({1: 7, 2: 6, 3: 5}, True),
        ({1: 6, 2: 5, 3: 7}, False),
        ({0: 5, 1: 6}, False),
        ({1: 5}, False),
        ({"a": 5, "b": 6}, False),
        ({1: "far", 2: NO}, False),
    ],
)
def test_an_optimum_at_an_end(sweep, is_at_an_end):
    assert cautions.parameters_at_an_end(row(sweep=sweep)) == ["omega"] * is_at_an_end


def test_a_grid_of_one_point_has_its_optimum_at_an_end_and_a_published_point_is_no_optimum():
    grid = {"omega": {"start": 1, "stop": 1, "step": 1}}
    assert cautions.parameters_at_an_end(row(sweep={1: 5}, parameters=grid)) == ["omega"]
    assert cautions.parameters_at_an_end(row(sweep={1: 5, 2: 6}, published={"omega": 2})) == []


def test_points_that_failed_before_any_step():
    assert len(cautions.barred_points(row(sweep={1: 5, 2: "no value", 3: "refused", 4: NO, 5: 6}))) == 2
    assert cautions.barred_points(row(sweep={1: "refused"})) == []


def test_repeats_that_differ():
    assert not cautions.has_unequal_repeats(row("A", [5, 6]))
    assert cautions.has_unequal_repeats(row(cpu=[1, {"cpu": 1, "it": 6}]))
    assert cautions.has_unequal_repeats(row(sweep={1: 5}, replay={1: 6}))
    assert not cautions.has_unequal_repeats(row(sweep={1: 5}, replay={1: NO}))


def test_counts_that_no_method_has():
    look, counting = {"columns": ["it(iner)", "inner", "rate"]}, cell("B", {"counts": {"inner": 1}})
    assert cautions.unknown_columns(results_of(counting, cell("A", None, table=2), look=look)) == [(1, "iner")]
    cells = [counting, cell("A", minimize="inner"), cell("C", minimize="iner"), cell("D", NO, minimize="other")]
    assert cautions.unknown_minimized(results_of(*cells)) == ["iner"]


@pytest.mark.parametrize("findings", [[], ["IT differs"]])
def test_a_run_that_is_unlike_its_original_has_not_succeeded(findings):
    original = {"compared": 1, "agreeing": 1 - len(findings), "findings": findings}
    assert bool(faults_of(results_of(cell(), original=original))) is bool(findings)
