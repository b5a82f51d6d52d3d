"""Which samples count, and how good the times are."""

import csv
import math

import numpy as np
import pytest

from gavebench.results.accuracy import Yardstick
from made_up import cell, results_of, row

NO = "diverged"


def in_rounds(**times):
    return [{"cpu": cpu, "round": int(name[1:])} for name, cpu in times.items()]


def shown(*cells, **about):
    return [each.times() for each in results_of(*cells, **about).rows]


def test_only_whole_rounds_count():
    first, added = cell("A", cpu=in_rounds(r0=1, r1=2, r2=3)), cell("B", cpu=in_rounds(r1=5, r2=6, r3=4))
    assert shown(first, added) == [[2, 3], [5, 6]]
    assert shown(first, added, has_rounds=False) == [[1, 2, 3], [5, 6, 4]]
    assert shown(first, cell("B", cpu=[])) == [[], []]
    assert shown(first, cell("B", cpu=[9], n=9))[0] == [1, 2, 3]


@pytest.mark.parametrize("fate", [NO, "error", None])
def test_a_rival_without_a_time_takes_no_round_away(fate):
    found = results_of(cell("A"), cell("B", fate, cpu=[1]))
    assert (found.rows[0].times(), len(found.rows[1].samples)) == ([1, 1, 1], fate is not None)


def test_a_round_in_which_a_rival_failed_is_not_whole():
    assert shown(cell("A", cpu=[1, 2]), cell("B", cpu=[{"cpu": 3, "status": NO}, 4])) == [[2], [4]]


def test_a_round_that_stopped_between_two_instances_is_not_whole():
    ours, theirs = cell("A", [5, 5], cpu=[3, 2, 1]), cell("B", [5, NO], cpu=[3, 2, 1])
    del ours.records[-1]
    assert shown(ours, theirs) == [[3, 2], [3, 2]]


def test_the_published_solves_are_in_the_same_rounds():
    ours = cell("A", sweep={1: 5, 2: 6}, published={"omega": 2}, cpu=[3, 2, 1])
    del ours.records[-1]
    assert shown(ours, cell("B", cpu=[3, 2, 1])) == [[3, 2]] * 3


def ratio(ours, theirs, *others, **about):
    found = results_of(cell("A", cpu=ours), cell("B", cpu=theirs), *others, **about)
    return found.accuracy.ratio(*found.rows[:2])


def rivals(n, ours=1.0, theirs=2.0, **more):
    return [cell("A", cpu=ours, n=n, **more), cell("B", cpu=theirs, n=n, **more)]


def test_the_error_of_a_ratio():
    change = math.log(1.5) * math.sqrt(math.pi) / 2
    usual = (2 * change + 2 * 0.1) / 4
    scatter = (2 * change + 4 * usual) / 6
    found = ratio([1, 1.5, 1], [2, 2, 2])
    assert (found.value, *found.noise[0], found.allowance) == pytest.approx((0.5, scatter**2 / 3, 4, 0.03))
    by_median = ratio([1, 1.5, 1.5, 1], [2, 2, 2, 8], statistic="median")
    assert by_median.value == 1.25 / 2
    assert by_median.noise[0][0] == pytest.approx(1.25**2 * ratio([1, 1.5, 1.5, 1], [2, 2, 2, 8]).noise[0][0])


def test_what_both_methods_share_is_no_error_of_their_ratio():
    assert ratio([1, 1.5, 1.2], [2, 3, 2.4]).deviation == pytest.approx(ratio(1, 2).deviation)


def test_one_very_slow_sample_counts_as_twice_the_median():
    assert ratio([1, 1, 99], 2) == ratio([1, 1, 2], 2) != ratio([1, 1, 1.9], 2)


def test_rounds_that_agree_by_chance_get_the_runs_usual_scatter():
    usual = (2 * math.log(1.5) * math.sqrt(math.pi) / 2 + 0.2) / 6
    assert ratio(1, 2, *rivals(9, [1, 1.5, 1])).noise[0] == pytest.approx((usual**2 / 3, 6))
    assert ratio([1], [2], *rivals(9)).noise[0] == pytest.approx((0.05**2, 4))


def test_one_round_says_nothing():
    found = results_of(*rivals(4, [1], [2]))
    assert (ratio([1], [2]).interval, found.accuracy.typical_move, found.accuracy.much_worse) == (None, None, set())
    assert results_of(cell("A", NO)).accuracy.typical_move is None


def test_format_1_took_its_samples_in_turn():
    ours, theirs = ([{"cpu": each, "round": None} for each in times] for times in ([6, 7, 1], [2, 3]))
    assert ratio(ours, theirs, has_rounds=False).value == 3


def test_a_method_that_is_alone_has_the_scatter_of_its_times():
    alone, paired = results_of(cell(cpu=[1, 1.2, 1])).accuracy, results_of(*rivals(4, [1, 1.2, 1])).accuracy
    assert (alone.has_ratios, paired.has_ratios) == (False, True)
    assert alone.typical_move == pytest.approx(math.sqrt(2) * ratio([1, 1.2, 1], 2).deviation)
    assert paired.typical_move == pytest.approx(alone.typical_move)


def noisy(*cells, **about):
    found = results_of(*cells, **about)
    return [each.cell.key for each in found.rows if found.accuracy.is_noisy(each)]


@pytest.mark.parametrize(("waits", "is_steady"), [((0, 0), True), ((0.5, 0), True), ((0.5, 0.5), False)])
def test_whether_any_problem_had_steady_times(waits, is_steady):
    busy = [cell("A", n=n, cpu=[{"cpu": 1, "waited": wait}] * 3) for n, wait in zip((4, 9), waits, strict=True)]
    assert results_of(*busy, cell("B", n=4), cell("B", n=9)).accuracy.has_a_steady_problem is is_steady


