"""Judge the counts that a paper prints beside IT, such as solves or inner steps."""

import math
from collections.abc import Iterator
from statistics import fmean, stdev
from typing import NamedTuple

from gavebench.printed.grid import spelling
from gavebench.printed.values import rounds_to
from gavebench.results import Row
from gavebench.results.ratios import Interval
from gavebench.results.rounding import Sensitivity

CONFIDENCE = 0.99  # a table has many cells, so a true one should seldom be doubted


class _PrintedCount(NamedTuple):
    """A count that the paper prints, and that the method reports."""

    printed_name: str
    our_name: str
    text: str
    may_be_for_each_step: bool
    """A count in brackets may be a total, or a mean for each step. So may one with decimals."""


def plausible_range(values: list[float]) -> Interval:
    """Predict the mean of n other values from these n, with Student's interval: mean ± t·s·√(2/n)."""
    from scipy.special import stdtrit

    n = len(values)
    if n < 2:
        return Interval(0.0, math.inf)
    # Where all ours are equal, one instance in n may still differ by a step. That gives s = 1/√n.
    s = max(stdev(values), n**-0.5)
    t = float(stdtrit(n - 1, (1 + CONFIDENCE) / 2))
    half_width = t * s * math.sqrt(2 / n)
    mean = fmean(values)
    return Interval(mean - half_width, mean + half_width)


def agrees_with_mean(printed: str, our_mean: float, values: list[float], row: Row) -> bool:
    """Whether our mean of `values` rounds to the printed one, or other instances could have given that."""
    if rounds_to(our_mean, printed):
        return True
    if row.cell.problem.instances == 1:
        return False
    plausible = plausible_range(values)
    nearest = min(max(float(printed), plausible.low), plausible.high)
    return rounds_to(nearest, printed)


def our_name(row: Row, printed_name: str) -> str | None:
    """Find what the method calls a printed count. Return None if it has no such count."""
    wanted = spelling(printed_name).lower()
    for name in row.outcome.counts:
        if spelling(name).lower() == wanted:
            return name
    return None


def _printed_counts(row: Row) -> Iterator[_PrintedCount]:
    if row.published is None:
        return
    for printed_name, text in row.published.counts.items():
        name = our_name(row, printed_name)
        if name is None:
            continue
        source = row.published.sources.get(printed_name)
        is_in_brackets = source is not None and source.in_brackets
        yield _PrintedCount(printed_name, name, text, may_be_for_each_step=is_in_brackets or "." in text)


def count_agreement(row: Row) -> dict[str, bool]:
    """Say for each printed count that the method reports whether ours agrees."""
    return {count.printed_name: _count_agrees(row, count) for count in _printed_counts(row)}


def _count_agrees(row: Row, count: _PrintedCount) -> bool:
    solutions = row.shown.values()
    mean_total = row.outcome.counts[count.our_name]
    totals = [solution.counts.get(count.our_name, 0) for solution in solutions]
    if agrees_with_mean(count.text, mean_total, totals, row):
        return True
    if not count.may_be_for_each_step:
        return False
    mean_for_each_step = mean_total / (row.outcome.it or 1)
    for_each_step = [total / (solution.it or 1) for total, solution in zip(totals, solutions, strict=True)]
    return agrees_with_mean(count.text, mean_for_each_step, for_each_step, row)


def nearest_counts(row: Row, sensitivity: Sensitivity, steps: float) -> dict[str, float]:
    """Choose, of the totals that rounding allows, those that are nearest to the printed counts."""
    nearest = {}
    for count in _printed_counts(row):
        allowed = sensitivity.count(count.our_name)
        total = float(count.text)
        if total not in allowed and count.may_be_for_each_step:
            total *= steps
        nearest[count.our_name] = allowed.nearest(total)
    return nearest


def unreported_counts(row: Row) -> list[str]:
    """Name the printed counts that our solve could have shown, if its method reported them."""
    if row.published is None or row.published.failed or not row.outcome.met_test:
        return []
    return [name for name in row.published.counts if our_name(row, name) is None]
