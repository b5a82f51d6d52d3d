"""Which samples count, and how good the times are."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import trim_mean, ttest_ind

from gavebench.results.accuracy import Yardstick
from gavebench.results.best import best_entries
from gavebench.results.estimates import STATISTICS
from made_up import cell, recorded, results_of, row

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


TIMES = st.floats(1e-4, 1e3)


@given(st.lists(st.tuples(TIMES, TIMES), min_size=1, max_size=16))
def test_two_entries_have_the_trimmed_mean_of_their_rounds_ratios(rounds):
    ours, theirs = map(list, zip(*rounds, strict=True))
    a, b = results_of(cell("A", cpu=ours), cell("B", cpu=theirs), statistic="paired").rows
    assert a.seconds() / b.seconds() == pytest.approx(math.exp(trim_mean(np.log(ours) - np.log(theirs), 0.25)))
    assert a.seconds() * b.seconds() == pytest.approx(math.exp(trim_mean(np.log(ours) + np.log(theirs), 0.25)))
    assert min(ours) <= a.seconds() <= max(ours)


@pytest.mark.parametrize("rounds", [2, 3, 4, 8, 15])
@pytest.mark.parametrize("statistic", ["paired", "least", "median"])
def test_the_interval_is_the_textbooks_whatever_the_tables_show(rounds, statistic):
    ours, theirs = np.random.default_rng(rounds).lognormal(0, 0.2, (2, rounds))
    logs = np.log(ours / theirs)
    interval = ttest_ind(logs, [0.0] * 3, equal_var=False, trim=0.25).confidence_interval()
    found = ratio(ours.tolist(), theirs.tolist(), statistic=statistic)
    assert found.allowance == 0.03
    assert replace(found, allowance=0).interval == pytest.approx(np.exp(interval))


def test_ten_methods_keep_their_costs_though_the_rounds_differ_in_speed():
    times = np.outer(range(1, 11), [1, 3, 2, 2, 0.5, 2, 2, 7])
    times[4, 1] *= 4
    times[7, 2] *= 0.7
    found = results_of(*(cell(f"M{k}", cpu=own.tolist()) for k, own in enumerate(times)), statistic="paired")
    assert [each.seconds() for each in found.rows] == pytest.approx(2 * np.arange(1, 11), rel=0.02)
    assert found.accuracy.ratio(found.rows[4], found.rows[7]).value == pytest.approx(5 / 8)
    assert found.rows[4].seconds_on(0) == found.rows[4].seconds()


def test_the_example_in_the_manual():
    found = results_of(*rivals(4, np.exp([0.1, 0.2, 0.24, 0.28, 0.9]).tolist(), [1] * 5))
    assert found.accuracy.ratio(*found.rows).value == pytest.approx(1.27, abs=0.005)
    assert found.accuracy.typical_move == pytest.approx(0.051, abs=0.0005)


def test_what_both_methods_share_is_no_error_of_their_ratio():
    assert ratio([1, 1.5, 1.2], [2, 3, 2.4]).deviation == pytest.approx(ratio(1, 2).deviation)


def test_rounds_that_agree_by_chance_get_the_runs_usual_variance():
    usual = np.var(np.log([1, 1.5, 1]), ddof=1)
    others = [*rivals(9, [1, 1.5, 1]), *rivals(16, [1, 1.5, 1])]
    assert ratio(1, 2, *others).noise[0] == pytest.approx((usual / 3, 2))
    assert ratio([1], [2], *others).noise[0] == pytest.approx((usual, 2))
    assert ratio([1] * 4, [2] * 4, *others).noise[0] == pytest.approx((usual / 4, 2))
    assert ratio([1, 4, 1], 2, *others).noise[0] == pytest.approx((np.var(np.log([1, 4, 1]), ddof=1) / 3, 2))


def test_one_round_says_nothing():
    found = results_of(*rivals(4, [1], [2]))
    assert (ratio([1], [2]).interval, found.accuracy.typical_move, found.accuracy.much_worse) == (None, None, set())
    assert results_of(cell("A", NO)).accuracy.typical_move is None


def test_format_1_took_its_samples_in_turn():
    ours, theirs = ([{"cpu": each, "round": None} for each in times] for times in ([6, 7, 1], [2, 3]))
    assert ratio(ours, theirs, has_rounds=False).value == pytest.approx(math.sqrt(7))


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
    counted = [min(move, 0.1) for move in found.moves.values()]  # the much worse ones at their limit
    assert found.typical_move == pytest.approx(np.sqrt(np.mean(np.square(counted))))
    assert noisy(*rivals(4, [1, 1.5, 1]), *steady()) == ["1/4/A", "1/4/B"]
    assert noisy(*rivals(4, [1, 1.2, 1]), *steady()) == []
    assert noisy(*rivals(4, [1, 1.5, 1]), *steady(ours=[1, 1.2, 1])) == ["1/4/A", "1/4/B"]
    assert noisy(*rivals(4, [1, 1.4, 1]), *steady(ours=[1, 1.2, 1])) == []


def test_a_row_has_the_worse_of_its_two_ratios():
    found = results_of(cell("A", cpu=[1, 2, 1]), cell("B"), cell("C")).accuracy
    a, b, c = found.moves.values()
    assert a == b > c


def test_a_poor_time_is_noisy_even_if_all_are_poor():
    assert len(noisy(*steady(ours=[1, 2, 1]))) == 20
    assert noisy(cell(cpu=[{"cpu": 2, "waited": 0.2}] * 3)) == ["1/4/A"]


@pytest.mark.parametrize(("yardsticks", "slowness"), [([2, 2, 2], 2), ([2, 1.3, 2], 1.3), ([2, 1.2, 2], 1)])
def test_seconds_from_a_slow_machine_are_not_sure(yardsticks, slowness):
    slow = cell(cpu=[{"cpu": 1, "yardstick": each / 100} for each in yardsticks])
    cells = [slow, cell("B", yardstick=0.01), *steady(yardstick=0.01)]
    assert noisy(*cells) == ["1/4/A"] * (slowness > 1)
    found = results_of(*cells)
    assert found.accuracy.slowness(found.rows[0]) == pytest.approx(slowness)


def test_the_yardstick():
    found = Yardstick.of([row(cpu=[{"cpu": 1, "yardstick": each} for each in range(1, 12)])])
    assert (found, found.movement) == (Yardstick(6, 2, 10), math.log(5) / 2)


def stated_and_moved(runs):
    """The mean of the runs' figures, and the standard deviation of the change in a ratio between two of them."""
    stated, ratios = [], []
    for series in runs:
        cells = [cell(name, cpu=cpu, n=n, table=k) for (k, n, name), cpu in series.items()]
        found = results_of(*cells, statistic="paired")
        stated.append(found.accuracy.typical_move)
        ratios.append([a.seconds() / b.seconds() for a, b in zip(found.rows[::2], found.rows[1::2], strict=True)])
    return np.mean(stated), math.sqrt(2 * np.log(ratios).var(axis=0, ddof=1).mean())


