"""The timings of two runs: their rows in pairs, and what follows from those."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from itertools import compress

from gavebench.errors import InputError
from gavebench.grouping import grouped
from gavebench.results import Results, Row, Source
from gavebench.results.accuracy import Yardstick
from gavebench.results.estimates import paired_seconds, variance_of_paired_seconds
from gavebench.results.ratios import DRIFT, Ratio, Speed, capped, geometric_mean, ratio_of, stand_out
from gavebench.results.sameness import is_same_result
from gavebench.store import key_of

PARTS, RELATIVE = ("cpu", "factorization", "iteration"), "relative"
# Half-widths on the logarithm. docs/timing.md says where they come from.
_UNEXPLAINED = 0.13  # between whole runs, once the yardstick is allowed for
_LONE_SAMPLE = 0.3  # where neither samples nor cells show a spread
_UNEVEN = 0.12  # of a change in the machine's speed: a solve and the yardstick do not slow down quite alike
_BUSY = 0.75  # load for each core. Above it a timed solve may have had to share its core


@dataclass(frozen=True, eq=False)
class Side:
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
        """The load at a start of the run, if that was high."""
        info = self.results.info
        load = max((start.load or 0 for start in info.starts), default=0)
        return load if load > _BUSY * (info.machine.cores or 1) else None


def compared_seconds(row: Row, part: str = "cpu") -> float:
    """The paired estimate from a timed row's samples, whatever statistic its own tables show."""
    times = capped(row.times())
    shares = [seconds / whole for seconds, whole in zip(row.times(part), row.times(), strict=True)]
    parts = [share * time for share, time in zip(shares, times, strict=True)]
    return paired_seconds(times, parts, [capped(rival.times()) for rival in row.side_by_side])


def _paired_ratio(ours: Row, theirs: Row, times_of: Callable[[Row], list[float]]) -> Ratio:
    """Of the paired estimates of two rows from separate runs."""
    seconds = []
    noise = []
    for row in (ours, theirs):
        times = capped(times_of(row))
        all_times = [capped(each) for each in map(times_of, row.side_by_side) if len(each) == len(times)]
        seconds.append(paired_seconds(times, times, all_times))
        if len(times) > 1:  # one sample says nothing about the noise
            noise.append(variance_of_paired_seconds(times, all_times))
    return Ratio(seconds[0] / seconds[1], tuple(noise) if len(noise) == 2 else None)


@dataclass(frozen=True)
class Pair:
    base: Row
    other: Row

    @cached_property
    def job_differences(self) -> list[str]:
        """What makes their jobs different, though problem, method, parameters, start and test have the same names."""
        ours, theirs = self.base.cell, self.other.cell
        is_digest_alike = ours.problem.has_old_digest == theirs.problem.has_old_digest
        differs = {
            "tolerance": ours.stopping.tol != theirs.stopping.tol,
            "language": ours.method.language != theirs.method.language,
            "data of the problem": is_digest_alike and ours.problem.digest != theirs.problem.digest,
            "matrix as a parameter": ours.matrix_digests != theirs.matrix_digests,
        }
        if not any(differs.values()):  # where digests cannot tell, the results do
            # A test's digest is that of its whole file, which may hold a method too.
            starts = [[each.history[:1] for each in row.solutions] for row in (self.base, self.other)]
            differs["stopping test or data"] = ours.test_digest != theirs.test_digest and starts[0] != starts[1]
            differs["data or code"] = not is_digest_alike and not self.is_same_result
        return [name for name, is_different in differs.items() if is_different]

    @cached_property
    def is_comparable(self) -> bool:
        """Times compare only where both sides did the same job, and solved the same instances of it."""
        is_timed = all(row.repeats and not row.advantage for row in (self.base, self.other))
        return is_timed and self.base.solved.keys() == self.other.solved.keys() != set() and not self.job_differences

    @property
    def solves_less(self) -> bool:
        is_known = len(self.other.solutions) == self.other.cell.problem.instances
        has_lost_one = is_known and not self.base.solved.keys() <= self.other.solved.keys()
        return (has_lost_one or self.other.solved_count < self.base.solved_count) and not self.job_differences

    @property
    def has_moved(self) -> bool:
        """Whether the two sweeps found different optima."""
        is_solved = self.base.solved_count and self.other.solved_count
        return bool(is_solved) and self.base.outcome.parameters != self.other.outcome.parameters

    @property
    def is_same_result(self) -> bool:
        return is_same_result(self.other.outcome, self.base.outcome, self.base.cell, self.base.solutions, counts=())

    def ratio(self, part: str = "cpu") -> Ratio | None:
        if not self.is_comparable:
            return None
        if part == RELATIVE:
            has_yardsticks = self.other.relative_times and self.base.relative_times
            return _paired_ratio(self.other, self.base, lambda row: row.relative_times) if has_yardsticks else None
        times, baseline = self.other.times(part), self.base.times(part)
        if not min(times + baseline) > 0:
            return None
        if part == "cpu":
            return _paired_ratio(self.other, self.base, Row.times)
        value = compared_seconds(self.other, part) / compared_seconds(self.base, part)
        return Ratio(value, ratio_of(times, baseline).noise)


