"""Who wins, and which entries are bold. Nothing favours a method that solved less."""

import math

import pytest

from gavebench.results.best import best_entries, best_points
from gavebench.results.matchups import Matchup, Winner
from gavebench.results.profiles import profile_of
from made_up import cell, results_of, row

METHOD, RIVAL, NEITHER, UNDECIDED = Winner.METHOD, Winner.RIVAL, Winner.NEITHER, Winner.UNDECIDED
NO = "diverged"


def matchup(*problems, **about):
    """From the method's fate and time, and the rival's, on each problem."""
    cells = []
    for n, (ours, our_cpu, theirs, their_cpu) in enumerate(problems, 1):
        cells += [cell("A", ours, cpu=our_cpu, n=n), cell("B", theirs, cpu=their_cpu, n=n)]
    found = results_of(*cells, **about)
    return of_pairs(list(zip(found.rows[::2], found.rows[1::2], strict=True)), found.accuracy)


def of_pairs(pairs, accuracy=None):
    return Matchup(pairs, accuracy, is_published=False, decides=True)


@pytest.mark.parametrize(
    ("problems", "in_steps", "in_time"),
    [
        ([(5, 1, 6, 2)], METHOD, METHOD),
        ([(6, 2, 5, 1)], RIVAL, RIVAL),
        ([(5, 1, 5, 1.03)], NEITHER, UNDECIDED),
        ([(5, 1, 5, 1.04)], NEITHER, METHOD),
        ([(5, 1, 6, 9), (6, 2, 5, 1)], NEITHER, METHOD),
        ([(90, 9, NO, 1)], METHOD, METHOD),
        ([("far", 1, 90, 9)], RIVAL, RIVAL),
        ([([90, 90], 9, [1, NO], 1)], METHOD, METHOD),
        ([([5, 90, NO], 1, [6, NO, 1], 2)], METHOD, METHOD),
        ([([6, 1, NO], 1, [5, NO, 90], 2)], RIVAL, METHOD),
        ([([0, 0, NO], 1, [1, 0, NO], 2)], METHOD, METHOD),
        ([([1, 0, NO], 1, [0, 0, NO], 2)], RIVAL, METHOD),
        ([([1, NO], 1, [NO, 9], 1)], NEITHER, UNDECIDED),
        ([(NO, 1, NO, 2)], NEITHER, NEITHER),
        ([(5, 1, 6, 2), (NO, 1, NO, 2)], NEITHER, NEITHER),
        ([(5, 1, 6, 2), (NO, 1, 5, 2)], NEITHER, NEITHER),
        ([(5, 1, 6, 2), (5, 1, NO, 2)], METHOD, METHOD),
        ([(5, 1, 6, 1), (5, 1, NO, 2)], METHOD, UNDECIDED),
        ([(5, 1, 6, 1), (NO, 1, 5, 2)], NEITHER, NEITHER),
        ([(5, [], 6, 2)], METHOD, UNDECIDED),
        ([(5, [1], 6, [2])], METHOD, UNDECIDED),
    ],
)
def test_who_wins(problems, in_steps, in_time):
    found = matchup(*problems)
    assert (found.winner_in_steps, found.winner_in_time) == (in_steps, in_time)


def test_only_pairs_that_were_both_run_count():
    found = matchup((5, 1, 6, 2), (None, 1, 6, 2), (5, 1, None, 2))
    assert (len(found.pairs), [each.label for each in found.not_judged]) == (1, ["A", "B"])


@pytest.mark.parametrize(
    ("rival", "is_judged"),
    [
        (row("B", "time limit"), True),
        (row("B", sweep={1: "time limit"}), True),
        (row("B", sweep={1: 9, 2: NO}), True),
        (row("B", "error"), False),
        (row("B", [9, "error"]), False),
        (row("B", sweep={1: 9, 2: "time limit"}), False),
        (row("B", sweep={1: NO, 2: "error"}), False),
    ],
)
def test_nobody_wins_against_a_rival_that_was_not_judged(rival, is_judged):
    found = of_pairs([(row("A"), rival)])
    assert (len(found.pairs), found.not_judged) == ((1, []) if is_judged else (0, [rival]))


