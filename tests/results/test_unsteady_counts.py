"""A count that equal solves do not repeat is left out, and decides nothing."""

import pytest

from gavebench.results import cautions, exports
from gavebench.results.unsteady_counts import differing_counts, own_counts
from made_up import cell, outcome, results_of, row

MARKED = [{"cpu": 1, "unsteady_counts": ["ticks"]}]


def counting(ticks=1, **fields):
    return {"counts": {"ticks": ticks, "inner": 7}} | fields


def test_the_loops_counts_are_not_the_methods_own():
    assert own_counts(outcome({"counts": {"factorizations": 1, "inner": 7, "solves": 5}})) == ["inner"]


@pytest.mark.parametrize(
    ("ours", "theirs", "names"),
    [
        (counting(), counting(), []),
        (counting(), counting(2), ["ticks"]),
        (counting(), counting(1 + 5e-10), []),
        (counting(), counting(1 + 2e-9), ["ticks"]),
        (counting(0), 5, ["inner"]),
        (counting(), counting(2, it=6), []),
        (counting(), counting(2, status="stalled", it=5, res=5e-8), []),
        (counting(res=1), counting(2, res=1 + 5e-7), ["ticks"]),
        (counting(res=1), counting(2, res=1 + 2e-6), []),
        (counting(res=0), counting(2, res=9e-14), ["ticks"]),
        (counting(res=9e-14), counting(2, res=0), ["ticks"]),
        (counting(res=0), counting(2, res=2e-13), []),
    ],
)
def test_which_counts_differ(ours, theirs, names):
    assert differing_counts(outcome(ours), outcome(theirs)) == names


def test_what_one_cell_shows_holds_for_its_method_alone():
    marked = cell("A", counting(), cpu=MARKED)
    swept = cell("A", sweep={1: counting()}, n=9)
    _, _, ours, theirs = results_of(marked, swept, cell("B", counting(), n=9)).rows
    assert (ours.unsteady_counts, theirs.unsteady_counts) == (["ticks"], [])
    assert [record.counts for record in (ours.outcome, *ours.solutions, *ours.points)] == [{"inner": 7}] * 3
    assert theirs.outcome.counts == {"ticks": 1, "inner": 7}


def test_such_a_count_is_no_sign_of_an_advantage():
    samples = [MARKED[0] | counting(ticks) for ticks in (1, 2)]
    assert row(cpu=samples, method={"digest": "mine"}).advantage is None


@pytest.mark.parametrize(("minimize", "minimized", "ruled_out"), [("ticks", "it", False), ("inner", "inner", True)])
def test_a_sweep_for_such_a_count_rules_nothing_out(minimize, minimized, ruled_out):
    swept = row(sweep={1: counting(1, it=5), 2: counting(2, it=6)}, minimize=minimize, cpu=MARKED)
    assert (swept.minimized, swept.ruled_out) == (minimized, ruled_out)


def test_nor_is_its_optimum_false():
    assert row(sweep={1: counting(1, it=6), 2: counting(2, it=5)}, minimize="ticks", cpu=MARKED).better_point is None


def test_such_a_count_is_not_unknown():
    results = results_of(cell("A", counting(), cpu=MARKED, minimize="ticks"), look={"columns": ["ticks"]})
    assert cautions.unknown_columns(results) == cautions.unknown_minimized(results) == []


def test_the_marks_on_a_sample_are_no_columns():
    made = cell(cpu=[MARKED[0] | {"first_solve": 2.0, "memory": 3}])
    (line,) = exports.record_lines([(made.cell, made.records[-1])])
    assert line.keys() & {"unsteady_counts", "first_solve", "warm_up", "memory"} == {"memory"}
    assert list(line)[:4] == exports.PLACE
