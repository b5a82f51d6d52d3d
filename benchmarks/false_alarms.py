"""False verdicts of `compare`. Six runs of one study, half beside busy processes, and one with a slowed method."""

import csv
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from common import print_table

STUDY = """\
tables: [{example: 1, mu: -1}, {example: 2, mu: 4}]
sizes: [60, 100, 140]
methods: [{name: mine, omega: 4}]
timing: {repeats: 5}
"""
# MN. A factor in the environment makes it do that much more work, so that its code stays the same.
PLUGIN = """\
import os
from time import perf_counter

import gavebench

def slowed(work, *arguments):
    started = perf_counter()
    result = work(*arguments)
    end = started + float(os.environ["SLOWDOWN"]) * (perf_counter() - started)
    while perf_counter() < end:
        pass
    return result

@gavebench.register_method("mine")
class Mine:
    def __init__(self, omega):
        self.omega = omega

    def prepare(self, problem, factorize):
        solve = slowed(lambda: factorize(problem.shifted(self.omega)))
        self.extra = float(os.environ["SLOWDOWN"]) - 1
        self.left = None

        def step(x, residual):
            if self.left is not None:  # the loop's own share of a step is slowed too
                end = perf_counter() + self.extra * (perf_counter() - self.left)
                while perf_counter() < end:
                    pass
            x = slowed(lambda: x - solve(residual))
            self.left = perf_counter()
            return x

        return step
"""
BUSY = "import numpy as np\nx = np.ones(5_000_000)\nwhile True: x += 1"


def gavebench(folder: Path, *arguments: str, slowdown: float = 1.0) -> None:
    command, environment = [sys.executable, "-m", "gavebench", *arguments], os.environ | {"SLOWDOWN": str(slowdown)}
    subprocess.run(command, cwd=folder, env=environment, check=True, stdout=subprocess.DEVNULL)


def run(folder: Path, name: str, busy: int, slowdown: float = 1.0) -> None:
    others = [subprocess.Popen([sys.executable, "-c", BUSY]) for _ in range(busy)]
    try:
        gavebench(folder, "run", "study.yaml", "--plugin", "mine.py", "--out", name, slowdown=slowdown)
    finally:
        for process in others:
            process.kill()
            process.wait()


def against(folder: Path, first: str, others: list[str]) -> list[dict[str, object]]:
    gavebench(folder, "compare", first, *others, "--out", "compared")
    with (folder / "compared/overall.csv").open() as stream:
        return [dict(row) for row in csv.DictReader(stream)]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder, cores = Path(scratch), os.cpu_count() or 1
        (folder / "study.yaml").write_text(STUDY)
        (folder / "mine.py").write_text(PLUGIN)
        busy = {f"run-{k}": count for k, count in enumerate((0, 1, 0, cores, 0, 1), 1)}
        for name, count in busy.items():
            run(folder, name, count)
        run(folder, "slowed", 0, slowdown=1.25)
        rows = [row for k, name in enumerate(busy, 1) for row in against(folder, name, [*list(busy)[k:], "slowed"])]
    same = [row for row in rows if row["b"] != "slowed"]
    slowed = [row for row in rows if row["b"] == "slowed"]
    alarms = sum(row["verdict"] != "within noise" for row in same)
    seen = sum(row["verdict"] == "slower" for row in slowed)
    print_table(f"{alarms} of {len(same)} pairs of equal runs get a verdict (target: at most 1).", same)
    print_table(f"The slowed method is called slower against {seen} of {len(slowed)} (target: at least 5).", slowed)
