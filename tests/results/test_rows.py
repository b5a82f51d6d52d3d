"""What one result says of itself: solved, ruled out, and its time."""

from dataclasses import replace

import pytest

from gavebench.results.rows import Source, State
from made_up import cell, results_of, row


@pytest.mark.parametrize(
    ("fate", "state", "solved"),
    [
        (5, State.SOLVED, 1),
        ([5, 6], State.SOLVED, 2),
        ([5, "diverged"], State.PARTLY_SOLVED, 1),
        ([5, "far", 6], State.PARTLY_SOLVED, 2),
        ("far", State.FAR, 0),
        (["far", "diverged"], State.FAR, 0),
        ("diverged", State.FAILED, 0),
        ("error", State.FAILED, 0),
        (None, State.NOT_RUN, 0),
        ([5, None], State.NOT_RUN, 0),
    ],
)
def test_solved(fate, state, solved):
    found = row("A", fate)
    assert (found.state, found.solved_count) == (state, solved)
    assert found.is_solved is (state is State.SOLVED)
    assert found.is_run is (state is not State.NOT_RUN)


@pytest.mark.parametrize(
    ("relative", "tol", "unit", "is_solved"),
    [
        (9e-6, 1e-7, None, True),
        (2e-5, 1e-7, None, False),
        (0.4, 0.1, None, True),
        (0.6, 0.1, None, False),
        (0.8, 0.9, None, True),
        (9e-6, 1e-11, 1e-4, True),
        (2e-5, 1e-11, 1e-4, False),
        (2e-5, 1e-3, 1e4, False),
        (0.6, 1e-7, 1e-12, False),  # it has not moved
        (1e-15, 1e-7, 1e12, True),  # only rounding is left
    ],
)
def test_how_far_is_far(relative, tol, unit, is_solved):
    assert row("A", {"relative": relative, "unit": unit}, tol=tol).is_solved is is_solved


def test_each_instance_is_judged_in_its_own_units():
    small, large = {"relative": 1e-2, "unit": 1e-4}, {"relative": 1e-7, "unit": 1}
    assert row("A", [small, large]).is_solved
    assert row("A", [small | {"unit": 1}, large]).solved_count == 1


@pytest.mark.parametrize(
    ("fate", "has_error"),
    [("error", True), ([5, "error"], True), (["diverged", "diverged", "error"], True), (5, False)],
)
def test_an_error_on_any_instance(fate, has_error):
    assert row("A", fate).has_error is has_error
    assert row(sweep={1: fate}).has_error is has_error


def test_the_numbers_are_of_the_solved_instances_or_else_of_those_that_met_the_test():
    assert list(row("A", [4, "far", "diverged", 8]).shown) == [0, 3]
    assert row("A", [4, "far", "diverged", 8]).outcome.it == 6
    assert list(row("A", ["diverged", "far"]).shown) == [1]
    assert row("A", ["diverged", "far"]).solved == {}


def timed_out(steps, **counts):
    return {"status": "time limit", "it": steps, "counts": counts}


@pytest.mark.parametrize(
    ("best", "other", "ruled_out"),
    [
        (5, 6, True),
        (5, "diverged", True),
        (5, {"status": "cut short", "it": 5}, True),
        (5, "refused", True),
        (5, None, False),
        (5, "error", False),
        (5, timed_out(4), False),
        (5, timed_out(5), True),
        ("far", timed_out(9), False),
        ("diverged", "diverged", True),
        ("diverged", "error", False),
        ([5, 5, 5, 5], [9, "error", "error", "error"], False),
        ([5, 5, 5, 5], [9, 5, 5, "time limit"], False),
        ([5, 5, 5, 5], [9, 9, 9, "error"], True),  # it has cost more already
        ([5, 5, 5, 5], [1, 1, "diverged", "error"], True),  # it solves fewer
        ([5, 5, 5, "diverged"], [9, 9, "error", "error"], False),
        ([5, 5, "diverged"], ["time limit", "time limit", "diverged"], False),
        ([5, 5, "error"], [9, 9, "diverged"], True),
    ],
)
def test_ruled_out(best, other, ruled_out):
    found = row(sweep={1: best, 2: other})
    assert found.ruled_out is ruled_out
    assert len(found.unjudged_points) == (not ruled_out and other is not None)


def test_a_minimised_count_decides_whether_a_point_could_still_win():
    best = {"it": 5, "counts": {"inner": 50}}
    assert row(sweep={1: best, 2: timed_out(9, inner=40)}, minimize="inner").ruled_out is False
    assert row(sweep={1: best, 2: timed_out(2, inner=60)}, minimize="inner").ruled_out is True


