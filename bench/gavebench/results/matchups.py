"""Two methods in one table, problem by problem. One that solves fewer instances of a problem never wins."""

import math
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from statistics import fmean
from typing import NamedTuple

from gavebench.grouping import grouped
from gavebench.results import Row
from gavebench.results.accuracy import Accuracy
from gavebench.results.fairness import has_unseen_test, have_one_language, is_within_a_miscount, may_be_stricter
from gavebench.results.ratios import Ratio, Speed, geometric_mean


class Winner(Enum):
    METHOD = auto()
    RIVAL = auto()
    NEITHER = auto()
    UNDECIDED = auto()


class RowPair(NamedTuple):
    """The method's row and the rival's, on one problem."""

    ours: Row
    theirs: Row


@dataclass(frozen=True)
class Matchup:
    """A method against one rival, on all problems of one table."""

    all_pairs: list[RowPair]
    accuracy: Accuracy
    is_published: bool
    """Whether both are at the published parameters."""
    decides: bool
    """Whether the verdict on a claim rests on this matchup."""

    @cached_property
    def pairs(self) -> list[RowPair]:
        """The pairs in which both rows can be judged."""
        return [RowPair(ours, theirs) for ours, theirs in self.all_pairs if _is_judged(ours) and _is_judged(theirs)]

    @property
    def not_judged(self) -> list[Row]:
        return [row for row in _rows_in(self.all_pairs) if not _is_judged(row)]

    @property
    def level_pairs(self) -> list[RowPair]:
        """The pairs in which both solve equally many instances, and at least one."""
        return [pair for pair in self.pairs if pair.ours.solved_count == pair.theirs.solved_count > 0]

    @property
    def not_timed(self) -> list[Row]:
        return [row for row in _rows_in(self.level_pairs) if not row.has_valid_time]

    @property
    def winner_in_steps(self) -> Winner:
        """The one that is better on every problem: it solves more, or else it takes fewer steps."""
        winners = set()
        for ours, theirs in self.pairs:
            if ours.solved_count == theirs.solved_count:
                winners.add(_who_takes_fewer_steps(ours, theirs))
            else:
                winners.add(_who_solves_more(ours, theirs))
        return self._overall(winners)

    @cached_property
    def time_ratio(self) -> Ratio | None:
        """The geometric mean of our time over theirs, on the problems on which they are level."""
        level_pairs = self.level_pairs
        if not level_pairs or self.not_timed or not have_one_language(level_pairs[0]):
            return None
        ratios = [self.accuracy.ratio(ours, theirs) for ours, theirs in level_pairs]
        allowance = max(ratio.allowance for ratio in ratios)
        return geometric_mean(ratios).allowing(allowance)

    @property
    def winner_in_time(self) -> Winner:
        """The one that is faster in the mean where they are level, and that solves more everywhere else."""
        winners = set()
        for ours, theirs in self.pairs:
            if ours.solved_count != theirs.solved_count:
                winners.add(_who_solves_more(ours, theirs))
            elif ours.solved_count == 0:
                winners.add(Winner.NEITHER)  # or a method would gain by failing where it is slow
        if self.level_pairs:
            winners.add(_who_is_faster(self.time_ratio))
        return self._overall(winners)

    def _overall(self, winners: set[Winner]) -> Winner:
        """Combine the winners of the parts. To win the matchup, one must win them all."""
        if Winner.UNDECIDED in winners:
            method_may_win = winners <= {Winner.METHOD, Winner.UNDECIDED}
            return Winner.UNDECIDED if method_may_win else Winner.NEITHER
        if winners == {Winner.METHOD}:
            is_fair = all(_is_fair_win(winner=ours, loser=theirs) for ours, theirs in self.pairs)
            return Winner.METHOD if is_fair else Winner.UNDECIDED
        if winners == {Winner.RIVAL}:
            if self.level_pairs != self.pairs:
                return Winner.RIVAL  # a stricter test does not excuse a problem that the method has not solved
            is_fair = all(_is_fair_win(winner=theirs, loser=ours) for ours, theirs in self.pairs)
            return Winner.RIVAL if is_fair else Winner.UNDECIDED
        return Winner.NEITHER

    @property
    def slower_in_the_paper(self) -> list[Row]:
        """The method's rows in which the paper's own CPU times have it slower."""
        slower = []
        for ours, theirs in self.pairs:
            if ours.published is None or theirs.published is None:
                continue
            our_seconds = float(ours.published.cpu or 0)
            their_seconds = float(theirs.published.cpu or math.inf)
            if our_seconds > their_seconds:
                slower.append(ours)
        return slower


