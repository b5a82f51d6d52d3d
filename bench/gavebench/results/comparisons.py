"""The timings of two runs: whether the later one is slower, and how much of that is the machine."""

import math
from collections import Counter
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

from gavebench.errors import InputError
from gavebench.grouping import grouped
from gavebench.results import Results, Row
from gavebench.results.accuracy import Yardstick
from gavebench.results.pairs import RELATIVE, Pair, compared_seconds, pair_up, standing_for_cells
from gavebench.results.ratios import DRIFT, Ratio, Speed, geometric_mean, stand_out

PARTS = ("cpu", "factorization", "iteration")  # the whole time of a solve, and its two parts

# Allowances, as half-widths on the logarithm. docs/timing.md says where they come from.
_UNEXPLAINED = 0.13  # between whole runs, once the yardstick is allowed for
_LONE_SAMPLE = 0.3  # where neither samples nor cells show a spread
_UNEVEN = 0.12  # of a change in the machine's speed: a solve and the yardstick do not slow down quite alike

_BUSY = 0.75  # load for each core. Above it a timed solve may have had to share its core


@dataclass(frozen=True, eq=False)
class Side:
    """One of the runs that are compared, or the timings that a paper prints."""

    name: str
    results: Results
    is_paper: bool = False
    folder: tuple[str, ...] = ()
    """The parts of its path."""

    @property
    def yardstick(self) -> Yardstick | None:
        return self.results.accuracy.yardstick

    @property
    def busy_load(self) -> float | None:
        """The highest load at a start of the run, if the machine was busy then."""
        info = self.results.info
        load = max((start.load or 0 for start in info.starts), default=0)
        cores = info.machine.cores or 1
        return load if load > _BUSY * cores else None


class Setback(Enum):
    """Why the later side cannot pass as no slower than the first."""

    SLOWER = auto()
    SLOWER_METHOD = auto()
    SLOWER_CELL = auto()
    SOLVES_LESS = auto()
    DIFFERENT_JOB = auto()
    NOT_COMPARED = auto()
    NOTHING_SOLVED = auto()


class UnequalSetting(NamedTuple):
    """A setting that makes a comparison unfair, with its value on each side."""

    name: str
    base: object
    other: object


class SharedSeconds(NamedTuple):
    """The number of cells that all sides have timed, and each side's total seconds on them."""

    cells: int
    totals: list[float]


