"""From the samples of one problem to its times. A time is the product of its method's cost and its round's slowness.

Both are kept as logarithms, `cost` and `level`.
Let t[m, r] be the time of method m in round r, and let T be the mean that is trimmed by a quarter at each end:

    level[r]   = T over m of log t[m, r]
    cost[m, r] = log t[m, r] − level[r]
    seconds[m] = exp(T over r of cost[m, r] + T over r of level[r])

T and its variance are those of SciPy's `trim_mean` and `ttest_ind(trim=0.25)`. Loading those would add half a second
to every command.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean, median
from typing import NamedTuple, TypeAlias

Series: TypeAlias = Sequence[float]
"""One value for each round."""


class Variance(NamedTuple):
    """An estimate of a variance, with its degrees of freedom."""

    value: float
    freedom: int


def middle_half(values: Series) -> list[float]:
    """Sort k values, and leave out the ⌊k/4⌋ least and the ⌊k/4⌋ greatest."""
    cut = len(values) // 4
    return sorted(values)[cut : len(values) - cut]


def trimmed_mean(values: Series) -> float:
    return fmean(middle_half(values))


def winsorized(values: Series) -> list[float]:
    """Replace each value that trimming leaves out by the nearest one that it keeps."""
    kept = middle_half(values)
    least = kept[0]
    greatest = kept[-1]
    return [min(max(value, least), greatest) for value in values]


def variance_of_trimmed_mean(winsorized_values: Series) -> Variance:
    """Compute Yuen's variance from two or more winsorized values d, of which trimming keeps h.

    It is Σ(d − mean d)² / (h(h − 1)), with h − 1 degrees of freedom.
    """
    h = len(middle_half(winsorized_values))
    mean = fmean(winsorized_values)
    sum_of_squares = sum((d - mean) ** 2 for d in winsorized_values)
    return Variance(sum_of_squares / (h * (h - 1)), freedom=h - 1)


def logarithms(times: Series) -> list[float]:
    return [math.log(time) for time in times]


def round_levels(all_times: Sequence[Series]) -> list[float]:
    """Compute level[r] for each round, from the times of all methods."""
    times_by_round = zip(*all_times, strict=True)
    return [trimmed_mean(logarithms(times)) for times in times_by_round]


def log_costs(times: Series, levels: Series) -> list[float]:
    """Compute cost[m, r] for each round, from the times of one method m."""
    return [math.log(time) - level for time, level in zip(times, levels, strict=True)]


def paired_seconds(times: Series, parts: Series, all_times: Sequence[Series]) -> float:
    """Estimate a method's seconds at the problem's typical round, or a part of them such as the factorization.

    `parts` has the seconds of that part in each round. To estimate the whole time, pass `times` as `parts` too.
    A part gets its usual share of the whole, so that the parts add up.
    """
    if len(times) == 1:
        return parts[0]
    levels = round_levels(all_times)
    costs = log_costs(times, levels)
    seconds = math.exp(trimmed_mean(costs) + trimmed_mean(levels))
    seconds = min(max(seconds, min(times)), max(times))  # only rounding could take it out of this range
    shares = [part / time for part, time in zip(parts, times, strict=True)]
    return seconds * trimmed_mean(shares)


def variance_of_paired_seconds(times: Series, all_times: Sequence[Series]) -> Variance:
    """Estimate the variance of log seconds[m]. It is Yuen's, with d = winsorized cost + winsorized level."""
    levels = round_levels(all_times)
    costs = log_costs(times, levels)
    sums = [cost + level for cost, level in zip(winsorized(costs), winsorized(levels), strict=True)]
    return variance_of_trimmed_mean(sums)


def _least_seconds(times: Series, parts: Series, all_times: Sequence[Series]) -> float:
    """Take the part from the solve whose whole time is the least."""
    _, part = min(zip(times, parts, strict=True))
    return part


def _median_seconds(times: Series, parts: Series, all_times: Sequence[Series]) -> float:
    return median(parts)


@dataclass(frozen=True)
class Statistic:
    """One way to make a table's entry from samples."""

    seconds: Callable[[Series, Series, Sequence[Series]], float]
    """It takes a method's times, the part of each that is wanted, and the times of all methods in the same rounds."""
    noun: str
    has_known_error: bool = False


STATISTICS = {
    "paired": Statistic(paired_seconds, "paired estimate", has_known_error=True),
    "least": Statistic(_least_seconds, "least"),
    "median": Statistic(_median_seconds, "median"),
}
