"""One result: a cell at its own parameters or at published ones, with its instances, samples and sweep."""

from dataclasses import dataclass, field
from enum import Enum, StrEnum, auto
from functools import cached_property
from statistics import fmean, median

from gavebench.config.values import Parameters
from gavebench.grouping import grouped
from gavebench.methods.merit import Merit
from gavebench.methods.statuses import ERROR, NO_ANSWER, NOT_RUN
from gavebench.printed.published import PublishedValues
from gavebench.results.advantages import Advantage
from gavebench.results.estimates import STATISTICS, Statistic
from gavebench.results.sameness import is_same_res, rounding_level
from gavebench.store import Cell
from gavebench.store.records import (
    CheckedCondition,
    Measured,
    Optimum,
    Outcome,
    Point,
    QuantityValues,
    Sample,
    Solution,
)

_FAR, _FAR_SECONDS = 2, 0.002  # a time is far from the samples if it lies outside them by this factor and this much
_DISTURBED = 0.05  # of a sample's time, spent waiting for a core


class Source(StrEnum):
    """Where a row's parameters come from."""

    SWEEP = "sweep"
    FIXED = "fixed"
    PUBLISHED = "published"


class State(Enum):
    NOT_RUN = auto()
    FAILED = auto()
    FAR = auto()
    """The stopping test was met far from a solution."""
    PARTLY_SOLVED = auto()
    SOLVED = auto()


def state_of(outcome: Outcome, cell: Cell) -> State:
    if not outcome.met_test:
        return State.NOT_RUN if outcome.status == NOT_RUN else State.FAILED
    if not (solved := outcome.solved_count(cell)):
        return State.FAR
    return State.SOLVED if solved == cell.problem.instances else State.PARTLY_SOLVED


