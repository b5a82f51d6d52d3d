"""Every result that a table asks for has a row."""

from gavebench.results.gaps import Gap, missing_from
from gavebench.store.records import CheckedCondition, Conditions, Measured
from made_up import cell, results_of


def test_a_cell_that_no_command_chose_has_a_row_that_is_not_run():
    ours, theirs = cell("A", n=4, mu=1, published={"it": "5"}), cell("B", n=9, mu=2, tol=1e-3, case_label="loose")
    found = results_of(ours, theirs, cell("C", table=2))
    assert [(row.name, row.is_run, row.cell.stopping.tol) for row in found.own] == [
        ("Table 1, μ = 1, n = 4, A", True, 1e-7),
        ("Table 1, μ = 1, n = 4, B", False, 1e-7),
        ("Table 1, loose, μ = 2, n = 9, A", False, 1e-3),
        ("Table 1, loose, μ = 2, n = 9, B", True, 1e-3),
        ("Table 2, n = 4, C", True, 1e-7),
    ]
    assert len(found.published) == 1
    assert found.labels == ["A", "B", "C"]
    assert found.own[1].outcome.cell == "1/mu=1/4/B"


def test_tables_come_in_the_order_of_their_numbers():
    found = results_of(cell(table=7), cell(table=2), cell("B", table=2))
    assert [(number, len(rows)) for number, rows in found.tables.items()] == [(2, 2), (7, 1)]


def test_cases_that_round_alike_stay_apart():
    found = results_of(cell(mu=0.33333333333), cell(mu=0.333334444444), cell(table=2, mu=1 / 3), cell(table=2, mu=1))
    assert [row.cell.case_text for row in found.rows] == ["μ = 0.333333", "μ = 0.333334", "μ = 0.33333", "μ = 1"]


def test_a_sweep_and_its_published_points():
    printed = [{"omega": 3, "it": "7"}, {"omega": 9}, {"it": "5"}]
    own, *replays = results_of(cell(sweep={1: 6, 2: 5, 3: 7}, published=printed)).rows
    assert [(row.parameters, row.outcome.it) for row in (own, *replays)] == [
        ({"omega": 2}, 5),
        ({"omega": 3}, 7),
        ({"omega": 9}, None),
        ({"omega": 2}, 5),
    ]
    assert (len(own.points), own.optimum.it, own.published, len(own.samples)) == (3, 5, None, 3)
    assert [(row.points, row.optimum, row.published.line) for row in replays] == [([], None, k) for k in (2, 3, 4)]
    assert results_of(cell(published={"it": "7"})).own[0].published.it == "7"


def test_a_sweep_that_was_not_timed_or_that_failed():
    assert results_of(cell(sweep={1: 5}, replay={1: None})).rows[0].outcome.it == 5
    own, printed, unprinted = results_of(cell(sweep={1: "diverged"}, published=[{"omega": 2}, {"it": "5"}])).rows
    assert [row.outcome.status for row in (own, printed, unprinted)] == ["diverged", "not run", "diverged"]
    assert not results_of(cell(sweep={1: 5}, optimum=False)).rows[0].is_run


def test_a_sweep_that_has_not_ended_has_no_result_though_it_was_once_solved_with_no_parameters():
    assert not results_of(cell(sweep={1: 5}, optimum=False, replay={None: 5})).rows[0].is_run


def test_measures_and_conditions_belong_to_their_parameters():
    holds = CheckedCondition(name="1", verdict="holds", statement="", left=None, right=None, least_omega=None)
    records = [Measured(cell="", parameters={"omega": omega}, instance=0, values={"m": omega}) for omega in (1, 2)]
    records.append(Conditions(cell="", parameters={"omega": 2}, results=[holds]))
    rows = results_of(cell(sweep={1: 5, 2: 6}, published={"omega": 2}, records=records)).rows
    assert [[each.values["m"] for each in row.measured] for row in rows] == [[1], [2]]
    assert [row.conditions for row in rows] == [[], [holds]]


def test_a_name_means_a_label_before_it_means_a_method():
    fixed, usual = cell("Fixed", method={"name": "mn"}), cell("MN")
    assert results_of(fixed).label_of("mn", [1]) == "Fixed"
    assert results_of(fixed, usual).label_of("mn", [1]) == "MN"
    assert results_of(fixed, left_out=[usual]).label_of("MN", [1]) == "mn"
    assert results_of(fixed, cell("MN", table=2), left_out=[usual]).label_of("mn", [1]) == "MN"
    assert results_of(fixed, cell("Other", method={"name": "mn"})).label_of("mn", [1]) is None
    assert results_of(fixed).label_of("mn", [2]) is None


def test_a_table_that_has_left_the_config_keeps_its_methods():
    found = results_of(cell(table=2), config={"tables": {"problem": "f", "methods": "GN"}})
    assert found.methods == {1: {"GN": "gn"}, 2: {"A": "a"}}
    assert missing_from(2, found) == Gap(2)


def test_what_a_table_lacks():
    whole = [cell(label, n=n, mu=mu) for label in "AB" for n in (4, 9, 16) for mu in (1, 2, 3)]

    def lacking(is_run):
        run = [each for each in whole if is_run(each.cell)]
        return missing_from(1, results_of(*run, cell(table=2), left_out=whole))

    assert lacking(lambda _: True) == lacking(lambda _: False) == Gap(1)
    assert not Gap(1, "B").names_a_part
    for is_run, gap in (
        (lambda each: each.method.label == "A", Gap(1, methods=("b",))),
        (lambda each: each.problem.n == 9, Gap(1, sizes=(4, 16))),
        (lambda each: (each.problem.n, each.case["mu"]) != (9, 1), Gap(1, sizes=(9,))),
        (lambda each: each.case["mu"] == 2, Gap(1, cases=2)),
    ):
        assert lacking(is_run) == gap
        assert gap.names_a_part
    assert missing_from(1, results_of(cell(case_label="near"), left_out=[cell(case_label="far")])) == Gap(1, cases=1)


def test_a_problem_from_files_lacks_none_of_the_studys_sizes():
    config = {"tables": {"files": {"M": "M.csv"}, "methods": "a"}, "sizes": [9]}
    assert missing_from(1, results_of(cell(problem={"family": None, "size": None}), config=config)) == Gap(1)
