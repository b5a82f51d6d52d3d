"""How good a run's ratios of CPU are. The last line, `noisy`, bold type, claims and further rounds all ask here.

Every answer comes from the paired estimate, whatever statistic the tables show. docs/timing.md has the formulas.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from statistics import fmean, median

import numpy as np

from gavebench.grouping import grouped
from gavebench.results.estimates import log_costs, round_levels, trimmed_mean, variance_of_trimmed_mean, winsorized
from gavebench.results.ratios import DRIFT, Ratio, Speed, ratio_of
from gavebench.results.rows import Row

_UNSEEN = 0.03  # a half-width for what all rounds of a run share, such as where the arrays lie in memory
_FREEDOM_OF_THREE = 2  # the degrees of freedom of three rounds
_LONE_SAMPLE = 1.3  # the factor by which a time may be off, where no second round shows the noise
_SLOW = 1.25  # a yardstick that takes so many times its usual time shows a slow machine
_FAIR, _POOR = 0.1, 0.2  # a problem below the first is never noisy, and one above the second always is


@dataclass(frozen=True)
class Yardstick:
    """Its seconds: the median, and the range that holds eight samples in ten."""

    typical: float
    low: float
    high: float

    @classmethod
    def of(cls, rows: list[Row]) -> "Yardstick | None":
        times = [sample.yardstick for row in rows for repeat in row.repeats for sample in repeat]
        return cls(*np.percentile(np.array(times), [50, 10, 90]).tolist()) if times and all(times) else None

    @property
    def movement(self) -> float:
        """Half of the range, on the logarithm."""
        return math.log(self.high / self.low) / 2


@dataclass(frozen=True)
class _Estimate:
    """The logarithm of a ratio of two times, as the rounds of its own problem give it."""

    value: float
    rounds: int
    variance: float = 0.0
    freedom: int = 0


class Accuracy:
    def __init__(self, rows: list[Row]) -> None:
        self.timed = [row for row in rows if row.repeats]
        self.yardstick = Yardstick.of(self.timed)
        # Each method with the next one. A method that is alone is paired with itself.
        contests = grouped(self.timed, lambda row: row.contest).values()
        self._pairs = [pair for rivals in contests for pair in pairwise(rivals if len(rivals) > 1 else 2 * rivals)]
        self.has_ratios = any(ours is not theirs for ours, theirs in self._pairs)
        self._estimates = {pair: _estimate(*pair) for pair in self._pairs}
        self._with_spread = [estimate for estimate in self._estimates.values() if estimate and estimate.freedom]

    @cached_property
    def _least_freedom(self) -> int:
        """Four rounds leave one degree of freedom. With the other problems, they are no less sure than three."""
        return min(sum(estimate.freedom for estimate in self._with_spread), _FREEDOM_OF_THREE)

    @cached_property
    def _usual_variance(self) -> float:
        """The median over the run of the variance that one round has."""
        return median(estimate.variance * estimate.rounds for estimate in self._with_spread)

    def ratio(self, ours: Row, theirs: Row) -> Ratio:
        """Of two methods' times on one problem. Its noise is unknown if the run has only one round of each problem."""
        estimate = self._estimates.get((ours, theirs)) or _estimate(ours, theirs)
        if estimate is None:  # before format 5, they may have been timed in separate runs
            return ratio_of(ours.times(), theirs.times()).allowing(DRIFT)
        value = math.exp(estimate.value)
        if not self._with_spread:
            return Ratio(value, None, _UNSEEN)
        # A few rounds may agree by chance, and the problem then gets no more of them.
        variance = max(estimate.variance, self._usual_variance / estimate.rounds)
        freedom = max(estimate.freedom, self._least_freedom)
        return Ratio(value, ((variance, freedom),), _UNSEEN)

    def slowness(self, row: Row) -> float:
        """How many times slower than usual the machine was beside every sample. 1 unless it was much slower."""
        if self.yardstick is None:
            return 1
        slowness = min(row.yardsticks) / self.yardstick.typical
        return slowness if slowness > _SLOW else 1

    @cached_property
    def moves(self) -> dict[Row, float]:
        """How far a second run would move a row's ratio to its neighbours: a standard deviation, on the logarithm."""
        found: dict[Row, float] = {}
        for pair in self._pairs:
            if (deviation := self.ratio(*pair).deviation) is not None:
                found |= {row: max(found.get(row, 0), math.sqrt(2) * deviation) for row in pair}
        return found

    @cached_property
    def _much_worse_above(self) -> float:
        return max(2 * median(self.moves.values() or [0]), _FAIR)

    @cached_property
    def _on_a_bad_machine(self) -> set[Row]:
        return {row for row in self.timed if self.slowness(row) > 1 or row.was_disturbed}

    @cached_property
    def much_worse(self) -> set[Row]:
        """The rows whose times are much less sure than the run's others."""
        return self._on_a_bad_machine | {row for row, move in self.moves.items() if move > self._much_worse_above}

    @property
    def has_a_steady_problem(self) -> bool:
        return bool({row.cell.place for row in self.timed} - {row.cell.place for row in self.much_worse})

    @property
    def typical_move(self) -> float | None:
        """The root mean square of the moves. None if it is not known.

        A move that is much worse counts as if it were at the limit. It may be large by chance, and others small by
        chance, so to leave it out would flatter the run.
        """
        rows = [row for row in self.moves if row not in self._on_a_bad_machine] or [*self.moves]
        moves = [min(self.moves[row], self._much_worse_above) for row in rows]
        return math.sqrt(fmean(move**2 for move in moves)) if moves else None

    def is_noisy(self, row: Row) -> bool:
        """Whether the time that is shown is unsure."""
        return row in self.much_worse or self.moves.get(row, 0) > _POOR

    def is_within_noise(self, row: Row, fastest: Row) -> bool:
        """Whether a time cannot be told from the least one on its problem."""
        ratio = self.ratio(row, fastest)
        if ratio.interval is None:
            return ratio.value <= _LONE_SAMPLE
        return ratio.verdict is not Speed.SLOWER


def _estimate(ours: Row, theirs: Row) -> _Estimate | None:
    """None if the two share no round. A row that is paired with itself has the noise of its own times."""
    if theirs in ours.side_by_side:
        our_times = ours.times()
        their_times = theirs.times()
        levels = round_levels([row.times() for row in ours.side_by_side])
    else:
        our_times, their_times = _in_shared_rounds(ours, theirs)
        levels = round_levels([our_times, their_times])
    if not levels:
        return None
    our_costs = log_costs(our_times, levels)
    their_costs = log_costs(their_times, levels)
    value = trimmed_mean(our_costs) - trimmed_mean(their_costs)
    if len(levels) == 1:
        return _Estimate(value, rounds=1)
    if ours is theirs:
        spread = winsorized([math.log(time) for time in our_times])
    else:
        spread = [our - their for our, their in zip(winsorized(our_costs), winsorized(their_costs), strict=True)]
    variance, freedom = variance_of_trimmed_mean(spread)
    return _Estimate(value, len(levels), variance, freedom)


def _in_shared_rounds(ours: Row, theirs: Row) -> tuple[list[float], list[float]]:
    """The times of both in each round that they share. Before format 5, a method could have rounds of its own."""
    our_times = []
    their_times = []
    for our_rounds, our_time in zip(ours.rounds, ours.times(), strict=True):
        for their_rounds, their_time in zip(theirs.rounds, theirs.times(), strict=True):
            if our_rounds & their_rounds:
                our_times.append(our_time)
                their_times.append(their_time)
                break
    return our_times, their_times
