"""How good a run's ratios of CPU are. The last line, `noisy`, bold type, claims and further rounds all ask here.

Every answer comes from the paired estimate, whatever statistic the tables show. The symbols are those of estimates.py
and ratios.py, and docs/timing.md has an example with numbers.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from statistics import fmean, median

import numpy as np

from gavebench.grouping import grouped
from gavebench.results.estimates import (
    Variance,
    log_costs,
    logarithms,
    round_levels,
    trimmed_mean,
    variance_of_trimmed_mean,
    winsorized,
)
from gavebench.results.ratios import DRIFT, Ratio, Speed, ratio_of
from gavebench.results.rows import Row

_UNSEEN = 0.03  # the allowance for what all rounds of a run share, such as where the arrays lie in memory
_FREEDOM_OF_THREE = 2  # the degrees of freedom of three rounds
_LONE_SAMPLE = 1.3  # the factor by which a time may be off, where no second round shows the noise
_SLOW = 1.25  # a yardstick that takes so many times its usual time shows a slow machine
_FAIR_MOVE = 0.1  # a move below this never makes a row noisy
_POOR_MOVE = 0.2  # a move above this always does


@dataclass(frozen=True)
class Yardstick:
    """The seconds that the yardstick took in a run: the median, and the range that holds eight samples in ten."""

    typical: float
    low: float
    high: float

    @classmethod
    def of(cls, rows: list[Row]) -> "Yardstick | None":
        """Sum up the samples of these rows. Return None unless each of them has a yardstick."""
        times = []
        for row in rows:
            for repeat in row.repeats:
                times += [sample.yardstick for sample in repeat]
        if not times or not all(times):
            return None
        typical, low, high = np.percentile(np.array(times), [50, 10, 90]).tolist()
        return cls(typical, low, high)

    @property
    def movement(self) -> float:
        """Half of the range, on the logarithm."""
        return math.log(self.high / self.low) / 2


@dataclass(frozen=True)
class _Estimate:
    """The logarithm of a ratio of two times, as the k rounds of its own problem give it."""

    log_ratio: float
    rounds: int
    variance: float = 0.0
    freedom: int = 0
    """The degrees of freedom of the variance. One round has none."""


class Accuracy:
    """The errors of all ratios of CPU in one run. A problem with few rounds learns from the others."""

    def __init__(self, rows: list[Row]) -> None:
        self.timed = [row for row in rows if row.repeats]
        self.yardstick = Yardstick.of(self.timed)
        self._neighbours = _neighbours(self.timed)
        self.has_ratios = any(ours is not theirs for ours, theirs in self._neighbours)
        self._estimates = {(ours, theirs): _estimate(ours, theirs) for ours, theirs in self._neighbours}
        self._with_variance = [estimate for estimate in self._estimates.values() if estimate and estimate.freedom]

    @cached_property
    def _least_freedom(self) -> int:
        """The fewest degrees of freedom that a ratio is given.

        Four rounds leave only one. But with the run's other problems, they are no less sure than three rounds.
        """
        freedom_of_run = sum(estimate.freedom for estimate in self._with_variance)
        return min(freedom_of_run, _FREEDOM_OF_THREE)

    @cached_property
    def _usual_variance_of_a_round(self) -> float:
        """The median of kv over the run."""
        return median(estimate.rounds * estimate.variance for estimate in self._with_variance)

    def ratio(self, ours: Row, theirs: Row) -> Ratio:
        """Estimate our time over theirs, on one problem. The noise is unknown if no problem has a second round."""
        estimate = self._estimates.get((ours, theirs)) or _estimate(ours, theirs)
        if estimate is None:  # before format 5, they may have been timed in separate runs
            return ratio_of(ours.times(), theirs.times()).allowing(DRIFT)
        value = math.exp(estimate.log_ratio)
        if not self._with_variance:
            return Ratio(value, None, _UNSEEN)
        # A few rounds may agree by chance, and the problem then gets no more of them. So kv is at least its median.
        v = max(estimate.variance, self._usual_variance_of_a_round / estimate.rounds)
        freedom = max(estimate.freedom, self._least_freedom)
        return Ratio(value, (Variance(v, freedom),), _UNSEEN)

    def slowness(self, row: Row) -> float:
        """How many times slower than usual the machine was beside every sample. It is 1 unless that is much."""
        if self.yardstick is None:
            return 1
        slowness = min(row.yardsticks) / self.yardstick.typical
        return slowness if slowness > _SLOW else 1

    @cached_property
    def moves(self) -> dict[Row, float]:
        """How far a second run would move each row's ratio to a neighbour: a standard deviation, on the logarithm."""
        moves: dict[Row, float] = {}
        for ours, theirs in self._neighbours:
            deviation = self.ratio(ours, theirs).deviation
            if deviation is None:
                continue
            move = math.sqrt(2) * deviation  # the difference of two runs has twice the variance of one
            for row in (ours, theirs):
                moves[row] = max(moves.get(row, 0), move)
        return moves

    @cached_property
    def _move_limit(self) -> float:
        """A move above this is much worse than the run's others."""
        if not self.moves:
            return _FAIR_MOVE
        return max(2 * median(self.moves.values()), _FAIR_MOVE)

    @cached_property
    def _on_a_bad_machine(self) -> set[Row]:
        return {row for row in self.timed if self.slowness(row) > 1 or row.was_disturbed}

    @cached_property
    def much_worse(self) -> set[Row]:
        """The rows whose times are much less sure than the run's others."""
        above_the_limit = {row for row, move in self.moves.items() if move > self._move_limit}
        return self._on_a_bad_machine | above_the_limit

    @property
    def has_a_steady_problem(self) -> bool:
        """Whether some problem has no row that is much worse."""
        timed_problems = {row.cell.place for row in self.timed}
        unsteady_problems = {row.cell.place for row in self.much_worse}
        return bool(timed_problems - unsteady_problems)

    @property
    def typical_move(self) -> float | None:
        """The root mean square of the moves, or None if no move is known.

        A move that is much worse counts as if it were at the limit. It may be large by chance, and others small by
        chance, so to leave it out would flatter the run.
        """
        if not self.moves:
            return None
        rows = [row for row in self.moves if row not in self._on_a_bad_machine]
        if not rows:
            rows = list(self.moves)
        moves = [min(self.moves[row], self._move_limit) for row in rows]
        return math.sqrt(fmean(move**2 for move in moves))

    def is_noisy(self, row: Row) -> bool:
        """Whether the time that is shown is unsure."""
        return row in self.much_worse or self.moves.get(row, 0) > _POOR_MOVE

    def is_within_noise(self, row: Row, fastest: Row) -> bool:
        """Whether a time cannot be told from the least one on its problem."""
        ratio = self.ratio(row, fastest)
        if ratio.interval is None:
            return ratio.value <= _LONE_SAMPLE
        return ratio.verdict is not Speed.SLOWER


