"""A run as flat tables: the rows of results.csv, and pandas data frames."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from gavebench.store.cells import Cell
from gavebench.store.folder import open_run
from gavebench.store.notation import settings_code
from gavebench.store.records import Outcome, Point, Sample
from gavebench.store.rows import Row, rows_of


@dataclass(frozen=True, eq=False)
class LoadedRun:
    results: pd.DataFrame
    """The columns of results.csv."""
    points: pd.DataFrame
    """Every point of every sweep."""
    samples: pd.DataFrame
    """Every timed solve that counts: those that `--retime` replaced do not."""


def load_run(folder: str | os.PathLike[str]) -> LoadedRun:
    """The run in `folder`, of any format, as pandas data frames. Nothing in the folder is changed."""
    run = open_run(Path(folder))
    cells, records = run.info.cells, run.records
    return LoadedRun(
        pd.DataFrame(flat_rows(rows_of(run))),
        _frame(Point, ((cell, point) for cell in cells for point in records.points[cell.key].values())),
        _frame(Sample, ((cell, sample) for cell in cells for sample in records.samples[cell.key])),
    )


def flat_rows(rows: list[Row]) -> list[dict[str, object]]:
    """results.csv. After the fixed columns comes one for each further parameter."""
    names = dict.fromkeys(name for row in rows for name in row.parameters)
    return [_with_parameters(_flat(row), {name: row.parameters.get(name) for name in names}) for row in rows]


def _frame(kind: type[Outcome], found: Iterable[tuple[Cell, Outcome]]) -> pd.DataFrame:
    lines = [
        _with_parameters(
            {
                "table": cell.table,
                "problem_parameters": settings_code(cell.problem.parameters),
                "n": cell.problem.n,
                "method": cell.method.label,
                **record.model_dump(exclude={"kind"}),
                "parameters": settings_code(record.parameters),
            },
            record.parameters or {},
        )
        for cell, record in found
    ]
    columns = ["table", "problem_parameters", "n", "method", *(name for name in kind.model_fields if name != "kind")]
    return pd.DataFrame(lines, columns=None if lines else columns)


def _with_parameters(line: dict[str, Any], parameters: dict[str, Any]) -> dict[str, Any]:
    """A parameter with the name of a fixed column gets a prefix."""
    taken = line.keys() - {"omega"}
    return line | {f"parameter_{name}" if name in taken else name: value for name, value in parameters.items()}


def _flat(row: Row) -> dict[str, object]:
    cell, outcome, problem, printed = row.cell, row.outcome, row.cell.problem, row.printed
    family = problem.family or ""
    return {
        "table": cell.table,
        "example": int(family[-1]) if family in ("example1", "example2") else None,
        "mu": problem.parameters.get("mu"),
        "n": problem.n,
        "method": cell.method.label,
        "omega_source": row.source,
        "omega": row.parameters.get("omega"),
        "it": outcome.it,
        "res": outcome.res,
        "cpu": row.median(),
        "status": outcome.status,
        "problem": family or " ".join(problem.files.values()),
        **{f"cpu_{part}": row.median(part) for part in ("factorization", "iteration", "process")},
        "samples": len(row.times()),
        "spread": row.spread,
        "noisy": row.noisy,
        "backend": outcome.backend,
        "threads": cell.threads,
        "error": row.worst("error"),
        "complementarity": row.worst("complementarity"),
        "published_omega": printed and printed.parameters.get("omega"),
        **{f"published_{name}": _number(getattr(printed, name, None)) for name in ("it", "res", "cpu")},
        "reproduces": row.reproduces,
        "message": outcome.message,
        "problem_parameters": settings_code(problem.parameters),
        "parameters": settings_code(row.parameters),
        "test": cell.stopping.test,
        "relative_residual": row.worst("relative"),
        "instances": problem.instances,
        "solved": int(row.converged) if outcome.solved is None else outcome.solved,
        "ruled_out": row.ruled_out,
        "yardstick": row.median("yardstick"),
    }


def _number(printed: str | None) -> float | None:
    return None if printed is None else int(printed) if printed.isdigit() else float(printed)
