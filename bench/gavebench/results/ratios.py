"""Ratios of times with 95% intervals, worked out on logarithms.

The logarithm of a ratio has a variance v, which samples show, and an allowance a for what they cannot show.
With Student's t, its 95% interval reaches √(t²v + a²) to each side.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from statistics import NormalDist, fmean, median, variance
from typing import NamedTuple, TypeAlias

from gavebench.results.estimates import Variance, logarithms, trimmed_mean, variance_of_trimmed_mean, winsorized

DRIFT = 0.6  # of a machine's speed from one run to the next, on the logarithm, where no yardstick shows it
_CHANCE = 0.005  # that `stand_out` names any of many ratios that are all truly 1
_QUANTILE_OF_95 = NormalDist().inv_cdf(0.975)  # 1.96: a half-width over its standard deviation
_LONE_DEVIATION = 0.3  # a single sample is now and then twice too long, and no other sample shows it
_MOST_HALF_WIDTH = 50  # so that its exponential does not overflow
_LEAST_HALF_WIDTH = 1e-12  # so that rounding alone never makes one of two equal times the faster
_LEAST_VARIANCE = 1e-24  # the square of that

Noise: TypeAlias = tuple[Variance, ...]
"""The independent parts of the variance of a ratio's logarithm."""


class Speed(StrEnum):
    """What the interval of a ratio says of the time in its numerator."""

    FASTER = "faster"
    SLOWER = "slower"
    WITHIN_NOISE = "within noise"
    UNKNOWN = "noise unknown"


class Interval(NamedTuple):
    low: float
    high: float


@dataclass(frozen=True)
class Ratio:
    """One time over another, with what is known of the error."""

    value: float
    noise: Noise | None
    """None if the noise is unknown."""
    allowance: float = 0.0
    """The half-width a, on the logarithm, for what no sample shows."""

    def allowing(self, *half_widths: float) -> "Ratio":
        """Add further allowances. They are independent, so they combine as √(a² + b² + …)."""
        return replace(self, allowance=math.hypot(self.allowance, *half_widths))

    @property
    def deviation(self) -> float | None:
        """The standard deviation of log(value), with the allowance."""
        if self.noise is None:
            return None
        return _deviation(_total_variance(self.noise), self.allowance)

    @property
    def interval(self) -> Interval | None:
        """The 95% interval, or None if the noise is unknown."""
        if self.noise is None:
            return None
        half_width = math.hypot(_students_half_width(self.noise), self.allowance)  # √(t²v + a²)
        factor = math.exp(min(half_width, _MOST_HALF_WIDTH))
        return Interval(self.value / factor, self.value * factor)

    @property
    def verdict(self) -> Speed:
        interval = self.interval
        if interval is None:
            return Speed.UNKNOWN
        if interval.low > 1:
            return Speed.SLOWER
        if interval.high < 1:
            return Speed.FASTER
        return Speed.WITHIN_NOISE

    @property
    def inverse(self) -> "Ratio":
        return replace(self, value=1 / self.value)

    def known_digits(self, value: float) -> str:
        """Write a value that is as uncertain as this ratio with two digits, or with one if even that is unsure."""
        interval = replace(self, value=value).interval
        first_place = math.floor(math.log10(value))  # the first digit counts units of 10**first_place
        if interval is None or (interval.high - interval.low) / 2 >= 10**first_place:
            last_place = first_place
        else:
            last_place = first_place - 1
        rounded = round(value, -last_place)
        decimals = max(-last_place, 0)
        return f"{rounded:.{decimals}f}"

    def __str__(self) -> str:
        interval = self.interval
        if interval is None:
            return f"{self.value:.2f}"
        return f"{self.value:.2f} ({interval.low:.2f}–{interval.high:.2f})"


def capped(times: Sequence[float]) -> list[float]:
    """Count each time as at most twice the median.

    Of three samples none is trimmed, and one of them must not decide a verdict.
    """
    limit = 2 * median(times)
    return [min(time, limit) for time in times]


def ratio_of(times: Sequence[float], baseline: Sequence[float]) -> Ratio:
    """Compare samples from separate runs, by the trimmed means of their logarithms and with Yuen's interval."""
    our_logs = logarithms(capped(times))
    their_logs = logarithms(capped(baseline))
    value = math.exp(trimmed_mean(our_logs) - trimmed_mean(their_logs))
    if len(our_logs) < 2 or len(their_logs) < 2:  # one sample says nothing about the noise
        return Ratio(value, None)
    our_variance = variance_of_trimmed_mean(winsorized(our_logs))
    their_variance = variance_of_trimmed_mean(winsorized(their_logs))
    return Ratio(value, (our_variance, their_variance))


def geometric_mean(ratios: Sequence[Ratio]) -> Ratio:
    """Average n ratios on the logarithm. The mean has no allowance.

    Its variance is Σv/n², from the samples within the cells. If a cell has only one sample, the variance is s²/n,
    where s² is the variance between the cells.
    """
    n = len(ratios)
    logs = logarithms([ratio.value for ratio in ratios])
    value = math.exp(fmean(logs))
    if all(ratio.noise is not None for ratio in ratios):
        parts = []
        for ratio in ratios:
            for v, freedom in ratio.noise or ():
                parts.append(Variance(v / n**2, freedom))
        return Ratio(value, tuple(parts))
    if n == 1:
        return Ratio(value, None)
    between_cells = Variance(variance(logs) / n, freedom=n - 1)
    return Ratio(value, (between_cells,))


def stand_out(ratios: Sequence[Ratio]) -> list[bool]:
    """Say for each of many ratios whether it is slower beyond chance.

    Among many ratios, one passes its own 95% interval by chance. So it must also pass Bonferroni's wider bound.
    A few samples often understate their noise. So each ratio is given at least the mean variance of them all.
    """
    variances = [_total_variance(ratio.noise or ()) for ratio in ratios]
    mean_variance = fmean(variances)
    quantile = NormalDist().inv_cdf(1 - _CHANCE / len(ratios))
    verdicts = []
    for ratio, v in zip(ratios, variances, strict=True):
        deviation = _deviation(max(v, mean_variance), ratio.allowance)
        if not ratio.noise:
            deviation = max(deviation, _LONE_DEVIATION)
        verdicts.append(ratio.verdict is Speed.SLOWER and math.log(ratio.value) > quantile * deviation)
    return verdicts


def _total_variance(noise: Noise) -> float:
    return sum(v for v, _ in noise)


def _deviation(v: float, allowance: float) -> float:
    """Compute √(v + (a/1.96)²), the standard deviation for a variance v and an allowance a."""
    return math.hypot(math.sqrt(v), allowance / _QUANTILE_OF_95)


def _students_half_width(noise: Noise) -> float:
    """Compute t√v, where v = Σvᵢ and each vᵢ has νᵢ degrees of freedom.

    Student's t has ν = v² / Σ(vᵢ²/νᵢ) degrees of freedom, after Welch and Satterthwaite.
    """
    from scipy.special import stdtrit

    v = _total_variance(noise)
    if v < _LEAST_VARIANCE:
        return _LEAST_HALF_WIDTH
    nu = v**2 / sum(v_i**2 / nu_i for v_i, nu_i in noise)
    t = float(stdtrit(nu, 0.975))
    return t * math.sqrt(v)
