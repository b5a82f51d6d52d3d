"""The numbers that a table can show of a row. A new one is a line of `MEASURES`."""

from collections.abc import Callable
from statistics import fmean, geometric_mean
from typing import NamedTuple

from gavebench.results.fairness import have_one_language
from gavebench.results.rows import Row

Value = float | None


class Measure(NamedTuple):
    """One kind of number: how a table heads it and writes it, and how it is computed."""

    heading: str
    form: str
    """A format specification, or "count" or "time"."""
    of: Callable[[Row, Row | None], Value]
    """It takes a row, and the row of the table's baseline on the same problem."""


def _worst(row: Row, name: str) -> Value:
    """Find the greatest value of one field, over the solutions that the row shows."""
    values = [getattr(solution, name) for solution in row.shown.values()]
    known = [value for value in values if value is not None]
    return max(known, default=None)


def _speedup(row: Row, baseline: Row | None) -> Value:
    """Divide the baseline's time by the row's, if both solved the same instances and the times may be compared."""
    if baseline is None or not row.solved or row.solved.keys() != baseline.solved.keys():
        return None
    if not have_one_language([row, baseline]) or row.advantage or baseline.advantage:
        return None
    seconds = row.seconds()
    baseline_seconds = baseline.seconds()
    if not seconds or not baseline_seconds:
        return None
    return baseline_seconds / seconds


def _part_of_time(row: Row, part: str) -> Value:
    if row.cell.method.is_whole:
        return None  # a whole solver does not show where its set-up ends
    return row.seconds(part)


def _rate(row: Row) -> Value:
    """Compute (RES_k / RES_j)^(1/(k − j)), where k is IT and j = ⌊k/2⌋. Over instances, take the geometric mean."""
    rates = []
    for solution in row.shown.values():
        k = len(solution.history) - 1
        j = k // 2
        if k < 1 or solution.res is None or solution.history[j] == 0:
            return None
        rates.append((solution.res / solution.history[j]) ** (1 / (k - j)))
    if not rates:
        return None
    if 0 in rates:
        return 0.0
    return geometric_mean(rates)


MEASURES = {
    "it": Measure("IT", "count", lambda row, _: row.outcome.it),
    "res": Measure("RES", ".2e", lambda row, _: row.outcome.res),
    "cpu": Measure("CPU", "time", lambda row, _: row.seconds()),
    "cpu_factorization": Measure("CPU, set-up", "time", lambda row, _: _part_of_time(row, "factorization")),
    "cpu_iteration": Measure("CPU, steps", "time", lambda row, _: _part_of_time(row, "iteration")),
    "cpu_process": Measure("CPU, process", "time", lambda row, _: row.seconds("process")),
    "error": Measure("Error", ".2e", lambda row, _: _worst(row, "error")),
    "solved": Measure("Solved", "count", lambda row, _: row.solved_count),
    "complementarity": Measure("complementarity", ".2e", lambda row, _: _worst(row, "complementarity")),
    "relative_residual": Measure("relative_residual", ".2e", lambda row, _: _worst(row, "relative")),
    "speedup": Measure("Speed-up", ".2f", _speedup),
    "rate": Measure("Rate", ".3f", lambda row, _: _rate(row)),
}


def values_of(row: Row, baseline: Row | None) -> dict[str, Value]:
    """Compute the measures above, the user's measures, the problem's quantities and the counts.

    They go by the names that `columns` and results.csv use. A count whose name is taken gets the prefix `count_`.
    """
    values = {name: measure.of(row, baseline) for name, measure in MEASURES.items()}
    for name in row.cell.measure_digests:
        values[name] = _users_measure(row, name)
    for name in row.cell.shown_quantities:
        values[name] = _quantity(row, name)

    names_that_give_way = ("rate", "speedup", *row.cell.shown_quantities)
    for name, total in row.outcome.counts.items():
        if name in values and name not in names_that_give_way:
            values[f"count_{name}"] = total
        else:
            values[name] = total
    return values


def _users_measure(row: Row, name: str) -> Value:
    """Average a user's measure over the instances that are shown. Each of them must have a value."""
    values = [record.values.get(name) for record in row.measured if record.instance in row.shown]
    known = [value for value in values if value is not None]
    if not known or len(known) != len(row.shown):
        return None
    if len(known) == 1:
        return known[0]  # a whole number stays whole
    return fmean(known)


def _quantity(row: Row, name: str) -> Value:
    """Average a norm or an eigenvalue over all instances, solved or not. Each of them must have a value."""
    values = [record.values.get(name) for record in row.quantities]
    known = [value for value in values if value is not None]
    if len(known) != row.cell.problem.instances:
        return None
    return fmean(known)
