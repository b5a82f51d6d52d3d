"""What the reader of a result should be warned of."""

from gavebench.config.values import Grid, listed
from gavebench.methods.statuses import NO_VALUE, REFUSED
from gavebench.results import Results, Row
from gavebench.results.limits import reaches_another_solution
from gavebench.store import Point


def parameters_at_an_end(row: Row) -> list[str]:
    """Those whose best value is the least or the greatest that the sweep had. ω cannot be below 0."""
    names = []
    for name in row.cell.swept if row.is_solved and row.optimum else ():
        values, best = listed(given := row.cell.parameters[name]), row.parameters[name]
        is_ordered = isinstance(given, Grid) or (len(values) > 1 and not any(isinstance(v, str | bool) for v in values))
        if is_ordered and best in (min(values), max(values)) and (name, best) != ("omega", 0):
            names.append(name)
    return names


def barred_points(row: Row) -> list[Point]:
    return [point for point in row.points if point.status in (NO_VALUE, REFUSED) and row.outcome.met_test]


def has_unequal_repeats(row: Row) -> bool:
    steps = {solution.instance: solution.it for solution in row.solutions}
    return row.is_solved and (
        not row.repeats_its_sweep or any(each.it != steps.get(each.instance) for each in row.samples)
    )


def unknown_columns(results: Results) -> list[tuple[int, str]]:
    """Each table with a name in its `columns` that is no measure, and that no method of the run has counted."""
    counted = {name for values in results.values.values() for name in values}
    counted |= {name for row in results.rows for name in row.unsteady_counts}
    tables = [number for number, rows in results.tables.items() if any(row.solutions for row in rows)]
    return [(each, name) for each in tables for name in results.info.tables[each].shown_values if name not in counted]


def unknown_minimized(results: Results) -> list[str]:
    """The counts that are to be minimised, and that no method has."""
    counted = {name for row in results.rows for name in [*row.outcome.counts, *row.unsteady_counts]}
    return sorted({row.cell.minimize for row in results.own if row.solved} - counted - {"it"})


def at_other_solutions(results: Results) -> list[Row]:
    """The rows that reach another solution than the known one, unless a claim reports that of their table."""
    claims = [claim for claim in results.info.config.claims if claim.test == "reaches-solution"]
    reported = {number for claim in claims for number in claim.tables or results.tables}
    rows = [row for row in results.rows if row.cell.table not in reported]
    return [row for row in rows if reaches_another_solution(row, results.run.records)]
