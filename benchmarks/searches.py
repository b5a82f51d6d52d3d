"""Both searches against factoring at every point, over seeded studies. The guided one is made to walk.

Arguments choose the seeds.
"""

import sys
import tempfile
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd
import scipy.sparse as sp
import yaml

import gavebench
from common import print_table
from gavebench.api.runs import LoadedRun
from gavebench.cli import main
from gavebench.study import scheduler

TABLES, SEEDS = 45, 4


@gavebench.register_problem("mesh")
def mesh(m: int, mu: float, drift: float, contrast: float, kind: str) -> gavebench.Gave:
    """Convection and diffusion, with a coefficient that varies by the factor `contrast`, as an LCP or an AVE."""
    random = np.random.default_rng(m)
    line = sp.diags_array([-1 - drift, 2.0, -1 + drift], offsets=[-1, 0, 1], shape=(m, m))
    roots = sp.diags_array(contrast ** (random.random(m * m) / 2))
    M, x = roots @ sp.kronsum(line, line) @ roots + mu * sp.eye_array(m * m), random.normal(size=m * m) + 0.5
    if kind == "ave":
        return gavebench.Gave(M, None, M @ x - np.abs(x))
    return gavebench.Lcp(M, np.maximum(-x, 0) - M @ np.maximum(x, 0))


def study(seed: int) -> str:
    """Sizes from 45 on are large enough to be screened."""
    random, tables = np.random.default_rng(seed), []

    def one_of(*choices: Any) -> Any:
        return choices[random.integers(len(choices))]

    for _ in range(TABLES):
        mesh = {"drift": one_of(0, 0.5, 0.95, 2), "contrast": one_of(1, 3, 10), "kind": one_of("lcp", "ave")}
        problem = one_of(
            {"example": one_of(1, 2), "mu": one_of(-4, -2, -1, 0.5, 2, 4)},
            {"problem": one_of("example1-ave", "example2-ave"), "mu": one_of(1, 2, 4)},
            {"problem": "mesh", "parameters": mesh | {"mu": one_of(1, 2, 6)}},
        )
        start = one_of(0, 5, 10, 100, -30, [1, 0], [10, -10, 3], {"random": [-20, 20]}, {"normal": [0, 100]})
        shift, grid = one_of(("identity", "0.4:0.4:24"), ("identity", "0.3:0.3:18"), ("diagonal", "0.05:0.05:3"))
        methods = [{"name": name, "omega": grid, "parameters": {"shift": shift}} for name in ("mn", "ssmn")]
        sizes = [int(random.integers(8, 30)), int(random.integers(45, 50)), int(random.integers(50, 58))]
        stopping = {"max_iter": 120, "tol": 10.0 ** -int(random.integers(3, 11))}
        tables.append(problem | {"start": start, "methods": methods, "sizes": sizes, "stopping": stopping})
    return yaml.dump({"tables": tables, "timing": {"repeats": 1}})


def run(config: Path, search: str, name: str) -> LoadedRun:
    with redirect_stdout(StringIO()), patch("gavebench.api.studies.write_page"):
        main(["run", str(config), "--search", search, "--out", str(config.with_suffix(f".{name}"))])
    return gavebench.load_run(config.with_suffix(f".{name}"))


def differences(found: pd.DataFrame, factored: pd.DataFrame) -> int:
    differ = found["parameters"] != factored["parameters"]
    if differ.any():
        print(found[differ][["table", "n", "method", "problem_parameters", "parameters", "it", "ruled_out"]])
    return int(differ.sum())


if __name__ == "__main__":
    rows: list[dict[str, object]] = []
    with tempfile.TemporaryDirectory() as scratch:
        for seed in [int(word) for word in sys.argv[1:]] or range(SEEDS):
            config = Path(scratch, f"{seed}.yaml")
            config.write_text(study(seed))
            exhaustive = run(config, "exhaustive", "screened")
            with patch.multiple(scheduler, _CHEAP_CELL=0, _CHEAP_STUDY=0):
                guided = run(config, "guided", "walked").results
            with patch.object(scheduler, "can_screen", lambda _: False):
                factored = run(config, "exhaustive", "factored").results
            screened = exhaustive.points.query("backend == 'screen'")
            row = {
                "Seed": seed,
                "Cells": len(factored),
                "Cells screened": len(screened.drop_duplicates(["table", "n", "method"])),
                "Points screened": len(screened),
                "Exhaustive differs": differences(exhaustive.results, factored),
                "Cells walked": int((~guided["ruled_out"]).sum()),
                "Guided differs": differences(guided, factored),
            }
            print(row, file=sys.stderr, flush=True)
            rows.append(dict(row))
    print_table("Optima that differ from those found by factoring at every point.", rows)
