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
        """None unless the records hold a measurement of it."""
        trials = records.trials_at(cell, parameters or {})
        if not all(trials):
            return None
        spreads = [Spread(own, cell) for own in trials]
        return cls(cell, spreads) if all(spread.is_measured for spread in spreads) else None

    @property
    def is_steady(self) -> bool:
        return all(spread.is_steady for spread in self.spreads)

    @property
    def has_firm_end(self) -> bool:
        return all(spread.has_firm_end for spread in self.spreads)

    @property
    def can_converge(self) -> bool:
        """Whether any of the solves did."""
        return any(spread.converged for spread in self.spreads)

    @property
    def solved(self) -> Range:
        """How many instances."""
        least = sum(spread.must_be_solved for spread in self.spreads)
        most = sum(spread.can_be_solved for spread in self.spreads)
        return Range(least, most)

    @property
    def it(self) -> Range:
        return self._of_mean(lambda spread: spread.it)

    @property
    def res(self) -> Range:
        return self._of_mean(seen_res)

    def count(self, name: str) -> Range:
        return self._of_mean(lambda spread: _count_range(spread, name))

    @property
    def worst_merit(self) -> Merit:
        """The worst that a sweep on another processor may have found at this point."""
        if all(spread.can_fail for spread in self.spreads):
            return merit_of(0, None, None)
        count = self.count(self.cell.minimize)
        return merit_of(int(self.solved.low), self.it.high, self.res.high, count.high)

    def allows(self, expected: Outcome) -> bool:
        """Whether a result with no history, such as a point of a sweep, passes as one more of these solves."""
        if not self.is_possible(expected):
            return False
        if not expected.met_test:
            return True
        if len(self.spreads) == 1:
            return resembles(expected, self.spreads[0])
        can_be_solved = [spread for spread in self.spreads if spread.converged]
        return self.can_converge and expected.solved_count(self.cell) <= len(can_be_solved)

    def is_possible(self, expected: Outcome) -> bool:
        """Whether these solves leave such a result open, though none of them may be like it."""
        if not expected.met_test:
            statuses = {each.status for spread in self.spreads for each in spread.solves}
            is_its_kind = expected.status in statuses or not self.has_firm_end
            return is_its_kind and all(spread.can_fail for spread in self.spreads)
        may_converge = any(spread.can_converge for spread in self.spreads)
        if not may_converge or expected.it is None or expected.res is None:
            return False
        if expected.solved_count(self.cell) not in self.solved or not _is_within(expected.it, self.it):
            return False
        firsts = [spread.first for spread in self.spreads]
        our_res = over_instances(firsts, self.cell).res
        is_in_range = expected.res in self._of_mean(lambda spread: spread.res)
        if not is_in_range and not is_same_res(our_res, expected.res, rounding_level(firsts, self.cell)):
            return False
        return all(self._allows_count(name, expected) for name in expected.counts)

    def _allows_count(self, name: str, expected: Outcome) -> bool:
        total = expected.counts[name]
        if len(self.spreads) == 1 and not self.has_firm_end:
            return _fits_its_steps(total, name, expected.it or 0, self.spreads[0])
        return _is_within(total, self._of_mean(lambda spread: _count_range(spread, name)))

    def _of_mean(self, range_of: Callable[[Spread], Range]) -> Range:
        """The range of a mean over the instances that a table would show. One of them must be able to converge."""
        converging = [spread for spread in self.spreads if spread.can_converge]
        is_known_which = self.solved.width == 0 and (self.solved.low or not any(each.can_fail for each in converging))
        if not is_known_which:
            ranges = [range_of(spread) for spread in converging]
            return Range(min(each.low for each in ranges), max(each.high for each in ranges))
        shown = [spread for spread in converging if spread.must_be_solved] or converging
        ranges = [range_of(spread) for spread in shown]
        return Range(fmean(each.low for each in ranges), fmean(each.high for each in ranges))


def false_early_steps(stored: Solution, spread: Spread) -> Iterator[Difference]:
    """Each stored RES that differs from ours, at a step where all the solves agree."""
    return history_differences(spread.first, stored, spread.cell, spread.common_steps)


