"""Two methods in one table, problem by problem. One that solves fewer instances of a problem never wins."""

import math
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from statistics import fmean

from gavebench.results import Row
from gavebench.results.accuracy import Accuracy
from gavebench.results.fairness import has_unseen_test, have_one_language, is_within_a_miscount, may_be_stricter
from gavebench.results.ratios import Ratio, Speed, geometric_mean


class Winner(Enum):
    METHOD = auto()
    RIVAL = auto()
    NEITHER = auto()
    UNDECIDED = auto()


@dataclass(frozen=True)
class Matchup:
    all_pairs: list[tuple[Row, Row]]
    """The method's row and the rival's, on each problem."""
    accuracy: Accuracy
    is_published: bool
    """Whether it is at the published parameters."""
    decides: bool

    @cached_property
    def pairs(self) -> list[tuple[Row, Row]]:
        return [pair for pair in self.all_pairs if all(map(_is_judged, pair))]

    @property
    def not_judged(self) -> list[Row]:
        return [row for pair in self.all_pairs for row in pair if not _is_judged(row)]

    @property
    def level_pairs(self) -> list[tuple[Row, Row]]:
        """Those in which both solve equally many, and some."""
        return [(ours, theirs) for ours, theirs in self.pairs if ours.solved_count == theirs.solved_count > 0]

    @property
    def not_timed(self) -> list[Row]:
        return [row for pair in self.level_pairs for row in pair if not row.has_valid_time]

    @property
    def winner_in_steps(self) -> Winner:
        """The one that is better on every problem: it solves more or else takes fewer steps."""
        winners = {_solves_more(*pair) or _takes_fewer_steps(*pair) for pair in self.pairs}
        if Winner.UNDECIDED in winners:
            return Winner.UNDECIDED if winners <= {Winner.METHOD, Winner.UNDECIDED} else Winner.NEITHER
        return self._unless_stricter(winners.pop()) if len(winners) == 1 else Winner.NEITHER

    @cached_property
    def time_ratio(self) -> Ratio | None:
        """The geometric mean over the problems on which they are level."""
        if not self.level_pairs or self.not_timed or not have_one_language(self.level_pairs[0]):
            return None
        ratios = [self.accuracy.ratio(*pair) for pair in self.level_pairs]
        return geometric_mean(ratios).allowing(max(ratio.allowance for ratio in ratios))

    @property
    def winner_in_time(self) -> Winner:
        winners = {winner for pair in self.pairs if (winner := _solves_more(*pair))}
        if any(not ours.solved_count and not theirs.solved_count for ours, theirs in self.pairs):
            winners.add(Winner.NEITHER)  # or a method would gain by failing where it is slow
        if self.level_pairs:
            if self.time_ratio is None or self.time_ratio.verdict not in (Speed.FASTER, Speed.SLOWER):
                return Winner.UNDECIDED if winners <= {Winner.METHOD} else Winner.NEITHER
            winners.add(Winner.METHOD if self.time_ratio.verdict is Speed.FASTER else Winner.RIVAL)
        return self._unless_stricter(winners.pop()) if len(winners) == 1 else Winner.NEITHER

    def _unless_stricter(self, winner: Winner) -> Winner:
        """Nobody wins against a function whose test may be stricter, and no function wins by a test that is unseen."""
        if winner not in (Winner.METHOD, Winner.RIVAL):
            return winner
        ours, theirs = zip(*self.pairs, strict=True)
        winners, losers = (ours, theirs) if winner is Winner.METHOD else (theirs, ours)
        # A stricter test does not excuse a problem that the method has not solved.
        if winner is Winner.RIVAL and self.level_pairs != self.pairs:
            return winner
        if any(map(may_be_stricter, losers)) or any(map(has_unseen_test, winners)):
            return Winner.UNDECIDED
        return winner

    @property
    def slower_in_the_paper(self) -> list[Row]:
        """The method's rows in which the paper's own CPU times have it slower."""
        printed = [(ours, ours.published, theirs.published) for ours, theirs in self.pairs]
        return [row for row, a, b in printed if a and b and float(a.cpu or 0) > float(b.cpu or math.inf)]


def _is_judged(row: Row) -> bool:
    """Whether it shows the best that its method can do. Nobody wins by a rival's exception."""
    may_do_better = any(point.message or row.outcome.met_test for point in row.unjudged_points)
    return row.is_run and not row.has_error and not may_do_better


def _solves_more(ours: Row, theirs: Row) -> Winner | None:
    if ours.solved_count == theirs.solved_count:
        return None
    return Winner.METHOD if ours.solved_count > theirs.solved_count else Winner.RIVAL


def _takes_fewer_steps(ours: Row, theirs: Row) -> Winner:
    """Of two that solve equally many. If that is only some, they are judged on those that both solve."""
    if ours.is_solved:
        our_steps, their_steps = ours.merit.steps, theirs.merit.steps
    elif common := ours.solved.keys() & theirs.solved.keys():
        our_steps = fmean(ours.solved[k].it or 0 for k in common)
        their_steps = fmean(theirs.solved[k].it or 0 for k in common)
    else:
        return Winner.NEITHER
    if is_within_a_miscount(ours, theirs, our_steps - their_steps):
        return Winner.UNDECIDED
    if our_steps == their_steps:
        return Winner.NEITHER
    return Winner.METHOD if our_steps < their_steps else Winner.RIVAL
