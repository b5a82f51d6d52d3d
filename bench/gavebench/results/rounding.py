"""Whether rounding can explain a result that differs from ours.

As far as the solves with perturbed data agree with each other, the result must agree with them. Beyond that, a stored
solve must still agree with itself. A result that does so is possible. It is allowed if it also resembles those solves.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from statistics import fmean

from gavebench.config.values import Parameters
from gavebench.methods.merit import Merit, merit_of
from gavebench.methods.statuses import Status
from gavebench.results.resemblance import resembles, seen_res
from gavebench.results.sameness import (
    ACCURACY_FIELDS,
    Difference,
    accuracy_differences,
    history_differences,
    is_same_res,
    rounding_level,
)
from gavebench.results.spread import STEP_MARGIN, VALUE_MARGIN, Range, Spread
from gavebench.store.cells import Cell
from gavebench.store.records import Outcome, Records, Solution, over_instances


@dataclass(frozen=True)
class Sensitivity:
    """What rounding can make of a cell's result at one point. IT and RES are means over the instances."""

    cell: Cell
    spreads: list[Spread]
    """One for each instance."""

    @classmethod
    def at(cls, cell: Cell, parameters: Parameters | None, records: Records) -> "Sensitivity | None":
        """Read the trials at these parameters. Return None unless they measure the effect on every instance."""
        trials_by_instance = records.trials_at(cell, parameters or {})
        if not all(trials_by_instance):
            return None
        spreads = [Spread(trials, cell) for trials in trials_by_instance]
        if not all(spread.is_measured for spread in spreads):
            return None
        return cls(cell, spreads)

    @property
    def is_steady(self) -> bool:
        return all(spread.is_steady for spread in self.spreads)

    @property
    def has_firm_end(self) -> bool:
        return all(spread.has_firm_end for spread in self.spreads)

    @property
    def can_converge(self) -> bool:
        """Whether any of the solves converged."""
        return any(spread.converged for spread in self.spreads)

    @property
    def solved(self) -> Range:
        """The range of the number of instances that are solved."""
        surely_solved = [spread for spread in self.spreads if spread.must_be_solved]
        maybe_solved = [spread for spread in self.spreads if spread.can_be_solved]
        return Range(len(surely_solved), len(maybe_solved))

    @property
    def it(self) -> Range:
        return self._range_of_mean(lambda spread: spread.it)

    @property
    def res(self) -> Range:
        return self._range_of_mean(seen_res)

    def count(self, name: str) -> Range:
        return self._range_of_mean(lambda spread: _count_range(spread, name))

    @property
    def worst_merit(self) -> Merit:
        """The worst that a sweep on another processor may have found at this point."""
        if self._can_all_fail:
            return merit_of(solved=0, steps=None, res=None)
        minimized = self.count(self.cell.minimize)
        return merit_of(int(self.solved.low), self.it.high, self.res.high, minimized.high)

    @property
    def _can_all_fail(self) -> bool:
        return all(spread.can_fail for spread in self.spreads)

    def allows(self, expected: Outcome) -> bool:
        """Whether a result with no history, such as a point of a sweep, passes as one more of these solves."""
        if not self.is_possible(expected):
            return False
        if not expected.met_test:
            return True
        if len(self.spreads) == 1:
            return resembles(expected, self.spreads[0])
        seen_to_converge = [spread for spread in self.spreads if spread.converged]
        return self.can_converge and expected.solved_count(self.cell) <= len(seen_to_converge)

    def is_possible(self, expected: Outcome) -> bool:
        """Whether these solves leave such a result open, though none of them may be like it."""
        if expected.met_test:
            return self._is_possible_success(expected)
        return self._is_possible_failure(expected)

    def _is_possible_failure(self, expected: Outcome) -> bool:
        seen_statuses: set[str] = set()
        for spread in self.spreads:
            seen_statuses.update(solve.status for solve in spread.solves)
        may_end_so = expected.status in seen_statuses or not self.has_firm_end
        return may_end_so and self._can_all_fail

    def _is_possible_success(self, expected: Outcome) -> bool:
        may_converge = any(spread.can_converge for spread in self.spreads)
        if not may_converge or expected.it is None or expected.res is None:
            return False
        if expected.solved_count(self.cell) not in self.solved:
            return False
        if not _is_within(expected.it, self.it):
            return False
        if not self._is_possible_res(expected.res):
            return False
        return all(self._is_possible_count(name, expected) for name in expected.counts)

    def _is_possible_res(self, res: float) -> bool:
        """Whether RES lies in the range of the solves, or is ours to the digits that a table shows."""
        if res in self._range_of_mean(lambda spread: spread.res):
            return True
        unperturbed = [spread.first for spread in self.spreads]
        our_res = over_instances(unperturbed, self.cell).res
        return is_same_res(our_res, res, rounding_level(unperturbed, self.cell))

    def _is_possible_count(self, name: str, expected: Outcome) -> bool:
        total = expected.counts[name]
        if len(self.spreads) == 1 and not self.has_firm_end:
            return _fits_its_steps(total, name, expected.it or 0, self.spreads[0])
        return _is_within(total, self.count(name))

    def _range_of_mean(self, range_of: Callable[[Spread], Range]) -> Range:
        """Bound the mean over the instances that a table would show. One of them must be able to converge."""
        converging = [spread for spread in self.spreads if spread.can_converge]
        surely_solved = [spread for spread in converging if spread.must_be_solved]
        # A table shows the instances that are solved or, if there are none, those that converge.
        if surely_solved:
            is_known_which = self.solved.width == 0
        else:
            is_known_which = self.solved.width == 0 and not any(spread.can_fail for spread in converging)

        if is_known_which:
            ranges = [range_of(spread) for spread in surely_solved or converging]
            low = fmean(bounds.low for bounds in ranges)
            high = fmean(bounds.high for bounds in ranges)
        else:  # the mean may be over any one of them
            ranges = [range_of(spread) for spread in converging]
            low = min(bounds.low for bounds in ranges)
            high = max(bounds.high for bounds in ranges)
        return Range(low, high)


