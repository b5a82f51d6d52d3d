"""From the samples of one problem to its times. A time is the product of its method's cost and its round's speed.

The estimator is the mean that is trimmed by a quarter at each end, on logarithms, with the winsorized variance.
It is that of SciPy's `trim_mean` and `ttest_ind(trim=0.25)`. Loading those would add half a second to every command.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean, median
from typing import TypeAlias

Series: TypeAlias = Sequence[float]
"""One value for each round."""


def middle_half(values: Series) -> list[float]:
    """The values in order, without the least quarter and the greatest. A quarter is rounded down."""
    cut = len(values) // 4
    return sorted(values)[cut : len(values) - cut]


def trimmed_mean(values: Series) -> float:
    return fmean(middle_half(values))


def winsorized(values: Series) -> list[float]:
    """Each value that trimming leaves out is replaced by the nearest one that it keeps."""
    kept = middle_half(values)
    return [min(max(value, kept[0]), kept[-1]) for value in values]


def variance_of_trimmed_mean(winsorized_values: Series) -> tuple[float, int]:
    """Yuen's variance and its degrees of freedom. It needs two values or more."""
    kept = len(middle_half(winsorized_values))
    mean = fmean(winsorized_values)
    squares = sum((value - mean) ** 2 for value in winsorized_values)
    return squares / (kept * (kept - 1)), kept - 1


def round_levels(all_times: Sequence[Series]) -> list[float]:
    """For each round, the trimmed mean of the logarithms of all methods' times."""
    return [trimmed_mean([math.log(time) for time in of_round]) for of_round in zip(*all_times, strict=True)]


def log_costs(times: Series, levels: Series) -> list[float]:
    """The logarithms of one method's times, each without the level of its round."""
    return [math.log(time) - level for time, level in zip(times, levels, strict=True)]


def paired_seconds(times: Series, parts: Series, all_times: Sequence[Series]) -> float:
    """A method's seconds at the problem's typical round. A part gets its usual share of them, so that parts add up."""
    if len(times) == 1:
        return parts[0]
    levels = round_levels(all_times)
    seconds = math.exp(trimmed_mean(log_costs(times, levels)) + trimmed_mean(levels))
    seconds = min(max(seconds, min(times)), max(times))  # only rounding could take it out of this range
    shares = [part / time for part, time in zip(parts, times, strict=True)]
    return seconds * trimmed_mean(shares)


def variance_of_paired_seconds(times: Series, all_times: Sequence[Series]) -> tuple[float, int]:
    """Of the logarithm, with its degrees of freedom. Both the method's cost and the rounds' levels add to it."""
    levels = round_levels(all_times)
    costs = log_costs(times, levels)
    spread = [cost + level for cost, level in zip(winsorized(costs), winsorized(levels), strict=True)]
    return variance_of_trimmed_mean(spread)


def _least_seconds(times: Series, parts: Series, all_times: Sequence[Series]) -> float:
    """The parts of a least time are those of that same solve."""
    _, part = min(zip(times, parts, strict=True))
    return part


def _median_seconds(times: Series, parts: Series, all_times: Sequence[Series]) -> float:
    return median(parts)


@dataclass(frozen=True)
class Statistic:
    """One way to make a table's entry from samples."""

    seconds: Callable[[Series, Series, Sequence[Series]], float]
    """From a method's times, the part of each that is wanted, and the times of all methods in the same rounds."""
    noun: str
    has_known_error: bool = False


STATISTICS = {
    "paired": Statistic(paired_seconds, "paired estimate", has_known_error=True),
    "least": Statistic(_least_seconds, "least"),
    "median": Statistic(_median_seconds, "median"),
}