def test_the_ratio_is_that_of_the_tables_entries():
    ratio = matchup((5, [1, 5, 9], 5, [3, 4, 30]), (5, 1, 5, 8), statistic="paired").time_ratio
    assert (ratio.value, ratio.allowance) == pytest.approx((0.25, 0.03))
    assert matchup((5, 1, NO, 1)).time_ratio is None


def test_methods_that_an_old_run_timed_apart_need_a_large_gap():
    def apart(cpu):
        return matchup((5, 1, 5, [{"cpu": cpu, "round": 10 + k} for k in range(3)]), (5, 1, 5, cpu), has_rounds=False)

    assert (apart(1.8).winner_in_time, apart(1.9).winner_in_time) == (UNDECIDED, METHOD)
    assert apart(4).time_ratio.value == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("ours", "theirs", "is_slower"),
    [("0.3", "0.2", True), ("0.2", "0.2", False), ("0.1", "0.2", False), (None, "0.2", False), ("0.3", None, False)],
)
def test_the_papers_own_times(ours, theirs, is_slower):
    pair = row("A", published={"cpu": ours}), row("B", published={"cpu": theirs})
    pairs = [pair, (pair[0], row("B")), (row("A"), pair[1])]
    assert of_pairs(pairs).slower_in_the_paper == [pair[0]] * is_slower


def bold(*cells, **more):
    found = results_of(*cells, **more)
    best = best_entries(found.rows, found.accuracy)
    return ["".join(sorted(each.label for each, name in best if name == column)) for column in ("it", "cpu")]


@pytest.mark.parametrize(
    ("cells", "marked"),
    [
        ([cell("A", 5, cpu=2), cell("B", 6, cpu=1)], ["A", "B"]),
        ([cell("A", 5, cpu=2), cell("B", 5, cpu=2.06), cell("C", 6, cpu=2.07)], ["AB", "AB"]),
        ([cell("A", cpu=[2]), cell("B", cpu=[2.59]), cell("C", cpu=[2.61])], ["ABC", "AB"]),
        ([cell("A", cpu=[2] * 9), cell("B", cpu=[2.05] * 9), cell("C", cpu=[2.1] * 9)], ["ABC", "AB"]),
        ([cell("A", cpu=[2, 2.4, 2.1]), cell("B", cpu=[2.6, 2.3, 2.5]), cell("C", cpu=3)], ["ABC", "AB"]),
        ([cell("A", cpu=[26, 95, 96]), cell("B", cpu=[94, 97, 98])], ["AB", "AB"]),  # one burst is no lead
        ([cell("A", [1, NO], cpu=1), cell("B", [9, 9], cpu=9)], ["B", "B"]),
        ([cell("A", [{"it": 5.001}, 5]), cell("B", [5, 5]), cell("C", [{"it": 5.04}, 5])], ["AB", "ABC"]),
        ([cell("A", "far"), cell("B", NO)], ["", ""]),
        ([cell("A"), cell("B", None)], ["", ""]),
        ([cell("A"), cell("B", "error")], ["", ""]),
        ([cell("A"), cell("B", NO)], ["A", "A"]),
        ([cell("A"), cell("B", NO), cell("A", NO, n=9), cell("B", n=9)], ["AB", "AB"]),
        ([cell("A"), cell("B", 6, cpu=[])], ["A", ""]),
        ([cell("A", NO), cell("B", NO), cell("A", 6, n=9, cpu=2), cell("B", n=9)], ["B", "B"]),
    ],
)
def test_bold(cells, marked):
    assert bold(*cells) == marked


def test_an_old_run_has_the_same_rule_for_bold_type():
    assert bold(cell("A", cpu=2), cell("B", cpu=2.06), cell("C", cpu=2.07), has_rounds=False)[1] == "AB"


def test_times_that_are_shown_as_equal_are_both_bold():
    found = results_of(cell("A", cpu=0.00096), cell("B", cpu=0.00104))
    for decimals, count in ((4, 2), (5, 1)):
        best = best_entries(found.rows, found.accuracy, decimals)
        assert sum(name == "cpu" for _, name in best) == count


