"""What the reader of a result should be warned of."""

from gavebench.config.values import Grid, listed
from gavebench.methods.statuses import ERROR, NO_VALUE, REFUSED, Status
from gavebench.results.rows import Row
from gavebench.store.records import Point


def parameters_at_an_end(row: Row) -> list[str]:
    """Those whose best value is the least or the greatest that the sweep had. ω cannot be below 0."""
    names = []
    for name in row.cell.swept if row.is_solved and row.optimum else ():
        values, best = listed(given := row.cell.parameters[name]), row.parameters[name]
        is_ordered = isinstance(given, Grid) or (len(values) > 1 and not any(isinstance(v, str | bool) for v in values))
        if is_ordered and best in (min(values), max(values)) and (name, best) != ("omega", 0):
            names.append(name)
    return names


def unjudged_points(row: Row) -> list[Point]:
    """They ended, by an error or for lack of time, while they could still win."""
    lost = [point for point in row.points if point.status in (ERROR, Status.TIME_LIMIT)]
    cost = row.merit.minimized, row.merit.steps
    return [
        point
        for point in lost
        if row.outcome.met_test and (point.counts.get(row.cell.minimize, 0), point.it or 0) < cost
    ]


def barred_points(row: Row) -> list[Point]:
    return [point for point in row.points if point.status in (NO_VALUE, REFUSED) and row.outcome.met_test]


def has_unequal_repeats(row: Row) -> bool:
    steps = {solution.instance: solution.it for solution in row.solutions}
    return row.is_solved and (
        not row.repeats_its_sweep or any(each.it != steps.get(each.instance) for each in row.samples)
    )
