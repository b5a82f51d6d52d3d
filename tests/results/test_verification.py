"""Agrees: the verdict on a cell that was solved again."""

import pytest

from gavebench.results.files import FileCheck, Flaw
from gavebench.results.published import Agreement
from gavebench.results.run_again import check_run_again
from gavebench.results.verification import (
    Obstacle,
    check_published,
    check_stored,
    reported_outcomes,
    verdict_of,
)
from gavebench.store import Code
from gavebench.store.machine import Machine
from gavebench.store.records import Records
from gavebench.version import __version__
from made_up import cell, outcome, results_of, row, solutions

AGREES, DIFFERS, NOT_CHECKED = Agreement.AGREES, Agreement.DIFFERS, Agreement.NOT_CHECKED
NO, THIS_RELEASE = "diverged", Code(version=__version__)


def checked(made, again, obstacle=None, missing=(), **more):
    """`again` has the fate of the new solve, or that at each ω."""
    stored = results_of(made, **more)
    fates = again if made.cell.swept else {None: again}
    new = [each for at, fate in fates.items() for each in solutions(fate, made.cell, at and {"omega": at})]
    obstacles = {made.cell.key: obstacle} if obstacle else {}
    (check,) = check_stored(stored, stored.rows, Records(new), obstacles, lambda package: package not in missing)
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
        ({"res": 1e-11, "history": [1e3]}, {"res": 2e-11, "history": [1e3]}, AGREES, None),
        (
            {"relative": 1e-6},
            {"relative": 1e-6, "unit": 100},
            NOT_CHECKED,
            Obstacle.EARLIER_MARK,
        ),  # stored before format 5
        ({"relative": 1e-6, "unit": 1}, {"relative": 1e-6, "unit": 100}, DIFFERS, None),
    ],
)
def test_a_stored_result(stored, again, verdict, obstacle):
    made = cell("A", stored)
    check = checked(made, again)
    assert (check.verdict, check.obstacle, check.is_off_the_grid) == (verdict, obstacle, False)
    assert (check.expected.status, check.found.status) == (outcome(stored).status, outcome(again).status)


def test_a_users_test_may_have_had_another_unit():
    made = cell("A", {"relative": 1e-6, "unit": 100}, test_digest="theirs")
    assert checked(made, {"relative": 1e-6, "unit": 1}).obstacle is Obstacle.EARLIER_MARK
    assert checked(made, {"relative": 1e-6, "unit": 1, "it": 6}).verdict is DIFFERS


def test_what_was_not_solved_again_is_not_checked():
    check = checked(cell(), None, Obstacle.NEEDS_CODE)
    assert (check.verdict, check.obstacle, check.expected.it) == (NOT_CHECKED, Obstacle.NEEDS_CODE, 5)
    for made, again in ((cell("A", None), None), (cell(sweep={1: 5, 2: None}, optimum=False), {1: 5})):
        assert (checked(made, again).verdict, checked(made, again).obstacle) == (NOT_CHECKED, Obstacle.NOT_RUN)


def test_every_stored_count_is_checked_and_one_that_a_table_shows_may_not_be_missing():
    again = {"counts": {"inner": 2}}
    assert checked(cell("A", {"counts": {"inner": 1}}), again).verdict is DIFFERS
    assert checked(cell(), again).verdict is AGREES
    assert checked(cell(), again, look={"columns": ["it(inner)"]}).verdict is DIFFERS


@pytest.mark.parametrize(
    ("method", "test", "version", "verdict"),
    [
        ({"name": "gn"}, "relative", "1.0.0", NOT_CHECKED),
        ({"name": "gn+anderson"}, "relative", "1.0.0", NOT_CHECKED),
        ({"name": "gn"}, "relative", "", NOT_CHECKED),
        ({"name": "gn"}, "relative", "1.1.0", DIFFERS),
        ({"name": "gn", "digest": "theirs"}, "relative", "1.0.0", DIFFERS),
        ({"name": "mgs"}, "relative", "1.3.0", NOT_CHECKED),
        ({"name": "mgs"}, "relative", "1.4.1", DIFFERS),
        ({"name": "mn"}, "relative", "1.0.0", DIFFERS),
        ({"name": "mn"}, "relative", "no version", DIFFERS),
        ({"name": "mn"}, "step", "1.3.0", NOT_CHECKED),
        ({"name": "mn"}, "step", "1.4.0", DIFFERS),
        ({"name": "mn"}, "relative", "1.100.0", NOT_CHECKED),
    ],
)
def test_a_method_that_has_changed_since_the_runs_release_is_not_checked(method, test, version, verdict):
    made, code = cell(method=method, stopping={"test": test}), Code(version=version)
    check = checked(made, 6, code=code)
    assert check.verdict is verdict
    assert (check.obstacle, check.names) == ((None, ()) if verdict is DIFFERS else (Obstacle.OTHER_RELEASE, (version,)))
    assert checked(made, 5, code=code).verdict is AGREES


