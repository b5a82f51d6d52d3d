"""A run as flat lines: those of results.csv, and of the data frames."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from gavebench.store.cells import Cell
from gavebench.store.folder import Run
from gavebench.store.notation import settings_code
from gavebench.store.printed import is_consistent, reproduces
from gavebench.store.records import Outcome
from gavebench.store.rows import Row

Line = dict[str, Any]
PLACE = ["table", "problem_parameters", "n", "method"]


def result_lines(run: Run, rows: list[Row]) -> list[Line]:
    """results.csv. After the fixed columns comes one for each further parameter, and then for each count."""
    parameters = dict.fromkeys(name for row in rows for name in row.parameters)
    asked = [name for table in run.info.tables.values() for name in table.columns]
    measured = dict.fromkeys([*(name for row in rows for name in row.measurements), *asked])
    lines = []
    for row in rows:
        line = _with(_fixed_columns(row), {name: row.parameters.get(name) for name in parameters}, "parameter")
        further = {name: row.measurements.get(name) for name in measured if name not in _MEASURED_ALREADY}
        lines.append(_with(line | {"consistent": is_consistent(row)}, further, "count"))
    return lines


def record_lines(found: Iterable[tuple[Cell, Outcome]]) -> Iterator[Line]:
    for cell, record in found:
        parameters = {**(record.parameters or {}), **record.derived}
        line = _place(cell) | record.model_dump(exclude={"kind", "counts", "derived"})
        line["parameters"] = settings_code(parameters)
        yield _with(_with(line, parameters, "parameter"), record.counts, "count")


def history_lines(rows: list[Row]) -> Iterator[Line]:
    for row in rows:
        for solution in row.solutions:
            about = {"omega_source": row.source, "parameters": settings_code(row.parameters)}
            for step, res in enumerate(solution.history):
                is_exact = res == 0 and step == solution.it and solution.met_test  # elsewhere 0 stands for no value
                shown = res if res or is_exact else None
                yield _place(row.cell) | about | {"instance": solution.instance, "step": step, "res": shown}


def _place(cell: Cell) -> Line:
    values = cell.table, settings_code(cell.problem.parameters), cell.problem.n, cell.method.label
    return dict(zip(PLACE, values, strict=True))


def _with(line: Line, more: Mapping[str, Any], prefix: str) -> Line:
    """A name that a column has already gets a prefix."""
    taken = line.keys() - {"omega"} if prefix == "parameter" else line.keys()
    return line | {f"{prefix}_{name}" if name in taken else name: value for name, value in more.items()}


_TIMES = ("cpu_factorization", "cpu_iteration", "cpu_process")
_MEASURED_ALREADY = {"it", "res", "cpu", *_TIMES, "error", "complementarity", "relative_residual", "solved"}


def _fixed_columns(row: Row) -> Line:
    cell, problem, printed, measured = row.cell, row.cell.problem, row.printed, row.measurements
    family = problem.family or ""
    return {
        "table": cell.table,
        "example": int(family[-1]) if family in ("example1", "example2") else None,
        "mu": problem.parameters.get("mu"),
        "n": problem.n,
        "method": cell.method.label,
        "omega_source": row.source,
        "omega": row.parameters.get("omega"),
        **{name: measured[name] for name in ("it", "res", "cpu")},
        "status": row.outcome.status,
        "problem": family or " ".join(problem.files.values()),
        **{name: measured[name] for name in _TIMES},
        "samples": len(row.times()),
        "spread": row.spread,
        "noisy": row.noisy,
        "backend": row.outcome.backend,
        "threads": cell.threads,
        "error": measured["error"],
        "complementarity": measured["complementarity"],
        "published_omega": printed and printed.parameters.get("omega"),
        "published_it": printed and _number(printed.it),
        "published_res": printed and _number(printed.res),
        "published_cpu": printed and _number(printed.cpu),
        "reproduces": reproduces(row),
        "message": row.outcome.message,
        "problem_parameters": settings_code(problem.parameters),
        "parameters": settings_code(row.parameters),
        "test": cell.stopping.test,
        "relative_residual": measured["relative_residual"],
        "instances": problem.instances,
        "solved": measured["solved"],
        "ruled_out": row.ruled_out,
        "yardstick": row.median("yardstick"),
    }


def _number(printed: str | None) -> float | None:
    if printed is None:
        return None
    return int(printed) if printed.isdigit() else float(printed)
