"""The ranges that the solves with perturbed data give, and what resembles those solves."""

import math

import pytest

from gavebench.methods.merit import merit_of
from gavebench.results.resemblance import resembles, seen_res
from gavebench.results.rounding import Sensitivity, broken_rule, is_possible_solution
from gavebench.results.spread import Range, Spread
from made_up import cell, outcome, solutions

CELL = cell().cell


def ending(*history, **fields):
    """A solve with this history."""
    last = history[-1]
    return {"it": len(history) - 1, "history": list(history), "res": last, "relative": last} | fields


def taking(it, last=5e-8, before=0.1, **fields):
    """A solve whose RES stays at `before` until its last step."""
    return ending(1, *[before] * (it - 1), last, **fields)


def solution(fate, of=CELL):
    return solutions(fate, of)[0]


def spread_of(*fates, of=CELL):
    return Spread([solution(fate, of) for fate in [fates[0], *fates]], of)


def has_ends(bounds, low, high):
    return (bounds.low, bounds.high) == pytest.approx((low, high), rel=1e-9, abs=0)


def failing(it=10, **fields):
    return taking(it, last=0.1, status="stalled", **fields)


DRIFTING = [taking(10), taking(12, before=0.10002)]  # they part slowly, and so not at a branch


def test_a_range():
    assert Range.around([5, 3, 4]) == Range(3, 5)
    assert Range.around([3, 5], widths=2) == Range(-1, 9)
    assert Range.around([3, 3], widths=2) == Range(3, 3)
    assert Range.around([3, 3], widths=2, least_width=1) == Range(1, 5)
    assert [value in Range(3, 5) for value in (2.9, 3, 5, 5.1)] == [False, True, True, False]
    assert [Range(3, 5).nearest(value) for value in (2, 4, 6)] == [3, 4, 5]
    assert Range(3, 5).width == 2


@pytest.mark.parametrize(
    ("ours", "theirs", "common_steps"),
    [(0.1, 0.100009, 3), (0.1, 0.100011, 1), (1e-14, 1e-13, 3), (1e-14, 2e-13, 1)],
)
def test_how_long_the_solves_agree(ours, theirs, common_steps):
    spread = spread_of(ending(1, ours, 1e-15), ending(1, theirs, 1e-15))
    assert (spread.common_steps, spread.has_firm_end, spread.is_steady) == (common_steps, True, common_steps == 3)
    assert Sensitivity(CELL, [spread, spread_of(taking(5))]).is_steady is spread.is_steady


@pytest.mark.parametrize(("theirs", "has_branched"), [(0.0991, False), (0.0989, True)])
def test_a_jump_is_a_branch(theirs, has_branched):
    spread = spread_of(taking(5), taking(5, before=theirs))
    assert (spread.has_firm_end, spread.can_fail) == (not has_branched, has_branched)
    assert spread.it == (Range(1, 13) if has_branched else Range(5, 5))


@pytest.mark.parametrize(("theirs", "is_open"), [(5.9e-8, False), (6.3e-8, True)])
def test_an_end_near_the_tolerance_is_not_firm(theirs, is_open):
    spread = spread_of(taking(5), taking(5, last=theirs))
    assert spread.has_firm_end is not is_open
    assert spread.it == (Range(5, 8) if is_open else Range(5, 5))


def test_a_step_that_nearly_meets_the_test_may_be_the_last():
    assert spread_of(ending(1, 1.00001e-7, 1.1e-7, 1e-9), ending(1, 1.00002e-7, 1.1e-7, 1e-9)).it == Range(1, 6)


@pytest.mark.parametrize(("max_iter", "can_fail"), [(18, False), (17, True)])
def test_a_solve_can_fail_if_its_range_passes_the_step_limit(max_iter, can_fail):
    spread = spread_of(*DRIFTING, of=cell(stopping={"max_iter": max_iter}).cell)
    assert (spread.it, spread.can_fail, spread.must_be_solved) == (Range(4, 18), can_fail, not can_fail)


