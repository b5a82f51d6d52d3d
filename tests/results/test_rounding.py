"""Depends on rounding: the verdict on a difference, given the solves with perturbed data."""

from dataclasses import replace

import pytest

from gavebench.results.faults import faults_of
from gavebench.results.published import Agreement, doubted_printed, printed_verdicts
from gavebench.results.rounding import Sensitivity
from gavebench.results.run_again import check_run_again, doubted_optima, in_view_of_rounding
from gavebench.results.unseen import unless_merely_unseen
from gavebench.results.verification import Obstacle, check_published, check_stored, doubted_solves, verdict_of
from gavebench.store.records import Records, Retime, Trial
from made_up import cell, outcome, results_of, solutions

AGREES, ROUNDING, DIFFERS = Agreement.AGREES, Agreement.ROUNDING, Agreement.DIFFERS
NOT_CHECKED = Agreement.NOT_CHECKED
EARLY = [1, 0.5, 0.25, 0.125]


def solve(it, drift=1.0, early=EARLY, last=5e-8, **more):
    """After its early steps it parts from other solves: at first by `drift`, and then widely."""
    later = [0.1 * drift] + [1e-3 * (1 + 1e3 * abs(drift - 1))] * it
    history = [*[*early, *later][:it], last]
    return {"it": it, "history": history, "res": last, "relative": last, "counts": {"solves": it}} | more


def failure(it, drift=1.0, status="singular"):
    return solve(it, drift, last=0.1 * drift, status=status)


STEADY = [solve(20)] * 3
DRIFTING = [solve(20), solve(21, 1.001), solve(22, 1.002)]
BRANCHING = [solve(20), solve(25, 2), solve(30, 3)]
OFTEN_FAILING = [solve(20), failure(9, 1.001), failure(12, 1.002)]
ALWAYS_FAILING = [failure(9), failure(9, 2), failure(12, 3)]
NOISY_END = [solve(4, last=1e-10), solve(4, last=1.1e-10), solve(4, last=1.2e-10)]
ON_THE_EDGE = [solve(4, last=9.9e-8), solve(4, last=9.8e-8), solve(4, last=9.7e-8)]


def by_thirds(peak, factorizations=8, **more):
    """A singular matrix throws it to `peak`. Then each step divides RES by 3, on the way to another solution."""
    history = [1, peak]
    while history[-1] > 1e-7:
        history.append(history[-1] / 3)
    return ending(history, factorizations) | more


def ending(history, factorizations=8):
    it = len(history) - 1
    counts = {"solves": it, "factorizations": factorizations}
    return {"it": it, "history": history, "res": history[-1], "relative": history[-1], "counts": counts, "error": 2.0}


BY_THIRDS = [by_thirds(5e16), by_thirds(3e15, 7), by_thirds(9e17, 12)]


def trials(fates, of, parameters=None):
    """The first fate is that of the data as they are, which is solved twice."""
    return [
        Trial(cell=of.key, number=number, solution=each)
        for number, fate in enumerate([fates[0], *fates])
        for each in solutions(fate, of, parameters)
    ]


def records_of(fates_by_omega, of):
    found = []
    for omega, fates in fates_by_omega.items():
        parameters = omega and {"omega": omega}
        found += [*solutions(fates[0], of, parameters), *trials(fates, of, parameters)]
    return Records(found)


def checked(made, fates):
    stored = results_of(made)
    again = records_of(fates if made.cell.swept else {None: fates}, made.cell)
    (check,) = check_stored(stored, stored.rows, again, {}, bool)
    return unless_merely_unseen(check)


