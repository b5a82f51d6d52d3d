"""Both searches against factoring at every point, over seeded studies. The guided one is made to walk."""

import sys
import tempfile
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

import gavebench
from common import print_table
from gavebench.api.runs import LoadedRun
from gavebench.cli import main
from gavebench.study import sweep


def study(seed: int) -> str:
    """Sizes from 45 on are large enough to be screened."""
    random = np.random.default_rng(seed)

    def sizes(least: int, largest: int) -> list[int]:
        return sorted(random.choice(np.arange(least, largest), 2, replace=False).tolist())

    tables = []
    for example in (1, 2):
        for mu in random.choice(np.arange(-4, 6, 0.5), 2):
            tables.append(f"{{example: {example}, mu: {mu}, sizes: {sizes(8, 30) + sizes(45, 70)}}}")
    tables.append(f"{{example: 1, mu: -1, sizes: {sizes(10, 30)}, methods: [mn+anderson, ssmn+anderson]}}")
    tables.append(f"{{problem: obstacle, sizes: {sizes(5, 16)}}}")
    return f"tables: [{', '.join(tables)}]\nstopping: {{max_iter: 120}}\nomega: {{stop: 20}}\ntiming: {{repeats: 1}}"


def run(config: Path, search: str, name: str) -> LoadedRun:
    with redirect_stdout(StringIO()):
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
        for seed in range(3):
            config = Path(scratch, f"{seed}.yaml")
            config.write_text(study(seed))
            exhaustive = run(config, "exhaustive", "screened")
            with patch.multiple(sweep, _CHEAP_CELL=0, _CHEAP_STUDY=0):
                guided = run(config, "guided", "walked").results
            with patch.object(sweep, "can_screen", lambda _: False):
                factored = run(config, "exhaustive", "factored").results
            row = {
                "Seed": seed,
                "Cells": len(factored),
                "Points screened": int((exhaustive.points["backend"] == "screen").sum()),
                "Exhaustive differs": differences(exhaustive.results, factored),
                "Cells walked": int((~guided["ruled_out"]).sum()),
                "Guided differs": differences(guided, factored),
            }
            print(row, file=sys.stderr, flush=True)
            rows.append(dict(row))
    print_table("Optima that differ from those found by factoring at every point.", rows)
