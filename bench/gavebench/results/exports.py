"""A run as flat lines: those of results.csv, and of the data frames."""

from collections.abc import Iterable, Iterator, Mapping
from statistics import median
from typing import Any

from gavebench.config.presentation import column_parts
from gavebench.parameters.notation import settings_code
from gavebench.printed.published import PublishedValues
from gavebench.results import Results, Row
from gavebench.results.advantages import FIRST_SOLVE
from gavebench.results.columns import MEASURES
from gavebench.results.published import agrees
from gavebench.results.unsteady_counts import UNSTEADY
from gavebench.store import Cell, Outcome

Line = dict[str, Any]
"""The values of one line, by column."""
PLACE = ["table", "problem_parameters", "n", "method"]
"""The columns that say which cell a line is about."""
NO_COLUMN = {"kind", "counts", "derived", "unit", "unanswered", "warm_up", UNSTEADY, FIRST_SOLVE}
"""The fields of a record that get no column of their own."""

_EXAMPLE_NUMBERS = {"example1": 1, "example2": 2}


def result_lines(results: Results) -> list[Line]:
    """Make the lines of results.csv. New columns come last, so that each released one keeps its position."""
    given_names = _all_names(row.parameters for row in results.rows)
    all_default_names = _all_names(row.cell.method.defaults for row in results.rows)
    default_names = [name for name in all_default_names if name not in given_names]
    further_names = _further_values(results)

    lines = []
    for row in results.rows:
        values = results.values[row]
        parameters = row.cell.method.defaults | row.parameters
        line = _fixed_columns(row, results)
        _add_columns(line, _picked(parameters, given_names), prefix="parameter")
        line["consistent"] = agrees(row) if row.cell.problem.instances > 1 else None
        _add_columns(line, _picked(values, further_names), prefix="count")

        later_columns: Line = {name: values[name] for name in MEASURES if name not in line}
        later_columns["case"] = row.cell.case_label
        later_columns["statistic"] = row.statistic
        _add_columns(line, later_columns, prefix="run")
        _add_columns(line, _picked(parameters, default_names), prefix="parameter")
        _add_columns(line, {"method_name": row.cell.method.name}, prefix="run")
        lines.append(line)
    return lines


def _further_values(results: Results) -> list[str]:
    """Name the values other than `MEASURES` that a row has, or that a table asks for."""
    asked = []
    for table in results.info.tables.values():
        asked += [name for name in table.columns if column_parts(name) == [name]]
    values_of_rows = [results.values[row] for row in results.rows]
    return [name for name in _all_names([*values_of_rows, asked]) if name not in MEASURES]


def _all_names(groups: Iterable[Iterable[str]]) -> list[str]:
    """List each name of these groups once, in the order in which they first come."""
    names: list[str] = []
    for group in groups:
        names.extend(group)
    return list(dict.fromkeys(names))


def _picked(values: Mapping[str, Any], names: list[str]) -> Line:
    return {name: values.get(name) for name in names}


def record_lines(records: Iterable[tuple[Cell, Outcome]]) -> Iterator[Line]:
    """Yield a line for each record, with a column for each of its parameters and counts."""
    for cell, record in records:
        parameters = {**(record.parameters or {}), **record.derived}
        line = place_of(cell) | record.model_dump(exclude=NO_COLUMN)
        line["parameters"] = settings_code(parameters)
        _add_columns(line, parameters, prefix="parameter")
        _add_columns(line, record.counts, prefix="count")
        line["case"] = cell.case_label
        yield line


def history_lines(rows: list[Row]) -> Iterator[Line]:
    """Yield a line for each step of each solve."""
    for row in rows:
        for solution in row.solutions:
            about = place_of(row.cell)
            about["omega_source"] = row.source.value
            about["parameters"] = settings_code(row.parameters)
            about["instance"] = solution.instance
            for step, res in enumerate(solution.history):
                # A stored 0 stands for no value, except at the end of a solve that converged.
                has_value = res != 0 or (step == solution.it and solution.met_test)
                shown_res = res if has_value else None
                yield about | {"step": step, "res": shown_res, "case": row.cell.case_label}


def place_of(cell: Cell) -> Line:
    """Fill the columns `PLACE`."""
    return {
        "table": cell.table,
        "problem_parameters": settings_code(cell.problem.parameters, exact=True),
        "n": cell.problem.n,
        "method": cell.method.label,
    }


def _add_columns(line: Line, columns: Mapping[str, Any], prefix: str) -> None:
    """Add columns to a line. A name that the line has already gets the prefix."""
    taken = set(line)
    if prefix == "parameter":
        taken.discard("omega")  # that column only keeps a place for the parameter
    for name, value in columns.items():
        column = f"{prefix}_{name}" if name in taken else name
        line[column] = value


def _fixed_columns(row: Row, results: Results) -> Line:
    """Fill the columns with which every results.csv begins."""
    cell = row.cell
    problem = cell.problem
    published = row.published or PublishedValues()
    values = results.values[row]
    reproduces = agrees(row) if problem.instances == 1 else None
    yardstick = median(row.yardsticks) if row.yardsticks else None
    return {
        "table": cell.table,
        "example": _EXAMPLE_NUMBERS.get(problem.family or ""),
        "mu": problem.parameters.get("mu"),
        "n": problem.n,
        "method": cell.method.label,
        "omega_source": row.source.value,
        "omega": None,  # it keeps its place, and gets its value with the other parameters
        "it": values["it"],
        "res": values["res"],
        "cpu": values["cpu"],
        "status": row.outcome.status,
        "problem": problem.family or " ".join(problem.files.values()),
        "cpu_factorization": values["cpu_factorization"],
        "cpu_iteration": values["cpu_iteration"],
        "cpu_process": values["cpu_process"],
        "samples": len(row.repeats),
        "spread": row.spread,
        "noisy": results.accuracy.is_noisy(row),
        "backend": row.outcome.backend,
        "threads": cell.threads,
        "error": values["error"],
        "complementarity": values["complementarity"],
        "published_omega": published.parameters.get("omega"),
        "published_it": _number(published.it),
        "published_res": _number(published.res),
        "published_cpu": _number(published.cpu),
        "reproduces": reproduces,
        "message": row.outcome.message,
        "problem_parameters": settings_code(problem.parameters, exact=True),
        "parameters": settings_code(row.parameters),
        "test": cell.stopping.test,
        "relative_residual": values["relative_residual"],
        "instances": problem.instances,
        "solved": values["solved"],
        "ruled_out": row.ruled_out,
        "yardstick": yardstick,
    }


def _number(printed: str | None) -> float | None:
    if printed is None:
        return None
    return int(printed) if printed.isdigit() else float(printed)