def steady(**more):
    return [each for n in range(10, 20) for each in rivals(n, **more)]


def test_only_a_problem_that_is_much_worse_is_named():
    found = results_of(*rivals(4, [1, 1.5, 1]), *steady()).accuracy
    assert {each.cell.key for each in found.much_worse} == {"1/4/A", "1/4/B"}
    assert found.typical_move == pytest.approx(min(found.moves.values()))
    assert noisy(*rivals(4, [1, 1.5, 1]), *steady()) == ["1/4/A", "1/4/B"]
    assert noisy(*rivals(4, [1, 1.25, 1]), *steady()) == []
    assert noisy(*rivals(4, [1, 1.6, 1]), *steady(ours=[1, 1.05, 1])) == ["1/4/A", "1/4/B"]
    assert noisy(*rivals(4, [1, 1.35, 1]), *steady(ours=[1, 1.05, 1])) == []


def test_a_row_has_the_worse_of_its_two_ratios():
    found = results_of(cell("A", cpu=[1, 2, 1]), cell("B"), cell("C")).accuracy
    a, b, c = found.moves.values()
    assert a == b > c


def test_a_poor_time_is_noisy_even_if_all_are_poor():
    assert len(noisy(*steady(ours=[1, 2, 1]))) == 20
    assert noisy(cell(cpu=[{"cpu": 2, "waited": 0.2}] * 3)) == ["1/4/A"]


@pytest.mark.parametrize(
    ("statistic", "yardsticks", "slowness"),
    [
        ("least", [2, 2, 2], 2),
        ("least", [2, 1.3, 2], 1.3),
        ("least", [2, 1.2, 2], 1),
        ("median", [2, 1, 3], 2),
        ("median", [2, 1, 1], 1),
    ],
)
def test_samples_that_agree_on_a_slow_machine_are_not_sure(statistic, yardsticks, slowness):
    slow = cell(cpu=[{"cpu": 1, "yardstick": each / 100} for each in yardsticks])
    cells = [slow, cell("B", yardstick=0.01), *steady(yardstick=0.01)]
    assert noisy(*cells, statistic=statistic) == ["1/4/A"] * (slowness > 1) + ["1/4/B"] * (slowness == 2)
    found = results_of(*cells, statistic=statistic)
    assert found.accuracy.slowness(found.rows[0]) == pytest.approx(slowness)
    parts = [found.accuracy.ratio(*pair).noise[0][0] for pair in (found.rows[:2], found.rows[1::-1], found.rows[2:4])]
    assert parts[0] == parts[1] == pytest.approx(parts[2] + (math.log(slowness) / 4) ** 2)


def test_the_yardstick():
    found = Yardstick.of([row(cpu=[{"cpu": 1, "yardstick": each} for each in range(1, 12)])])
    assert (found, found.movement) == (Yardstick(6, 2, 10), math.log(5) / 2)


@pytest.mark.parametrize("statistic", ["least", "median"])
@pytest.mark.parametrize("rounds", [3, 5, 9])
def test_the_stated_figure_is_true_of_real_rounds(shared, rounds, statistic):
    """55 rounds of eight problems, cut into runs. A run's rounds lie apart, as in a real one."""
    times = {}
    with (shared / "runs/rounds.csv").open() as stream:
        for line in csv.DictReader(stream):
            times.setdefault((int(line["table"]), int(line["m"]), line["method"]), []).append(float(line["cpu"]))
    count, stated, ratios = 55 // rounds, [], []
    for first in range(count):
        cells = [
            cell(name, cpu=cpu[first::count][:rounds], n=n, table=k) for (k, n, name), cpu in sorted(times.items())
        ]
        found = results_of(*cells, statistic=statistic)
        stated.append(found.accuracy.typical_move)
        ratios.append([found.accuracy.ratio(*found.rows[k : k + 2]).value for k in range(0, len(cells), 2)])
    moved = math.sqrt(2 * np.log(ratios).var(axis=0, ddof=1).mean())
    assert 0.7 < moved / np.mean(stated) < 1.25


@pytest.mark.parametrize(
    ("statistic", "cpu", "is_noisy"),
    [
        ("least", [9], False),
        ("least", [2, 2.08], False),
        ("least", [2, 2.12], True),
        ("least", [9, 2, 2.08], False),
        ("least", [{"cpu": 2, "waited": 0.2}] * 2, True),
        ("median", [2, 2, 2.48], False),
        ("median", [2, 2, 2.52], True),
        ("median", [1, 2, 2, 2], True),
        ("median", [1, 2, 2, 2, 9], False),
        ("median", [1, 2, 2, 3, 9], True),
        ("median", [1, 1, 2, 2, 2, 2, 2, 2], True),
        ("median", [{"cpu": each, "waited": None} for each in (1, 2, 2, 2, 2)], True),  # before format 4
    ],
)
def test_a_run_before_format_5_keeps_its_marks(statistic, cpu, is_noisy):
    assert noisy(cell(cpu=cpu), statistic=statistic, has_rounds=False) == ["1/4/A"] * is_noisy


def test_two_rounds_give_a_figure_and_one_round_is_not_noisy():
    def move(second):
        return results_of(cell("A", cpu=[1, second]), cell("B", cpu=[1, 1])).accuracy.typical_move

    assert move(1.5) > move(1)
    assert noisy(cell("A", cpu=[1]), cell("B", cpu=[1])) == []