def false_early_steps(stored: Solution, spread: Spread) -> Iterator[Difference]:
    """Yield each stored RES that differs from ours, at a step where all the solves agree."""
    return history_differences(spread.first, stored, spread.cell, spread.common_steps)


def allows_solution(stored: Solution, spread: Spread) -> bool:
    """Whether the stored solve of one instance passes as one more of these solves."""
    if not is_possible_solution(stored, spread):
        return False
    return not stored.met_test or resembles(stored, spread)


def is_possible_solution(stored: Solution, spread: Spread) -> bool:
    """Whether these solves leave the stored solve of one instance open, though none of them may be like it."""
    if any(false_early_steps(stored, spread)) or broken_rule(stored, spread):
        return False
    if not Sensitivity(spread.cell, [spread]).is_possible(stored):
        return False
    if not stored.met_test:
        return len(stored.history) >= spread.common_steps
    return _is_possible_accuracy(stored, spread)


def broken_rule(stored: Solution, spread: Spread) -> str | None:
    """Say how a stored solve contradicts itself. A rule counts only if all our solves keep it, since methods differ."""
    rules_of_solves = [_rules(solve, spread.cell) for solve in spread.solves]
    for breach, is_kept in _rules(stored, spread.cell).items():
        if not is_kept and all(rules[breach] for rules in rules_of_solves):
            return breach
    return None


def _rules(solve: Solution, cell: Cell) -> dict[str, bool]:
    """Say whether the solve keeps each rule. The keys are the words for a breach."""
    tol = cell.stopping.tol
    last_res = solve.history[-1] if solve.history else math.nan
    earlier_res = [res for res in solve.history[:-1] if res != 0]  # an infinite RES is stored as 0
    is_res_small = solve.res is not None and solve.res <= tol
    is_res_last = solve.res is not None and is_same_res(last_res, solve.res, noise=0)
    is_relative_res = solve.relative is not None and is_same_res(solve.relative, solve.res, noise=0)
    has_met_relative_test = solve.met_test and cell.stopping.test == "relative"
    is_at_limit = solve.it == cell.stopping.max_iter
    return {
        "its IT is not the number of steps in its history": solve.it == len(solve.history) - 1,
        "its RES is not the last one in its history": is_res_last or not solve.met_test,
        "its status does not fit its RES": solve.met_test == is_res_small,
        "its history goes on after the test was met": all(res >= tol for res in earlier_res),
        "its IT is not the step limit": is_at_limit or solve.status != Status.STEP_LIMIT,
        "its relative residual is not its RES": is_relative_res or not has_met_relative_test,
    }


def _is_possible_accuracy(stored: Solution, spread: Spread) -> bool:
    """Whether each stored error that is not ours lies in the range of the solves' errors.

    If the solves end at different steps, their errors are also taken in proportion to the stored RES.
    """
    if len(spread.converged) <= len(spread.solves) / 2:  # too few to show which solutions can be reached
        return True
    for difference in accuracy_differences(spread.converged[0], stored, spread.cell):
        field = ACCURACY_FIELDS[difference.name]
        errors = []
        for solve in spread.converged:
            error = getattr(solve, field)
            if error is None:
                continue
            errors.append(error)
            if not spread.has_firm_end and solve.res:
                errors.append(error * (stored.res or 0) / solve.res)
        if not errors or difference.theirs not in Range.around(errors, VALUE_MARGIN):
            return False
    return True


def _count_range(spread: Spread, name: str) -> Range:
    """Bound a count on one instance. Where rounding can change IT, nothing bounds it unless it is always 0."""
    totals = [solve.counts.get(name, 0) for solve in spread.converged]
    is_always_zero = set(totals) == {0}
    if spread.has_firm_end or is_always_zero:
        return Range.around(totals, STEP_MARGIN)
    return Range(0, math.inf)


def _fits_its_steps(total: float, name: str, it: float, spread: Spread) -> bool:
    """Whether a solve of `it` steps can have this total of a count.

    A count may be fixed, or rise by one with each step, or be in proportion to IT. By each of these laws, each solve
    predicts the total. If all predict the same by one law, that law decides.
    """
    solves = [solve for solve in spread.converged if solve.it]
    seen_steps = {solve.it for solve in solves}
    are_too_few = len(solves) <= len(spread.solves) / 2
    all_end_at_one_other_step = len(seen_steps) == 1 and it not in seen_steps
    if are_too_few or all_end_at_one_other_step:
        return True  # nothing shows how the count goes with IT

    fixed = []
    rising = []
    in_proportion = []
    for solve in solves:
        assert solve.it is not None
        count = solve.counts.get(name, 0)
        fixed.append(count)
        rising.append(count + it - solve.it)
        in_proportion.append(count * it / solve.it)
    for predictions in (fixed, rising, in_proportion):
        if math.isclose(min(predictions), max(predictions)):
            return math.isclose(total, predictions[0])
    return total in Range.around([*fixed, *in_proportion], STEP_MARGIN)


def _is_within(mean: float, allowed: Range) -> bool:
    """Whether a mean lies in a range, but for its last digits."""
    return math.isclose(mean, allowed.nearest(mean))
