"""Agrees: the same result, for `verify`, `compare` and a rerun."""

import pytest

from gavebench.results.published import Agreement
from gavebench.results.sameness import is_same_at_every_step, is_same_res, is_same_result, rounding_level
from gavebench.results.verification import (
    Obstacle,
    check_csv,
    check_published,
    check_stored,
    reported_outcomes,
    verdict_of,
)
from gavebench.store.records import Records
from made_up import cell, outcome, results_of, row, solutions

AGREES, DIFFERS, NOT_CHECKED = Agreement.AGREES, Agreement.DIFFERS, Agreement.NOT_CHECKED
NO, CELL = "diverged", cell().cell


@pytest.mark.parametrize(
    ("ours", "theirs", "is_same"),
    [
        (5.004e-8, 4.996e-8 + 1e-11, True),
        (5.01e-8, 5e-8, False),
        (5.0049e-8, 5.0051e-8, True),
        (5.004e-8, 5.006e-8, False),
        (1e-13, 1e-16, True),
        (2e-13, 1e-16, False),
        (2.009e-13, 2e-13, True),
        (2.011e-13, 2e-13, False),
        (None, None, True),
        (None, 1, False),
        (1, None, False),
    ],
)
def test_the_same_res(ours, theirs, is_same):
    assert is_same_res(ours, theirs, noise=1e-13) is is_same


@pytest.mark.parametrize(
    ("history", "level"), [([], 1e-13), ([0.1], 1e-13), ([1e3, 1], 1e-10), ([0, 1e3, 1e5], 1e-10), ([1e9], 1e-7)]
)
def test_the_level_of_rounding(history, level):
    assert rounding_level(solutions({"history": history}, CELL), CELL) == pytest.approx(level, rel=1e-9, abs=0)
    assert rounding_level([], CELL) == 1e-13


@pytest.mark.parametrize(
    ("found", "expected", "is_same"),
    [
        (5, 5, True),
        (6, 5, False),
        ({"res": 6e-8}, 5, False),
        ({"res": 1e-15}, {"res": 1e-14}, True),
        ({"relative": 1.0}, 5, False),
        (NO, 5, False),
        (5, NO, False),
        ("far", {"status": "step limit", "it": 1, "res": 5e-8}, False),
        (NO, "singular", False),
        ({"status": NO, "it": 9}, {"status": NO, "it": 8}, True),
        ({"counts": {"inner": 1}}, {"counts": {"inner": 2}}, False),
        (5, {"counts": {"inner": 2}}, False),
        ({"counts": {"inner": 2, "solves": 1}}, {"counts": {"inner": 2, "solves": 2}}, True),
        ({"counts": {"inner": 1}}, 5, True),  # an early format has no counts
    ],
)
def test_the_same_result(found, expected, is_same):
    assert is_same_result(outcome(found), outcome(expected), CELL, [], ["it", "inner"]) is is_same


@pytest.mark.parametrize(
    ("found", "expected", "is_same"),
    [
        ({"history": [1, 0.100001, 5e-8]}, {"history": [1, 0.1, 5e-8]}, True),
        ({"history": [1, 0.10001, 5e-8]}, {"history": [1, 0.1, 5e-8]}, False),
        ({"history": [1e3, 1e-11], "res": 1e-11}, {"history": [1e3, 2e-11], "res": 2e-11}, True),
        ({"res": 5.001e-8}, 5, False),
        ({"counts": {"solves": 1}}, {"counts": {"solves": 2}}, False),
        (NO, NO, True),
        (NO, "singular", False),
        ({"status": NO, "it": 9}, {"status": NO, "it": 8}, False),
        ({"status": NO, "res": 1}, NO, False),
        (NO, {"status": NO, "res": 1}, False),
    ],
)
def test_the_same_at_every_step(found, expected, is_same):
    (new,), (old,) = solutions(found, CELL), solutions(expected, CELL)
    assert is_same_at_every_step(new, old, CELL, [old]) is is_same


