"""How good a run's CPU times are. The run's last line, the column `noisy`, bold type and claims all ask here.

A ratio from k rounds is off by about s/√k, where s is the scatter of the rounds' own ratios on the logarithm.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from statistics import fmean, median

import numpy as np

from gavebench.grouping import grouped
from gavebench.results.ratios import DRIFT, Ratio, Speed, ratio_of
from gavebench.results.rows import Row

_UNSEEN = 0.03  # a half-width for what all rounds of a run share, such as where the arrays lie in memory
_ASSUMED_SCATTER, _ASSUMED_FREEDOM = 0.1, 2  # a few rounds may agree by chance, so this is counted with them
_USUAL_FREEDOM = 4  # the run's usual scatter counts as much as so many of a problem's own rounds
_MEDIAN_FACTOR = 1.25  # a median is so much less certain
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


class Accuracy:
    def __init__(self, rows: list[Row], has_rounds: bool) -> None:
        self.timed, self._has_rounds = [row for row in rows if row.repeats], has_rounds
        self.yardstick = Yardstick.of(self.timed)
        # Each method with the next one. A method that is alone is paired with itself.
        contests = grouped(self.timed, lambda row: row.contest).values()
        self._pairs = [pair for rivals in contests for pair in pairwise(rivals if len(rivals) > 1 else 2 * rivals)]
        self.has_ratios = any(ours is not theirs for ours, theirs in self._pairs)
        changes = [change for pair in self._pairs for change in _changes(_side_by_side(*pair), pair[0] is pair[1])]
        self._freedom = len(changes)
        self._usual = (sum(changes) + _ASSUMED_FREEDOM * _ASSUMED_SCATTER) / (len(changes) + _ASSUMED_FREEDOM)

    def ratio(self, ours: Row, theirs: Row) -> Ratio:
        """Of two methods' times on one problem. Its noise is unknown if the run has only one round of each problem."""
        if not (rounds := _side_by_side(ours, theirs)):  # before format 5, they may have been timed in separate runs
            return ratio_of(ours.times(), theirs.times()).allowing(DRIFT)
        pick = median if ours.statistic == "median" else min
        value = pick(time for time, _ in rounds) / pick(time for _, time in rounds)
        if not self._freedom:
            return Ratio(value, None, _UNSEEN)
        changes = _changes(rounds, ours is theirs)
        scatter = max((sum(changes) + _USUAL_FREEDOM * self._usual) / (len(changes) + _USUAL_FREEDOM), self._usual)
        error = scatter * (_MEDIAN_FACTOR if ours.statistic == "median" else 1) / math.sqrt(len(rounds))
        # Two methods need not slow down alike.
        by_slowness = math.log(max(self.slowness(ours), self.slowness(theirs))) / 4
        return Ratio(value, ((error**2 + by_slowness**2, self._freedom + _ASSUMED_FREEDOM),), _UNSEEN)

    def slowness(self, row: Row) -> float:
        """How many times slower than usual the machine was in the time that is shown. 1 unless it was much slower."""
        if self.yardstick is None:
            return 1
        slowness = min(row.yardsticks) / self.yardstick.low
        if row.statistic == "median":
            slowness = median(row.yardsticks) / self.yardstick.typical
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
    def much_worse(self) -> set[Row]:
        """Than the rest of the run."""
        limit = max(2 * median(self.moves.values() or [0]), _FAIR)
        on_a_bad_machine = {row for row in self.timed if self.slowness(row) > 1 or row.was_disturbed}
        return on_a_bad_machine | {row for row, move in self.moves.items() if move > limit}

    @property
    def has_a_steady_problem(self) -> bool:
        return bool({row.cell.place for row in self.timed} - {row.cell.place for row in self.much_worse})

    @property
    def typical_move(self) -> float | None:
        """Of the rest. None if that is not known."""
        moves = [move for row, move in self.moves.items() if row not in self.much_worse] or [*self.moves.values()]
        return math.sqrt(fmean(move**2 for move in moves)) if moves else None

    def is_noisy(self, row: Row) -> bool:
        """Whether the time that is shown is unsure."""
        if not self._has_rounds:
            return _was_marked_noisy(row)
        return row in self.much_worse or self.moves.get(row, 0) > _POOR

    def is_within_noise(self, row: Row, fastest: Row) -> bool:
        """Whether a time cannot be told from the least one on its problem."""
        if not self._has_rounds:
            return _shared_bold_type(row, fastest)
        ratio = self.ratio(row, fastest)
        return ratio.value <= _LONE_SAMPLE if ratio.interval is None else ratio.verdict is not Speed.SLOWER


def _side_by_side(ours: Row, theirs: Row) -> list[tuple[float, float]]:
    """Their times in each round that they share. Format 1 numbers no rounds, but took the methods in turn."""

    def by_round(row: Row) -> dict[object, int]:
        numbered = [(k, sample.round) for k, samples in enumerate(row.repeats) for sample in samples]
        return {(k,) if number is None else number: k for k, number in numbered}

    first, second, our_times, their_times = by_round(ours), by_round(theirs), ours.times(), theirs.times()
    shared = dict.fromkeys((first[number], second[number]) for number in first if number in second)
    return [(our_times[j], their_times[k]) for j, k in shared]


def _changes(rounds: list[tuple[float, float]], is_alone: bool) -> list[float]:
    """Of the ratio from each round to the next, scaled so that their mean is its standard deviation.

    A time counts as at most twice the median, since one very slow sample moves no entry of a table.
    """
    if len(rounds) < 2:
        return []
    ours, theirs = np.log(np.minimum(rounds, 2 * np.median(rounds, axis=0))).T
    return (np.abs(np.diff(ours if is_alone else ours - theirs)) * math.sqrt(math.pi) / 2).tolist()


# A run before format 5 keeps its marks and its bold type. These are the rules of that time.
def _shared_bold_type(row: Row, fastest: Row) -> bool:
    times = sorted(fastest.times())
    confirmed = max(fastest.seconds() or 0, *times[:2])  # by a second sample
    return min(row.times()) <= confirmed * (1 + max(0.3 / len(times), 0.05))


def _was_marked_noisy(row: Row) -> bool:
    if len(times := sorted(row.times())) < 2:
        return False
    if row.statistic == "least":
        return times[1] > 1.05 * times[0] or row.was_disturbed
    outer = 0 if row.samples[0].waited is None else (len(times) - 1) // 4  # before format 4, all samples counted
    return times[-1 - outer] - times[outer] > 0.25 * median(times)
