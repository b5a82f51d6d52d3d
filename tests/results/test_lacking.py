"""Not checked: a difference in a cell whose code used something that its folder does not have."""

import pytest

from gavebench.results.checks import Check, Obstacle
from gavebench.results.lacking import unless_the_folder_lacks
from gavebench.results.published import Agreement
from gavebench.store.records import Reads
from made_up import cell, results_of

AGREES, DIFFERS, NOT_CHECKED = Agreement.AGREES, Agreement.DIFFERS, Agreement.NOT_CHECKED
LACKING = ["mesh.npz", "data.csv", "unread.csv"]
EVERYTHING = {"files": ["mesh.npz"], "computed": ["alpha"], "outside": ["process"]}


def judged(verdict=DIFFERS, obstacle=None, files=(), computed=(), outside=(), digest="mine", is_solved_again=True):
    reads = Reads(cell="", files=dict.fromkeys(files, "digest"), outside=outside)
    inputs = None if computed is None else {"config": "study.yaml", "computed": {"1/4/A": computed}}
    results = results_of(cell(method={"digest": digest}, records=[reads]), inputs=inputs)
    (row,) = results.rows
    found = row.outcome if is_solved_again else None
    check = unless_the_folder_lacks(Check(row, verdict, row.outcome, found, obstacle), results.run, LACKING)
    return check.verdict, check.obstacle, check.names


@pytest.mark.parametrize(
    ("used", "obstacle", "names"),
    [
        ({"files": ["mesh.npz", "shared.csv", "data.csv"]}, Obstacle.FILES_NOT_SHARED, ("data.csv", "mesh.npz")),
        ({"computed": ["beta", "alpha"]}, Obstacle.COMPUTED_VALUES, ("beta", "alpha")),
        ({"outside": ["process", "environment"]}, Obstacle.OUTSIDE, ("environment", "process")),
        (EVERYTHING, Obstacle.FILES_NOT_SHARED, ("mesh.npz",)),
        (EVERYTHING | {"files": []}, Obstacle.COMPUTED_VALUES, ("alpha",)),
    ],
)
def test_the_check_names_what_is_lacking(used, obstacle, names):
    assert judged(**used) == (NOT_CHECKED, obstacle, names)


@pytest.mark.parametrize(
    "case",
    [
        {},
        {"computed": None},
        {"files": ["shared.csv"]},
        EVERYTHING | {"digest": ""},
        EVERYTHING | {"is_solved_again": False},
    ],
)
def test_any_other_difference_stands(case):
    assert judged(**case) == (DIFFERS, None, ())


def test_a_cell_that_agrees_needs_no_excuse():
    assert judged(AGREES, **EVERYTHING) == (AGREES, None, ())


def test_only_a_lacking_file_explains_an_error():
    assert judged(NOT_CHECKED, Obstacle.ERROR, **EVERYTHING) == (NOT_CHECKED, Obstacle.FILES_NOT_SHARED, ("mesh.npz",))
    assert judged(NOT_CHECKED, Obstacle.ERROR, **EVERYTHING | {"files": []}) == (NOT_CHECKED, Obstacle.ERROR, ())
