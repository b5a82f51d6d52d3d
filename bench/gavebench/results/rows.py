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

_FAR_FACTOR = 2  # a time is far from the samples if it lies outside them by this factor,
_FAR_SECONDS = 0.002  # and by this much more
_DISTURBED = 0.05  # of a sample's time, spent waiting for a core

Repeat = tuple[Sample, ...]
"""One sample of every instance that a row shows."""


class Source(StrEnum):
    """Where a row's parameters come from."""

    SWEEP = "sweep"
    FIXED = "fixed"
    PUBLISHED = "published"


class State(Enum):
    """How far a result has got, over all its instances."""

    NOT_RUN = auto()
    FAILED = auto()
    FAR = auto()
    """The stopping test was met far from a solution."""
    PARTLY_SOLVED = auto()
    SOLVED = auto()


def state_of(outcome: Outcome, cell: Cell) -> State:
    if outcome.status == NOT_RUN:
        return State.NOT_RUN
    if not outcome.met_test:
        return State.FAILED
    solved = outcome.solved_count(cell)
    if solved == 0:
        return State.FAR
    return State.SOLVED if solved == cell.problem.instances else State.PARTLY_SOLVED


@dataclass(frozen=True, eq=False)
class Row:
    """All the records of one cell at one choice of parameters, and what follows from them."""

    cell: Cell
    source: Source
    outcome: Outcome
    """The result over all instances."""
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
    """If its method had one, the row's time is not valid."""
    unsteady_counts: list[str] = field(default_factory=list)
    """Its method's counts that are left out, since equal solves do not repeat them."""
    rivals: list["Row"] = field(default_factory=list, repr=False)
    """All rows of its contest, and so this one too."""

    @property
    def label(self) -> str:
        return self.cell.method.label

    @property
    def contest(self) -> tuple[object, ...]:
        """A key that is the same for the rows that are compared: one problem, and one source of parameters."""
        return *self.cell.place, self.source is Source.PUBLISHED

    @property
    def name(self) -> str:
        return self.cell.name_at(self.parameters)

    @property
    def parameters(self) -> Parameters:
        """The method's parameters, with the values of the formulas, in the config's order."""
        values = {**(self.outcome.parameters or {}), **self.outcome.derived}
        names = [*self.cell.parameters, *values]
        return {name: values[name] for name in names if name in values}

    # How its solves ended

    @cached_property
    def state(self) -> State:
        return state_of(self.outcome, self.cell)

    @property
    def is_run(self) -> bool:
        return self.state is not State.NOT_RUN

    @property
    def is_solved(self) -> bool:
        """Whether every instance is solved."""
        return self.state is State.SOLVED

    @property
    def has_error(self) -> bool:
        """Whether any instance ended by an error. That is no result of the method, so `may_fail` does not excuse it."""
        return any(outcome.status == ERROR for outcome in [self.outcome, *self.solutions])

    @property
    def is_answered(self) -> bool:
        """Whether the row was run, and no instance ended by an error or for lack of time."""
        return self.is_run and not any(outcome.status in NO_ANSWER for outcome in [self.outcome, *self.solutions])

    @property
    def solved_count(self) -> int:
        return self.outcome.solved_count(self.cell)

    @property
    def merit(self) -> Merit:
        return self.outcome.merit(self.cell)

    @cached_property
    def solved(self) -> dict[int, Solution]:
        """The solutions that count as solved, by instance."""
        return {solution.instance: solution for solution in self.solutions if solution.solved_count(self.cell)}

    @cached_property
    def shown(self) -> dict[int, Solution]:
        """The instances that the row's numbers are of: those solved or, if there are none, those that met the test."""
        return self.solved or {solution.instance: solution for solution in self.solutions if solution.met_test}

    # Its sweep

    @property
    def minimized(self) -> str:
        """What the sweep minimised: "it", unless the method reports the count that the config names."""
        return self.cell.minimize if self.cell.minimize in self.outcome.counts else "it"

    @property
    def repeats_its_sweep(self) -> bool:
        """Whether the timed solve took the steps that the sweep saw at this point."""
        return self.optimum is None or self.optimum.it == self.outcome.it

    @property
    def unjudged_points(self) -> list[Point]:
        """The points that ended by an error or for lack of time, while they could still beat the optimum."""
        if self.optimum is None:
            return []
        return [point for point in self.points if point.is_unjudged(self.optimum, self.cell)]

    @property
    def better_point(self) -> Point | None:
        """The best stored point of the sweep, if that beats the optimum. A sound run has none."""
        others = [point for point in self.points if point.met_test and point.parameters != self.outcome.parameters]
        if self.optimum is None or not others or self.cell.minimize in self.unsteady_counts:
            return None
        best = min(others, key=lambda point: point.merit(self.cell))
        best_merit = best.merit(self.cell)
        # The sweep and the timed solve may differ in the last digits of RES.
        noise = rounding_level(self.solutions, self.cell)
        if best_merit.ties_except_for_res(self.merit) and is_same_res(best.res, self.outcome.res, noise):
            return None
        return best if best_merit < self.merit else None

    @property
    def ruled_out(self) -> bool | None:
        """Whether every other point of the sweep is known to be worse. It is None unless a sweep has ended."""
        if self.optimum is None:
            return None
        if self.cell.minimize in self.unsteady_counts or self.optimum.ruled_out is False:
            return False
        # Format 1 did not record whether the sweep was whole, and a point may have been lost. So count the points.
        must_count_points = self.optimum.ruled_out is None or bool(self.points)
        if must_count_points and len(self.points) < len(self.cell.choices()):
            return False
        return self.repeats_its_sweep and not self.unjudged_points and self.better_point is None

    # Its times

    @cached_property
    def repeats(self) -> list[Repeat]:
        converged = [sample for sample in self.samples if sample.met_test]
        by_instance = grouped(converged, lambda sample: sample.instance)
        samples_of_shown = [by_instance.get(instance, []) for instance in self.shown]
        return list(zip(*samples_of_shown, strict=False))

    @property
    def is_timed(self) -> bool:
        """Whether the row was run, and has all the samples that it is to have. A failure needs none."""
        if self.state is State.FAILED:
            return True
        return self.is_run and len(self.repeats) >= self.cell.repeats

    @property
    def has_valid_time(self) -> bool:
        return self.is_timed and self.advantage is None

    def times(self, part: str = "cpu") -> list[float]:
        """List the seconds of each repeat, as a mean over the instances. `part` is a field of a sample."""
        return [_mean(repeat, part) for repeat in self.repeats]

    @property
    def relative_times(self) -> list[float]:
        """The time in yardsticks, for each repeat that has them."""
        return [_mean_in_yardsticks(repeat) for repeat in self._repeats_with_yardsticks]

    @property
    def yardsticks(self) -> list[float]:
        """The seconds of the yardstick, for each repeat that has them."""
        return [_mean(repeat, "yardstick") for repeat in self._repeats_with_yardsticks]

    @property
    def _repeats_with_yardsticks(self) -> list[Repeat]:
        return [repeat for repeat in self.repeats if all(sample.yardstick for sample in repeat)]

    @cached_property
    def rounds(self) -> list[set[int]]:
        """For each repeat, the rounds of its samples."""
        rounds = []
        for position, repeat in enumerate(self.repeats):
            stand_in = -1 - position  # format 1 numbers no rounds, but it took the methods in turn
            rounds.append({stand_in if sample.round is None else sample.round for sample in repeat})
        return rounds

    @cached_property
    def side_by_side(self) -> list["Row"]:
        """This row, and each rival that was timed in all of its rounds and in no others."""
        return [rival for rival in self.rivals if self._has_same_rounds(rival)] or [self]

    def _has_same_rounds(self, rival: "Row") -> bool:
        if len(rival.rounds) != len(self.rounds):
            return False
        return all(ours & theirs for ours, theirs in zip(self.rounds, rival.rounds, strict=True))

    @property
    def shown_statistic(self) -> Statistic:
        return STATISTICS[self.statistic]

    def seconds(self, part: str = "cpu") -> float | None:
        """Compute the time that a table shows."""
        if not self.repeats:
            return None
        all_times = [row.times() for row in self.side_by_side]
        return self.shown_statistic.seconds(self.times(), self.times(part), all_times)

    def seconds_on(self, instance: int) -> float:
        """Compute the time that a table would show for just one of the instances in `shown`."""
        all_times = [row._times_on(instance) for row in self.side_by_side if instance in row.shown]
        times = self._times_on(instance)
        return self.shown_statistic.seconds(times, times, all_times)

    def _times_on(self, instance: int) -> list[float]:
        position = list(self.shown).index(instance)
        return [repeat[position].cpu for repeat in self.repeats]

    @property
    def spread(self) -> float | None:
        """The range of the times over their median. It needs two repeats."""
        times = self.times()
        if len(times) < 2:
            return None
        return (max(times) - min(times)) / median(times)

    def is_far_in_time(self, samples: list[Sample]) -> bool:
        """Whether these new samples lie far outside the row's own, and not because of the machine's speed."""
        new_samples = [sample for sample in samples if sample.instance in self.shown]
        if not self.repeats or not new_samples:
            return False
        new_seconds = fmean(sample.cpu for sample in new_samples)
        new_yardstick = fmean(sample.yardstick or 0 for sample in new_samples)
        at_new_speed = [new_yardstick * relative for relative in self.relative_times]
        usual_times = self.times() + at_new_speed
        low = min(usual_times) / _FAR_FACTOR - _FAR_SECONDS
        high = max(usual_times) * _FAR_FACTOR + _FAR_SECONDS
        return not low <= new_seconds <= high

    @property
    def was_disturbed(self) -> bool:
        """Whether other processes took the core in most of the row's solves."""
        if not self.repeats:
            return False
        return median(_share_waited(repeat) for repeat in self.repeats) > _DISTURBED


def _mean(repeat: Repeat, name: str) -> float:
    return fmean(getattr(sample, name) for sample in repeat)


def _mean_in_yardsticks(repeat: Repeat) -> float:
    return fmean(sample.cpu / sample.yardstick for sample in repeat if sample.yardstick)


def _share_waited(repeat: Repeat) -> float:
    return fmean((sample.waited or 0) / sample.cpu for sample in repeat)
