"""What may be compared, where a method is a whole solver."""

import pytest

from gavebench.results.best import best_entries
from gavebench.results.claims import Truth, findings_of
from gavebench.results.fairness import is_within_a_miscount
from gavebench.results.matchups import Winner, matchups_in
from gavebench.results.profiles import profile_of
from made_up import cell, results_of, row

WHOLE = {"is_whole": True}
OCTAVE = WHOLE | {"language": "octave"}
OWN_TOL = OCTAVE | {"has_own_tol": True}
YES, NO, OPEN = Truth.HOLDS, Truth.FAILS, Truth.UNDECIDED


@pytest.mark.parametrize(
    ("ours", "theirs", "their_steps", "in_steps", "in_time", "bold"),
    [
        ({}, {}, 11, YES, YES, {"it", "cpu"}),
        ({}, WHOLE, 11, OPEN, YES, {"cpu"}),
        (WHOLE, {}, 11, OPEN, YES, {"cpu"}),
        (WHOLE, {}, 12, YES, YES, {"it", "cpu"}),
        (WHOLE, {}, 8, NO, YES, {"cpu"}),
        (WHOLE, WHOLE | {"name": "a"}, 11, YES, YES, {"it", "cpu"}),
        ({}, OCTAVE, 12, YES, OPEN, {"it"}),
        (OCTAVE, OCTAVE, 12, YES, YES, {"it", "cpu"}),
        (OCTAVE, OWN_TOL, 20, OPEN, OPEN, {"it", "cpu"}),
        (OWN_TOL, OCTAVE, 20, YES, YES, {"it", "cpu"}),
        (OWN_TOL, OCTAVE, 5, OPEN, YES, {"cpu"}),
    ],
)
def test_claims_and_bold_type(ours, theirs, their_steps, in_steps, in_time, bold):
    cells = cell("A", 10, cpu=1.0, method=ours), cell("B", their_steps, cpu=3.0, method=theirs)
    results = results_of(*cells, claims=[{"test": "wins", "method": "A", "against": ["B"]}])
    assert findings_of(results)[0].verdicts == {"it": in_steps, "cpu": in_time}
    assert {column for row, column in best_entries(results.rows, results.accuracy) if row.label == "A"} == bold


LATE = {"fate": {"it": 20, "stops_late": True}, "method": WHOLE}
UNSEEN = {"stopping": {"test": "step"}, "method": WHOLE}


@pytest.mark.parametrize(
    ("ours", "theirs", "winner", "has_bold"),
    [
        ({}, {}, Winner.METHOD, True),
        ({}, LATE, Winner.UNDECIDED, False),
        (LATE, {"fate": 30}, Winner.METHOD, False),
        (LATE, {"fate": 10}, Winner.UNDECIDED, False),
        ({}, UNSEEN, Winner.UNDECIDED, False),
        (UNSEEN, {}, Winner.UNDECIDED, False),
        ({"fate": 30}, UNSEEN, Winner.UNDECIDED, False),
        (UNSEEN | {"method": {}}, {}, Winner.METHOD, True),
        (UNSEEN | {"fate": "diverged"}, LATE, Winner.RIVAL, True),
    ],
)
def test_a_solver_that_may_stop_by_another_test(ours, theirs, winner, has_bold):
    results = results_of(cell("A", **{"fate": 10} | ours), cell("B", **{"fate": 20} | theirs))
    (matchup,) = matchups_in(results.rows, "A", "B", results.accuracy)
    assert matchup.winner_in_steps is winner
    assert bool(best_entries(results.rows, results.accuracy)) is has_bold


@pytest.mark.parametrize(("lead", "is_within"), [(1, True), (-1, True), (1 + 1e-12, True), (1.001, False)])
def test_a_miscount_is_one_step(lead, is_within):
    assert is_within_a_miscount(row("A", method=WHOLE), row("B"), lead) is is_within


def test_times_in_two_languages_have_no_ratio():
    results = results_of(cell("A"), cell("B", method=OCTAVE))
    assert [results.values[row]["speedup"] for row in results.rows] == [1, None]
    assert [results.values[row]["cpu_iteration"] for row in results.rows] == [0.75, None]
    assert profile_of(results.rows, {"A", "B"}).ratios == {"it": {"A": [1], "B": [1]}, "cpu": {}}
