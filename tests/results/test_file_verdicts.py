"""Agrees: a run's outputs and inputs."""

import hashlib

import pytest

from gavebench.config.published import PublishedRow, PublishedValues
from gavebench.config.schema import Config
from gavebench.results.files import (
    FileCheck,
    Flaw,
    Reading,
    Table,
    check_cells,
    check_config,
    check_input,
    check_output,
)
from gavebench.results.mismatches import Mismatch
from gavebench.system.digests import file_digest
from made_up import cell, results_of


def table(header=("Method", "IT"), **steps):
    return Table(list(header), [{"Method": label, "IT": it} for label, it in steps.items()], ["Method"])


def judged(*readings, is_older=False):
    check = check_output("file", readings, is_older)
    assert check.name == "file"
    return check.verdict, [flaw for flaw, *_ in check.faults]


OURS, WRONG, HEADLESS = table(MN="5", GN="3"), table(MN="6", GN="3"), table(("MN", "5"), GN="3")


@pytest.mark.parametrize(
    ("reading", "verdict", "flaws"),
    [
        (Reading([OURS], [OURS]), "agrees", []),
        (Reading([WRONG], [OURS]), "differs", [Flaw.ENTRIES]),
        (Reading([table(MN="5")], [OURS]), "differs", [Flaw.ENTRIES]),
        (Reading([table(MN="5")], [OURS], may_lack_rows=True), "agrees", []),
        (Reading([table(MN="6")], [OURS], may_lack_rows=True), "differs", [Flaw.ENTRIES]),
        (Reading([OURS], []), "differs", [Flaw.NOT_OF_THE_RUN]),
        (Reading([OURS], [OURS, OURS]), "differs", [Flaw.NUMBER_OF_TABLES]),
        (Reading([], [OURS]), "not checked", [Flaw.NO_TABLE]),
        (Reading([HEADLESS], [OURS]), "not checked", [Flaw.NO_HEADER]),
        (Reading([HEADLESS, WRONG], [OURS, OURS]), "differs", [Flaw.NO_HEADER, Flaw.ENTRIES]),
    ],
)
def test_an_output(reading, verdict, flaws):
    assert judged(reading) == (verdict, flaws)


@pytest.mark.parametrize("flaw", [Flaw.UNREADABLE, Flaw.NO_CELL])
def test_what_was_not_seen_does_not_agree(flaw):
    assert FileCheck("file", [(flaw, "a cause")]).verdict == "not checked"


def test_a_fault_says_where_it_is():
    mismatch = Mismatch(WRONG.lines[0], OURS.lines[0], ["Method"], ["IT"])
    assert check_output("", [Reading([WRONG], [OURS])], False).faults == [(Flaw.ENTRIES, mismatch, None)]
    assert check_output("", [Reading([OURS, WRONG], [OURS, OURS])], False).faults == [(Flaw.ENTRIES, mismatch, 2)]
    assert check_output("", [Reading([OURS], [OURS, OURS])], False).faults == [(Flaw.NUMBER_OF_TABLES, 1, 2)]


def test_the_nearest_release_counts():
    right, near, far = (Reading([shown], [OURS]) for shown in (OURS, WRONG, table(MN="6", GN="4")))
    assert judged(near, right) == judged(right, None) == ("agrees", [])
    assert judged(far, near) == judged(near, far) == ("differs", [Flaw.ENTRIES])
    longer = Reading([WRONG, HEADLESS], [OURS, OURS])
    assert judged(longer, Reading([], [OURS])) == ("not checked", [Flaw.NO_TABLE])


def test_an_older_release_gave_times_four_decimals():
    reading = Reading([table(MN="0.0004")], [table(MN="0.00042")])
    assert (judged(reading, is_older=True)[0], judged(reading)[0]) == ("agrees", "differs")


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
    row = PublishedRow(1, None, 4, None, "A", {}, PublishedValues(it=it, line=2), None, False)
    faults = [] if it == "5" else [(Flaw.OTHER_PUBLISHED, made.cell.name, 2)]
    assert check_cells(results_of(made).info, [row]).faults == faults


def test_right_published_values_do_not_hide_another_fault_of_the_cell():
    printed = PublishedRow(1, None, 4, None, "A", {}, PublishedValues(it="5", line=2), None, False)
    check = check_cells(results_of(cell(published={"it": "5"}, tol=0.1)).info, [printed])
    assert [flaw for flaw, *_ in check.faults] == [Flaw.OTHER_CELL]
