"""A run as flat lines: those of results.csv, and of the data frames."""

from collections.abc import Iterable, Iterator, Mapping
from statistics import median
from typing import Any

from gavebench.config.schema import column_parts
from gavebench.parameters.notation import settings_code
from gavebench.results import Results, Row
from gavebench.results.advantages import FIRST_SOLVE
from gavebench.results.columns import MEASURES
from gavebench.results.published import agrees
from gavebench.results.unsteady_counts import UNSTEADY
from gavebench.store import Cell, Outcome

Line = dict[str, Any]
PLACE = ["table", "problem_parameters", "n", "method"]
# Of a record's fields.
NO_COLUMN = {"kind", "counts", "derived", "unit", "unanswered", "warm_up", UNSTEADY, FIRST_SOLVE}


def result_lines(results: Results) -> list[Line]:
    """results.csv. New columns come last, so that each released one keeps its position."""
    rows = results.rows
    given = dict.fromkeys(name for row in rows for name in row.parameters)
    defaults = dict.fromkeys(name for row in rows for name in row.cell.method.defaults if name not in given)
    asked = [name for table in results.info.tables.values() for name in table.columns if column_parts(name) == [name]]
    names = dict.fromkeys([*(name for row in rows for name in results.values[row]), *asked])
    further = [name for name in names if name not in MEASURES]
    lines = []
    for row in rows:
        values, parameters = results.values[row], row.cell.method.defaults | row.parameters
        line = _with(_fixed_columns(row, results), {name: parameters.get(name) for name in given}, "parameter")
        line["consistent"] = agrees(row) if row.cell.problem.instances > 1 else None
        line = _with(line, {name: values.get(name) for name in further}, "count")
        newer = {name: values[name] for name in MEASURES if name not in line}
        line = _with(line, newer | {"case": row.cell.case_label, "statistic": row.statistic}, "run")
        line = _with(line, {name: parameters.get(name) for name in defaults}, "parameter")
        lines.append(_with(line, {"method_name": row.cell.method.name}, "run"))
    return lines


def record_lines(found: Iterable[tuple[Cell, Outcome]]) -> Iterator[Line]:
    for cell, record in found:
        parameters = {**(record.parameters or {}), **record.derived}
        line = place_of(cell) | record.model_dump(exclude=NO_COLUMN)
        line["parameters"] = settings_code(parameters)
        yield _with(_with(line, parameters, "parameter"), record.counts, "count") | {"case": cell.case_label}


def history_lines(rows: list[Row]) -> Iterator[Line]:
    for row in rows:
        for solution in row.solutions:
            about = place_of(row.cell) | {"omega_source": row.source.value, "parameters": settings_code(row.parameters)}
            for step, res in enumerate(solution.history):
                is_exact = res == 0 and step == solution.it and solution.met_test  # elsewhere 0 stands for no value
                shown = res if res or is_exact else None
                yield about | {"instance": solution.instance, "step": step, "res": shown, "case": row.cell.case_label}


def place_of(cell: Cell) -> Line:
    values = cell.table, settings_code(cell.problem.parameters, exact=True), cell.problem.n, cell.method.label
    return dict(zip(PLACE, values, strict=True))


def _with(line: Line, more: Mapping[str, Any], prefix: str) -> Line:
    """A name that a column has already gets a prefix."""
    taken = line.keys() - {"omega"} if prefix == "parameter" else line.keys()
    return line | {f"{prefix}_{name}" if name in taken else name: value for name, value in more.items()}


def _fixed_columns(row: Row, results: Results) -> Line:
    cell, problem, published, values = row.cell, row.cell.problem, row.published, results.values[row]
    family = problem.family or ""
    return {
        "table": cell.table,
        "example": int(family[-1]) if family in ("example1", "example2") else None,
        "mu": problem.parameters.get("mu"),
        "n": problem.n,
        "method": cell.method.label,
        "omega_source": row.source.value,
        "omega": None,  # it keeps its place, and gets its value with the other parameters
        **{name: values[name] for name in ("it", "res", "cpu")},
        "status": row.outcome.status,
        "problem": family or " ".join(problem.files.values()),
        **{name: values[name] for name in ("cpu_factorization", "cpu_iteration", "cpu_process")},
        "samples": len(row.repeats),
        "spread": row.spread,
        "noisy": results.accuracy.is_noisy(row),
        "backend": row.outcome.backend,
        "threads": cell.threads,
        "error": values["error"],
        "complementarity": values["complementarity"],
        "published_omega": published and published.parameters.get("omega"),
        "published_it": published and _number(published.it),
        "published_res": published and _number(published.res),
        "published_cpu": published and _number(published.cpu),
        "reproduces": agrees(row) if problem.instances == 1 else None,
        "message": row.outcome.message,
        "problem_parameters": settings_code(problem.parameters, exact=True),
        "parameters": settings_code(row.parameters),
        "test": cell.stopping.test,
        "relative_residual": values["relative_residual"],
        "instances": problem.instances,
        "solved": values["solved"],
        "ruled_out": row.ruled_out,
        "yardstick": median(row.yardsticks) if row.yardsticks else None,
    }


def _number(printed: str | None) -> float | None:
    if printed is None:
        return None
    return int(printed) if printed.isdigit() else float(printed)
