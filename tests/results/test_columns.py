"""The numbers of a row, and its flat lines."""

import pytest

from gavebench.results import exports
from gavebench.results.columns import MEASURES
from gavebench.store.records import Measured, QuantityValues
from made_up import cell, results_of

NO = "diverged"


def values(name, *cells, **more):
    found = results_of(*cells, **more)
    return [found.values[row][name] for row in found.rows]


def test_headings_and_forms():
    assert {name: (each.heading, each.form) for name, each in MEASURES.items()} == {
        "it": ("IT", "count"),
        "res": ("RES", ".2e"),
        "cpu": ("CPU", "time"),
        "cpu_factorization": ("CPU, set-up", "time"),
        "cpu_iteration": ("CPU, steps", "time"),
        "cpu_process": ("CPU, process", "time"),
        "error": ("Error", ".2e"),
        "solved": ("Solved", "count"),
        "complementarity": ("complementarity", ".2e"),
        "relative_residual": ("relative_residual", ".2e"),
        "speedup": ("Speed-up", ".2f"),
        "rate": ("Rate", ".3f"),
    }


def test_an_error_is_the_worst_of_the_instances_shown():
    fates = [{"error": 1}, {"error": 3}, {"error": None}, {"error": 9, "relative": 1}]
    assert values("error", cell("A", fates), cell("B", [NO] * 4)) == [3, None]


def test_the_speedup_is_only_over_the_same_instances():
    rivals = [cell("A", [5, NO], cpu=4), cell("B", [5, NO], cpu=2), cell("C", [NO, 5])]
    assert values("speedup", *rivals) == [1, 2, None]
    assert values("speedup", *rivals, look={"baseline": "b"}) == [0.5, 1, None]
    assert values("speedup", cell("A", "far"), cell("B", "far")) == [None, None]
    assert values("speedup", cell("A", cpu=[]), cell("B")) == [None, None]


def test_no_other_method_stands_in_for_the_baseline():
    twin = cell("Twin", method={"name": "a"})
    assert values("speedup", twin, left_out=[cell("A")], look={"baseline": "A"}) == [None]
    assert values("speedup", cell(published=[{"it": "5"}] * 2)) == [1, None, None]


@pytest.mark.parametrize(
    ("histories", "rate"),
    [
        ([[9, 9, 8, 9, 9, 1]], 0.5),
        ([[4, 1]], 0.25),
        ([[4, 1], [16, 1]], 0.125),
        ([[4, 1], [4, 0]], 0),
        ([[4, 1], [1]], None),
        ([[0, 1]], None),
        ([[0, 4, 1]], 0.25),
        ([], None),
    ],
)
def test_the_rate(histories, rate):
    fates = [{"history": each, "res": each[-1]} for each in histories] or NO
    assert values("rate", cell("A", fates)) == [pytest.approx(rate)]


def test_a_users_measure_is_a_mean_and_needs_every_instance():
    def measured(fate, *found):
        records = [Measured(cell="", parameters={}, instance=k, values={"m": each}) for k, each in enumerate(found)]
        return values("m", cell("A", fate, records=records, measure_digests={"m": "d"}))[0]

    assert repr(measured(5, 3)) == "3"
    assert measured([5, NO, 5], 1, 9, 2) == 1.5
    assert measured([5, 5], 1, None) is measured([5, 5], 1) is measured(NO, 1) is None


def test_a_count_with_the_name_of_a_measure():
    found = results_of(cell("A", {"counts": {"res": 1, "rate": 2, "speedup": 3, "inner": 4}}))
    names = "res", "count_res", "rate", "speedup", "inner"
    assert [found.values[found.rows[0]][name] for name in names] == [5e-8, 1, 2, 3, 4]


