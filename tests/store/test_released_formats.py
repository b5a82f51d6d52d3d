"""Runs of every released format open whole, and give the tables that are pinned beside them.

Version 1.2.0 wrote those of formats 1 to 3, 1.3.0 those of format 4, and 1.4.0 those of format 5.
One pinned table differs from 1.2.0's: a method that failed takes one column, and no columns of dashes.
"""

import shutil
import sys
from pathlib import Path

import pytest

from gavebench import load_run
from gavebench.store.folder import open_run
from helpers import ROOT, edit_info, read_csv, results


@pytest.mark.parametrize("name", ["format-1", "format-2", "format-3", "format-4", "format-5"])
def test_the_output_is_as_it_was_released(cli, name):
    stored = ROOT / "tests/data" / name
    shutil.copytree(stored, "run", ignore=shutil.ignore_patterns("pinned"))
    assert cli("report", "run")[0] == 0
    for ours, pinned in zip(results("run"), read_csv(stored / "pinned/results.csv"), strict=True):
        if sys.platform != "linux" and pinned.get("rate"):  # a power, whose last bit depends on the C library
            assert float(ours.pop("rate")) == pytest.approx(float(pinned.pop("rate")), rel=1e-14, abs=0)
        assert list(ours.items())[: len(pinned)] == list(pinned.items())
    tables = sorted(path.relative_to(stored / "pinned") for path in stored.glob("pinned/tables/**/table-*"))
    assert sorted(path.relative_to("run") for path in Path("run").glob("tables/**/table-*")) == tables
    for table in tables:
        assert Path("run", table).read_text("utf-8") == (stored / "pinned" / table).read_text("utf-8")
    for file in ("run.json", "records.jsonl"):
        assert Path("run", file).read_bytes() == (stored / file).read_bytes()


def test_format_4_verifies_with_the_plugin_that_it_kept(cli):
    status, output = cli("verify", ROOT / "tests/data/format-4", "--run-code")
    assert status == 1
    assert "18 of 22 cells agree with the stored IT and RES. Not checked: 4." in output
    assert "Not checked, since version 1.3.0 made the run" in output  # under a test on z, it returned another x


def test_format_5_keeps_the_defaults_of_its_time(cli):
    stored = ROOT / "tests/data/format-5"
    assert cli("verify", stored, "--run-code")[0] == cli("run", stored, "--run-code", "--out", "again")[0] == 0
    config = open_run(Path("again")).info.config
    assert (config.search, config.timing.statistic) == ("guided", "least")
    copy = Path("again/inputs/study.yaml").read_text("utf-8")
    assert ("search: guided" in copy, "statistic: least" in copy, "max_iter: 5000" in copy) == (True, True, True)


def test_false_verdicts_of_format_4_are_corrected_as_it_is_read(cli):
    """Version 1.3.0 marked Tables 1 and 2 with †, and showed only one case of Table 3."""
    stored = ROOT / "tests/data/format-4-corrected"
    run = load_run(stored)
    assert run.succeeded
    assert run.results[["table", "solved"]].to_numpy().tolist() == [[1, 1], [2, 1], [3, 1], [3, 1], [4, 1]]
    assert run.table(2).frame["MN n = 3"].tolist() == ["11", "13"]
    assert cli("verify", stored)[0] == 0


def test_format_4_tells_by_its_note_that_verify_made_it(cli):
    shutil.copytree(ROOT / "tests/data/format-4-corrected", "timed")
    assert not open_run(Path("timed")).info.is_from_verify
    note = "The parameters are taken from another run or from published values, and were not swept here."
    edit_info("timed", lambda info: info.update(notes=[note]))
    assert open_run(Path("timed")).info.is_from_verify


def test_a_run_of_format_4_compares_with_a_new_run_of_its_study(cli):
    stored = ROOT / "tests/data/format-4"
    cli("run", stored, "--run-code", "--tables", 3, "--out", "new")
    output = cli("compare", stored, "new")[1]
    assert "CPU of the 2 cells" in output
    assert "different jobs" not in output