@pytest.mark.parametrize(
    ("stored", "fates", "verdict"),
    [
        (solve(20), DRIFTING, AGREES),
        (solve(21, 1.001), DRIFTING, ROUNDING),
        (solve(28, 1.003), DRIFTING, ROUNDING),  # no trial took as many
        (solve(14), DRIFTING, ROUNDING),
        (solve(29), DRIFTING, DIFFERS),
        (solve(13), DRIFTING, DIFFERS),
        (failure(9), DRIFTING, DIFFERS),
        (solve(19), STEADY, DIFFERS),
        (solve(21), STEADY, DIFFERS),
        (solve(20, last=4e-8), STEADY, DIFFERS),
        (solve(20, 1.01), STEADY, DIFFERS),
        (failure(4), STEADY, DIFFERS),
        (solve(4), BRANCHING, NOT_CHECKED),
        (solve(10), BRANCHING, ROUNDING),
        (solve(60), BRANCHING, ROUNDING),
        (solve(90), BRANCHING, NOT_CHECKED),
        (solve(91), BRANCHING, DIFFERS),
        (solve(3), BRANCHING, DIFFERS),
        (failure(4), BRANCHING, ROUNDING),
        (solve(3, last=0.125, status="singular"), BRANCHING, ROUNDING),
        (solve(2, last=0.25, status="singular"), BRANCHING, DIFFERS),
        (solve(40), OFTEN_FAILING, ROUNDING),
        (solve(400), OFTEN_FAILING, NOT_CHECKED),
        (failure(7, status="stalled"), OFTEN_FAILING, ROUNDING),
        (solve(30), [failure(9), failure(9, 2), failure(12, 3)], NOT_CHECKED),
        (solve(30), [failure(9)] * 3, DIFFERS),
        (failure(9, status="stalled"), [failure(9)] * 3, DIFFERS),
        (solve(4, last=3e-10), NOISY_END, ROUNDING),
        (solve(4, last=5e-8), NOISY_END, DIFFERS),
        (solve(3, last=1e-10), NOISY_END, DIFFERS),
        (solve(5, last=1e-10), NOISY_END, DIFFERS),
        (solve(5), ON_THE_EDGE, ROUNDING),
        (solve(3), ON_THE_EDGE, DIFFERS),
        (solve(21), [solve(20), "error", "time limit", "refused", solve(20)], DIFFERS),
        ([solve(20), solve(23)], [list(pair) for pair in zip(STEADY, DRIFTING, strict=True)], ROUNDING),
        ([solve(19), solve(23)], [list(pair) for pair in zip(STEADY, DRIFTING, strict=True)], DIFFERS),
    ],
)
def test_a_record_must_agree_as_far_as_the_trials_do(stored, fates, verdict):
    check = checked(cell("A", stored), fates)
    assert check.verdict is verdict
    assert verdict_of([check], []).is_accepted is (verdict in (AGREES, ROUNDING))


@pytest.mark.parametrize("fates", [DRIFTING, BRANCHING])
@pytest.mark.parametrize(
    "false",
    [
        {"it": 22, "counts": {"solves": 22}},
        {"res": 4e-8, "relative": 4e-8},
        {"relative": None},
        {"history": []},
        {"history": [*solve(22)["history"], 5e-8]},
        {"history": solve(23, early=[1, 0.5, 0.25, 0.124])["history"]},
        {"status": "stalled"},
        {"counts": {"solves": 22}},
        {"error": 1.0},
        {"derived": {"omega": 1.0}},
        solve(23, last=2e-7),
    ],
)
def test_a_false_number_in_a_sensitive_cell(fates, false):
    assert checked(cell("A", solve(23)), fates).verdict is ROUNDING
    assert checked(cell("A", solve(23) | false), fates).verdict is DIFFERS


@pytest.mark.parametrize("peak", [5e16, 2e17])  # as our own solve, and as none of them
@pytest.mark.parametrize(
    "falsify",
    [
        lambda honest: honest | {"error": 1e-7},
        lambda honest: honest | {"error": 1.9},
        lambda honest: ending(honest["history"], factorizations=1),
        lambda honest: ending([*honest["history"][:-1], 1e-15]),
        lambda honest: ending([*honest["history"][:-1], 1e-9]),
        lambda honest: ending([*honest["history"][:35], 5e-8]),
        lambda honest: ending([1, *honest["history"][:0:-3][::-1]]),
    ],
)
def test_a_success_unlike_those_of_the_trials_does_not_pass(peak, falsify):
    honest = by_thirds(peak)
    assert checked(cell("A", honest), BY_THIRDS).verdict.is_accepted
    assert not checked(cell("A", falsify(honest)), BY_THIRDS).verdict.is_accepted


def test_a_success_that_no_trial_reaches_still_differs_if_its_early_steps_are_false():
    assert checked(cell("A", solve(30, early=[1, 0.4])), ALWAYS_FAILING).verdict is DIFFERS