def test_a_line_of_results_csv():
    fate = {"it": 6, "backend": "lapack", "error": 0.1, "complementarity": 0.2, "relative": 1e-8, "history": [1, 5e-8]}
    made = cell(
        sweep={1: 5, 2: fate | {"counts": {"inner": 7, "n": 8}, "derived": {"mu": 0.5}}},
        published={"omega": 2, "it": "6", "res": "5e-8", "cpu": "0.25"},
        cpu=[4, 8, 8],
        yardstick=0.01,
        mu=1 / 3,
        case_label="near",
        problem={"family": "example2"},
        method={"defaults": {"alpha": 1.5, "case": 2}},
    )
    own, line = exports.result_lines(results_of(made, look={"columns": ["it(other)", "asked", "res"]}))
    assert list(line.items()) == [
        *{"table": 1, "example": 2, "mu": 1 / 3, "n": 4, "method": "A", "omega_source": "published"}.items(),
        *{"omega": 2, "it": 6, "res": 5e-8, "cpu": 4, "status": "converged", "problem": "example2"}.items(),
        *{"cpu_factorization": 1, "cpu_iteration": 3, "cpu_process": 2, "samples": 3, "spread": 0.5}.items(),
        *{"noisy": True, "backend": "lapack", "threads": 1, "error": 0.1, "complementarity": 0.2}.items(),
        *{"published_omega": 2, "published_it": 6, "published_res": 5e-8, "published_cpu": 0.25}.items(),
        *{"reproduces": True, "message": "", "problem_parameters": "mu=0.3333333333333333"}.items(),
        *{"parameters": "omega=2;mu=0.5", "test": "relative", "relative_residual": 1e-8, "instances": 1}.items(),
        *{"solved": 1, "ruled_out": None, "yardstick": 0.01, "parameter_mu": 0.5, "consistent": None}.items(),
        *{"inner": 7, "count_n": 8, "asked": None, "speedup": 1, "rate": pytest.approx(5e-8), "case": "near"}.items(),
        *{"statistic": "least", "alpha": 1.5, "parameter_case": 2, "method_name": "a"}.items(),
    ]
    assert list(own) == list(line)
    assert (own["ruled_out"], own["reproduces"], repr(own["published_it"])) == (True, None, "6")


def test_no_count_or_parameter_takes_the_place_of_a_column():
    (line,) = exports.result_lines(results_of(cell("A", {"counts": {"omega": 7}}, parameters={"case": 2})))
    assert [line[name] for name in ("omega", "count_omega", "case", "run_case")] == [None, 7, 2, ""]


def test_a_line_of_means_from_files():
    problem = {"family": None, "files": {"M": "M.csv", "q": "q.csv"}}
    own, line = exports.result_lines(results_of(cell("A", [5, 5], problem=problem, published={"it": "5"})))
    names = "example", "problem", "reproduces", "consistent", "yardstick", "published_res"
    assert [line[name] for name in names] == [None, "M.csv q.csv", None, True, None, None]
    assert own["consistent"] is None
    assert exports.result_lines(results_of(cell(problem={"family": "example1"})))[0]["example"] == 1


def test_the_lines_of_records():
    made = cell(sweep={2: {"counts": {"it": 7}, "derived": {"n": 0.5}}}, mu=1 / 3, case_label="near")
    (line,) = exports.record_lines([(made.cell, made.records[0])])
    assert line == {
        **{"table": 1, "problem_parameters": "mu=0.3333333333333333", "n": 4, "method": "A", "cell": made.cell.key},
        **{"parameters": "omega=2;n=0.5", "status": "converged", "it": 5, "res": 5e-8, "backend": "", "message": ""},
        **{"solved": None, "relative": 5e-8, "omega": 2, "parameter_n": 0.5, "count_it": 7, "case": "near"},
    }


def test_the_lines_of_histories():
    fates = [{"it": 2, "history": [0, 0.5, 0]}, {"status": NO, "it": 1, "history": [1, 0]}]
    lines = list(exports.history_lines(results_of(cell("A", fates, parameters={"omega": 2})).rows))
    assert [line["res"] for line in lines] == [None, 0.5, 0, 1, None]
    assert lines[3] == {
        **{"table": 1, "problem_parameters": "", "n": 4, "method": "A", "omega_source": "fixed"},
        **{"parameters": "omega=2", "instance": 1, "step": 0, "res": 1, "case": ""},
    }


def test_a_parameter_that_is_called_method_name_keeps_its_column():
    (line,) = exports.result_lines(results_of(cell(parameters={"method_name": 2})))
    assert (line["method_name"], line["run_method_name"]) == (2, "a")


@pytest.mark.parametrize(("known", "shown"), [([1, 2], 1.5), ([1, None], None), ([1], None)])
def test_a_quantity_is_a_mean_over_all_instances_solved_or_not(known, shown):
    records = [QuantityValues(cell="", instance=k, values={"nu": value}) for k, value in enumerate(known)]
    assert values("nu", cell("A", [5, NO], shown_quantities=["nu"], records=records)) == [shown]
