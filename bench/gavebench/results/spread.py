"""How far rounding moves one solve, as seen from solves whose data differ in the last bits.

They are a sample, and another processor's solve may lie outside it. So each range is wider than what was seen.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from gavebench.methods.statuses import NO_ANSWER, REFUSED
from gavebench.results.sameness import OTHER_DIGITS, is_same_at_every_step, rounding_level
from gavebench.store import Cell, Solution

UNPERTURBED_TRIALS = 2  # the first trials keep the data, to show that nothing but the data moves the result
STEP_MARGIN = 3  # times the width of what was seen, for IT and for counts
VALUE_MARGIN = 50  # the same for RES and errors, whose noise depends on the back end too
_AGREEMENT = OTHER_DIGITS / VALUE_MARGIN  # of the solves with each other, where a record is held to OTHER_DIGITS
_JUMP = 0.01  # solves that part by this much within one step have taken different branches


@dataclass(frozen=True)
class Range:
    """The closed interval [low, high]."""

    low: float
    high: float

    @classmethod
    def around(cls, values: Iterable[float], widths: float = 0, least_width: float = 0) -> "Range":
        """Span the values, and add a margin of `widths` times their width on each side."""
        values = list(values)
        least = min(values)
        greatest = max(values)
        margin = widths * max(greatest - least, least_width)
        return cls(least - margin, greatest + margin)

    def __contains__(self, value: float) -> bool:
        return self.low <= value <= self.high

    @property
    def width(self) -> float:
        return self.high - self.low

    def nearest(self, value: float) -> float:
        return min(max(value, self.low), self.high)


class Spread:
    """The trials of one instance at one point. The first of them has the data as they are."""

    def __init__(self, trials: list[Solution], cell: Cell) -> None:
        self.cell = cell
        self.first = trials[0]
        # An exception or a refusal may be about the changed data, and so it shows nothing of rounding.
        self.solves = [trial for trial in trials if trial.status not in (*NO_ANSWER, REFUSED)]
        self.converged = [solve for solve in self.solves if solve.met_test]
        repeats = trials[1:UNPERTURBED_TRIALS]
        is_repeatable = all(is_same_at_every_step(repeat, self.first, cell, trials) for repeat in repeats)
        self.is_measured = is_repeatable and self.first in self.solves
        """Whether the differences between the solves come from rounding, and from nothing else."""

    @cached_property
    def _res_by_step(self) -> list[tuple[float, ...]]:
        """The RES of all the solves, for each step that all of them took."""
        histories = [solve.history for solve in self.solves]
        return list(zip(*histories, strict=False))

    @cached_property
    def common_steps(self) -> int:
        """How many entries at the start of the history are the same in all the solves."""
        noise = rounding_level([self.first], self.cell)
        for step, values in enumerate(self._res_by_step):
            if not math.isclose(min(values), max(values), rel_tol=_AGREEMENT, abs_tol=noise):
                return step
        return len(self._res_by_step)

    @property
    def _have_parted(self) -> bool:
        """Whether the solves differ in RES at some step that all of them took."""
        return self.common_steps < len(self._res_by_step)

    @cached_property
    def _has_branched(self) -> bool:
        """Whether the solves part at a jump, as when rounding picks a sign or a matrix is singular."""
        if not self._have_parted:
            return False
        at_parting = Range.around(self._res_by_step[self.common_steps])
        return at_parting.high > self.cell.stopping.tol and at_parting.width > _JUMP * at_parting.high

    @cached_property
    def _first_open_step(self) -> int | None:
        """The first step at which rounding may decide whether the stopping test is met."""
        for step, values in enumerate(self._res_by_step):
            if self.cell.stopping.tol in Range.around(values, STEP_MARGIN):
                return step
        return None

    @cached_property
    def has_firm_end(self) -> bool:
        """Whether rounding changes neither how the solve ends nor, if it converges, at which step."""
        statuses = {solve.status for solve in self.solves}
        steps = {solve.it for solve in self.converged}
        all_end_alike = len(statuses) == 1 and len(steps) <= 1
        return all_end_alike and self._first_open_step is None and not self._has_branched

    @property
    def is_steady(self) -> bool:
        """Whether the solves agree from start to end, so that more of them would show nothing new."""
        return self.has_firm_end and not self._have_parted

    @property
    def _has_seen_a_failure(self) -> bool:
        return len(self.converged) < len(self.solves)

    @property
    def can_converge(self) -> bool:
        return bool(self.converged) or not self.has_firm_end

    @property
    def can_fail(self) -> bool:
        return self._has_seen_a_failure or self._has_branched or self.it.high > self.cell.stopping.max_iter

    @property
    def can_be_solved(self) -> bool:
        if not self.converged:
            return self.can_converge
        return any(solve.solved_count(self.cell) for solve in self.converged)

    @property
    def must_be_solved(self) -> bool:
        return not self.can_fail and all(solve.solved_count(self.cell) for solve in self.converged)

    @cached_property
    def it(self) -> Range:
        """The range of IT, for a solve that converges."""
        steps = [solve.it or 0 for solve in self.converged]
        if self.has_firm_end and steps:
            return Range.around(steps)
        # No solve can end while all of them still agree, and are clearly above the tolerance.
        earliest = min([self.common_steps, *steps])
        if self._first_open_step is not None:
            earliest = min(earliest, self._first_open_step)
        if self._has_seen_a_failure:
            return Range(earliest, math.inf)
        likely = Range.around(steps, STEP_MARGIN, least_width=1)
        if self._has_branched:  # a branch that was not seen may be much shorter or longer
            return Range(earliest, likely.high + max(steps))
        return Range(max(likely.low, earliest), likely.high)

    @cached_property
    def res(self) -> Range:
        """The range of the last RES, for a solve that converges."""
        tol = self.cell.stopping.tol
        if not (self.has_firm_end and self.converged):
            return Range(0, tol)
        last_res = [solve.res or 0 for solve in self.converged]
        likely = Range.around(last_res, VALUE_MARGIN)
        return Range(max(likely.low, 0), min(likely.high, tol))
