"""An author's loop: a first run of a plugin and four rivals, an edit to the plugin, and a rerun with no change."""

import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median
from time import perf_counter

from common import print_table

REPEATS = 3
STUDY = """\
tables: [{example: 2, mu: 4}]
sizes: [20, 40]
methods: [mine, MN, SSMN, NSOR, GN]
"""
PLUGIN = """\
from dataclasses import dataclass

import gavebench

@gavebench.register_method("mine")
@dataclass
class Mine(gavebench.Method):
    omega: float

    def prepare(self, problem, factorize):
        solve = factorize(problem.shifted(self.omega))
        return lambda x, residual: x - FACTOR * solve(residual)
"""


def run(folder: Path, factor: str) -> tuple[float, float]:
    """The seconds until the table is on the terminal, and until the command has ended."""
    (folder / "mine.py").write_text(PLUGIN.replace("FACTOR", factor))
    command = [sys.executable, "-u", "-m", "gavebench", "run", "study.yaml", "--plugin", "mine.py"]
    started, to_table = perf_counter(), None
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE) as process:
        assert process.stdout is not None
        for line in process.stdout:
            if to_table is None and b" RES " in line:
                to_table = perf_counter() - started
    if process.returncode or to_table is None:
        raise SystemExit(f"the run ended with status {process.returncode}, or printed no table")
    return to_table, perf_counter() - started


if __name__ == "__main__":
    first, edited, unchanged = [], [], []
    for _ in range(REPEATS):
        with tempfile.TemporaryDirectory() as scratch:
            Path(scratch, "study.yaml").write_text(STUDY)
            first.append(run(Path(scratch), "1.2"))
            edited.append(run(Path(scratch), "1.3"))
            unchanged.append(run(Path(scratch), "1.3"))
    rows: list[dict[str, object]] = []
    for name, times in (("First run", first), ("After an edit", edited), ("No change", unchanged)):
        to_table, to_end = zip(*times, strict=True)
        rows.append({"Run": name, "To the table, s": median(to_table), "To the end, s": median(to_end)})
    print_table("Medians.", rows)
    edit_to_table = median(times[0] for times in edited)
    print(f"From an edit to the table: {edit_to_table / median(times[1] for times in first):.2f} of the first run,")
    print(f"and {edit_to_table / median(times[0] for times in first):.2f} of its time to the table (target: 1/3).")
