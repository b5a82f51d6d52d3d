"""Judge a replayed row against the values that a paper prints."""

import math
from statistics import fmean, stdev

from gavebench.methods.statuses import ERROR
from gavebench.store.notation import res_rounds_to, rounds_to
from gavebench.store.rows import Row

_CONFIDENCE = 0.99  # a table has many cells, so a true one should seldom be doubted


def reproduces(row: Row) -> bool | None:
    """Whether our IT and RES round to those printed. None if there is nothing to judge so, as for a mean."""
    printed = row.printed
    if printed is None or not _is_replayed(row) or row.cell.problem.instances > 1:
        return None
    if printed.failed:
        return not row.is_solved and row.outcome.status != ERROR
    checks = []
    if printed.it is not None:
        checks.append(it_agrees(row))
    if printed.res is not None:
        checks.append(res_agrees(row))
    if printed.solved is not None:
        checks.append(row.is_solved == (printed.solved[0] > 0))
    return all(checks) if checks else None


def is_consistent(row: Row) -> bool | None:
    """Whether a printed mean IT and number solved could come from instances like ours. None if there are none."""
    printed = row.printed
    if printed is None or not _is_replayed(row) or row.cell.problem.instances == 1:
        return None
    checks = []
    if printed.it is not None:
        checks.append(it_agrees(row))
    if printed.solved is not None or printed.failed:
        checks.append(solved_agrees(row))
    return all(checks) if checks else None


def agrees(row: Row) -> bool | None:
    return is_consistent(row) if row.cell.problem.instances > 1 else reproduces(row)


def it_agrees(row: Row) -> bool:
    printed = row.printed
    if printed is None or printed.it is None or not row.outcome.met_test:
        return False
    if rounds_to((row.outcome.it or 0) + printed.it_offset, printed.it):
        return True
    if row.cell.problem.instances == 1:
        return False
    low, high = plausible_means(row)
    nearest = min(max(float(printed.it), low), high)
    return rounds_to(nearest, printed.it)


def res_agrees(row: Row) -> bool:
    printed = row.printed
    return bool(printed and printed.res and row.outcome.met_test and res_rounds_to(row.outcome.res, printed.res))


def solved_agrees(row: Row) -> bool:
    """By Fisher's exact test."""
    from scipy.stats import fisher_exact

    instances = row.cell.problem.instances
    solved, out_of = row.printed.solved if row.printed and row.printed.solved else (0, instances)
    table = [[row.solved_count, instances - row.solved_count], [round(solved), out_of - round(solved)]]
    return bool(fisher_exact(table)[1] >= 1 - _CONFIDENCE)


def plausible_means(row: Row) -> tuple[float, float]:
    """Student's interval for the mean IT of as many other instances."""
    from scipy.special import stdtrit

    steps = [(each.it or 0) + (row.printed.it_offset if row.printed else 0) for each in row.shown.values()]
    if (count := len(steps)) < 2:
        return 0.0, math.inf
    # Where all ours are equal, one instance in as many may still differ by a step.
    deviation = max(stdev(steps), count**-0.5)
    half = float(stdtrit(count - 1, (1 + _CONFIDENCE) / 2)) * deviation * math.sqrt(2 / count)
    return fmean(steps) - half, fmean(steps) + half


def _is_replayed(row: Row) -> bool:
    return row.source == "published" and row.is_finished
