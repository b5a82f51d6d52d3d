"""What the reader of a result should be warned of."""

from typing import NamedTuple

from gavebench.config.values import Grid, Value, Values, listed
from gavebench.methods.statuses import NO_VALUE, REFUSED
from gavebench.results import Results, Row
from gavebench.results.limits import reaches_another_solution
from gavebench.store import Point


class UnknownColumn(NamedTuple):
    """A name in a table's `columns` that is no measure, and that no method of the run has counted."""

    table: int
    name: str


def parameters_at_an_end(row: Row) -> list[str]:
    """Name the parameters whose best value is the least or the greatest that the sweep had."""
    if not row.is_solved or row.optimum is None:
        return []
    names = []
    for name in row.cell.swept:
        swept_values = row.cell.parameters[name]
        best = row.parameters[name]
        if name == "omega" and best == 0:
            continue  # ω cannot be below 0
        if not _is_ordered(swept_values):
            continue
        values = listed(swept_values)
        if best in (min(values), max(values)):
            names.append(name)
    return names


def _is_ordered(swept_values: Values) -> bool:
    """Whether the values are a grid, or a list of several numbers."""
    if isinstance(swept_values, Grid):
        return True
    values = listed(swept_values)
    return len(values) > 1 and not has_words(values)


def has_words(values: list[Value]) -> bool:
    """Whether any of a parameter's values is no number."""
    return any(isinstance(value, str | bool) for value in values)


def barred_points(row: Row) -> list[Point]:
    """List the points that could not be tried, in a sweep that found a result elsewhere."""
    if not row.outcome.met_test:
        return []
    return [point for point in row.points if point.status in (NO_VALUE, REFUSED)]


def has_unequal_repeats(row: Row) -> bool:
    """Whether the sweep and the timed solves of a solved row did not all take the same number of steps."""
    if not row.is_solved:
        return False
    if not row.repeats_its_sweep:
        return True
    steps_by_instance = {solution.instance: solution.it for solution in row.solutions}
    return any(sample.it != steps_by_instance.get(sample.instance) for sample in row.samples)


def unknown_columns(results: Results) -> list[UnknownColumn]:
    """List the unknown columns of each table in which something was run."""
    known_names: set[str] = set()
    for row in results.rows:
        known_names.update(results.values[row])
        known_names.update(row.unsteady_counts)

    unknown = []
    for number, rows in results.tables.items():
        if not any(row.solutions for row in rows):
            continue
        for name in results.info.tables[number].shown_values:
            if name not in known_names:
                unknown.append(UnknownColumn(number, name))
    return unknown


def unknown_minimized(results: Results) -> list[str]:
    """Name the counts that are to be minimised, and that no method has."""
    known_names = {"it"}
    for row in results.rows:
        known_names.update(row.outcome.counts)
        known_names.update(row.unsteady_counts)
    minimized = {row.cell.minimize for row in results.own if row.solved}
    return sorted(minimized - known_names)


def at_other_solutions(results: Results) -> list[Row]:
    """List the rows that reach another solution than the known one, unless a claim reports that of their table."""
    reported_tables: set[int] = set()
    for claim in results.info.config.claims:
        if claim.test == "reaches-solution":
            reported_tables.update(claim.tables or results.tables)
    rows = [row for row in results.rows if row.cell.table not in reported_tables]
    return [row for row in rows if reaches_another_solution(row, results.run.records)]
