"""Which parts of a table reach another solution than the known one."""

import pytest

from gavebench.results.cautions import at_other_solutions
from gavebench.results.claims import findings_of
from gavebench.results.limits import Part, far_solutions, parts_at_another_solution, tighter_tolerance
from gavebench.store.records import LimitFound
from made_up import cell, results_of, row

FAR = {"error": 1}


def limit(error=1, halfway=1, instance=0):
    return LimitFound(cell="", parameters={}, instance=instance, error=error, halfway=halfway)


def elsewhere(**place):
    """A cell that ends far from the known solution, and stays there in a tighter solve."""
    return cell(fate=FAR, records=[limit()], **place)


def parts(*cells):
    results = results_of(*cells)
    return parts_at_another_solution(results.rows, results.run.records)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ([elsewhere()], [Part("", ())]),
        ([cell(fate=FAR)], []),
        ([elsewhere(), cell(fate=FAR, n=9)], [Part()]),
        ([elsewhere(), cell(n=9)], [Part("", ("4",))]),
        ([elsewhere(), elsewhere(label="B"), cell(n=9), elsewhere(n=16)], [Part("", ("4", "16"))]),
        ([elsewhere(mu=1), elsewhere(mu=2)], [Part()]),
        ([cell(mu=1), elsewhere(mu=2)], [Part("μ = 2")]),
        ([elsewhere(mu=1), elsewhere(mu=2), cell(mu=2, n=9)], [Part("μ = 1"), Part("μ = 2", ("4",))]),
    ],
)
def test_the_parts(cells, expected):
    assert parts(*cells) == expected


def test_any_instance_may_show_it():
    assert parts(cell(fate=[FAR, FAR], records=[limit(instance=1)])) == [Part()]
    assert parts(cell(fate=FAR, records=[limit(halfway=None)])) == []
    assert parts(cell(fate=FAR, records=[limit(error=None)])) == []


@pytest.mark.parametrize(("error", "is_far"), [(0.9, False), (1, True)])
def test_far_is_relative_to_the_known_solution(error, is_far):
    assert bool(far_solutions(row(fate={"error": error, "solution_size": 1000}))) is is_far
    assert bool(parts(cell(fate={"error": 1.5, "solution_size": 1000}, records=[limit(error)]))) is is_far


def test_an_unknown_error_is_not_far():
    assert far_solutions(row(fate={"error": None})) == []


def test_a_solve_with_no_relative_residual_gets_the_usual_tolerance():
    assert tighter_tolerance(row(fate={"relative": None}).solutions[0]) == 1e-12


@pytest.mark.parametrize(
    ("claims", "tables"),
    [
        ([], [1, 2]),
        ([{"test": "best-omega"}], [1, 2]),
        ([{"test": "reaches-solution", "tables": 1}], [2]),
        ([{"test": "reaches-solution"}], []),
    ],
)
def test_a_warning_does_not_repeat_a_claim(claims, tables):
    results = results_of(elsewhere(), elsewhere(table=2), cell(fate=FAR, table=3), claims=claims)
    assert [row.cell.table for row in at_other_solutions(results)] == tables


def test_a_claim_names_the_parts():
    results = results_of(elsewhere(), cell(fate=FAR, table=2), claims=[{"test": "reaches-solution"}])
    assert findings_of(results)[0].other_solutions == {1: [Part()]}