class Setback(Enum):
    """Why the later side cannot pass as no slower than the first."""

    SLOWER = auto()
    SLOWER_METHOD = auto()
    SLOWER_CELL = auto()
    SOLVES_LESS = auto()
    DIFFERENT_JOB = auto()
    NOT_COMPARED = auto()
    NOTHING_SOLVED = auto()


class Pairing:
    def __init__(self, base: Side, other: Side) -> None:
        self.base = base
        self.other = other
        by_job = grouped(_jobs(other), lambda job: job[0])
        matches = [Pair(ours, theirs) for job, ours in _jobs(base) for _, theirs in by_job.get(job, [])]
        self._matches = _one_to_one(matches, base.results.rows)
        self.common = _best_of_each_cell(self._matches)
        """One pair for each cell that both sides ran, or one for each of its published rows."""
        self.pairs = [pair for pair in self.common if pair.is_comparable]
        self.different_jobs = [pair for pair in self.common if pair.job_differences]
        self.different_results = [pair for pair in self.common if not pair.is_same_result and not pair.job_differences]
        if not self.common:
            raise InputError(
                f"{base.name} and {other.name} have no timed cell in common: "
                "none with the same problem, method, parameters, start and test"
            )

    @property
    def has_paper(self) -> bool:
        return self.base.is_paper or self.other.is_paper

    @property
    def has_yardsticks(self) -> bool:
        return bool(self.base.yardstick and self.other.yardstick)

    @property
    def machine_differences(self) -> list[str]:
        return self.base.results.info.machine.differences(self.other.results.info.machine)

    @property
    def is_relative(self) -> bool:
        """Whether the verdict rests on times relative to the yardstick, as it does where the machines look alike."""
        machines = self.base.results.info.machine, self.other.results.info.machine
        return self.has_yardsticks and all(each.id or each.host for each in machines) and not self.machine_differences

    def mean(self, part: str = "cpu", pairs: list[Pair] | None = None) -> Ratio | None:
        ratios = [ratio for pair in pairs or self.pairs if (ratio := pair.ratio(part))]
        return geometric_mean(ratios) if ratios else None

    @cached_property
    def machine_part(self) -> float | None:
        """The real ratio over the relative one: how much slower the second machine was beside these solves."""
        real, relative = self.mean(), self.mean(RELATIVE)
        return real.value / relative.value if real and relative and self.has_yardsticks else None

    @property
    def is_mostly_the_machine(self) -> bool:
        """Whether the machine's part is over half of the change in real time, on the logarithm."""
        if self.machine_part is None or (real := self.mean()) is None:
            return False
        change = math.log(real.value)
        return math.log(self.machine_part) * change > change**2 / 2

    def judged(self, pairs: list[Pair] | None = None) -> Ratio:
        """The ratio that the verdict rests on, with room for all that the samples do not show."""
        if (ratio := self.mean(RELATIVE if self.is_relative else "cpu", pairs)) is None:
            return Ratio(math.nan, None)
        if ratio.noise is None:
            ratio = Ratio(ratio.value, (), _LONE_SAMPLE)
        if not (self.base.yardstick and self.other.yardstick):
            return ratio.allowing(DRIFT)
        if not self.is_relative:
            return ratio.allowing(_UNEXPLAINED, self.base.yardstick.movement, self.other.yardstick.movement)
        shift = math.log(self.machine_part or 1)
        return ratio.allowing(_UNEXPLAINED, _UNEVEN * shift)

    @cached_property
    def by_method(self) -> dict[str, list[Pair]]:
        return grouped(self.pairs, lambda pair: pair.base.label)

    def methods_that_are(self, speed: Speed) -> list[str]:
        return [label for label, own in self.by_method.items() if self.judged(own).verdict is speed]

    def setbacks(self) -> dict[Setback, list[Row]]:
        """Each that there is, with the first side's rows. With none, the later side is not slower."""
        found = {
            Setback.SOLVES_LESS: [pair.base for pair in self._matches if pair.solves_less],
            Setback.DIFFERENT_JOB: [pair.base for pair in self.different_jobs],
        }
        seen = {row.cell.key for rows in found.values() for row in rows}
        seen |= {pair.base.cell.key for pair in self.pairs if pair.other.is_timed}
        # A failure has no time to compare. But a comparison of nothing else has shown nothing.
        solved = [row for row in self.base.results.rows if row.solved_count]
        found[Setback.NOT_COMPARED] = [row for row in solved if row.cell.key not in seen]
        if not solved and not seen:
            found[Setback.NOTHING_SOLVED] = self.base.results.rows
        return {kind: rows for kind, rows in (self._slower() | found).items() if rows}

    def _slower(self) -> dict[Setback, list[Row]]:
        """A method or a cell is named only if the whole that holds it is not slower."""
        if not self.pairs or self.judged().verdict is Speed.SLOWER:
            return {Setback.SLOWER: [pair.base for pair in self.pairs]}
        methods = self.methods_that_are(Speed.SLOWER)
        cells = compress(self.pairs, stand_out([self.judged([pair]) for pair in self.pairs]))
        return {
            Setback.SLOWER_METHOD: [pair.base for pair in self.pairs if pair.base.label in methods],
            Setback.SLOWER_CELL: [pair.base for pair in cells if pair.base.label not in methods],
        }

    def without_partner(self, side: Side) -> list[Row]:
        """One for each of its cells that was run, and that the other side lacks."""
        paired = {(pair.base if side is self.base else pair.other).cell.key for pair in self.common}
        return [row for row in side.results.own if row.is_run and row.cell.key not in paired]

    def unequal_settings(self) -> Counter[tuple[str, object, object]]:
        """Each setting that makes the comparison unfair, with both its values, and in how many cells."""
        found = Counter[tuple[str, object, object]]()
        for pair in [] if self.has_paper else self.pairs:
            ours, theirs = pair.base, pair.other
            if ours.cell.threads != theirs.cell.threads:
                found["threads", ours.cell.threads, theirs.cell.threads] += 1
            if ours.outcome.backend != theirs.outcome.backend and not self._has_other_code(pair):
                found["back end", ours.outcome.backend or "none", theirs.outcome.backend or "none"] += 1
        return found

    def with_other_code(self) -> list[Pair]:
        """That is no fault: it may be what is compared."""
        return [] if self.has_paper else list(filter(self._has_other_code, self.pairs))

    def _has_other_code(self, pair: Pair) -> bool:
        ours, theirs = (
            (side.results.info.code.digest, row.cell.method.digest)
            for side, row in ((self.base, pair.base), (self.other, pair.other))
        )
        return ours != theirs


