"""Holds: a yes, a no, and each kind of gap."""

import pytest

from gavebench.results.claims import Limit, Truth, findings_of
from gavebench.results.gaps import Gap
from gavebench.results.limits import tighter_tolerance
from gavebench.store.records import LimitFound
from made_up import cell, results_of

HOLDS, FAILS, IN_PART, UNDECIDED = Truth.HOLDS, Truth.FAILS, Truth.HOLDS_IN_PART, Truth.UNDECIDED
NOT_FULLY, NOT_TESTED = Truth.NOT_FULLY_TESTED, Truth.NOT_TESTED
A_BEATS_B = {"test": "wins", "method": "A", "against": "B"}


def finding(claim, *cells, **more):
    (found,) = findings_of(results_of(*cells, claims=[claim], **more))
    assert found.claim.test == claim["test"]
    assert claim["test"] == "best-omega" or (found.saved, found.only_we_solve) == ({}, 0)
    assert found.holds is (set(found.verdicts.values()) == {HOLDS})
    assert bool(found.gaps) or not {NOT_FULLY, NOT_TESTED} & set(found.verdicts.values()) or not found.parts[""]
    return found


def wins(*cells, claim=None, **more):
    verdicts = finding(A_BEATS_B | (claim or {}), *cells, **more).verdicts
    return verdicts["it"], verdicts["cpu"]


def won(**place):
    return [cell("A", 5, cpu=1, **place), cell("B", 6, cpu=2, **place)]


def lost(**place):
    return [cell("A", 6, cpu=2, **place), cell("B", 5, cpu=1, **place)]


def test_wins():
    assert wins(*won(), *won(n=9), *won(table=2)) == (HOLDS, HOLDS)
    assert wins(*lost()) == (FAILS, FAILS)
    assert wins(cell("A", 5), cell("B", 5, cpu=2)) == (FAILS, HOLDS)
    assert wins(cell("A", 5), cell("B", 6)) == (HOLDS, UNDECIDED)
    assert wins(*won(), *lost(table=2)) == (IN_PART, IN_PART)
    assert wins(*won(), *lost(table=2), claim={"tables": 1}) == (HOLDS, HOLDS)
    assert wins(*won(), cell("C", 4, cpu=3), claim={"against": ["B", "C"]}) == (IN_PART, HOLDS)
    assert wins(*won(), cell("A", table=2), cell("B", 6, table=2)) == (HOLDS, UNDECIDED)


@pytest.mark.parametrize(
    ("run", "left_out", "gap"),
    [
        (won(), won(n=9), Gap(1, "B", sizes=(9,))),
        (won(mu=1), won(mu=2), Gap(1, "B", cases=1)),
        (won(), won(table=2), Gap(2, "B")),
        ([*won(), cell("A", table=2)], [cell("B", table=2)], Gap(2, "B")),
        ([*won(), cell("B", table=2)], [cell("A", table=2)], Gap(2, "B")),
        ([*won(), cell("A", table=2), cell("C", table=2)], [], Gap(2, "B")),
        ([*won(), cell("A", None, table=2), cell("B", table=2)], [], Gap(2, "B")),
    ],
)
def test_a_win_with_a_part_missing(run, left_out, gap):
    assert wins(*run, left_out=left_out) == (NOT_FULLY, NOT_FULLY)
    assert finding(A_BEATS_B, *run, left_out=left_out).gaps == [gap]


def test_a_win_with_a_result_or_a_sample_missing():
    unrun, untimed = [cell("A", n=9), cell("B", None, n=9)], [cell("A", n=9, cpu=[]), cell("B", 6, n=9)]
    assert wins(*won(), *unrun) == (NOT_FULLY, NOT_FULLY)
    assert wins(*won(), cell("A", n=9), cell("B", "error", n=9)) == (NOT_FULLY, NOT_FULLY)
    assert wins(*won(), *untimed) == (HOLDS, NOT_FULLY)
    (gap,) = finding(A_BEATS_B, *won(), *untimed, cell("A", n=16)).gaps
    assert [row.name for row in gap.rows] == ["Table 1, n = 16, B", "Table 1, n = 9, A", "Table 1, n = 9, B"]


def test_one_lost_problem_decides_on_steps_but_not_on_time():
    assert wins(*lost(), left_out=won(n=9)) == (FAILS, NOT_FULLY)