@pytest.mark.parametrize("rounds", [3, 5, 8])
def test_the_stated_figure_is_true_of_real_rounds(shared, rounds):
    """55 rounds of eight problems, cut into runs. A run's rounds lie apart, as in a real one."""
    series = recorded(shared / "runs/rounds.csv", "table", "m", "method")
    count = 55 // rounds
    runs = [{key: cpu[first::count][:rounds] for key, cpu in series.items()} for first in range(count)]
    stated, moved = stated_and_moved(runs)
    assert 1 / 1.5 < moved / stated < 1.5


@pytest.mark.parametrize("pair", ["small", "whole"])
def test_the_stated_figure_is_true_of_real_runs(shared, pair):
    series = recorded(shared / "runs/four-runs.csv", "run", "table", "n", "method")
    runs = [{key[1:]: cpu for key, cpu in series.items() if key[0] == f"{pair}-{side}"} for side in "ab"]
    stated, moved = stated_and_moved(runs)
    assert 1 / 1.2 < moved / stated < 1.2
    assert moved < 0.065


def test_a_run_before_format_5_has_the_same_rule_for_its_marks():
    assert noisy(cell(cpu=[2, 2.2, 2.2]), has_rounds=False) == []
    assert noisy(cell(cpu=[2, 4, 2]), has_rounds=False) == ["1/4/A"]


def test_two_rounds_give_a_figure_and_one_round_is_not_noisy():
    def move(second):
        return results_of(cell("A", cpu=[1, second]), cell("B", cpu=[1, 1])).accuracy.typical_move

    assert move(1.5) > move(1)
    assert noisy(cell("A", cpu=[1]), cell("B", cpu=[1])) == []


def test_one_lucky_sample_does_not_decide_who_shares_the_bold_type():
    slow_but_lucky = cell("C", cpu=[0.5, *8 * [1.1]])
    found = results_of(cell("A", cpu=9 * [1.0]), cell("B", cpu=9 * [1.1]), slow_but_lucky, statistic="least")
    assert {each.label for each, name in best_entries(found.rows, found.accuracy) if name == "cpu"} == {"A", "C"}


def test_a_busy_machine_counts_in_the_figure_only_if_it_was_always_busy():
    busy = cell(cpu=[{"cpu": cpu, "waited": 0.5} for cpu in (1, 1.1, 1)])
    quiet = results_of(cell(cpu=[1, 1.1, 1])).accuracy
    assert results_of(busy).accuracy.typical_move == pytest.approx(quiet.typical_move)
    beside_steady = results_of(busy, cell(n=9), cell(n=16)).accuracy
    assert beside_steady.typical_move == pytest.approx(math.sqrt(2) * 0.03 / 1.96, rel=1e-4)


@pytest.mark.parametrize(("second", "is_noisy"), [(1.32, False), (1.33, True)])
def test_a_move_above_a_fifth_is_noisy(second, is_noisy):
    assert bool(noisy(cell(cpu=[1, second]))) is is_noisy


def test_what_the_statistics_are_called():
    assert {name: (statistic.noun, statistic.has_known_error) for name, statistic in STATISTICS.items()} == {
        "paired": ("paired estimate", True),
        "least": ("least", False),
        "median": ("median", False),
    }
