"""Pair the cells of two sides, and say what stands in the way of comparing them."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from gavebench.errors import InputError
from gavebench.report.comparison.sides import Side, Timed
from gavebench.report.document import count
from gavebench.report.ratios import Ratio, geometric_mean, ratio_of


@dataclass(frozen=True)
class Pair:
    base: Timed
    other: Timed

    def ratio(self, part: str = "cpu") -> Ratio | None:
        times, baseline = self.other.times.get(part), self.base.times.get(part)
        return ratio_of(times, baseline) if times and baseline and min(times + baseline) > 0 else None


class Pairing:
    def __init__(self, base: Side, other: Side) -> None:
        self.base, self.other = base, other
        self._common = [Pair(timed, other.cells[key]) for key, timed in base.cells.items() if key in other.cells]
        self.pairs = [pair for pair in self._common if pair.ratio()]
        if not self.pairs:
            raise InputError(
                f"{base.name} and {other.name} have no timed cell in common: none with the same problem, method and ω"
            )

    def mean(self, part: str = "cpu") -> Ratio | None:
        ratios = [ratio for pair in self.pairs if (ratio := pair.ratio(part))]
        return geometric_mean(ratios) if ratios else None

    def unfairness(self) -> list[str]:
        differences = Counter(
            (name, value, pair.other.settings[name])
            for pair in self.pairs
            for name, value in pair.base.settings.items()
            if pair.other.settings.get(name, value) != value
        )
        return [
            f"Unfair, other {name}: {ours} in {self.base.name} and {theirs} in {self.other.name} "
            f"({count(cells, 'cell')})."
            for (name, ours, theirs), cells in differences.items()
        ]

    def disagreements(self) -> list[str]:
        return [
            f"Results differ in Table {pair.base.table}, {pair.base.method}, {_where(pair.base)}: "
            f"{pair.base.result} in {self.base.name}; {pair.other.result} in {self.other.name}."
            for pair in self._common
            if pair.base.result != pair.other.result
        ]

    def unpaired(self) -> list[str]:
        paired = {id(timed) for pair in self.pairs for timed in (pair.base, pair.other)}
        notes = []
        for side, against in ((self.base, self.other), (self.other, self.base)):
            if alone := [timed for timed in side.cells.values() if id(timed) not in paired and timed.times["cpu"]]:
                listing = _listing(alone, {pair.base.problem.n for pair in self.pairs})
                notes.append(f"Only in {side.name}, not in {against.name} ({count(len(alone), 'cell')}). {listing}.")
        return notes


def _listing(alone: list[Timed], paired_sizes: set[int]) -> str:
    """A size with no pair at all is named once, and the other cells one by one."""
    sizes = {timed.problem.n: timed.problem.size_label for timed in alone if timed.problem.n not in paired_sizes}
    groups = defaultdict(list, {"All of these sizes": [sizes[n] for n in sorted(sizes)]} if sizes else {})
    for timed in alone:
        if timed.problem.n in paired_sizes:
            groups[f"Table {timed.table}, {timed.method}"].append(_where(timed))
    return "; ".join(f"{group}: {', '.join(places)}" for group, places in groups.items())


def _where(timed: Timed) -> str:
    return timed.problem.size_label + ("" if timed.omega is None else f" (ω = {timed.omega})")