@pytest.mark.parametrize(
    ("fates", "solved"),
    [
        ([taking(10)], Range(1, 1)),
        ([failing()], Range(0, 0)),
        ([failing(), failing(before=0.2)], Range(0, 1)),
        ([taking(10), failing()], Range(0, 1)),
        ([taking(10, relative=1)], Range(0, 0)),
        ([taking(10), taking(10, relative=1)], Range(0, 1)),
    ],
)
def test_whether_an_instance_is_solved(fates, solved):
    assert Sensitivity(CELL, [spread_of(*fates)]).solved == solved


def test_an_error_in_the_first_trial_measures_nothing():
    assert not spread_of("error", taking(5)).is_measured


@pytest.mark.parametrize(
    ("last_res", "expected"), [((1e-8, 1.001e-8), (9.5e-9, 1.051e-8)), ((1e-8, 1.2e-8), (0, 1e-7)), ((0, 0), (0, 0))]
)
def test_the_range_of_res_at_a_firm_end(last_res, expected):
    spread = spread_of(*(taking(5, last) for last in last_res))
    assert has_ends(spread.res, *expected)
    assert seen_res(spread) == spread.res


def test_an_open_end_may_lie_a_step_below_what_was_seen():
    spread = spread_of(ending(1, 1e-3, 2e-7, 5e-8), ending(1, 1e-3, 3e-7, 1.2e-7, 6e-8))
    assert spread.res == Range(0, 1e-7)
    assert has_ends(seen_res(spread), 5e-8 / 40, 1e-7)
    assert seen_res(spread_of(taking(10), taking(12))) == Range(0, 1e-7)  # one such step reaches the rounding errors
    assert seen_res(spread_of(failing(), failing(before=0.2))) == Range(0, 1e-7)


@pytest.mark.parametrize(("seen", "least", "most"), [((10, 12), 5, 24), ((9, 27), 3, 81), ((0, 3), 0, 9)])
def test_it_and_counts_resemble_within_a_factor(seen, least, most):
    by_count = spread_of(taking(10, counts={"inner": seen[0]}), taking(12, counts={"inner": seen[1]}))
    for total, is_like in ((least - 0.5, False), (least, True), (most, True), (most + 0.5, False)):
        assert resembles(outcome({"it": 10, "counts": {"inner": total}}), by_count) is is_like
    by_steps = spread_of(taking(10), taking(12))
    assert [resembles(outcome(it), by_steps) for it in (0, 4, 5, 24, 25)] == [False, False, True, True, False]


def test_a_count_that_no_solve_has_resembles_only_as_zero():
    spread = spread_of(taking(10), taking(12))
    assert [resembles(outcome({"it": 10, "counts": {"x": total}}), spread) for total in (0, 1)] == [True, False]


def by_thirds(first, steps):
    return [first / 3**step for step in range(steps)]


def falls_alike(start, history):
    """Whether a history resembles two that divide RES by 3 in each step, after the same start."""
    spread = spread_of(ending(*start, *by_thirds(1e-2, 12)), ending(*start, *by_thirds(3e-2, 13)))
    return resembles(solution(ending(*start, *history, relative=None)), spread)


@pytest.mark.parametrize(("fall", "is_like"), [(89, True), (91, False)])
def test_no_step_may_gain_much_more_than_two_of_theirs(fall, is_like):
    slow_end = [1e-2 / fall / 2**step for step in range(12)]
    assert falls_alike([1e-2], [1e-2, *slow_end]) is is_like
    assert falls_alike([1e-2], slow_end) is is_like


def test_a_fall_that_all_solves_share_excuses_no_later_one():
    assert falls_alike([1e3, 1e-2], by_thirds(2e-2, 13))
    assert not falls_alike([1e3, 1e-2], by_thirds(1e-4, 8))