def test_ruled_out_needs_a_sweep_that_ended_and_that_the_timed_solve_repeats():
    assert row().ruled_out is None
    assert row(sweep={1: 5, 2: "error"}, optimum=False).ruled_out is None
    assert row(sweep={1: 5, 2: "error"}, optimum=False).unjudged_points == []
    assert row(sweep={1: 5, 2: 6}, replay={1: 4}).ruled_out is False
    assert row(sweep={1: 5, 2: 6}, replay={1: 6}).ruled_out is False
    assert row(sweep={1: 5, 2: 6}, optimum={"ruled_out": False}).ruled_out is False


def test_a_point_that_is_lost_is_not_ruled_out_unless_all_were_taken_out():
    made = cell(sweep={1: 5, 2: 6})
    for lost, ruled_out in ((1, False), (2, True)):
        assert results_of(replace(made, records=made.records[lost:])).rows[0].ruled_out is ruled_out


@pytest.mark.parametrize(("other", "ruled_out"), [(6, True), (None, False)])
def test_format_1_has_ruled_out_if_every_point_is_stored(other, ruled_out):
    assert row(sweep={1: 5, 2: other}, optimum={"ruled_out": None}).ruled_out is ruled_out


def test_parameters_come_in_the_configs_order_with_the_formulas_values():
    found = row("A", {"derived": {"alpha": 0.5}}, parameters={"alpha": {"formula": "1/2"}, "omega": 2.0})
    assert list(found.parameters.items()) == [("alpha", 0.5), ("omega", 2.0)]
    assert found.name == "Table 1, n = 4, A, α = 0.5, ω = 2.0"


@pytest.mark.parametrize(
    ("fate", "cpu", "is_timed"),
    [(5, [1, 1], True), (5, [1, 1, 1], True), (5, [1], False), ("diverged", [], True), ([5, None], [1, 1], False)],
)
def test_timed(fate, cpu, is_timed):
    assert row("A", fate, cpu=cpu, repeats=2).is_timed is is_timed


def test_the_time_and_its_parts():
    cpu = [4, {"cpu": 2, "factorization": 1.5}, 3, 8, 9]
    least, median = row(cpu=cpu), row(cpu=cpu, statistic="median")
    assert (least.seconds(), least.seconds("factorization")) == (2, 1.5)
    assert (median.seconds(), median.seconds("iteration")) == (4, 3)
    paired = row(cpu=cpu, statistic="paired")
    assert paired.seconds() == pytest.approx((3 * 4 * 8) ** (1 / 3))
    assert paired.seconds("factorization") == pytest.approx(paired.seconds() / 4)
    assert least.spread == 7 / 4
    assert row(cpu=[1, 3]).spread == 1
    assert row(cpu=[1]).spread is None
    assert row(cpu=[]).seconds() is None


def test_a_repeat_has_a_sample_of_every_instance_that_is_shown():
    made = cell("A", [5, 5, "far"], cpu=[1, 2, 3])
    slow = {1: {"cpu": 5.0}, 2: {"cpu": 99.0}}
    made.records = [each.model_copy(update=slow.get(each.instance, {})) for each in made.records[:-2]]
    assert results_of(made).rows[0].times() == [3, 3.5]
    assert row(cpu=[{"cpu": 1, "status": "time limit"}, 2]).times() == [2]


def test_times_in_yardsticks():
    found = row(cpu=[{"cpu": 3, "yardstick": 0.5}, 7, {"cpu": 1, "yardstick": 0.25}])
    assert (found.relative_times, found.yardsticks) == ([6, 4], [0.5, 0.25])


@pytest.mark.parametrize(
    ("waits", "is_disturbed"),
    [([0.09] * 3, False), ([0.11] * 3, True), ([1, 0, 1], True), ([0, 0, 1], False), ([None], False), ([], False)],
)
def test_disturbed(waits, is_disturbed):
    assert row(cpu=[{"cpu": 2, "waited": each} for each in waits]).was_disturbed is is_disturbed


def test_the_sources():
    found = results_of(cell("A"), cell("B", sweep={1: 5, 2: 6}, published={"omega": 2}))
    assert [each.source.value for each in found.rows] == ["fixed", "sweep", "published"]
    assert [each.source for each in found.own] == [Source.FIXED, Source.SWEEP]
    assert found.rows[0].contest == found.rows[1].contest != found.published[0].contest