@pytest.mark.parametrize(
    ("method", "theirs", "missing_here", "obstacle", "names"),
    [
        ({"name": "auto"}, "0.60", ["numba"], Obstacle.PACKAGE_ONLY_THERE, ("numba",)),
        ({"name": "multilevel"}, "0.60", ["numba", "pyamg"], Obstacle.PACKAGE_ONLY_THERE, ("pyamg",)),
        ({"name": "auto"}, "absent", [], Obstacle.PACKAGE_ONLY_HERE, ("numba",)),
        ({"name": "auto"}, "absent", ["numba"], None, ()),
        ({"name": "auto"}, "0.60", [], None, ()),
        ({"name": "auto", "digest": "theirs"}, "0.60", ["numba"], None, ()),
        ({"name": "mn"}, "0.60", ["numba"], None, ()),
    ],
)
def test_a_path_that_this_install_cannot_take(method, theirs, missing_here, obstacle, names):
    about = {"missing": missing_here, "code": THIS_RELEASE, "machine": Machine(libraries={"numba": theirs})}
    check = checked(cell(method=method), 6, **about)
    assert (check.verdict, check.obstacle, check.names) == (NOT_CHECKED if obstacle else DIFFERS, obstacle, names)
    assert checked(cell(method=method), 5, **about).verdict is AGREES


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
    assert verdict_of([check], []) is verdict_of([check], [FileCheck("a", [])]) is verdict
    assert verdict_of([check], [FileCheck("a", [(Flaw.CHANGED,)])]) is DIFFERS
    assert verdict_of([check], [FileCheck("a", [(Flaw.NO_TABLE,)])]) is (DIFFERS if verdict is DIFFERS else NOT_CHECKED)


def test_nothing_agrees_by_default():
    assert verdict_of([], []) is verdict_of([], [FileCheck("a", [])]) is NOT_CHECKED


def test_a_sweep_that_a_dying_worker_ended_is_not_checked():
    made = cell(sweep={1: NO, 2: None}, optimum={"status": "error", "message": "it died"})
    check = checked(made, {1: NO})
    assert (check.verdict, check.obstacle) == (NOT_CHECKED, Obstacle.ERROR)
    assert (check.expected.status, check.found.message) == ("error", "it died")
    assert checked(cell(sweep={1: 5}, replay={1: "error"}), {1: 5}).verdict is DIFFERS


@pytest.mark.parametrize(
    ("stored", "again", "value"),
    [
        ({"history": [1, 0.1]}, {"history": [1, 0.1004]}, None),
        ({"history": [1, 0.1]}, {"history": [1, 0.1006]}, ("RES at step 1", 0.1006, 0.1)),
        ({"history": [1, 1e-15]}, {"history": [1, 0.99e-11]}, None),
        ({"history": [1, 1e-15]}, {"history": [1, 1.01e-11]}, ("RES at step 1", 1.01e-11, 1e-15)),
        ({"history": [1e3, 1e-15]}, {"history": [1e3, 1e-9]}, None),
        ({"derived": {"omega": 2}}, {"derived": {"omega": 2.001}}, None),
        ({"derived": {"omega": 2}}, {"derived": {"omega": 3}}, ("omega", 3, 2)),
        ({"derived": {"omega": 2}}, 5, ("omega", None, 2)),
        ({"error": 1e-9}, {"error": 2}, ("the error", 2, 1e-9)),
        ({"error": None}, {"error": 2}, None),
        (5, {"error": 0.9e-11}, None),
        (5, {"error": 2e-11}, ("the error", 2e-11, 0)),
        (5, {"error": 2e-11, "solution_size": 10}, None),
        ({"res": 0}, {"res": 0, "error": 0.9e-5}, None),
        ({"res": 0}, {"res": 0, "error": 2e-5}, ("the error", 2e-5, 0)),
        ({"complementarity": 0}, {"complementarity": 0.9e-11}, None),
        ({"complementarity": 0}, {"complementarity": 2e-11}, ("the complementarity", 2e-11, 0)),
        ({"relative": 0}, {"relative": 0.9e-11}, None),
        ({"relative": 0}, {"relative": 2e-11}, ("the relative residual", 2e-11, 0)),
        ([4, 6], [6, 4], ("IT on instance 0", 6, 4)),
        ([5, 4, 6], [5, 6, 4], ("IT on instance 1", 6, 4)),
        ([5, {"status": NO, "it": 5}], [{"status": NO, "it": 5}, 5], ("IT on instance 0", None, 5)),
        ([5, NO], [NO, 5], ("IT on instance 0", None, 5)),
        ({"status": "step limit", "it": 50}, {"status": "step limit", "it": 500}, ("IT on instance 0", 500, 50)),
        ({"status": "step limit", "it": 50, "history": [1]}, {"status": "step limit", "it": 50, "history": [2]}, None),
        (5, {"history": [1]}, ("the length of the history", 1, 0)),
        (5, {"stops_late": True}, ("the mark stops_late", 1, 0)),
        ({"stops_late": True}, {"stops_late": True}, None),
        ({"stops_late": True}, 5, None),
        ({"res": 0.9e-11}, {"res": 0.9e-11, "error": 1e-6}, None),
        ({"res": 1.1e-11}, {"res": 1.1e-11, "error": 1e-6}, ("the error", 1e-6, 0)),
        ({"derived": {"omega": 1e-9}}, {"derived": {"omega": 2e-9}}, ("omega", 2e-9, 1e-9)),
        ([5, {"status": NO, "it": 8}], [5, {"status": NO, "it": 9}], None),
    ],
)
def test_what_else_a_reader_sees_of_a_result(stored, again, value):
    made = cell("A", stored)
    check = checked(made, again, code=THIS_RELEASE)
    assert (check.verdict, check.other_value) == (DIFFERS if value else AGREES, value)
    assert checked(made, again, code=Code(version="1.4.1")).other_value == value