def test_a_point_has_no_history_to_compare():
    (new,) = solutions({"history": [1, 5e-8]}, CELL)
    assert is_same_at_every_step(new, outcome(5), CELL, [new])


def checked(made, again, obstacle=None, **more):
    """`again` has the fate of the new solve, or that at each ω."""
    stored = results_of(made, **more)
    fates = again if made.cell.swept else {None: again}
    new = [each for at, fate in fates.items() for each in solutions(fate, made.cell, at and {"omega": at})]
    (check,) = check_stored(stored, stored.rows, Records(new), {made.cell.key: obstacle} if obstacle else {})
    assert check.row.cell.key == made.cell.key
    return check


@pytest.mark.parametrize(
    ("stored", "again", "verdict", "obstacle"),
    [
        (5, 5, AGREES, None),
        ([5, 7], [5, 7], AGREES, None),
        (NO, NO, AGREES, None),
        ("time limit", "time limit", AGREES, None),
        (5, 6, DIFFERS, None),
        ([5, 5], [5, NO], DIFFERS, None),
        ("error", 5, DIFFERS, None),
        ([5, "error"], [5, 5], DIFFERS, None),
        ([5, NO], [5, 5], DIFFERS, None),
        (5, "error", NOT_CHECKED, Obstacle.ERROR),
        ("error", "error", NOT_CHECKED, Obstacle.ERROR),
        ([5, "error"], [5, "error"], NOT_CHECKED, Obstacle.ERROR),
        (5, "time limit", NOT_CHECKED, Obstacle.DEPENDS_ON_TIME),
        ("time limit", 5, NOT_CHECKED, Obstacle.DEPENDS_ON_TIME),
        ([5, 5], [5, "time limit"], NOT_CHECKED, Obstacle.DEPENDS_ON_TIME),
        ([5, "time limit"], [5, 5], NOT_CHECKED, Obstacle.DEPENDS_ON_TIME),
        ({"res": 1e-11}, {"res": 2e-11, "history": [1e3]}, AGREES, None),
        ({"relative": 1e-6}, {"relative": 1e-6, "unit": 100}, AGREES, None),  # stored before format 5
        ({"relative": 1e-6, "unit": 1}, {"relative": 1e-6, "unit": 100}, DIFFERS, None),
    ],
)
def test_a_stored_result(stored, again, verdict, obstacle):
    made = cell("A", stored)
    check = checked(made, again)
    assert (check.verdict, check.obstacle, check.is_edited) == (verdict, obstacle, False)
    assert (check.expected.status, check.found.status) == (outcome(stored).status, outcome(again).status)


def test_what_was_not_solved_again_is_not_checked():
    check = checked(cell(), None, Obstacle.NEEDS_CODE)
    assert (check.verdict, check.obstacle, check.expected.it) == (NOT_CHECKED, Obstacle.NEEDS_CODE, 5)
    for made, again in ((cell("A", None), None), (cell(sweep={1: 5, 2: None}, optimum=False), {1: 5})):
        assert (checked(made, again).verdict, checked(made, again).obstacle) == (NOT_CHECKED, Obstacle.NOT_RUN)


def test_the_counts_that_a_table_shows_are_checked():
    made, again = cell("A", {"counts": {"inner": 1}}), {"counts": {"inner": 2}}
    assert checked(made, again).verdict is AGREES
    assert checked(made, again, look={"columns": ["it(inner)"]}).verdict is DIFFERS


def test_a_cell_gets_the_worst_of_its_checks():
    made = cell(sweep={1: 5, 2: 6}, published={"omega": 2})
    assert checked(made, {1: 5, 2: 6}).verdict is AGREES
    assert checked(made, {1: 5, 2: "error"}).verdict is NOT_CHECKED
    assert checked(made, {1: "error", 2: 7}).found.it == 7
    assert checked(cell(sweep={1: 5}, published={"omega": 2}), {1: 5}).verdict is NOT_CHECKED
    assert checked(cell(sweep={1: NO}, published={"it": "5"}), {1: NO}).verdict is AGREES
    assert checked(cell(sweep={1: "cut short"}), {}).verdict is NOT_CHECKED


