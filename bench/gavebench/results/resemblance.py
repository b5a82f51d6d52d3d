"""Whether a success resembles those of the solves with perturbed data, where rounding decides how these end.

The ranges in `spread` say what cannot be ruled out. These narrower ones say what was seen, and a pass needs both.
Their margins are factors, since a margin in widths would reach down to 0.
"""

from itertools import pairwise

from gavebench.results.sameness import ACCURACY_FIELDS, accuracy_differences, rounding_level
from gavebench.results.spread import Range, Spread
from gavebench.store import Outcome, Solution

_LEAST_FACTOR = 2  # for IT and counts
_ERROR_POWER = 3
_FALL_MARGIN = 10
_TINY = 1e-16  # stands for an error of 0 in a ratio


def resembles(stored: Outcome, spread: Spread) -> bool:
    """Whether one instance's success is like those of the solves. A solve with a history has more to compare."""
    if spread.has_firm_end:
        return True  # the ranges in `spread` are narrow then
    if not spread.converged:
        return False
    if (stored.it or 0) not in _whole_range([each.it or 0 for each in spread.converged]):
        return False
    if (stored.res or 0) not in seen_res(spread):
        return False
    for name, total in stored.counts.items():
        if total not in _whole_range([each.counts.get(name, 0) for each in spread.converged]):
            return False
    if not isinstance(stored, Solution):
        return True
    return _has_seen_falls(stored, spread) and _has_seen_accuracy(stored, spread)


def seen_res(spread: Spread) -> Range:
    """Of a solve that converges. It may end below the least RES that was seen, by about one more step."""
    if spread.has_firm_end or not spread.converged:
        return spread.res
    least_res = min(each.res or 0 for each in spread.converged)
    last_falls = [_greatest_fall(each.history[-2:], spread) for each in spread.converged]
    low = least_res / (_FALL_MARGIN * max(last_falls))
    if low <= rounding_level([spread.first], spread.cell):
        return spread.res
    return Range(low, spread.res.high)


def _whole_range(values: list[float]) -> Range:
    """For IT or a count. If the solves have 7 to 21, which is a factor of 3, this is 7/3 to 63."""
    least = min(values)
    most = max(values)
    factor = max(most / max(least, 1), _LEAST_FACTOR)
    return Range(least / factor, most * factor)


def _has_seen_falls(stored: Solution, spread: Spread) -> bool:
    """Where the solves have parted, no step may lower RES by much more than any of theirs does."""
    shortest = min(len(each.history) for each in spread.converged)
    start = max(min(spread.common_steps, shortest - 1) - 1, 0)
    seen = max(_greatest_fall(each.history[start:], spread) for each in spread.solves)
    return _greatest_fall(stored.history[start:], spread) <= _FALL_MARGIN * seen * seen


def _greatest_fall(history: list[float], spread: Spread) -> float:
    """The greatest factor by which one step lowers RES, down to the level of rounding errors."""
    floor = max(rounding_level([spread.first], spread.cell), _TINY)
    falls = [before / max(after, floor) for before, after in pairwise(history)]
    return max([1.0, *falls])


def _has_seen_accuracy(stored: Solution, spread: Spread) -> bool:
    """Where the solves agree on an error, the record must agree too."""
    scale = _scale_by_res(stored, spread)
    for name, field in ACCURACY_FIELDS.items():
        if not all(_differs_in(name, each, stored, spread) for each in spread.converged):
            continue
        values = [getattr(each, field) for each in spread.converged]
        known = [max(value, _TINY) for value in values if value is not None]
        if not known:
            return False
        ratio = min(max(known) / min(known), 1 / _TINY)
        factor = ratio**_ERROR_POWER
        seen = Range(min(known) / factor * scale.low, max(known) * factor * scale.high)
        if max(getattr(stored, field), _TINY) not in seen:
            return False
    return True


def _scale_by_res(stored: Solution, spread: Spread) -> Range:
    """A greater RES than the solves have allows a greater error. A step that none of them shows allows a lesser one."""
    ratios = [(stored.res or 0) / max(each.res or 0, _TINY) for each in spread.converged]
    steps = {each.it for each in spread.converged}
    high = max(min(ratios), 1)
    if len(steps) > 1 or stored.it in steps:
        return Range(1, high)
    return Range(min(max(ratios), 1), high)


def _differs_in(name: str, ours: Solution, stored: Solution, spread: Spread) -> bool:
    return any(difference.name == name for difference in accuracy_differences(ours, stored, spread.cell))