def shared_seconds(pairings: list[Pairing]) -> tuple[int, list[float]]:
    """How many cells all sides have timed, and each side's total on them.

    The first side's total is at the parameters that the first pairing compares.
    """
    keys = set.intersection(*({pair.base.cell.key for pair in pairing.pairs} for pairing in pairings))
    shared = [[pair for pair in pairing.pairs if pair.base.cell.key in keys] for pairing in pairings]
    rows = [[pair.base for pair in shared[0]], *([pair.other for pair in pairs] for pairs in shared)]
    return len(keys), [sum(map(compared_seconds, own)) for own in rows]


def _jobs(side: Side) -> Iterator[tuple[tuple[object, ...], Row]]:
    """A row has a job for its parameters and, if it is swept, one for its sweep. Rows with equal jobs may pair."""
    for row in (row for row in side.results.rows if row.is_run):
        cell = row.cell
        # A formula counts by its text, since the last digits of its value depend on the machine.
        method = cell.method.name, key_of({**cell.formulas})
        common = cell.problem.description, method, repr(cell.start), cell.stopping.test
        if row.outcome.parameters is not None:
            yield (*common, key_of(row.outcome.parameters)), row
        if row.source is Source.SWEEP:
            yield (*common, key_of(cell.fixed), frozenset(cell.swept)), row


def _distance(pair: Pair) -> tuple[bool, ...]:
    """Where a study has one job in several cells, the most alike pair up."""
    ours, theirs = pair.base.cell, pair.other.cell
    return (
        bool(pair.job_differences),
        ours.method.label != theirs.method.label,
        ours.place != theirs.place,
        pair.base.source is not pair.other.source,
        pair.base.source is Source.PUBLISHED or pair.other.source is Source.PUBLISHED,
    )


def _one_to_one(matches: list[Pair], order: list[Row]) -> list[Pair]:
    position, taken, used = {row: k for k, row in enumerate(order)}, dict[Row, Pair](), set[Row]()
    for pair in sorted(matches, key=lambda pair: (_distance(pair), position[pair.base])):
        if pair.base not in taken and pair.other not in used:
            taken[pair.base] = pair
            used.add(pair.other)
    return sorted(taken.values(), key=lambda pair: position[pair.base])


def _best_of_each_cell(pairs: list[Pair]) -> list[Pair]:
    """A cell's own row stands for it. Only where that has no partner do its published rows."""
    with_own = {pair.base.cell.key for pair in pairs if pair.base.source is not Source.PUBLISHED}
    return [pair for pair in pairs if pair.base.source is not Source.PUBLISHED or pair.base.cell.key not in with_own]