def allows_solution(stored: Solution, spread: Spread) -> bool:
    """Whether the stored solve of one instance passes as one more of these solves."""
    if not is_possible_solution(stored, spread):
        return False
    return not stored.met_test or resembles(stored, spread)


def is_possible_solution(stored: Solution, spread: Spread) -> bool:
    """Whether these solves leave the stored solve of one instance open, though none of them may be like it."""
    cell = spread.cell
    if any(false_early_steps(stored, spread)) or broken_rule(stored, spread):
        return False
    if not Sensitivity(cell, [spread]).is_possible(stored):
        return False
    if not stored.met_test:
        return len(stored.history) >= spread.common_steps
    return _allows_accuracy(stored, spread)


def broken_rule(stored: Solution, spread: Spread) -> str | None:
    """How a stored solve contradicts itself. A rule counts only if all our solves keep it, since methods differ."""
    kept = [_rules(each, spread.cell) for each in spread.solves]
    for fault, is_kept in _rules(stored, spread.cell).items():
        if not is_kept and all(rules[fault] for rules in kept):
            return fault
    return None


def _rules(solve: Solution, cell: Cell) -> dict[str, bool]:
    """Whether the solve keeps each rule, by the words for its breach."""
    tol = cell.stopping.tol
    last = solve.history[-1] if solve.history else math.nan
    earlier = [value for value in solve.history[:-1] if value]  # an infinite RES is stored as 0
    is_res_small = solve.res is not None and solve.res <= tol
    is_res_last = solve.res is not None and is_same_res(last, solve.res, 0)
    is_relative_res = solve.relative is not None and is_same_res(solve.relative, solve.res, 0)
    has_met_relative_test = solve.met_test and cell.stopping.test == "relative"
    is_at_limit = solve.it == cell.stopping.max_iter
    return {
        "its IT is not the number of steps in its history": solve.it == len(solve.history) - 1,
        "its RES is not the last one in its history": is_res_last or not solve.met_test,
        "its status does not fit its RES": solve.met_test == is_res_small,
        "its history goes on after the test was met": all(value >= tol for value in earlier),
        "its IT is not the step limit": is_at_limit or solve.status != Status.STEP_LIMIT,
        "its relative residual is not its RES": is_relative_res or not has_met_relative_test,
    }


def _allows_accuracy(stored: Solution, spread: Spread) -> bool:
    """If the solves end at different steps, their errors are also taken in proportion to the stored RES."""
    if len(spread.converged) <= len(spread.solves) / 2:  # too few to show which solutions can be reached
        return True
    for difference in accuracy_differences(spread.converged[0], stored, spread.cell):
        field = ACCURACY_FIELDS[difference.name]
        solves = [each for each in spread.converged if getattr(each, field) is not None]
        values = [getattr(each, field) for each in solves]
        if not spread.has_firm_end:
            values += [getattr(each, field) * (stored.res or 0) / each.res for each in solves if each.res]
        if not values or difference.theirs not in Range.around(values, VALUE_MARGIN):
            return False
    return True


def _count_range(spread: Spread, name: str) -> Range:
    totals = [each.counts.get(name, 0) for each in spread.converged]
    if spread.has_firm_end or (totals and not any(totals)):
        return Range.around(totals, STEP_MARGIN)
    return Range(0, math.inf)


def _fits_its_steps(total: float, name: str, it: float, spread: Spread) -> bool:
    """A count may be fixed, or rise by one with each step, or be in proportion to IT. The closest fit is used."""
    solves = [each for each in spread.converged if each.it]
    steps = {each.it for each in solves}
    if len(solves) <= len(spread.solves) / 2 or (len(steps) == 1 and it not in steps):
        return True  # nothing shows how it goes with IT
    fixed = [each.counts.get(name, 0) for each in solves]
    rising = [each.counts.get(name, 0) + it - (each.it or 0) for each in solves]
    in_proportion = [each.counts.get(name, 0) * it / (each.it or 1) for each in solves]
    for values in (fixed, rising, in_proportion):
        if math.isclose(min(values), max(values)):
            return math.isclose(total, values[0])
    return total in Range.around([*fixed, *in_proportion], STEP_MARGIN)


def _is_within(mean: float, allowed: Range) -> bool:
    return math.isclose(mean, allowed.nearest(mean))
