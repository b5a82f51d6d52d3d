"""The exit status, and what the reader is warned of."""

import math

import pytest

from gavebench.results import cautions
from gavebench.results.conditions import coverage_of, holding
from gavebench.results.faults import faults_of
from gavebench.results.steadiness import Trust, Yardstick, trust_in
from gavebench.store.info import Original
from gavebench.store.records import CheckedCondition, Conditions, Measured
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


def steady(label="A", **more):
    return cell(label, **{"yardstick": 0.01} | more)


@pytest.mark.parametrize(
    ("other", "trust"),
    [
        (steady("B", cpu=[1, 1], yardstick=0.0114), Trust.STEADY),
        (cell("B", NO), Trust.STEADY),
        (steady("B", yardstick=0.0116), Trust.VARIED),
        (steady("B", cpu=[1, 2]), Trust.VARIED),
        (cell("B"), Trust.NO_YARDSTICK),
        (steady("B", cpu=[{"cpu": 1, "waited": 0.5}] * 2), Trust.DISTURBED),
        (steady("B", cpu=[1]), Trust.ONE_SAMPLE),
    ],
)
def test_trust(other, trust):
    assert trust_in(results_of(steady(), other).rows) is trust
    assert trust_in([row("A", NO)]) is Trust.NOT_TIMED


def test_the_yardstick():
    found = Yardstick.of([row(cpu=[{"cpu": 1, "yardstick": each} for each in range(1, 12)])])
    assert (found, found.movement) == (Yardstick(6, 2, 10), math.log(5) / 2)
    assert Yardstick.of([]) is None


def test_what_the_conditions_cover():
    def conditions(*verdicts):
        sides = {"statement": "", "left": None, "right": None, "least_omega": None}
        return [CheckedCondition(name=str(k), verdict=each, **sides) for k, each in enumerate(verdicts)]

    def checked(label, *verdicts, **more):
        records = [Conditions(cell="", parameters={}, results=conditions(*verdicts))]
        return cell(label, method={"has_conditions": True}, records=records, **more)

    assert holding(conditions("fails", "holds", "undecided", "does not apply")) == ["1"]
    kinds = [("undecided", "holds"), ("fails", "undecided"), ("fails", "does not apply"), ()] * 2
    cells = [checked(f"M{k}", *verdicts, published={"it": "5"}) for k, verdicts in enumerate(kinds)]
    found = coverage_of(results_of(*cells, checked("A", fate=None), cell("B")).rows)
    assert found == {"holds": 2, "undecided": 2, "fails": 2, "not checked": 2}


def test_a_run_that_differs_from_its_original_has_not_succeeded():
    assert faults(cell(), original=Original(compared=1, agreeing=1, findings=[])) == set()
    assert faults(cell(), original=Original(compared=1, agreeing=0, findings=["A"])) == {"unlike_the_original"}