def test_a_greater_res_than_any_trial_has_allows_a_greater_error():
    exact = [solve(it, drift, last=1e-16, error=1e-9) for it, drift in [(20, 1), (25, 2), (30, 3)]]
    assert checked(cell("A", solve(23, error=1e-3)), exact).verdict is ROUNDING


def test_the_check_says_what_is_false():
    assert checked(cell("A", solve(23, early=[1, 0.4])), DRIFTING).other_value == ("RES at step 1", 0.5, 0.4)
    assert "number of steps" in checked(cell("A", solve(23) | {"it": 22}), DRIFTING).broken_rule
    assert "step limit" in checked(cell("A", failure(9, status="step limit")), OFTEN_FAILING).broken_rule


def test_an_exception_in_a_sensitive_cell_is_not_checked():
    assert checked(cell("A", "error"), BRANCHING).obstacle is Obstacle.ERROR
    assert checked(cell("A", "error"), STEADY).verdict is DIFFERS


def test_a_method_that_does_not_repeat_itself_does_not_depend_on_rounding():
    made = cell("A", solve(21))
    again = records_of({None: DRIFTING}, made.cell)
    again.add(Trial(cell=made.cell.key, number=1, solution=solutions(solve(22), made.cell)[0]))
    stored = results_of(made)
    assert check_stored(stored, stored.rows, again, {}, bool)[0].verdict is DIFFERS


def test_the_trials_in_a_folder_excuse_nothing():
    made = cell("A", solve(21), records=trials(DRIFTING, cell().cell))
    assert checked(made, STEADY).verdict is DIFFERS


def test_only_an_unexplained_difference_asks_for_trials():
    stored = results_of(cell("A", solve(21)), cell("B", solve(20)))
    again = Records(each for row in stored.rows for each in solutions(solve(20), row.cell))
    assert doubted_solves(stored, stored.rows, again) == [(stored.rows[0].cell, {})]
    for record in trials(DRIFTING, stored.rows[0].cell):
        again.add(record)
    assert doubted_solves(stored, stored.rows, again) == []


def test_trials_go_with_the_solve_that_they_are_about():
    of = cell().cell
    assert Sensitivity.at(of, {}, Records(trials(DRIFTING, of))) is not None
    assert Sensitivity.at(of, {}, Records([*trials(DRIFTING, of), Retime(cell=of.key)])) is None


@pytest.mark.parametrize(
    ("point", "fates", "verdict"),
    [
        (solve(24), DRIFTING, ROUNDING),
        (solve(40), DRIFTING, DIFFERS),
        (solve(21), STEADY, DIFFERS),
        (solve(21), ALWAYS_FAILING, NOT_CHECKED),
        (failure(9), BRANCHING, ROUNDING),
        (failure(9), DRIFTING, DIFFERS),
    ],
)
def test_a_point_of_a_parameter_table(point, fates, verdict):
    made = cell(sweep={1: solve(5), 2: point}, whole_curve=True)
    assert checked(made, {1: [solve(5)], 2: fates}).verdict is verdict


@pytest.mark.parametrize(
    ("second", "fates", "is_allowed"),
    [
        (solve(28), DRIFTING, True),
        (solve(30), DRIFTING, False),
        (failure(9), DRIFTING, False),
        (failure(9), BRANCHING, True),
        (solve(21), [failure(9)] * 3, False),
        (solve(21), ALWAYS_FAILING, False),
    ],
)
def test_a_mean_over_instances(second, fates, is_allowed):
    of = cell("A", [5, 5]).cell
    pairs = [list(pair) for pair in zip(STEADY, fates, strict=True)]
    sensitivity = Sensitivity.at(of, {}, Records(trials(pairs, of)))
    assert sensitivity.allows(outcome([solve(20), second], of)) is is_allowed
    assert not sensitivity.allows(outcome([failure(9), failure(9)], of))


def test_a_sweep_that_failed_everywhere():
    made = cell(sweep={1: failure(9), 2: failure(9)})
    assert checked(made, {1: [failure(9)], 2: OFTEN_FAILING}).verdict is ROUNDING
    assert checked(made, {1: STEADY, 2: OFTEN_FAILING}).verdict is DIFFERS


