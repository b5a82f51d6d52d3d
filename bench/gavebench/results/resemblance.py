"""Whether a success resembles those of the solves with perturbed data, where rounding decides how these end.

The ranges in `spread` say what cannot be ruled out. These narrower ones say what was seen, and a pass needs both.
Their margins are factors, since a margin in widths would reach down to 0.

A step's "fall" is the factor by which it lowers RES.
"""

from itertools import pairwise

from gavebench.results.sameness import ACCURACY_FIELDS, accuracy_differences, rounding_level
from gavebench.results.spread import Range, Spread
from gavebench.store import Outcome, Solution

_LEAST_FACTOR = 2  # IT and counts may always lie outside what was seen by this factor
_ERROR_POWER = 3  # errors that were seen to differ by a factor f may lie outside what was seen by f³
_FALL_MARGIN = 10  # a fall may be so many times greater than what was seen would suggest
_TINY = 1e-16  # stands for an error of 0 in a ratio


def resembles(stored: Outcome, spread: Spread) -> bool:
    """Whether one instance's success is like those of the solves. A solve with a history has more to compare."""
    if spread.has_firm_end:
        return True  # the ranges in `spread` are narrow then
    if not spread.converged:
        return False
    seen_steps = [solve.it or 0 for solve in spread.converged]
    if (stored.it or 0) not in _widened(seen_steps):
        return False
    if (stored.res or 0) not in seen_res(spread):
        return False
    for name, total in stored.counts.items():
        seen_totals = [solve.counts.get(name, 0) for solve in spread.converged]
        if total not in _widened(seen_totals):
            return False
    if not isinstance(stored, Solution):
        return True
    return _has_seen_falls(stored, spread) and _has_seen_accuracy(stored, spread)


def seen_res(spread: Spread) -> Range:
    """Bound the last RES of a solve that converges. It may end below the least that was seen, by about one step."""
    if spread.has_firm_end or not spread.converged:
        return spread.res
    least_res = min(solve.res or 0 for solve in spread.converged)
    greatest_last_fall = max(_greatest_fall(solve.history[-2:], spread) for solve in spread.converged)
    low = least_res / (_FALL_MARGIN * greatest_last_fall)
    if low <= rounding_level([spread.first], spread.cell):
        return spread.res
    return Range(low, spread.res.high)


def _widened(values: list[float]) -> Range:
    """Widen the range of IT or of a count by its own factor. From 7 to 21, a factor of 3, it goes to 7/3 to 63."""
    least = min(values)
    most = max(values)
    seen_factor = most / max(least, 1)
    factor = max(seen_factor, _LEAST_FACTOR)
    return Range(least / factor, most * factor)


def _has_seen_falls(stored: Solution, spread: Spread) -> bool:
    """Whether no stored fall is much greater than two of the solves' together, from where the solves have parted."""
    shortest_history = min(len(solve.history) for solve in spread.converged)
    parting_step = min(spread.common_steps, shortest_history - 1)  # the last fall of each solve always counts
    start = max(parting_step - 1, 0)
    seen_fall = max(_greatest_fall(solve.history[start:], spread) for solve in spread.solves)
    stored_fall = _greatest_fall(stored.history[start:], spread)
    return stored_fall <= _FALL_MARGIN * seen_fall * seen_fall


def _greatest_fall(history: list[float], spread: Spread) -> float:
    """Find the greatest fall in a history. It is at least 1, and counts only down to the level of rounding errors."""
    floor = max(rounding_level([spread.first], spread.cell), _TINY)
    falls = [before / max(after, floor) for before, after in pairwise(history)]
    return max([1.0, *falls])


def _has_seen_accuracy(stored: Solution, spread: Spread) -> bool:
    """Whether each stored error is that of one of the solves, or lies in the widened range of theirs."""
    scale = _scale_by_res(stored, spread)
    for name, field in ACCURACY_FIELDS.items():
        if any(_has_same_value(name, solve, stored, spread) for solve in spread.converged):
            continue
        values = [getattr(solve, field) for solve in spread.converged]
        known = [max(value, _TINY) for value in values if value is not None]
        if not known:
            return False
        seen_factor = min(max(known) / min(known), 1 / _TINY)  # so that its power does not overflow
        factor = seen_factor**_ERROR_POWER
        allowed = Range(min(known) / factor * scale.low, max(known) * factor * scale.high)
        if max(getattr(stored, field), _TINY) not in allowed:
            return False
    return True


def _scale_by_res(stored: Solution, spread: Spread) -> Range:
    """Find the factors by which the stored RES moves the two ends of the range of errors.

    A greater RES than all the solves have allows a greater error. A lesser RES allows a lesser error only if the
    solves all end at one step, and the stored one ends at another.
    """
    ratios = [(stored.res or 0) / max(solve.res or 0, _TINY) for solve in spread.converged]
    seen_steps = {solve.it for solve in spread.converged}
    high = max(min(ratios), 1)
    if len(seen_steps) > 1 or stored.it in seen_steps:
        return Range(1, high)
    low = min(max(ratios), 1)
    return Range(low, high)


def _has_same_value(name: str, solve: Solution, stored: Solution, spread: Spread) -> bool:
    return all(difference.name != name for difference in accuracy_differences(solve, stored, spread.cell))