def matchups_in(rows: list[Row], method: str, rival: str, accuracy: Accuracy) -> list[Matchup]:
    """Set two methods against each other in the rows of one table. The first matchup decides.

    That is at the published parameters if each problem has one set of them, and else at our own.
    There is no matchup if a method is missing, or if the one that would decide has nothing to judge.
    """
    own_pairs = []
    published_pairs = []
    for rows_of_problem in grouped(rows, lambda row: row.cell.place).values():
        our_rows = [row for row in rows_of_problem if row.label == method]
        their_rows = [row for row in rows_of_problem if row.label == rival]
        if not our_rows or not their_rows:
            return []
        ours, *our_replays = our_rows  # a cell's own row comes before its published ones
        theirs, *their_replays = their_rows
        own_pairs.append(RowPair(ours, theirs))
        if len(our_replays) == len(their_replays) == 1:
            published_pairs.append(RowPair(our_replays[0], their_replays[0]))
        elif not ours.is_run or not theirs.is_run:
            published_pairs.append(RowPair(ours, theirs))  # it may have published values, which are not known yet

    has_published = len(published_pairs) == len(own_pairs) and published_pairs != own_pairs
    matchups = []
    if has_published:
        matchups.append(Matchup(published_pairs, accuracy, is_published=True, decides=True))
    matchups.append(Matchup(own_pairs, accuracy, is_published=False, decides=not has_published))
    if not matchups[0].pairs:
        return []  # our own parameters do not stand in for published ones that were not run
    return [matchup for matchup in matchups if matchup.pairs]


def _rows_in(pairs: list[RowPair]) -> list[Row]:
    rows: list[Row] = []
    for pair in pairs:
        rows.extend(pair)
    return rows


def _is_judged(row: Row) -> bool:
    """Whether the row shows the best that its method can do. Nobody wins by a rival's exception."""
    may_do_better = any(point.message or row.outcome.met_test for point in row.unjudged_points)
    return row.is_run and not row.has_error and not may_do_better


def _is_fair_win(winner: Row, loser: Row) -> bool:
    """Nobody wins against a function whose test may be stricter, and no function wins by a test that is unseen."""
    return not may_be_stricter(loser) and not has_unseen_test(winner)


def _who_solves_more(ours: Row, theirs: Row) -> Winner:
    """Judge two rows that solve different numbers of instances."""
    return Winner.METHOD if ours.solved_count > theirs.solved_count else Winner.RIVAL


def _who_takes_fewer_steps(ours: Row, theirs: Row) -> Winner:
    """Judge two rows that solve equally many instances. If that is only some, judge on those that both solve."""
    if ours.is_solved:
        our_steps = ours.merit.steps
        their_steps = theirs.merit.steps
    else:
        solved_by_both = ours.solved.keys() & theirs.solved.keys()
        if not solved_by_both:
            return Winner.NEITHER
        our_steps = fmean(ours.solved[instance].it or 0 for instance in solved_by_both)
        their_steps = fmean(theirs.solved[instance].it or 0 for instance in solved_by_both)

    if is_within_a_miscount(ours, theirs, our_steps - their_steps):
        return Winner.UNDECIDED
    if our_steps == their_steps:
        return Winner.NEITHER
    return Winner.METHOD if our_steps < their_steps else Winner.RIVAL


def _who_is_faster(time_ratio: Ratio | None) -> Winner:
    if time_ratio is None:
        return Winner.UNDECIDED
    if time_ratio.verdict is Speed.FASTER:
        return Winner.METHOD
    if time_ratio.verdict is Speed.SLOWER:
        return Winner.RIVAL
    return Winner.UNDECIDED
