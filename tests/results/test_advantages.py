"""A time is not valid if its method had an advantage, or is stale if a new solve lies far from it."""

import pytest

from gavebench.results.advantages import Advantage
from gavebench.results.best import best_entries
from gavebench.results.claims import Truth, findings_of
from gavebench.results.comparisons import Pairing, Setback, Side
from gavebench.results.profiles import profile_of
from made_up import cell, results_of, row

OTHER_WORK, MORE_CORES = Advantage.OTHER_WORK, Advantage.MORE_CORES


def users(*samples, fate=5, **more):
    return cell("A", fate, cpu=[{"cpu": 1.0} | each for each in samples], method={"digest": "mine"}, **more)


@pytest.mark.parametrize(
    ("samples", "advantage"),
    [
        ([{}, {}], None),
        ([{}, {"it": 1}], OTHER_WORK),
        ([{"counts": {"factorizations": 1}}, {"counts": {"factorizations": 0}}], OTHER_WORK),
        ([{"counts": {"inner": 9}}, {"counts": {"inner": 9}}, {"counts": {"inner": 2}}], OTHER_WORK),
        ([{"counts": {"seconds": 0.1}}, {"counts": {"seconds": 0.2}}], None),
        ([{}, {"status": "diverged", "it": 1}], None),
        ([{"warm_up": {"factorizations": 1}}], OTHER_WORK),
        ([{"warm_up": {"solves": 2}, "counts": {"solves": 1}}], OTHER_WORK),
        ([{"warm_up": {"solves": 1, "other": 1}, "counts": {"solves": 1}}], None),
        ([{"cpu": 2, "process": 2.64}] * 2, MORE_CORES),
        ([{"cpu": 2, "process": 2.62}] * 2, None),
        ([{"process": 2}, {"process": 1}], None),
        ([{}, {"first_solve": 9.0}], Advantage.KEPT_WORK),
        ([{"first_solve": 9.0}, {"it": 1}], OTHER_WORK),
    ],
)
def test_the_signs(samples, advantage):
    assert results_of(users(*samples)).rows[0].advantage is advantage


def test_what_is_no_sign():
    assert results_of(users({"process": 2}, threads=2)).rows[0].advantage is None
    assert results_of(users({}, {}, fate=[5, 6])).rows[0].advantage is None
    assert results_of(users({}, {}, sweep={1: 5, 2: 6}, published={"omega": 2})).rows[0].advantage is None
    assert results_of(users({}, {"it": 1}), has_rounds=False).rows[0].advantage is None
    assert row(cpu=[1, {"cpu": 1, "it": 1}]).advantage is None  # a built-in method keeps nothing


def test_one_sign_is_about_every_cell_of_the_method():
    found = results_of(users({}, {"it": 1}), users({"process": 2}, n=9), cell("B", n=9))
    assert [each.advantage for each in found.rows] == [OTHER_WORK, None, OTHER_WORK, None]


@pytest.mark.parametrize("baseline", "AB")
@pytest.mark.parametrize("is_valid", [True, False])
def test_such_a_time_wins_nothing(is_valid, baseline):
    cells = users({}, {}, {} if is_valid else {"it": 1}), cell("B", 6, cpu=9)
    claims = [{"test": "wins", "method": "A", "against": "B"}]
    found = results_of(*cells, claims=claims, look={"baseline": baseline})
    assert findings_of(found)[0].verdicts == {
        "it": Truth.HOLDS,
        "cpu": Truth.HOLDS if is_valid else Truth.NOT_FULLY_TESTED,
    }
    assert {name for _, name in best_entries(found.rows, found.accuracy)} == {"it", "cpu" if is_valid else "it"}
    assert all(values["speedup"] for each, values in found.values.items() if each.label != baseline) is is_valid
    ratios = profile_of(found.own, {"A", "B"}).ratios
    assert ("A" in ratios["it"], "A" in ratios["cpu"]) == (True, is_valid)
    fair = Side("", results_of(users({}, {}, {}), cells[1]))
    for sides in ((fair, Side("", found)), (Side("", found), fair)):
        assert (Setback.NOT_COMPARED in Pairing(*sides).setbacks()) is not is_valid


@pytest.mark.parametrize(
    ("cpu", "yardstick", "is_far"),
    [
        (0.061, 1, False),
        (0.063, 1, True),
        (0.0081, 1, False),
        (0.0079, 1, True),
        (0.12, 2, False),
        (0.13, 2, True),
        (0.004, 0.5, False),
        (0.063, None, True),
    ],
)
def test_a_new_solve_that_is_far_from_the_samples(cpu, yardstick, is_far):
    stored = row(cpu=[0.02, 0.03], yardstick=yardstick and 1)
    assert stored.is_far_in_time(row(cpu=[cpu], yardstick=yardstick).samples) is is_far


def test_only_the_instances_that_are_shown_are_compared_in_time():
    assert not row("A", [5, "far"]).is_far_in_time([row().samples[0], row("A", [None, 5], cpu=99).samples[0]])
    assert not row(cpu=[]).is_far_in_time(row().samples)
    assert not row().is_far_in_time([])