@pytest.mark.parametrize(
    ("shown", "other", "is_beaten"),
    [
        (37, 17, True),
        (17, 37, False),
        (17, 17, False),
        (17, {"it": 17, "res": 4e-8}, True),
        (17, {"it": 17, "res": 6e-8}, False),
        (17, {"it": 17, "res": 4.9999e-8}, False),
        ({"it": 2, "res": 1e-11, "history": [1e3]}, {"it": 2, "res": 1e-12}, False),
        (17, "far", False),
        ("far", 99, True),
        (17, {"status": "cut short", "it": 3}, False),
        ([5, NO], [9, 9], True),
    ],
)
def test_an_optimum_that_a_stored_point_beats(shown, other, is_beaten):
    """That needs no solve, and so no code of the author's."""
    sweep, optimum = {12: shown, 5: other, 7: 100}, {"parameters": {"omega": 12}}
    made = cell(sweep=sweep, optimum=optimum | {"it": outcome(shown).it}, replay={12: shown})
    for check, usual in ((checked(made, sweep), AGREES), (checked(made, {}, Obstacle.NEEDS_CODE), NOT_CHECKED)):
        assert check.verdict is (DIFFERS if is_beaten else usual)
        assert (check.better_point and check.better_point.parameters) == ({"omega": 5} if is_beaten else None)
        assert check.expected.parameters == {"omega": 12}
        assert check.row.ruled_out is not is_beaten


def test_a_sweep_that_says_that_nothing_converged_is_beaten_by_any_point_that_did():
    made = cell(sweep={1: NO, 2: 5}, optimum={"parameters": None, "status": NO})
    assert checked(made, {1: NO, 2: 5}).better_point.it == 5


def test_neither_a_failure_nor_the_optimums_own_point_is_a_better_point():
    failed = cell(sweep={1: {"status": NO, "res": 1e-3}}, optimum={"parameters": None, "status": NO, "res": 1.0})
    slower_when_timed = cell(sweep={1: 10}, replay={1: 30})
    assert [results_of(made).rows[0].better_point for made in (failed, slower_when_timed)] == [None, None]


def test_a_sweep_whose_own_point_contradicts_its_optimum():
    check = checked(cell(sweep={1: 30}, replay={1: 10}), {1: 10})
    assert (check.verdict, check.other_value) == (DIFFERS, ("IT in its sweep", 10, 30))


def test_an_optimum_that_is_no_point_of_its_sweep():
    check = checked(cell(sweep={1: 6}, optimum={"parameters": {"omega": 1.5}}, replay={1.5: 5}), {1.5: 5})
    assert (check.verdict, check.is_off_the_grid, check.expected.it) == (DIFFERS, True, 5)


