"""Ratios of times with 95% intervals, worked out on logarithms."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from statistics import NormalDist, fmean, median, variance

from gavebench.results.estimates import trimmed_mean, variance_of_trimmed_mean, winsorized

DRIFT = 0.6  # of a machine's speed from one run to the next, on the logarithm, where no yardstick shows it
_CHANCE = 0.005  # that `stand_out` names any of many ratios that are all truly 1
_QUANTILE_OF_95 = NormalDist().inv_cdf(0.975)
_LONE_DEVIATION = 0.3  # a single sample is now and then twice too long, and no other sample shows it


class Speed(StrEnum):
    FASTER = "faster"
    SLOWER = "slower"
    WITHIN_NOISE = "within noise"
    UNKNOWN = "noise unknown"


@dataclass(frozen=True)
class Ratio:
    value: float
    noise: tuple[tuple[float, int], ...] | None
    """The independent parts of the variance of log(value), each with its degrees of freedom; None if unknown."""
    allowance: float = 0.0
    """For what no sample shows, as a half-width on the logarithm."""

    def allowing(self, *parts: float) -> "Ratio":
        return replace(self, allowance=math.hypot(self.allowance, *parts))

    @property
    def deviation(self) -> float | None:
        """Of log(value), with the allowance."""
        if self.noise is None:
            return None
        return math.hypot(math.sqrt(sum(part for part, _ in self.noise)), self.allowance / _QUANTILE_OF_95)

    @property
    def interval(self) -> tuple[float, float] | None:
        if self.noise is None:
            return None
        factor = math.exp(min(math.hypot(_half_width(self.noise), self.allowance), 50))
        return self.value / factor, self.value * factor

    @property
    def verdict(self) -> Speed:
        if self.interval is None:
            return Speed.UNKNOWN
        low, high = self.interval
        if low > 1:
            return Speed.SLOWER
        return Speed.FASTER if high < 1 else Speed.WITHIN_NOISE

    @property
    def inverse(self) -> "Ratio":
        return replace(self, value=1 / self.value)

    def known_digits(self, value: float) -> str:
        """A value that is as uncertain as this ratio, with two digits. With one, if even that is unsure."""
        low, high = replace(self, value=value).interval or (0, math.inf)
        first_place = math.floor(math.log10(value))
        place = first_place if (high - low) / 2 >= 10**first_place else first_place - 1
        return f"{round(value, -place):.{max(-place, 0)}f}"

    def __str__(self) -> str:
        if self.interval is None:
            return f"{self.value:.2f}"
        return f"{self.value:.2f} ({self.interval[0]:.2f}–{self.interval[1]:.2f})"


def capped(times: Sequence[float]) -> list[float]:
    """Each time as at most twice the median. Of three samples none is trimmed, and one must not decide a verdict."""
    limit = 2 * median(times)
    return [min(time, limit) for time in times]


def ratio_of(times: Sequence[float], baseline: Sequence[float]) -> Ratio:
    """Of samples from separate runs: the ratio of their trimmed means on the logarithm, with Yuen's interval."""
    ours = [math.log(time) for time in capped(times)]
    theirs = [math.log(time) for time in capped(baseline)]
    value = math.exp(trimmed_mean(ours) - trimmed_mean(theirs))
    if min(len(ours), len(theirs)) < 2:  # one sample says nothing about the noise
        return Ratio(value, None)
    return Ratio(value, (variance_of_trimmed_mean(winsorized(ours)), variance_of_trimmed_mean(winsorized(theirs))))


def geometric_mean(ratios: Sequence[Ratio]) -> Ratio:
    """Its noise is that of the samples within the cells or, where a cell has only one, the spread between them."""
    noise: tuple[tuple[float, int], ...] | None = None
    if all(ratio.noise is not None for ratio in ratios):
        noise = tuple((part / len(ratios) ** 2, freedom) for ratio in ratios for part, freedom in ratio.noise or ())
    elif len(ratios) > 1:
        noise = (_variance_of_mean([ratio.value for ratio in ratios]),)
    return Ratio(math.exp(fmean(math.log(ratio.value) for ratio in ratios)), noise)


def stand_out(ratios: Sequence[Ratio]) -> list[bool]:
    """Which of many ratios are slower. Among many, one passes its own 95% interval by chance, so that is widened.

    A few samples often understate their noise. So each ratio is given at least the mean variance of them all.
    """
    variances = [sum(part for part, _ in ratio.noise or ()) for ratio in ratios]
    usual, found = fmean(variances), []
    quantile = NormalDist().inv_cdf(1 - _CHANCE / len(ratios))
    for ratio, own in zip(ratios, variances, strict=True):
        deviation = math.hypot(math.sqrt(max(own, usual)), ratio.allowance / _QUANTILE_OF_95)
        deviation = deviation if ratio.noise else max(deviation, _LONE_DEVIATION)
        found.append(ratio.verdict is Speed.SLOWER and math.log(ratio.value) > quantile * deviation)
    return found


def _variance_of_mean(values: Sequence[float]) -> tuple[float, int]:
    return variance(map(math.log, values)) / len(values), len(values) - 1


def _half_width(noise: tuple[tuple[float, int], ...]) -> float:
    from scipy.special import stdtrit

    if (total := sum(part for part, _ in noise)) < 1e-24:
        return 1e-12
    freedom = total**2 / sum(part**2 / freedom for part, freedom in noise)  # Welch and Satterthwaite
    return float(stdtrit(freedom, 0.975)) * math.sqrt(total)
