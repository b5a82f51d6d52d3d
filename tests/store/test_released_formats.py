"""Runs of every released format open whole, and give the tables that version 1.2.0 wrote for them.

One pinned table differs from that version's: a method that failed takes one column, and no columns of dashes.
"""

import shutil
from pathlib import Path

import pytest

from helpers import ROOT, read_csv, results


@pytest.mark.parametrize("name", ["format-1", "format-2", "format-3"])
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
