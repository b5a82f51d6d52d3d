"""Agrees: a run's outputs and inputs."""

import hashlib

import pytest

from gavebench.config.schema import Config
from gavebench.printed.published import PublishedRow, PublishedValues
from gavebench.results.files import (
    FileCheck,
    Flaw,
    check_cells,
    check_config,
    check_input,
)
from gavebench.system.digests import file_digest
from made_up import cell, results_of


@pytest.mark.parametrize("flaw", Flaw)
def test_what_was_not_seen_neither_agrees_nor_differs(flaw):
    unseen = ["UNREADABLE", "NO_TABLE", "NO_HEADER", "UNKNOWN_TABLE", "NO_CELL", "NOT_READ"]
    assert FileCheck("file", [(flaw, "a cause")]).verdict == ("not checked" if flaw.name in unseen else "differs")
    assert FileCheck("file", []).verdict == "agrees"


@pytest.mark.parametrize(
    ("made_with", "now", "is_same"),
    [
        (b"1\n2\n", b"1\n2\n", True),
        (b"1\n2\n", b"1\r\n2\r\n", True),
        (b"1\r\n2\r\n", b"1\n2\n", True),
        (b"1\n2\n", b"1\n3\n", False),
        (b"\0\n", b"\0\n", True),
        (b"\0\n", b"\0\r\n", False),
    ],
)
def test_an_input(tmp_path, made_with, now, is_same):
    (path := tmp_path / "q.txt").write_bytes(now)
    faults = [] if is_same else [(Flaw.CHANGED,)]
    assert check_input("q", path, hashlib.sha256(made_with).hexdigest()) == FileCheck("q", faults)
    assert check_input("q", path, file_digest(path)) == FileCheck("q", [])


@pytest.mark.parametrize("faults", [[], [(Flaw.CHANGED,)]])
def test_the_config(faults):
    by_digest, own, other = FileCheck("c", faults), *(Config(tables={"example": 1}, title=each) for each in "ab")
    assert check_config(by_digest, own, own) == by_digest
    assert check_config(by_digest, other, own) == FileCheck("c", [(Flaw.OTHER_CONFIG, ["title"])])
    invalid = FileCheck("c", [(Flaw.INVALID_CONFIG,)])
    assert check_config(by_digest, None, own) == check_config(by_digest, own, None) == invalid


@pytest.mark.parametrize("is_from_verify", [False, True])
@pytest.mark.parametrize("published", [(), {"omega": 1, "it": "5"}])
def test_the_cells(is_from_verify, published):
    """`verify --out` fixes a cell at its published parameters."""
    made = cell(sweep={1: 5}, published=published, tol=0.1)
    keys = ["stopping"] if is_from_verify and published else ["parameters", "stopping"]
    info = results_of(made, is_from_verify=is_from_verify).info
    assert check_cells(info, None) == FileCheck("run.json", [(Flaw.OTHER_CELL, made.cell.name, keys)])


@pytest.mark.parametrize("it", ["5", "6"])
def test_the_published_values_of_the_cells(it):
    made = cell(published={"it": "5"})
    row = PublishedRow(values=PublishedValues(it=it, line=2))
    faults = [] if it == "5" else [(Flaw.OTHER_PUBLISHED, made.cell.name, 2)]
    assert check_cells(results_of(made).info, [row]).faults == faults


def test_right_published_values_do_not_hide_another_fault_of_the_cell():
    printed = PublishedRow(values=PublishedValues(it="5", line=2))
    check = check_cells(results_of(cell(published={"it": "5"}, tol=0.1)).info, [printed])
    assert [flaw for flaw, *_ in check.faults] == [Flaw.OTHER_CELL]