@pytest.mark.parametrize(
    ("seen", "stored", "is_like"),
    [
        ((1, 2), {"error": 0.126}, True),
        ((1, 2), {"error": 0.124}, False),
        ((2, 4), {"error": 31}, True),
        ((2, 4), {"error": 33}, False),
        ((1, 1), {"error": 1.004}, True),
        ((1, 1), {"error": 1.01}, False),
        ((1, 1), {"error": 1.9, "res": 8e-8}, True),
        ((1, 1), {"error": 2.1, "res": 8e-8}, False),
        ((1, 1), {"error": 0.5, "res": 1e-8}, False),
        ((0, 2e-16), {"error": 1e-9}, False),
        ((0, 1e-13), {"error": 1e-9}, True),
        ((1e-9, 1e-3), {"error": 0}, True),
        ((1, None), {"error": 2}, False),
        ((None, None), {"error": 1}, False),
        ((1, 2), {"error": 1, "relative": 1e-7}, False),
    ],
)
def test_an_error_resembles_within_the_cube_of_what_was_seen(seen, stored, is_like):
    spread = spread_of(taking(10, 4e-8, error=seen[0]), taking(12, 4e-8, error=seen[1]))
    assert resembles(solution(taking(11, 4e-8) | stored), spread) is is_like


@pytest.mark.parametrize(("it", "error", "is_like"), [(6, 0.11, True), (6, 0.09, False), (5, 0.11, False)])
def test_a_further_step_allows_a_lesser_error(it, error, is_like):
    spread = spread_of(taking(5, 9.9e-8, error=1, relative=None), taking(5, 9.8e-8, error=1, relative=None))
    assert resembles(solution(taking(it, 9.8e-9, error=error, relative=None)), spread) is is_like


def counted(*steps_and_totals):
    return spread_of(*(taking(it, counts={"inner": total}) for it, total in steps_and_totals))


@pytest.mark.parametrize(
    ("seen", "possible", "impossible"),
    [
        ([(10, 3), (12, 3)], [3], [2, 4]),
        ([(10, 13), (12, 15)], [18], [17, 19]),
        ([(10, 20), (12, 24)], [30], [29, 31]),
        ([(10, 100), (12, 108)], [0, 300], [301]),
        ([(10, 0), (12, 0)], [0], [1]),
    ],
)
def test_a_count_goes_with_it(seen, possible, impossible):
    sensitivity = Sensitivity(CELL, [counted(*seen)])
    for total in possible + impossible:
        assert sensitivity.is_possible(outcome({"it": 15, "counts": {"inner": total}})) is (total in possible)


def test_a_count_is_open_where_nothing_shows_how_it_goes():
    def is_possible(it, *fates):
        return Sensitivity(CELL, [spread_of(*fates)]).is_possible(outcome({"it": it, "counts": {"inner": 99}}))

    counts = {"counts": {"inner": 3}}
    on_the_edge = [taking(5, 9.9e-8, **counts), taking(5, 9.8e-8, **counts)]
    assert (is_possible(5, *on_the_edge), is_possible(6, *on_the_edge)) == (False, True)
    assert is_possible(15, failing(), taking(10, **counts), taking(12, **counts))
    assert not is_possible(15, taking(10, **counts), taking(12, **counts), failing(), failing())


def test_the_range_of_a_count():
    assert Sensitivity(CELL, [counted((10, 20), (10, 21))]).count("inner") == Range(17, 24)
    assert Sensitivity(CELL, [counted((10, 20), (12, 0))]).count("inner") == Range(0, math.inf)
    assert Sensitivity(CELL, [counted((10, 20), (12, 21))]).count("other") == Range(0, 0)
    firm = Sensitivity(CELL, [counted((10, 20), (10, 21))])
    assert [firm.is_possible(outcome({"it": 10, "counts": {"inner": total}})) for total in (24, 25)] == [True, False]


FAR = {"relative": 1}


@pytest.mark.parametrize(
    ("first", "second", "it"),
    [
        ([taking(2)], DRIFTING, Range(3, 10)),
        ([taking(4)], [failing()], Range(4, 4)),
        ([taking(4)], [taking(10, **FAR)], Range(4, 4)),
        ([taking(4)], [taking(10, **FAR), failing()], Range(4, 4)),
        ([taking(4)], [taking(10), taking(10, **FAR)], Range(4, 10)),
        ([taking(4)], [taking(10), failing()], Range(4, math.inf)),
        ([taking(4, **FAR)], [taking(10, **FAR)], Range(7, 7)),
        ([taking(4, **FAR)], [taking(10), taking(10, **FAR)], Range(4, 10)),
        ([taking(4, **FAR)], [taking(10, **FAR), failing()], Range(4, math.inf)),
    ],
)
def test_a_mean_is_over_the_instances_that_would_be_shown(first, second, it):
    assert Sensitivity(CELL, [spread_of(*first), spread_of(*second)]).it == it