@dataclass(frozen=True, eq=False)
class Row:
    cell: Cell
    source: Source
    outcome: Outcome
    statistic: str
    published: PublishedValues | None
    solutions: list[Solution]
    samples: list[Sample]
    measured: list[Measured]
    quantities: list[QuantityValues]
    conditions: list[CheckedCondition]
    points: list[Point]
    optimum: Optimum | None
    advantage: Advantage | None
    """With one, its time is not valid."""
    unsteady_counts: list[str] = field(default_factory=list)
    """Its method's counts that are left out, since equal solves do not repeat them."""
    rivals: list["Row"] = field(default_factory=list, repr=False)
    """All rows of its contest, and so this one too."""

    @property
    def label(self) -> str:
        return self.cell.method.label

    @property
    def contest(self) -> tuple[object, ...]:
        """The same for the rows that are compared with one another: one problem, and one source of parameters."""
        return *self.cell.place, self.source is Source.PUBLISHED

    @property
    def name(self) -> str:
        return self.cell.name_at(self.parameters)

    @property
    def parameters(self) -> Parameters:
        """With the values of the formulas, in the config's order."""
        known = {**(self.outcome.parameters or {}), **self.outcome.derived}
        return {name: known[name] for name in [*self.cell.parameters, *known] if name in known}

    @cached_property
    def state(self) -> State:
        return state_of(self.outcome, self.cell)

    @property
    def is_run(self) -> bool:
        return self.state is not State.NOT_RUN

    @property
    def is_solved(self) -> bool:
        """On every instance."""
        return self.state is State.SOLVED

    @property
    def has_error(self) -> bool:
        """On any instance. That is no result of the method, and so is never a failure that it is allowed."""
        return any(each.status == ERROR for each in [self.outcome, *self.solutions])

    @property
    def is_answered(self) -> bool:
        """Whether it was run, and no instance ended by an error or for lack of time."""
        return self.is_run and not any(each.status in NO_ANSWER for each in [self.outcome, *self.solutions])

    @property
    def solved_count(self) -> int:
        return self.outcome.solved_count(self.cell)

    @property
    def merit(self) -> Merit:
        return self.outcome.merit(self.cell)

    @property
    def minimized(self) -> str:
        """What its sweep minimised: "it", unless the method reports the count that the config names."""
        return self.cell.minimize if self.cell.minimize in self.outcome.counts else "it"

    @property
    def repeats_its_sweep(self) -> bool:
        """Whether the timed solve took the steps that the sweep saw at this point."""
        return self.optimum is None or self.optimum.it == self.outcome.it

    @property
    def unjudged_points(self) -> list[Point]:
        return [point for point in self.points if self.optimum and point.is_unjudged(self.optimum, self.cell)]

    @property
    def better_point(self) -> Point | None:
        """The best stored point of its sweep, if that beats the optimum. A sound run has none."""
        others = [point for point in self.points if point.met_test and point.parameters != self.outcome.parameters]
        if self.optimum is None or not others or self.cell.minimize in self.unsteady_counts:
            return None
        best = min(others, key=lambda point: point.merit(self.cell))
        is_tie = best.merit(self.cell)[:3] == self.merit[:3]
        # The sweep and the timed solve may differ in the last digits of RES.
        if is_tie and is_same_res(best.res, self.outcome.res, rounding_level(self.solutions, self.cell)):
            return None
        return best if best.merit(self.cell) < self.merit else None

    @property
    def ruled_out(self) -> bool | None:
        """Whether every other point of the sweep is known to be worse. None unless a sweep has ended."""
        if self.optimum is None:
            return None
        if self.cell.minimize in self.unsteady_counts:
            return False
        is_whole = self.optimum.ruled_out
        if is_whole is None or (is_whole and self.points):  # format 1 did not record it, and a point may have been lost
            is_whole = len(self.points) >= len(self.cell.choices())
        return is_whole and self.repeats_its_sweep and not self.unjudged_points and self.better_point is None

    @cached_property
    def solved(self) -> dict[int, Solution]:
        """By instance."""
        return {each.instance: each for each in self.solutions if each.solved_count(self.cell)}

    @cached_property
    def shown(self) -> dict[int, Solution]:
        """The instances that its numbers are of: those solved or, if there are none, those that met the test."""
        return self.solved or {each.instance: each for each in self.solutions if each.met_test}

    @cached_property
    def repeats(self) -> list[tuple[Sample, ...]]:
        """Each has a sample of every instance that is shown."""
        by_instance = grouped((sample for sample in self.samples if sample.met_test), lambda sample: sample.instance)
        return list(zip(*(by_instance.get(instance, []) for instance in self.shown), strict=False))

    @property
    def is_timed(self) -> bool:
        """Whether it was run, and has all the samples that it is to have. A failure needs none."""
        return self.state is State.FAILED or (self.is_run and len(self.repeats) >= self.cell.repeats)

    @property
    def has_valid_time(self) -> bool:
        return self.is_timed and self.advantage is None

    def times(self, part: str = "cpu") -> list[float]:
        """One for each repeat: the mean over the instances."""
        return [fmean(vars(sample)[part] for sample in samples) for samples in self.repeats]

    @property
    def relative_times(self) -> list[float]:
        """The same in yardsticks, for each repeat that has them."""
        return [fmean(each.cpu / vars(each)["yardstick"] for each in samples) for samples in self._with_yardsticks]

    @property
    def yardsticks(self) -> list[float]:
        return [fmean(vars(each)["yardstick"] for each in samples) for samples in self._with_yardsticks]

    @property
    def _with_yardsticks(self) -> list[tuple[Sample, ...]]:
        return [samples for samples in self.repeats if all(sample.yardstick for sample in samples)]

    @cached_property
    def rounds(self) -> list[set[int]]:
        """For each repeat, the rounds of its samples. Format 1 numbers none, but took the methods in turn."""
        found = []
        for position, samples in enumerate(self.repeats):
            found.append({-1 - position if sample.round is None else sample.round for sample in samples})
        return found

    @cached_property
    def side_by_side(self) -> list["Row"]:
        """This row, and each rival that was timed in all of its rounds and in no others."""

        def has_same_rounds(rival: Row) -> bool:
            if len(rival.rounds) != len(self.rounds):
                return False
            return all(ours & theirs for ours, theirs in zip(self.rounds, rival.rounds, strict=True))

        return list(filter(has_same_rounds, self.rivals)) or [self]

    @property
    def shown_statistic(self) -> Statistic:
        return STATISTICS[self.statistic]

    def seconds(self, part: str = "cpu") -> float | None:
        """The time that is shown."""
        if not self.repeats:
            return None
        all_times = [row.times() for row in self.side_by_side]
        return self.shown_statistic.seconds(self.times(), self.times(part), all_times)

    def seconds_on(self, instance: int) -> float:
        """The same statistic, of one instance that is shown."""
        all_times = [row._times_on(instance) for row in self.side_by_side if instance in row.shown]
        times = self._times_on(instance)
        return self.shown_statistic.seconds(times, times, all_times)

    def _times_on(self, instance: int) -> list[float]:
        return [sample.cpu for samples in self.repeats for sample in samples if sample.instance == instance]

    @property
    def spread(self) -> float | None:
        times = self.times()
        return (max(times) - min(times)) / median(times) if len(times) > 1 else None

    def is_far_in_time(self, samples: list[Sample]) -> bool:
        """Whether a new solve of its instances lies far outside its samples, and not because of the machine's speed."""
        if not self.repeats or not (new := [each for each in samples if each.instance in self.shown]):
            return False
        seconds, times = fmean(each.cpu for each in new), self.times()
        times += [fmean(each.yardstick or 0 for each in new) * relative for relative in self.relative_times]
        return not min(times) / _FAR - _FAR_SECONDS <= seconds <= _FAR * max(times) + _FAR_SECONDS

    @property
    def was_disturbed(self) -> bool:
        """Whether other processes took its core in most of its solves."""
        shares = [fmean((sample.waited or 0) / sample.cpu for sample in samples) for samples in self.repeats]
        return bool(shares) and median(shares) > _DISTURBED