def test_nothing_is_bold_at_published_parameters_where_a_rival_has_none():
    printed = {"sweep": {1: 5}, "published": {"omega": 1}}
    found = results_of(cell("A", **printed), cell("B"), cell("A", n=9, **printed), cell("B", n=9, **printed))
    assert {each.cell.problem.n for each, _ in best_entries(found.published, found.accuracy)} == {9}


@pytest.mark.parametrize(("statistic", "marked"), [("paired", "B"), ("median", "B"), ("least", "AB")])
def test_the_least_entry_is_bold_though_the_rounds_have_it_slower(statistic, marked):
    assert bold(cell("A", cpu=[1, *[5] * 7]), cell("B", cpu=[4] * 8), statistic=statistic)[1] == marked


@pytest.mark.parametrize(
    ("sweep", "least"),
    [
        ({1: 6, 2: 5, 3: {"it": 5, "res": 9e-8}}, [2, 3]),
        ({1: 6, 2: 5}, [2]),
        ({1: 6, 2: 5, 3: None}, []),
        ({1: 6, 2: 5, 3: "error"}, []),
        ({1: "far", 2: NO}, []),
    ],
)
def test_the_least_of_a_parameter_table(sweep, least):
    assert [at for (at,), (_, is_least) in best_points(row(sweep=sweep), ["omega"]).items() if is_least] == least


def test_the_best_of_points_that_share_a_value():
    def best(*fates):
        ((point, _),) = best_points(row(sweep=dict(enumerate(fates))), []).values()
        return point.parameters["omega"]

    assert best(6, {"it": 5, "res": 9e-8}, 5) == 2
    assert best({"status": NO, "res": 1}, {"status": "cut short", "res": 2}) == 1


def test_performance_ratios():
    ours = [cell("A", [4, NO, NO], cpu=[2, 9, 9]), cell("A", 0, n=9)]
    theirs = [cell("B", [6, 7, "far"], cpu=[1, 3, 8]), cell("B", 3, n=9)]
    profile = profile_of(results_of(*ours, *theirs).own, {"A", "B"})
    assert profile.ratios["it"] == {"A": [1, math.inf, math.inf, 1], "B": [1.5, 1, math.inf, 3]}
    assert (profile.ratios["cpu"]["A"][0], profile.not_run, len(profile.rows)) == (2, 0, 4)
    assert profile_of(results_of(*ours, *theirs, statistic="median").own, {"A", "B"}).ratios["cpu"]["A"][0] == 3


def test_each_instance_has_its_own_time():
    ours = cell("A", [5, 5], cpu=[1])
    ours.records[-1] = ours.records[-1].model_copy(update={"cpu": 4.0})
    assert profile_of(results_of(ours, cell("B", [5, 5])).own, {"A", "B"}).ratios["cpu"]["A"] == [1, 4]


def test_a_profile_has_only_what_all_its_methods_were_given():
    cells = [cell(label, table=table) for table, labels in enumerate(["AB", "ABC", "D", "BA"], 1) for label in labels]
    unfinished = [cell("A", [5, 5], n=9), cell("B", [5, 5], n=9, cpu=[]), cell("E", table=5), cell("F", None, table=5)]
    rows = results_of(*cells, *unfinished).own
    assert [profile_of(rows, set(labels)) for labels in ("D", "EF", "AD")] == [None] * 3
    found = profile_of(rows, set("ABC")), profile_of(rows, set("AB"))
    assert [(list(each.ratios["it"]), len(each.ratios["it"]["A"]), each.not_run) for each in found] == [
        (["A", "B", "C"], 1, 0),
        (["A", "B"], 3, 2),
    ]


def test_a_sweep_with_no_point_has_no_best():
    assert best_points(row(sweep={1: None}, optimum=False), ["omega"]) == {}


def test_each_combination_of_values_keeps_its_best_point():
    swept = row(sweep={1: 5, 2: 6, 3: 7})
    alphas = {1: 0.1, 2: 0.1, 3: 0.2}
    for position, point in enumerate(swept.points):
        parameters = point.parameters | {"alpha": alphas[point.parameters["omega"]]}
        swept.points[position] = point.model_copy(update={"parameters": parameters})
    assert {values: best.point.it for values, best in best_points(swept, ["alpha"]).items()} == {(0.1,): 5, (0.2,): 7}