def test_the_worst_that_a_sweep_may_have_found():
    minimizing = cell(minimize="inner").cell
    assert Sensitivity(CELL, [spread_of(*DRIFTING)]).worst_merit == merit_of(1, 18, 1e-7)
    assert Sensitivity(minimizing, [counted((10, 20), (10, 21))]).worst_merit == merit_of(1, 10, 5e-8, 24)
    unsure = spread_of(taking(10), failing())
    assert Sensitivity(CELL, [unsure]).worst_merit == merit_of(0, None, None)
    assert Sensitivity(CELL, [unsure, spread_of(taking(4))]).worst_merit == merit_of(1, math.inf, 1e-7)


def test_a_possible_result():
    steady = Sensitivity(CELL, [spread_of(taking(10))])
    assert steady.is_possible(outcome({"it": 10, "res": 5.001e-8}))
    for impossible in ({"res": 5.01e-8}, {"res": None}, {"it": None}, FAR):
        assert not steady.is_possible(outcome({"it": 10} | impossible))
    stalling = Sensitivity(CELL, [spread_of(failing())])
    assert (stalling.allows(outcome("stalled")), stalling.allows(outcome("diverged"))) == (True, False)


@pytest.mark.parametrize(
    ("stored", "breach"),
    [
        (taking(5), None),
        (taking(5, 1e-7), None),
        (ending(0, 1e-7, 5e-8), None),
        (failing(res=None, relative=None), None),
        (taking(20, 0.1, status="step limit"), None),
        (taking(5) | {"it": 4}, "its IT is not the number of steps in its history"),
        (taking(5, res=4e-8), "its RES is not the last one in its history"),
        (taking(5, res=None), "its RES is not the last one in its history"),
        (taking(5, 2e-7), "its status does not fit its RES"),
        (taking(5, status="stalled"), "its status does not fit its RES"),
        (ending(1, 9e-8, 5e-8), "its history goes on after the test was met"),
        (taking(19, 0.1, status="step limit"), "its IT is not the step limit"),
        (taking(5, relative=4e-8), "its relative residual is not its RES"),
    ],
)
def test_how_a_solve_contradicts_itself(stored, breach):
    of = cell(stopping={"max_iter": 20}).cell
    assert broken_rule(solution(stored), spread_of(taking(5), of=of)) == breach


def test_a_rule_counts_only_where_it_applies():
    other_relative = solution(taking(5, relative=4e-8))
    assert broken_rule(other_relative, spread_of(taking(5), taking(5, relative=3e-8))) is None
    assert broken_rule(other_relative, spread_of(taking(5), of=cell(stopping={"test": "step"}).cell)) is None


@pytest.mark.parametrize(
    ("fates", "last", "possible", "impossible"),
    [
        ([taking(10, error=1), taking(10, error=1.01)], 5e-8, 1.5, 1.52),
        ([taking(10, 1e-8, error=1), taking(10, 1.01e-8, error=1)], 1.2e-8, 1, 1.2),
        ([taking(10, error=2), taking(12, error=2)], 5.05e-8, 3, 3.05),
        ([taking(10, error=None), taking(10, error=1), taking(10, error=1.01)], 5e-8, 1.5, 1.52),
        ([taking(10, error=None)], 5e-8, None, 1),
        ([taking(10, error=1), failing()], 5e-8, 1, 9),
    ],
)
def test_a_possible_error(fates, last, possible, impossible):
    spread = spread_of(*fates)
    assert is_possible_solution(solution(taking(10, last, error=possible)), spread)
    assert not is_possible_solution(solution(taking(10, last, error=impossible)), spread)


def test_any_error_is_possible_where_few_solves_converge():
    assert is_possible_solution(solution(taking(10, error=9)), spread_of(taking(10, error=1), failing(), failing()))