def test_all_that_a_table_says_is_solved_again():
    def omegas(sweep, **more):
        return [each.parameters["omega"] for each in reported_outcomes(row(sweep=sweep, **more))]

    assert omegas({1: 6, 2: 5}) == [2]
    assert omegas({1: 6, 2: 5, 3: "cut short"}, whole_curve=True) == [2, 1, 2]
    assert omegas({1: NO, 2: "singular"}) == [1, 2]
    assert omegas({1: 6, 2: 5}, whole_curve=True, published={"omega": 1}) == [1]


@pytest.mark.parametrize(
    ("fate", "printed", "verdict", "obstacle"),
    [
        (5, {"it": "5"}, AGREES, None),
        (6, {"it": "5"}, DIFFERS, None),
        (5, {"it": "5", "res": "1e-9"}, DIFFERS, None),
        (NO, {"it": "5"}, DIFFERS, None),
        (None, {"it": "5"}, NOT_CHECKED, Obstacle.NO_PARAMETERS),
        ("error", {"failed": True}, NOT_CHECKED, Obstacle.ERROR),
        ("time limit", {"failed": True}, NOT_CHECKED, Obstacle.DEPENDS_ON_TIME),
        (5, {"cpu": "1"}, NOT_CHECKED, Obstacle.NOTHING_TO_JUDGE),
    ],
)
def test_a_published_value(fate, printed, verdict, obstacle):
    found = results_of(cell("A", fate, published=printed))
    (check,) = check_published(found)
    assert (check.row, check.verdict, check.obstacle) == (found.published[0], verdict, obstacle)
    assert check.found is (found.published[0].outcome if fate else None)
    assert verdict_of([check], unmatched=0) is verdict
    assert verdict_of([check], unmatched=2) is (DIFFERS if verdict is DIFFERS else NOT_CHECKED)


def test_nothing_agrees_by_default():
    assert verdict_of([], unmatched=0) is NOT_CHECKED


@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        (None, AGREES),
        ("\ufeffit,res\n5,5e-08\n,\n9,1", AGREES),
        ("it,res\n4,5e-08\n,\n5,5e-08", DIFFERS),
        ("it,res\n5,4e-08\n,\n5,5e-08", DIFFERS),
        ("it,res\n,\n,\n5,5e-08", DIFFERS),
        ("it,res\n5,5e-08", NOT_CHECKED),
        ("other\n1\n2\n3", NOT_CHECKED),
    ],
)
def test_results_csv(tmp_path, text, verdict):
    cells = [cell("A"), cell("B", NO), cell("C")]
    stored, path = results_of(*cells), tmp_path / "results.csv"
    if text is not None:
        path.write_text(text, "utf-8")
    again = Records(cells[0].records + cells[1].records)
    first, failure, last = check_csv(check_stored(stored, stored.rows, again, {"1/4/C": Obstacle.ERROR}), stored, path)
    assert (first.verdict, first.is_edited, first.found.it) == (verdict, verdict is DIFFERS, 5)
    assert failure.obstacle is (Obstacle.UNREADABLE_CSV if verdict is NOT_CHECKED else None)
    assert last.obstacle is Obstacle.ERROR


def test_an_edited_line_is_shown_as_it_stands(tmp_path):
    made, path = cell("A", 0), tmp_path / "results.csv"
    stored = results_of(made)
    checks = check_stored(stored, stored.rows, Records(made.records), {})
    path.write_text("it,res\n0,5e-8")
    assert check_csv(checks, stored, path) == checks
    path.write_text("it,res\n7,0.5")
    (check,) = check_csv(checks, stored, path)
    assert (check.row, repr(check.expected.it), check.expected.res) == (stored.rows[0], "7", 0.5)
