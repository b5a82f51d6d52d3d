"""The numbers that a table can show of a row. A new one is a function here."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from statistics import fmean, geometric_mean

from gavebench.results.rows import Row

Value = float | None


@dataclass(frozen=True)
class Measure:
    heading: str
    form: str
    """A format specification, or "count" or "time"."""
    of: Callable[[Row, Row | None], Value]
    """From a row, and its table's baseline on the same problem."""


MEASURES: dict[str, Measure] = {}


def _measure(name: str, heading: str, form: str) -> Callable[[Callable[[Row, Row | None], Value]], object]:
    return lambda function: MEASURES.setdefault(name, Measure(heading, form, function))


def _worst(values: Iterable[Value]) -> Value:
    return max((value for value in values if value is not None), default=None)


_measure("it", "IT", "count")(lambda row, _: row.outcome.it)
_measure("res", "RES", ".2e")(lambda row, _: row.outcome.res)
_measure("cpu", "CPU", "time")(lambda row, _: row.seconds())
_measure("cpu_factorization", "CPU, set-up", "time")(lambda row, _: row.seconds("factorization"))
_measure("cpu_iteration", "CPU, steps", "time")(lambda row, _: row.seconds("iteration"))
_measure("cpu_process", "CPU, process", "time")(lambda row, _: row.seconds("process"))
_measure("error", "Error", ".2e")(lambda row, _: _worst(each.error for each in row.shown.values()))
_measure("solved", "Solved", "count")(lambda row, _: row.solved_count)


@_measure("complementarity", "complementarity", ".2e")
def _complementarity(row: Row, _: Row | None) -> Value:
    return _worst(each.complementarity for each in row.shown.values())


@_measure("relative_residual", "relative_residual", ".2e")
def _relative_residual(row: Row, _: Row | None) -> Value:
    return _worst(each.relative for each in row.shown.values())


@_measure("speedup", "Speed-up", ".2f")
def _speedup(row: Row, baseline: Row | None) -> Value:
    """Only where both solved the same instances."""
    if baseline is None or not row.solved or row.solved.keys() != baseline.solved.keys():
        return None
    ours, theirs = row.seconds(), baseline.seconds()
    return theirs / ours if ours and theirs else None


@_measure("rate", "Rate", ".3f")
def _rate(row: Row, _: Row | None) -> Value:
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


def values_of(row: Row, baseline: Row | None) -> dict[str, Value]:
    """By the names that `columns` and results.csv use: the measures above, the counts, and the user's measures."""
    values = {name: measure.of(row, baseline) for name, measure in MEASURES.items()}
    for name in row.cell.measure_digests:
        own = [each.values.get(name) for each in row.measured if each.instance in row.shown]
        known = [value for value in own if value is not None]
        values[name] = (known[0] if len(known) == 1 else fmean(known)) if len(known) == len(row.shown) > 0 else None
    for name, total in row.outcome.counts.items():
        # A method's own count of the name `rate` or `speedup` keeps that name.
        is_taken = name in values and name not in ("rate", "speedup")
        values[f"count_{name}" if is_taken else name] = total
    return values
