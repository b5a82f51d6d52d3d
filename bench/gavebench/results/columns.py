"""The numbers that a table can show of a row. A new one is a line of `MEASURES`."""

from collections.abc import Callable
from statistics import fmean, geometric_mean
from typing import NamedTuple

from gavebench.results.fairness import have_one_language
from gavebench.results.rows import Row

Value = float | None


class Measure(NamedTuple):
    heading: str
    form: str
    """A format specification, or "count" or "time"."""
    of: Callable[[Row, Row | None], Value]
    """From a row, and its table's baseline on the same problem."""


def _worst(row: Row, name: str) -> Value:
    values = (vars(solution)[name] for solution in row.shown.values())
    return max((value for value in values if value is not None), default=None)


def _speedup(row: Row, baseline: Row | None) -> Value:
    """Only where both solved the same instances."""
    if baseline is None or not row.solved or row.solved.keys() != baseline.solved.keys():
        return None
    if not have_one_language([row, baseline]):
        return None
    ours, theirs = row.seconds(), baseline.seconds()
    return theirs / ours if ours and theirs and not (row.advantage or baseline.advantage) else None


def _part_of_time(row: Row, part: str) -> Value:
    """A whole solver does not show where its set-up ends."""
    return None if row.cell.method.is_whole else row.seconds(part)


def _rate(row: Row) -> Value:
    """(RES_k / RES_j)^(1/(k − j)), where k is IT and j = ⌊k/2⌋."""
    rates = []
    for solution in row.shown.values():
        k = len(solution.history) - 1
        if k < 1 or solution.res is None or not solution.history[k // 2]:
            return None
        rates.append((solution.res / solution.history[k // 2]) ** (1 / (k - k // 2)))
    if not rates:
        return None
    return geometric_mean(rates) if all(rates) else 0.0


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
    """By the names that `columns` and results.csv use: the measures above, the counts, and the user's measures."""
    values = {name: measure.of(row, baseline) for name, measure in MEASURES.items()}
    for name in row.cell.measure_digests:
        own = [each.values.get(name) for each in row.measured if each.instance in row.shown]
        known = [value for value in own if value is not None]
        values[name] = (known[0] if len(known) == 1 else fmean(known)) if len(known) == len(row.shown) > 0 else None
    for name in row.cell.shown_quantities:  # of the problem, so over all its instances
        known = [value for each in row.quantities if (value := each.values.get(name)) is not None]
        values[name] = fmean(known) if len(known) == row.cell.problem.instances else None
    for name, total in row.outcome.counts.items():
        # A method's own count keeps its name before the columns that came later than counts.
        is_taken = name in values and name not in ("rate", "speedup", *row.cell.shown_quantities)
        values[f"count_{name}" if is_taken else name] = total
    return values