def test_a_win_needs_only_its_own_methods_and_tables():
    assert wins(*won(), left_out=[cell("C")]) == (HOLDS, HOLDS)
    assert wins(*won(), cell("C", table=2), left_out=[cell("D", table=2), cell("C", table=3)]) == (HOLDS, HOLDS)
    assert wins(cell("C"), *won(table=2)) == (HOLDS, HOLDS)
    assert wins(*won(), cell("Other A", table=2, method={"name": "a"})) == (HOLDS, HOLDS)
    assert wins(*won(), cell("C", table=2), claim={"tables": [1, 2]}) == (NOT_FULLY, NOT_FULLY)


def test_a_method_that_was_not_run_wins_nothing():
    assert wins(cell("B"), left_out=[cell("A")]) == (NOT_TESTED, NOT_TESTED)
    assert wins(cell("Other A", 1, method={"name": "a"}), cell("B"), left_out=[cell("A")]) == (NOT_TESTED, NOT_TESTED)
    assert finding(A_BEATS_B | {"against": "Unknown"}, cell("A")).gaps == [Gap(1, "Unknown")]


def test_names_are_looked_up_in_the_claims_tables_first():
    one, two = cell("One", 4, cpu=0.1, method={"name": "m"}), cell("Two", table=2, method={"name": "m"})
    assert wins(one, cell("B"), two, claim={"method": "m", "tables": 1}) == (HOLDS, HOLDS)
    assert wins(one, cell("B"), claim={"method": "m", "against": "b"}) == (HOLDS, HOLDS)


def printed(label, own, at_published, **more):
    return cell(label, sweep={1: own, 2: at_published}, published={"omega": 2}, **more)


def test_a_published_claim_is_judged_at_the_published_parameters():
    rivals = [printed("A", 4, 9), printed("B", 5, 6)]
    assert wins(*rivals)[0] is FAILS
    found = finding(A_BEATS_B, *rivals).matchups
    assert [(each.is_published, each.decides) for each in found] == [(True, True), (False, False)]
    assert [(each.is_published, each.decides) for each in finding(A_BEATS_B, *won()).matchups] == [(False, True)]
    assert wins(*rivals, *won(n=9))[0] is HOLDS
    assert wins(rivals[0], cell("B", 5))[0] is HOLDS
    assert wins(cell("A", sweep={1: 4, 2: 9}, published=[{"omega": 2}] * 2), rivals[1])[0] is HOLDS


def test_our_own_parameters_do_not_stand_in_for_published_ones():
    assert wins(printed("A", 4, 9, replay={2: None}), printed("B", 5, 6))[0] is NOT_TESTED
    for half in (printed("A", 4, 9, n=9), printed("B", 4, 9, n=9)):
        assert wins(printed("A", 5, 6), printed("B", 4, 9), half)[0] is NOT_FULLY
    unswept = finding(A_BEATS_B, printed("A", 4, 5, optimum=False), printed("B", 5, 6))
    assert (unswept.verdicts["it"], len(unswept.matchups)) == (HOLDS, 1)


def best_omega(*cells, tables=(), **more):
    return finding({"test": "best-omega", "tables": tables}, *cells, **more)


@pytest.mark.parametrize(
    ("made", "truth", "saved"),
    [
        (printed("A", 5, 5), HOLDS, [0]),
        (printed("A", 6, 5), HOLDS, [0]),
        (printed("A", 4, 5), FAILS, [1]),
        (printed("A", 5, 5, optimum={"ruled_out": False}), UNDECIDED, [0]),
        (printed("A", "error", 5), UNDECIDED, [0]),
        (printed("A", 5, 5, minimize="inner"), UNDECIDED, [0]),
        (printed("A", "diverged", "diverged"), UNDECIDED, []),
        (printed("A", 5, "error"), UNDECIDED, []),
        (printed("A", 5, "time limit"), UNDECIDED, []),
        (printed("A", {"it": 0, "counts": {"inner": 9}}, 5, minimize="inner"), FAILS, [5]),
        (printed("A", 5, "diverged"), FAILS, []),
        (printed("A", 5, 5, optimum=False), NOT_TESTED, []),
        (printed("A", 4, 5, replay={2: None}), NOT_TESTED, []),
        (cell(sweep={1: 5, 2: "diverged", 3: 5}, published=[{"omega": 2}, {"omega": 3}]), HOLDS, [0]),
        (cell(sweep={1: 5, 2: 6}), NOT_TESTED, []),
        (cell(published={"it": "5"}), NOT_TESTED, []),
    ],
)
def test_best_omega(made, truth, saved):
    found = best_omega(made)
    assert (found.verdicts, list(found.saved.values())) == ({"": truth}, saved)
    assert found.only_we_solve == (truth is FAILS and not saved)


