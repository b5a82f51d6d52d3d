"""Judge the counts that a paper prints beside IT, such as solves or inner steps."""

import math
from statistics import fmean, stdev

from gavebench.printed.grid import spelling
from gavebench.printed.values import rounds_to
from gavebench.results import Row
from gavebench.results.rounding import Sensitivity

CONFIDENCE = 0.99  # a table has many cells, so a true one should seldom be doubted


def plausible_range(values: list[float]) -> tuple[float, float]:
    """Student's interval for the mean of as many other values."""
    from scipy.special import stdtrit

    count = len(values)
    if count < 2:
        return 0.0, math.inf
    # Where all ours are equal, one instance in as many may still differ by a step.
    deviation = max(stdev(values), count**-0.5)
    half = float(stdtrit(count - 1, (1 + CONFIDENCE) / 2)) * deviation * math.sqrt(2 / count)
    return fmean(values) - half, fmean(values) + half


def is_plausible(printed: str, values: list[float]) -> bool:
    """Whether other instances could have given the printed mean."""
    low, high = plausible_range(values)
    return rounds_to(min(max(float(printed), low), high), printed)


def our_name(row: Row, printed_name: str) -> str | None:
    """What the method calls a printed count. None if it has no such count."""
    wanted = spelling(printed_name).lower()
    return next((name for name in row.outcome.counts if spelling(name).lower() == wanted), None)


def may_be_for_each_step(row: Row, printed_name: str) -> bool:
    """A count in brackets may be a total, or a mean for each step. So may one with decimals."""
    assert row.published is not None
    source = row.published.sources.get(printed_name)
    return (source is not None and source.in_brackets) or "." in row.published.counts[printed_name]


def count_agreement(row: Row) -> dict[str, bool]:
    """For each printed count that the method reports, whether ours agrees."""
    checks = {}
    for printed_name, printed in row.published.counts.items() if row.published else ():
        name = our_name(row, printed_name)
        if name is None:
            continue
        solves = list(row.shown.values())
        total = row.outcome.counts[name]
        readings = [(total, [each.counts.get(name, 0) for each in solves])]
        if may_be_for_each_step(row, printed_name):
            for_each_step = [each.counts.get(name, 0) / (each.it or 1) for each in solves]
            readings.append((total / (row.outcome.it or 1), for_each_step))
        is_mean = row.cell.problem.instances > 1
        checks[printed_name] = any(
            rounds_to(ours, printed) or (is_mean and is_plausible(printed, values)) for ours, values in readings
        )
    return checks


def nearest_counts(row: Row, sensitivity: Sensitivity, steps: float) -> dict[str, float]:
    """Of the totals that rounding allows, those that are nearest to the printed counts."""
    counts = {}
    for printed_name, printed in row.published.counts.items() if row.published else ():
        name = our_name(row, printed_name)
        if name is None:
            continue
        allowed = sensitivity.count(name)
        total = float(printed)
        if total not in allowed and may_be_for_each_step(row, printed_name):
            total *= steps
        counts[name] = allowed.nearest(total)
    return counts


def unreported_counts(row: Row) -> list[str]:
    """The printed counts that our solve could have shown, if its method reported them."""
    if row.published is None or row.published.failed or not row.outcome.met_test:
        return []
    return [name for name in row.published.counts if our_name(row, name) is None]
