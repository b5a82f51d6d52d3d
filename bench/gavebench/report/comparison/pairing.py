"""Pair the cells of two sides, and say what stands in the way of comparing them."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass

from gavebench.errors import InputError
from gavebench.report.comparison.sides import RELATIVE, Side, Timed
from gavebench.report.ratios import Ratio, geometric_mean, ratio_of
from gavebench.store.notation import count, settings_text

SAME_MACHINE, OTHER_MACHINE, NO_YARDSTICK = "relative time", "real time", "real time, no yardstick"
# Half-widths on the logarithm. docs/timing.md says where they come from.
_DRIFT = 0.6  # of a machine's speed from one run to the next, where no yardstick shows it
_UNEXPLAINED = 0.09  # between whole runs, once the yardstick is allowed for
_ONE_CELL = 0.06  # the same for one cell, which averages out over many
_LONE_SAMPLE = 0.3  # where neither samples nor cells show a spread
_UNEVEN = 0.12  # of a change in the machine's speed: a solve and the yardstick do not slow down quite alike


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
        # Times compare only where both sides did the same job.
        self.pairs = [pair for pair in self._common if pair.ratio() and pair.base.solved == pair.other.solved > 0]
        if not self.pairs:
            raise InputError(
                f"{base.name} and {other.name} have no timed cell in common: "
                "none that both solve with the same problem, method, parameters, start and test"
            )

    @property
    def basis(self) -> str:
        """What the verdict rests on."""
        if not (self.base.speed and self.other.speed and self.base.machine and self.other.machine):
            return NO_YARDSTICK
        facts = [
            side.model_dump(include={"id", "cpu", "python", "libraries"})
            for side in (self.base.machine, self.other.machine)
        ]
        return SAME_MACHINE if facts[0] == facts[1] else OTHER_MACHINE

    def mean(self, part: str = "cpu", pairs: list[Pair] | None = None) -> Ratio | None:
        ratios = [ratio for pair in pairs or self.pairs if (ratio := pair.ratio(part))]
        return geometric_mean(ratios) if ratios else None

    def machine_share(self) -> float | None:
        """The real ratio over the relative one: how much slower the second machine was beside these solves."""
        real, relative = self.mean(), self.mean(RELATIVE)
        return real.value / relative.value if real and relative and self.basis != NO_YARDSTICK else None

    def judged(self, pairs: list[Pair] | None = None) -> Ratio:
        """The ratio that the verdict rests on, with room for all that the samples do not show."""
        ratio = self.mean(RELATIVE if self.basis == SAME_MACHINE else "cpu", pairs)
        assert ratio is not None
        cells = len(pairs or self.pairs)
        if ratio.noise is None:
            ratio = Ratio(ratio.value, (), _LONE_SAMPLE)
        if not (self.base.speed and self.other.speed):
            return ratio.allowing(_DRIFT)
        if self.basis == OTHER_MACHINE:
            return ratio.allowing(_UNEXPLAINED, self.base.speed.movement, self.other.speed.movement)
        shift = math.log(self.machine_share() or 1)
        return ratio.allowing(_UNEXPLAINED, _ONE_CELL / math.sqrt(cells), _UNEVEN * shift)

    def by_method(self) -> dict[str, list[Pair]]:
        groups = defaultdict(list)
        for pair in self.pairs:
            groups[pair.base.cell.method.label].append(pair)
        return dict(groups)

    def setbacks(self) -> list[str]:
        """Why the later side cannot be passed as no slower than the first."""
        other, reasons = self.other.name, []
        if self.judged().verdict == "slower":
            reasons.append(f"{other} is slower")
        elif slower := [label for label, own in self.by_method().items() if self.judged(own).verdict == "slower"]:
            reasons.append(f"{', '.join(slower)} is slower in {other}")
        if fewer := sum(pair.other.solved < pair.base.solved for pair in self._common):
            reasons.append(f"{other} solves less in {count(fewer, 'cell')}")
        solving_on_both = _methods_that_solve(self.base) & _methods_that_solve(self.other)
        if unpaired := solving_on_both - {pair.base.cell.method.name for pair in self.pairs}:
            reasons.append(f"no cell of {', '.join(sorted(unpaired))} could be paired in {other}")
        return reasons

    def alone(self, side: Side) -> list[Timed]:
        paired = {id(timed) for pair in self._common for timed in (pair.base, pair.other)}
        return [timed for timed in side.cells.values() if id(timed) not in paired and timed.times["cpu"]]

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
            f"Results differ in Table {pair.base.cell.table}, {pair.base.cell.method.label}, {_where(pair.base)}: "
            f"{pair.base.result} in {self.base.name}; {pair.other.result} in {self.other.name}."
            for pair in self._common
            if pair.base.result != pair.other.result
        ]

    def unpaired(self) -> list[str]:
        notes = []
        for side, against in ((self.base, self.other), (self.other, self.base)):
            if alone := self.alone(side):
                listing = _listing(alone, {pair.base.cell.problem.n for pair in self.pairs})
                notes.append(f"Only in {side.name}, not in {against.name} ({count(len(alone), 'cell')}). {listing}.")
        return notes


def _methods_that_solve(side: Side) -> set[str]:
    return {timed.cell.method.name for timed in side.cells.values() if timed.solved}


def _listing(alone: list[Timed], paired_sizes: set[int]) -> str:
    """A size with no pair at all is named once, and the other cells one by one."""
    sizes = {
        timed.cell.problem.n: timed.cell.problem.size_label
        for timed in alone
        if timed.cell.problem.n not in paired_sizes
    }
    groups = defaultdict(list)
    if sizes:
        groups["All of these sizes"] = [sizes[n] for n in sorted(sizes)]
    for timed in alone:
        if timed.cell.problem.n in paired_sizes:
            groups[f"Table {timed.cell.table}, {timed.cell.method.label}"].append(_where(timed))
    return "; ".join(f"{group}: {', '.join(places)}" for group, places in groups.items())


def _where(timed: Timed) -> str:
    settings = settings_text(timed.cell.case | timed.parameters)
    size = timed.cell.problem.size_label
    return f"{size} ({settings})" if settings else size