def test_best_omega_over_several_cells():
    best = printed("A", 5, 5)
    assert best_omega(cell("B"), cell("C", sweep={1: 5}), best, cell(table=2)).holds
    assert best_omega(best, printed("B", 4, 5)).verdicts == {"": IN_PART}
    assert best_omega(printed("A", 5, "far"), printed("B", 5, "far")).only_we_solve == 2
    assert best_omega(best, cell(table=2), tables=1).holds
    assert best_omega(best, cell(table=2), tables=[1, 2]).gaps == [Gap(2)]
    (gap,) = best_omega(best, printed("B", 5, 5, n=9)).gaps
    assert [row.name for row in gap.rows] == ["Table 1, n = 4, B", "Table 1, n = 9, A"]


def reaches(*cells, **more):
    return finding({"test": "reaches-solution"}, *cells, **more)


@pytest.mark.parametrize(
    ("fate", "truth", "limit"),
    [
        ({"error": 9e-4}, HOLDS, Limit.KNOWN_SOLUTION),
        ({"error": 1e-3}, FAILS, Limit.NOT_REACHED),
        ({"error": 1, "solution_size": 1e4}, HOLDS, Limit.KNOWN_SOLUTION),
        ({"error": 1e-6, "solution_size": 1e-4}, FAILS, Limit.NOT_REACHED),
        ("error", NOT_TESTED, None),
        ([5, "error"], NOT_FULLY, Limit.KNOWN_SOLUTION),
        ([5, {"error": 1}], FAILS, Limit.NOT_REACHED),
        ("diverged", FAILS, Limit.NOT_SOLVED),
        ("far", FAILS, Limit.NOT_SOLVED),
        ([5, "diverged"], FAILS, Limit.NOT_SOLVED),
        ({"error": None}, NOT_TESTED, None),
        (None, NOT_TESTED, None),
        ([5, {"error": None}], NOT_FULLY, Limit.KNOWN_SOLUTION),
        ([5, None], NOT_FULLY, Limit.KNOWN_SOLUTION),
    ],
)
def test_reaches_solution(fate, truth, limit):
    found = reaches(cell("A", fate))
    assert (found.verdicts, found.limits.get(1)) == ({"": truth}, limit)
    assert len(found.gaps) == (truth in (NOT_TESTED, NOT_FULLY))


@pytest.mark.parametrize(
    ("before", "after", "halfway", "is_other"),
    [
        (1, 0.5, 1e-8, True),
        (1, 0.49, 1, False),
        (1, None, None, False),
        (1, 1, 9e-9, False),
        (1.5e-3, 1e-3, 1, True),
        (1.5e-3, 9e-4, 1, False),
    ],
)
def test_another_solution_needs_a_tighter_solve_that_stays_away(before, after, halfway, is_other):
    limit = LimitFound(cell="1/4/A", parameters={}, instance=0, error=after, halfway=halfway)
    found = reaches(cell("A", {"error": before}, records=[limit]))
    assert found.limits[1] is (Limit.OTHER_SOLUTION if is_other else Limit.NOT_REACHED)


@pytest.mark.parametrize(("relative", "tol"), [(1e-4, 1e-12), (5e-10, 5e-13), (1e-12, 1e-13)])
def test_how_tight_that_solve_is(relative, tol):
    (row,) = results_of(cell("A", {"relative": relative}, tol=1e-3)).rows
    assert tighter_tolerance(row.solutions[0]) == pytest.approx(tol, rel=1e-9, abs=0)


def test_a_sweep_that_was_not_solved_again_shows_no_limit():
    (gap,) = reaches(cell("A"), cell("B", sweep={1: 5}, replay={1: None})).gaps
    assert [row.label for row in gap.rows] == ["B"]


@pytest.mark.parametrize("judge", [best_omega, reaches])
@pytest.mark.parametrize(
    ("missing", "gap"),
    [
        ({"label": "B", "mu": 1}, Gap(1, methods=("b",))),
        ({"n": 9, "mu": 1}, Gap(1, sizes=(9,))),
        ({"mu": 2}, Gap(1, cases=1)),
        ({"table": 2}, Gap(2)),
    ],
)
def test_a_missing_method_is_as_missing_as_a_size(judge, missing, gap):
    assert judge(printed("A", 5, 5, mu=1)).holds
    found = judge(printed("A", 5, 5, mu=1), left_out=[cell(**missing)])
    assert (found.verdicts, found.gaps) == ({"": NOT_FULLY}, [gap])