class Pairing:
    """A later side against the first one, the base. Each ratio is the later side's time over the base's."""

    def __init__(self, base: Side, other: Side) -> None:
        self.base = base
        self.other = other
        self._all_pairs = pair_up(base.results.rows, other.results.rows)
        self.common = standing_for_cells(self._all_pairs)
        """One pair for each cell that both sides ran, or one for each of its published rows."""
        if not self.common:
            raise InputError(
                f"{base.name} and {other.name} have no timed cell in common: "
                "none with the same problem, method, parameters, start and test"
            )
        self.pairs = [pair for pair in self.common if pair.is_comparable]
        """Those of them whose times may be compared."""
        self.different_jobs = [pair for pair in self.common if pair.job_differences]
        self.different_results = [pair for pair in self.common if not pair.is_same_result and not pair.job_differences]

    @property
    def has_paper(self) -> bool:
        return self.base.is_paper or self.other.is_paper

    @property
    def has_yardsticks(self) -> bool:
        return self.base.yardstick is not None and self.other.yardstick is not None

    @property
    def machine_differences(self) -> list[str]:
        return self.base.results.info.machine.differences(self.other.results.info.machine)

    @property
    def is_relative(self) -> bool:
        """Whether the verdict rests on times relative to the yardstick, as it does where the machines look alike."""
        machines = [self.base.results.info.machine, self.other.results.info.machine]
        are_identified = all(machine.id or machine.host for machine in machines)
        return self.has_yardsticks and are_identified and not self.machine_differences

    def mean(self, part: str = "cpu", pairs: list[Pair] | None = None) -> Ratio | None:
        """Take the geometric mean of the ratios of these pairs, or of all pairs."""
        ratios = []
        for pair in pairs or self.pairs:
            ratio = pair.ratio(part)
            if ratio is not None:
                ratios.append(ratio)
        return geometric_mean(ratios) if ratios else None

    @cached_property
    def machine_part(self) -> float | None:
        """The real ratio over the relative one: how much slower the second machine was beside these solves."""
        real = self.mean()
        relative = self.mean(RELATIVE)
        if real is None or relative is None or not self.has_yardsticks:
            return None
        return real.value / relative.value

    @property
    def is_mostly_the_machine(self) -> bool:
        """Whether the machine's part is over half of the change in real time, on the logarithm."""
        real = self.mean()
        if real is None or self.machine_part is None:
            return False
        change = math.log(real.value)
        machine_change = math.log(self.machine_part)
        # This is machine_change / change > 1/2, times change². The change may be 0.
        return machine_change * change > change**2 / 2

    def judged(self, pairs: list[Pair] | None = None) -> Ratio:
        """Find the ratio that the verdict rests on, with an allowance for all that the samples do not show."""
        basis = RELATIVE if self.is_relative else "cpu"
        ratio = self.mean(basis, pairs)
        if ratio is None:
            return Ratio(math.nan, None)
        if ratio.noise is None:
            ratio = Ratio(ratio.value, noise=(), allowance=_LONE_SAMPLE)

        if self.base.yardstick is None or self.other.yardstick is None:
            return ratio.allowing(DRIFT)
        if not self.is_relative:
            return ratio.allowing(_UNEXPLAINED, self.base.yardstick.movement, self.other.yardstick.movement)
        machine_change = math.log(self.machine_part or 1)
        return ratio.allowing(_UNEXPLAINED, _UNEVEN * machine_change)

    @cached_property
    def by_method(self) -> dict[str, list[Pair]]:
        return grouped(self.pairs, lambda pair: pair.base.label)

    def methods_that_are(self, speed: Speed) -> list[str]:
        return [label for label, pairs in self.by_method.items() if self.judged(pairs).verdict is speed]

    def setbacks(self) -> dict[Setback, list[Row]]:
        """Find each setback that there is, with the base's rows that have it. With none, the later side passes."""
        solving_less = [pair.base for pair in self._all_pairs if pair.solves_less]
        with_other_job = [pair.base for pair in self.different_jobs]
        fully_timed = [pair.base for pair in self.pairs if pair.other.is_timed]
        judged_cells = {row.cell.key for row in [*solving_less, *with_other_job, *fully_timed]}
        solved = [row for row in self.base.results.rows if row.solved_count]

        setbacks = self._slower()
        setbacks[Setback.SOLVES_LESS] = solving_less
        setbacks[Setback.DIFFERENT_JOB] = with_other_job
        # A failure has no time to compare. But a comparison of nothing else has shown nothing.
        setbacks[Setback.NOT_COMPARED] = [row for row in solved if row.cell.key not in judged_cells]
        if not solved and not judged_cells:
            setbacks[Setback.NOTHING_SOLVED] = self.base.results.rows
        return {setback: rows for setback, rows in setbacks.items() if rows}

    def _slower(self) -> dict[Setback, list[Row]]:
        """Find what is slower. A method or a cell is named only if the whole that holds it is not slower."""
        if not self.pairs:
            return {}
        rows = [pair.base for pair in self.pairs]
        if self.judged().verdict is Speed.SLOWER:
            return {Setback.SLOWER: rows}

        slower_methods = self.methods_that_are(Speed.SLOWER)
        ratios = [self.judged([pair]) for pair in self.pairs]
        slower: dict[Setback, list[Row]] = {Setback.SLOWER_METHOD: [], Setback.SLOWER_CELL: []}
        for row, stands_out in zip(rows, stand_out(ratios), strict=True):
            if row.label in slower_methods:
                slower[Setback.SLOWER_METHOD].append(row)
            elif stands_out:
                slower[Setback.SLOWER_CELL].append(row)
        return slower

    def without_partner(self, side: Side) -> list[Row]:
        """List a row for each cell that this side ran, and that the other side lacks."""
        if side is self.base:
            paired_cells = {pair.base.cell.key for pair in self.common}
        else:
            paired_cells = {pair.other.cell.key for pair in self.common}
        return [row for row in side.results.own if row.is_run and row.cell.key not in paired_cells]

    def unequal_settings(self) -> Counter[UnequalSetting]:
        """Count the cells that have each unequal setting."""
        cells: Counter[UnequalSetting] = Counter()
        if self.has_paper:
            return cells
        for pair in self.pairs:
            base = pair.base
            other = pair.other
            if base.cell.threads != other.cell.threads:
                cells[UnequalSetting("threads", base.cell.threads, other.cell.threads)] += 1
            if base.outcome.backend != other.outcome.backend and not self._has_other_code(pair):
                base_backend = base.outcome.backend or "none"
                other_backend = other.outcome.backend or "none"
                cells[UnequalSetting("back end", base_backend, other_backend)] += 1
        return cells

    def with_other_code(self) -> list[Pair]:
        """List the pairs whose sides ran different code. That is no fault: it may be what is compared."""
        if self.has_paper:
            return []
        return [pair for pair in self.pairs if self._has_other_code(pair)]

    def _has_other_code(self, pair: Pair) -> bool:
        has_other_package = self.base.results.info.code.digest != self.other.results.info.code.digest
        has_other_method = pair.base.cell.method.digest != pair.other.cell.method.digest
        return has_other_package or has_other_method


def shared_seconds(pairings: list[Pairing]) -> SharedSeconds:
    """Add up each side's seconds on the cells that all sides have timed. The pairings have the same base.

    The base's total comes first. It is at the parameters that the first pairing compares.
    """
    timed_cells = []
    for pairing in pairings:
        timed_cells.append({pair.base.cell.key for pair in pairing.pairs})
    shared_cells = set.intersection(*timed_cells)

    totals: list[float] = []
    for pairing in pairings:
        pairs = [pair for pair in pairing.pairs if pair.base.cell.key in shared_cells]
        if not totals:
            totals.append(sum(compared_seconds(pair.base) for pair in pairs))
        totals.append(sum(compared_seconds(pair.other) for pair in pairs))
    return SharedSeconds(len(shared_cells), totals)
