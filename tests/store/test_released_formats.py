"""Runs of every released format open whole, and give the tables that are pinned beside them.

Version 1.2.0 wrote those of formats 1 to 3, and version 1.3.0 those of format 4.
One pinned table differs from 1.2.0's: a method that failed takes one column, and no columns of dashes.
"""

import shutil
from pathlib import Path

import pytest

from helpers import ROOT, read_csv, results


@pytest.mark.parametrize("name", ["format-1", "format-2", "format-3", "format-4"])
def test_the_output_is_as_it_was_released(cli, name):
    stored = ROOT / "tests/data" / name
    shutil.copytree(stored, "run", ignore=shutil.ignore_patterns("pinned"))
    assert cli("report", "run")[0] == 0
    for ours, pinned in zip(results("run"), read_csv(stored / "pinned/results.csv"), strict=True):
        assert list(ours.items())[: len(pinned)] == list(pinned.items())
    tables = sorted(path.relative_to(stored / "pinned") for path in stored.glob("pinned/tables/**/table-*"))
    assert sorted(path.relative_to("run") for path in Path("run").glob("tables/**/table-*")) == tables
    for table in tables:
        assert Path("run", table).read_text("utf-8") == (stored / "pinned" / table).read_text("utf-8")
    for file in ("run.json", "records.jsonl"):
        assert Path("run", file).read_bytes() == (stored / file).read_bytes()


def test_format_4_verifies_with_the_plugin_that_it_kept(cli):
    status, output = cli("verify", ROOT / "tests/data/format-4", "--run-code")
    assert status == 0, output
    assert "22 of 22 cells agree" in output
