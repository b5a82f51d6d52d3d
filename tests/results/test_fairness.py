"""What may be compared, where a method is a whole solver."""

import pytest

from gavebench.results.best import best_entries
from gavebench.results.claims import Truth, findings_of
from made_up import cell, results_of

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