@pytest.mark.parametrize(
    ("first", "again", "verdict", "obstacle"),
    [
        (cell(), cell(cpu=9), AGREES, None),
        (cell(), cell("A", 6), DIFFERS, None),
        (cell(), cell("A", {"res": 1e-9}), DIFFERS, None),
        (cell("A", {"res": 1e-11}), cell("A", {"res": 2e-11, "history": [1e3]}), AGREES, None),
        (cell(sweep={1: 5, 2: 6}), cell(sweep={1: 5, 2: 7}), AGREES, None),
        (cell(sweep={1: 5, 2: 6}), cell(sweep={1: 5, 2: 4}), DIFFERS, None),
        (cell(sweep={1: 5, 2: 6}), cell(sweep={1: 6, 2: 5}), DIFFERS, None),
        (cell(sweep={1: 5, 2: 5}), cell(sweep={2: 5, 1: 5}), AGREES, None),
        (
            cell(sweep={1: {"res": 1e-11}}),
            cell(sweep={1: {"res": 2e-11}, 2: {"res": 1e-11, "history": [1e3]}}),
            AGREES,
            None,
        ),
        (cell(sweep={1: NO}), cell(sweep={1: NO}), AGREES, None),
        (cell(sweep={1: NO}), cell(sweep={1: 5}), DIFFERS, None),
        (
            cell(sweep={1: 5, 2: 6}, published={"omega": 2}),
            cell(sweep={1: 5, 2: 7}, published={"omega": 2}),
            DIFFERS,
            None,
        ),
        (cell(sweep={1: 5, 2: 6}, whole_curve=True), cell(sweep={1: 5, 2: 6}), AGREES, None),
        (cell(sweep={1: 5, 2: 6}, whole_curve=True), cell(sweep={1: 5, 2: 7}), DIFFERS, None),
        (cell(sweep={1: 5, 2: 6}, whole_curve=True), cell(sweep={1: 5}), NOT_CHECKED, Obstacle.NOT_RUN_AGAIN),
        (cell(), cell(published={"it": "5"}), AGREES, None),
        (cell(published={"it": "5"}), cell(), NOT_CHECKED, Obstacle.NOT_RUN_AGAIN),
        (cell(), cell("B"), NOT_CHECKED, Obstacle.NOT_RUN_AGAIN),
        (cell(), cell("A", None), NOT_CHECKED, Obstacle.NOT_RUN_AGAIN),
        (cell(sweep={1: "error"}), cell(sweep={1: "error"}), NOT_CHECKED, Obstacle.ERROR),
        (cell(), cell("A", "time limit"), NOT_CHECKED, Obstacle.DEPENDS_ON_TIME),
    ],
)
def test_a_study_that_was_run_again(first, again, verdict, obstacle):
    (check,) = check_run_again(results_of(first).rows, results_of(again))
    assert (check.row.cell.key, check.verdict, check.obstacle) == (first.cell.key, verdict, obstacle)
    assert check.expected in [check.row.outcome, *check.row.points]


def test_a_cell_with_no_result_has_nothing_to_compare():
    assert check_run_again(results_of(cell("A", None)).rows, results_of(cell())) == []


def test_each_cell_keeps_its_own_verdict():
    stored, again = results_of(cell("A"), cell("B")), results_of(cell("A", 6), cell("B"))
    for checks in (check_run_again(stored.rows, again), check_stored(stored, stored.rows, again.run.records, {}, bool)):
        assert [check.verdict for check in checks] == [DIFFERS, AGREES]


def test_the_other_points_of_a_parameter_table_are_not_held_to_the_optimums_history():
    sweep = {1: {"it": 5, "history": [1, 0.1]}, 2: {"it": 6, "history": [1, 0.2]}}
    assert checked(cell(sweep=sweep, whole_curve=True), sweep).verdict is AGREES


def test_a_sweep_whose_own_res_made_it_win():
    check = checked(cell(sweep={1: {"res": 1e-8}, 2: {"res": 2e-8}}, replay={1: 5}), {1: 5})
    assert (check.verdict, check.other_value) == (DIFFERS, ("RES in its sweep", 5e-8, 1e-8))
    assert checked(cell(sweep={1: {"res": 1e-8}, 2: 6}, replay={1: 5}), {1: 5}).verdict is AGREES


def test_the_check_names_a_count_that_the_record_lacks():
    look = {"columns": ["it(inner)"]}
    assert checked(cell(), {"counts": {"inner": 2}}, look=look).other_value == ("inner", 2, 0)
    assert checked(cell(), {"counts": {"inner": 0}}, look=look).verdict is AGREES
    unsteady = cell(cpu=[{"cpu": 1, "unsteady_counts": ["inner"]}])
    assert checked(unsteady, {"counts": {"inner": 2}}, look=look).verdict is AGREES


def test_each_package_that_decides_a_path_is_named():
    packages = ("numba", "cvxopt", "pyamg")
    assert checked(cell(method={"name": "auto"}), 6, missing=packages, code=THIS_RELEASE).names == packages