def _neighbours(rows: list[Row]) -> list[tuple[Row, Row]]:
    """Pair each method with the next one on its problem. A method that is alone is paired with itself."""
    pairs = []
    for rivals in grouped(rows, lambda row: row.contest).values():
        if len(rivals) == 1:
            pairs.append((rivals[0], rivals[0]))
        else:
            pairs.extend(pairwise(rivals))
    return pairs


def _estimate(ours: Row, theirs: Row) -> _Estimate | None:
    """Estimate log(our time / their time) from the rounds that the two share. Return None if they share none."""
    if theirs in ours.side_by_side:
        our_times = ours.times()
        their_times = theirs.times()
        levels = round_levels([row.times() for row in ours.side_by_side])
    else:
        our_times, their_times = _times_in_shared_rounds(ours, theirs)
        levels = round_levels([our_times, their_times])
    rounds = len(levels)
    if rounds == 0:
        return None

    our_costs = log_costs(our_times, levels)
    their_costs = log_costs(their_times, levels)
    log_ratio = trimmed_mean(our_costs) - trimmed_mean(their_costs)
    if rounds == 1:
        return _Estimate(log_ratio, rounds)

    # The values d of Yuen's variance. A row that is paired with itself has the noise of its own times.
    if ours is theirs:
        d = winsorized(logarithms(our_times))
    else:
        d = [our - their for our, their in zip(winsorized(our_costs), winsorized(their_costs), strict=True)]
    variance = variance_of_trimmed_mean(d)
    return _Estimate(log_ratio, rounds, variance.value, variance.freedom)


def _times_in_shared_rounds(ours: Row, theirs: Row) -> tuple[list[float], list[float]]:
    """List the times of both in each round that they share. Before format 5, a method could have rounds of its own."""
    our_times = []
    their_times = []
    for our_rounds, our_time in zip(ours.rounds, ours.times(), strict=True):
        for their_rounds, their_time in zip(theirs.rounds, theirs.times(), strict=True):
            if our_rounds & their_rounds:
                our_times.append(our_time)
                their_times.append(their_time)
                break
    return our_times, their_times
