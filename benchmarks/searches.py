"""The guided search against brute force, over seeded studies. Its walks are forced, however cheap the whole grid."""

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
from gavebench.cli import main
from gavebench.study import sweep


def study(seed: int) -> str:
    random = np.random.default_rng(seed)

    def sizes(largest: int) -> list[int]:
        return sorted(random.choice(np.arange(largest // 3, largest), 3, replace=False).tolist())

    tables = [
        f"{{example: {k}, mu: {mu}, sizes: {sizes(54)}}}" for k in (1, 2) for mu in random.choice([-4, -2, -1, 1, 4], 2)
    ]
    tables.append(f"{{example: 1, mu: -1, sizes: {sizes(30)}, methods: [mn+anderson, ssmn+anderson]}}")
    tables.append(f"{{problem: obstacle, sizes: {sizes(16)}}}")
    return f"tables: [{', '.join(tables)}]\nstopping: {{max_iter: 120}}\nomega: {{stop: 20}}\ntiming: {{repeats: 1}}"


def optima(config: Path, search: str) -> pd.DataFrame:
    with redirect_stdout(StringIO()):
        main(["run", str(config), "--search", search, "--out", str(config.with_suffix(f".{search}"))])
    return gavebench.load_run(config.with_suffix(f".{search}")).results


if __name__ == "__main__":
    rows: list[dict[str, object]] = []
    with tempfile.TemporaryDirectory() as scratch:
        for seed in range(3):
            config = Path(scratch, f"{seed}.yaml")
            config.write_text(study(seed))
            with patch.multiple(sweep, _CHEAP_CELL=0, _CHEAP_STUDY=0):
                guided = optima(config, "guided")
            with patch.object(sweep, "can_screen", lambda _: False):
                factored = optima(config, "exhaustive")
            differ = guided["parameters"] != factored["parameters"]
            walked = int((~guided["ruled_out"]).sum())
            rows.append({"Seed": seed, "Cells": len(guided), "Walked": walked, "Differ": int(differ.sum())})
            print(rows[-1], file=sys.stderr, flush=True)
            if differ.any():
                print(study(seed), guided[differ][["table", "n", "method", "parameters", "it", "ruled_out"]], sep="\n")
    print_table("Optima of the guided search that differ from those found by factoring at every point.", rows)
