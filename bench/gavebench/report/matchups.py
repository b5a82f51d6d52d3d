"""Two methods in one table, problem by problem. One that solves fewer instances of a problem never wins."""

import math
from dataclasses import dataclass
from statistics import fmean

from gavebench.report.ratios import Ratio, geometric_mean, paired_ratio
from gavebench.store.rows import Row

UNDECIDED, NEITHER = "undecided", "neither"
_ORDER_BIAS = 0.03  # the second of two neighbours finds the memory and the caches as the first left them


@dataclass(frozen=True)
class Matchup:
    pairs: list[tuple[Row, Row]]

    @classmethod
    def between(cls, rows: list[Row], method: str, rival: str) -> "Matchup":
        ours, theirs = _rows_of(method, rows), _rows_of(rival, rows)
        pairs = [(ours[place], theirs[place]) for place in ours if place in theirs]
        if not any(first.is_finished and second.is_finished for first, second in pairs):
            return cls([])
        return cls(pairs)

    @property
    def labels(self) -> tuple[str, str]:
        return self.pairs[0][0].cell.method.label, self.pairs[0][1].cell.method.label

    @property
    def is_finished(self) -> bool:
        return all(row.is_finished for pair in self.pairs for row in pair)

    @property
    def level_pairs(self) -> list[tuple[Row, Row]]:
        """Those in which both solve equally many, and some."""
        return [(ours, theirs) for ours, theirs in self.pairs if ours.solved_count == theirs.solved_count > 0]

    def winner_in_steps(self) -> str:
        """The one that is better on every problem: it solves more or else takes fewer steps."""
        if not self.is_finished:
            return UNDECIDED
        winners = {_solves_more(*pair) or _takes_fewer_steps(*pair) for pair in self.pairs}
        return (winners.pop() or NEITHER) if len(winners) == 1 else NEITHER

    def time_ratio(self) -> Ratio | None:
        """The geometric mean over the problems on which they are level."""
        ratios = [_neighbours(*pair) for pair in self.level_pairs]
        if not ratios or not all(ratios):
            return None
        return geometric_mean(list(map(paired_ratio, ratios))).allowing(_ORDER_BIAS)

    def winner_in_time(self) -> str:
        if not self.is_finished:
            return UNDECIDED
        winners = {winner for pair in self.pairs if (winner := _solves_more(*pair))}
        if self.level_pairs and len(winners) < 2:
            ratio = self.time_ratio()
            if ratio is None or ratio.verdict not in ("faster", "slower"):
                return NEITHER if self.labels[1] in winners else UNDECIDED
            winners.add(self.labels[0] if ratio.verdict == "faster" else self.labels[1])
        return winners.pop() if len(winners) == 1 else NEITHER

    def printed_exceptions(self) -> list[str]:
        """The sizes at which the paper's own CPU times have the first method slower."""
        return [
            ours.cell.problem.size_label
            for ours, theirs in self.pairs
            if ours.printed and theirs.printed and float(ours.printed.cpu or 0) > float(theirs.printed.cpu or math.inf)
        ]


def _rows_of(name: str, rows: list[Row]) -> dict[object, Row]:
    """By place. A label comes before a method's name."""
    labelled = [row for row in rows if row.cell.method.label.lower() == name.lower()]
    named = [row for row in rows if row.cell.method.name == name.lower()]
    return {row.cell.place: row for row in labelled or named}


def _solves_more(ours: Row, theirs: Row) -> str | None:
    """The label of the one that solves more instances. None if they solve equally many."""
    if ours.solved_count == theirs.solved_count:
        return None
    return (ours if ours.solved_count > theirs.solved_count else theirs).cell.method.label


def _takes_fewer_steps(ours: Row, theirs: Row) -> str | None:
    """Of two that solve equally many. If that is only some, they are judged on those that both solve."""
    if ours.is_solved:
        our_steps, their_steps = ours.merit.steps, theirs.merit.steps
    elif common := ours.solved.keys() & theirs.solved.keys():
        our_steps = fmean(ours.solved[k].it or 0 for k in common)
        their_steps = fmean(theirs.solved[k].it or 0 for k in common)
    else:
        return None
    if our_steps == their_steps:
        return None
    return (ours if our_steps < their_steps else theirs).cell.method.label


def _neighbours(ours: Row, theirs: Row) -> list[float]:
    """The time ratios of the samples taken side by side. Format 1 marks none, but took them in turn."""

    def by_round(row: Row) -> dict[object, float]:
        return {(k,) if sample.round is None else sample.round: sample.cpu for k, sample in enumerate(row.good_samples)}

    first, second = by_round(ours), by_round(theirs)
    return [first[key] / second[key] for key in first if key in second]