@pytest.mark.parametrize(
    ("swept", "fates", "verdict"),
    [(20, [solve(22), *DRIFTING], ROUNDING), (20, [solve(22)], DIFFERS), (9, [solve(22), *DRIFTING], DIFFERS)],
)
def test_a_sweep_from_another_processor_than_its_timed_solve(swept, fates, verdict):
    made = cell(sweep={1: solve(swept), 2: solve(21)}, replay={1: solve(22)})
    assert checked(made, {1: fates}).verdict is verdict


@pytest.mark.parametrize(
    ("printed", "fates", "verdict"),
    [
        ({"it": "20"}, DRIFTING, AGREES),
        ({"it": "24", "res": "9.1e-08"}, DRIFTING, ROUNDING),
        ({"it": "24", "res": "2.0e-07"}, DRIFTING, DIFFERS),
        ({"it": "29"}, DRIFTING, DIFFERS),
        ({"it": "29", "it_offset": 1}, DRIFTING, ROUNDING),
        ({"it": "21"}, STEADY, DIFFERS),
        ({"it": "20", "res": "5.1e-08"}, STEADY, DIFFERS),
        ({"it": "3"}, BRANCHING, DIFFERS),
        ({"failed": True}, BRANCHING, ROUNDING),
        ({"failed": True}, DRIFTING, DIFFERS),
        ({"it": "58"}, OFTEN_FAILING[::-1], ROUNDING),
        ({"it": "58"}, [failure(9)] * 3, DIFFERS),
        ({"it": "58"}, ALWAYS_FAILING, DIFFERS),
        ({"it": "53", "res": "4e-08"}, BY_THIRDS, ROUNDING),
        ({"it": "53", "res": "1e-15"}, BY_THIRDS, DIFFERS),
        ({"it": "4", "res": "3e-10"}, NOISY_END, ROUNDING),
        ({"it": "5"}, NOISY_END, DIFFERS),
    ],
)
def test_a_printed_value(printed, fates, verdict):
    found = results_of(cell("A", fates[0], published=printed, records=trials(fates, cell().cell)))
    assert list(printed_verdicts(found).values()) == [verdict]
    assert bool(faults_of(found)) is bool(doubted_printed(found)) is (verdict is DIFFERS)


@pytest.mark.parametrize(
    ("at_stored", "at_new", "verdict"),
    [
        (DRIFTING[::-1], [solve(21)], ROUNDING),  # the stored optimum is worse here
        ([solve(20)], [solve(19), *DRIFTING], ROUNDING),  # the new one may have been worse there
        ([solve(20)], [solve(19)], DIFFERS),
        (DRIFTING[::-1], [solve(10)], DIFFERS),
        ([solve(22)], [solve(21)], DIFFERS),
    ],
)
def test_a_study_that_finds_another_optimum_when_it_is_run_again(at_stored, at_new, verdict):
    made = cell(sweep={1: solve(20), 2: solve(23)})
    stored, new = results_of(made), results_of(cell(sweep={1: at_stored[0], 2: at_new[0]}))
    assert bool(doubted_optima(stored.rows, new, Records())) is (at_new[0]["it"] < 20)
    (check,) = check_run_again(stored.rows, new)
    measured = records_of({2: at_new}, made.cell)
    judged = in_view_of_rounding(check, checked(made, {1: at_stored}), stored.rows, new, measured)
    assert (check.verdict, judged.verdict) == (DIFFERS, verdict)


def with_inner(it, total):
    return solve(it) | {"counts": {"inner": total}}


@pytest.mark.parametrize(
    ("text", "verdict"), [("40", AGREES), ("48", ROUNDING), ("49", DIFFERS), ("2.4", ROUNDING), ("2.5", DIFFERS)]
)
def test_a_printed_count_that_rounding_moves(text, verdict):
    fates = [with_inner(20, 40), with_inner(20, 42)]
    printed = {"it": "20", "counts": {"inner": text, "unknown": "1"}}
    results = results_of(cell("A", fates[0], published=printed, records=trials(fates, cell().cell)))
    assert list(printed_verdicts(results).values()) == [verdict]


