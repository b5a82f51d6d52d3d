"""Two methods in one table, problem by problem."""

import math
from dataclasses import dataclass

from gavebench.report.ratios import Ratio, geometric_mean, paired_ratio
from gavebench.store.rows import Row

UNDECIDED, MIXED = "undecided", "neither"
_ORDER_BIAS = 0.03  # the second of two neighbours finds the memory and the caches as the first left them


@dataclass(frozen=True)
class Duel:
    pairs: list[tuple[Row, Row]]

    @classmethod
    def between(cls, rows: list[Row], method: str, rival: str) -> "Duel":
        def named(name: str) -> dict[object, Row]:
            labelled = [row for row in rows if row.cell.method.label.lower() == name.lower()]
            return {row.cell.place: row for row in labelled or [r for r in rows if r.cell.method.name == name.lower()]}

        ours, theirs = named(method), named(rival)
        return cls([(ours[place], theirs[place]) for place in ours if place in theirs])

    @property
    def labels(self) -> tuple[str, str]:
        return self.pairs[0][0].cell.method.label, self.pairs[0][1].cell.method.label

    def winner_in_steps(self) -> str:
        """A method wins if it takes fewer steps on every problem. One that fails takes infinitely many."""
        steps = [[row.outcome.it or 0 if row.converged else math.inf for row in pair] for pair in self.pairs]
        return next((self.labels[side] for side in (0, 1) if all(s[side] < s[1 - side] for s in steps)), MIXED)

    def time_ratio(self) -> Ratio | None:
        """The geometric mean over the problems that both solve."""
        both = [_neighbours(*pair) for pair in self.pairs if all(row.converged for row in pair)]
        return geometric_mean(list(map(paired_ratio, both))).allowing(_ORDER_BIAS) if both and all(both) else None

    def winner_in_time(self) -> str:
        winners = {self.labels[theirs.converged] for ours, theirs in self.pairs if ours.converged != theirs.converged}
        if any(ours.converged and theirs.converged for ours, theirs in self.pairs):
            verdict = ratio.verdict if (ratio := self.time_ratio()) else ""
            winners.add({"faster": self.labels[0], "slower": self.labels[1]}.get(verdict, UNDECIDED))
        return UNDECIDED if UNDECIDED in winners else winners.pop() if len(winners) == 1 else MIXED

    def printed_exceptions(self) -> list[str]:
        """The sizes at which the paper's own CPU times have the first method slower."""
        return [
            ours.cell.problem.size_label
            for ours, theirs in self.pairs
            if ours.printed and theirs.printed and float(ours.printed.cpu or 0) > float(theirs.printed.cpu or math.inf)
        ]


def _neighbours(ours: Row, theirs: Row) -> list[float]:
    """The time ratios of the samples taken side by side. Format 1 marks none, but took them in turn."""

    def by_round(row: Row) -> dict[object, float]:
        return {(k,) if sample.round is None else sample.round: sample.cpu for k, sample in enumerate(row.good_samples)}

    first, second = by_round(ours), by_round(theirs)
    return [first[key] / second[key] for key in first if key in second]