@pytest.mark.parametrize(
    ("printed", "verdict"),
    [
        ({"failed": True, "more_than": "27"}, ROUNDING),
        ({"failed": True, "more_than": "28"}, DIFFERS),
        ({"it": "21", "it_offset": 2}, ROUNDING),
        ({"it": "21", "solved": (1, 1)}, ROUNDING),
        ({"it": "21", "solved": (0, 1)}, DIFFERS),
        ({"it": "21", "derived": {"eta": "2"}}, ROUNDING),
        ({"it": "21", "derived": {"eta": "3"}}, DIFFERS),
    ],
)
def test_other_printed_values_in_a_sensitive_cell(printed, verdict):
    fates = [fate | {"derived": {"eta": 2}} for fate in DRIFTING]
    results = results_of(cell("A", fates[0], published=printed, records=trials(fates, cell().cell)))
    assert list(printed_verdicts(results).values()) == [verdict]


@pytest.mark.parametrize(("solved", "verdict"), [((50, 100), ROUNDING), ((0, 100), DIFFERS)])
def test_a_printed_share_of_instances(solved, verdict):
    fates = [[solve(20)] * 20, [solve(20)] * 12 + [failure(9)] * 8]
    of = cell("A", fates[0]).cell
    results = results_of(cell("A", fates[0], published={"solved": solved}, records=trials(fates, of)))
    assert list(printed_verdicts(results).values()) == [verdict]


def test_each_printed_row_is_judged_by_its_own_trials():
    sensitive = cell("C", solve(20), published={"it": "21"}, records=trials(DRIFTING, cell().cell))
    results = results_of(cell("A", published={"it": "5"}), cell("B", published={"it": "6"}), sensitive)
    assert list(printed_verdicts(results).values()) == ["agrees", "differs", "depends on rounding"]
    assert doubted_printed(results) == [(results.published[1].cell, {})]
    assert [check.sensitivity is not None for check in check_published(results)] == [False, False, True]


def test_a_count_that_a_table_shows_may_not_be_missing_from_a_sensitive_cell():
    made = cell("A", solve(21, 1.001) | {"counts": {}})
    again = records_of({None: DRIFTING}, made.cell)
    for columns, verdict in ((["it"], ROUNDING), (["it(solves)"], DIFFERS)):
        stored = results_of(made, look={"columns": columns})
        (check,) = check_stored(stored, stored.rows, again, {}, bool)
        assert unless_merely_unseen(check).verdict is verdict


def test_a_steady_solve_needs_no_further_explanation():
    check = checked(cell("A", solve(23, early=[1, 0.4])), STEADY)
    assert (check.verdict, check.other_value, check.broken_rule) == (DIFFERS, None, None)


def rerun(stored_eta=2, new_eta=2, verdict=ROUNDING):
    """Judge a cell whose second run takes a step more, given the verdict on its stored result."""
    made = cell("A", solve(20, derived={"eta": stored_eta}))
    stored = results_of(made)
    new = results_of(cell("A", solve(21, derived={"eta": new_eta})))
    (check,) = check_run_again(stored.rows, new)
    sensitivity = Sensitivity.at(made.cell, {}, Records(trials(DRIFTING, made.cell)))
    solved_again = replace(check, verdict=verdict, sensitivity=sensitivity)
    return in_view_of_rounding(check, solved_again, stored.rows, new, Records())


def test_a_second_run_that_differs():
    assert rerun().verdict is ROUNDING
    assert rerun().sensitivity.it.high == 28
    assert rerun(new_eta=3).verdict is DIFFERS
    assert rerun(verdict=DIFFERS).verdict is DIFFERS
    assert rerun(verdict=NOT_CHECKED).verdict is NOT_CHECKED
    assert rerun(verdict=AGREES).verdict is DIFFERS  # the new result has no trials


def test_which_new_optima_are_doubted():
    stored = results_of(cell("A"), cell("B", sweep={1: 5, 2: 6}), cell("C", sweep={1: 5, 2: 6}), cell("D"))
    new = results_of(cell("B", sweep={1: 4, 2: 6}), cell("C", sweep={1: 5, 2: 4}), cell("D", 4))
    assert doubted_optima(stored.rows, new, Records()) == [(new.rows[1].cell, {"omega": 2})]


def test_a_difference_with_no_trials_is_not_merely_unseen():
    (check,) = check_run_again(results_of(cell()).rows, results_of(cell("A", 6)))
    assert unless_merely_unseen(check) is check
