"""Judge a row against the values that a paper prints."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from enum import StrEnum

from gavebench.methods.statuses import Status
from gavebench.printed.published import PublishedValues
from gavebench.printed.values import rounds_to
from gavebench.results import Results, Row, Source
from gavebench.results.differences import significant_digits
from gavebench.results.printed_counts import (
    CONFIDENCE,
    agrees_with_mean,
    count_agreement,
    nearest_counts,
    plausible_range,
)
from gavebench.results.ratios import Interval
from gavebench.results.rounding import Sensitivity
from gavebench.results.rounds import Solve, Solves
from gavebench.results.sameness import is_same_res, rounding_level
from gavebench.store import Outcome

_PRINTED_ZERO = 1e-15  # a paper prints 0 for a residual like this
_ROW_OF_ZEROS = 4  # a 0 with so many decimals, as in 0.0000, is a rounded number
_MOST_TYPED_DIGITS = 8  # a number with more was written by a program, and is judged as a table would show it


class Agreement(StrEnum):
    """The verdicts on a value, from the worst to the best."""

    DIFFERS = "differs"
    NOT_CHECKED = "not checked"
    ROUNDING = "depends on rounding"
    AGREES = "agrees"

    @property
    def is_accepted(self) -> bool:
        """Whether the verdict leaves the exit status at 0."""
        return self in (Agreement.ROUNDING, Agreement.AGREES)

    @classmethod
    def of_all(cls, verdicts: Iterable["Agreement"]) -> "Agreement":
        """Find the worst of these verdicts. Where there is none, nothing was checked."""
        worst_first = list(cls)
        return min(verdicts, key=worst_first.index, default=cls.NOT_CHECKED)


def agreement(row: Row) -> dict[str, bool]:
    """Say for each published value that can be judged whether ours agrees.

    A printed mean agrees if other instances could have given it.
    """
    published = row.published
    if published is None or row.source is not Source.PUBLISHED or not row.is_answered:
        return {}
    if _is_cut_short(row, published):
        return {}
    checks = _derived_agreement(row, published)
    if _fails_at_the_printed_limit(row, published) or _needs_more_than_printed(row, published):
        checks["it"] = True
        return checks

    met_test = row.outcome.met_test
    if published.it is not None:
        checks["it"] = met_test and _it_agrees(row, published.it, published.it_offset)
    if row.cell.problem.instances > 1:
        if published.solved is not None or published.failed:
            checks["solved"] = _solved_agrees(row, published)
    elif published.failed:
        checks["it"] = not row.is_solved
    else:
        if published.res is not None:
            checks["res"] = met_test and _res_agrees(row, published.res)
        if published.solved is not None:
            printed_solved, _ = published.solved
            checks["solved"] = row.is_solved == (printed_solved > 0)
    if met_test and not published.failed:
        checks |= count_agreement(row)
    return checks


def _derived_agreement(row: Row, published: PublishedValues) -> dict[str, bool]:
    """Judge the printed values of the parameters that the config gives by a formula."""
    if row.cell.problem.instances > 1:
        return {}  # a formula may give each instance another value
    ours = row.outcome.derived
    return {name: rounds_to(float(ours[name]), text) for name, text in published.derived.items() if name in ours}


def _fails_at_the_printed_limit(row: Row, published: PublishedValues) -> bool:
    """Whether our solve fails, and the paper prints the step limit as IT. That is a way to print a failure."""
    if row.outcome.met_test or published.it is None:
        return False
    limit = row.cell.stopping.max_iter
    return float(published.it) in (limit, limit + published.it_offset)


def _needs_more_than_printed(row: Row, published: PublishedValues) -> bool:
    """Whether the paper prints a bound such as >500, and our solve converges after more steps than that."""
    if published.more_than is None or not row.outcome.met_test:
        return False
    steps = (row.outcome.it or 0) + published.it_offset
    return steps > float(published.more_than)


def _is_cut_short(row: Row, published: PublishedValues) -> bool:
    """Whether our step limit ended the solve before it could show that it needs more steps than the paper says."""
    limit = row.cell.stopping.max_iter + published.it_offset
    return row.outcome.status == Status.STEP_LIMIT and limit < float(published.more_than or 0)


def _it_agrees(row: Row, printed: str, it_offset: int) -> bool:
    mean_steps = (row.outcome.it or 0) + it_offset
    return agrees_with_mean(printed, mean_steps, _steps(row, it_offset), row)


def _steps(row: Row, it_offset: int) -> list[float]:
    """List IT on each instance that is shown, as the paper would count it."""
    return [(solution.it or 0) + it_offset for solution in row.shown.values()]


def plausible_means(row: Row, it_offset: int) -> Interval:
    """Predict the mean IT of as many other instances, with Student's interval."""
    return plausible_range(_steps(row, it_offset))


def _res_agrees(row: Row, printed: str) -> bool:
    """Whether our RES rounds to the printed one, or both are at the level of rounding errors."""
    ours = row.outcome.res or 0
    theirs = float(printed)
    _, _, decimals = printed.partition(".")
    is_row_of_zeros = "e" not in printed and len(decimals) >= _ROW_OF_ZEROS
    if theirs == 0 and not is_row_of_zeros:  # a plain 0 says that nothing was left
        return ours <= _PRINTED_ZERO
    noise = rounding_level(row.solutions, row.cell)
    if significant_digits(printed) > _MOST_TYPED_DIGITS:
        return is_same_res(ours, theirs, noise)
    return rounds_to(ours, printed) or max(ours, theirs) <= noise


def _solved_agrees(row: Row, published: PublishedValues) -> bool:
    """Whether we and the paper may have the same chance to solve an instance, by Fisher's exact test."""
    from scipy.stats import fisher_exact

    instances = row.cell.problem.instances
    printed_solved, printed_instances = published.solved or (0, instances)
    their_solved = round(printed_solved)
    solved_and_failed = [
        [row.solved_count, instances - row.solved_count],
        [their_solved, printed_instances - their_solved],
    ]
    _, p_value = fisher_exact(solved_and_failed)
    return bool(p_value >= 1 - CONFIDENCE)


def agrees(row: Row) -> bool | None:
    """Whether all the row's published values agree with ours. The answer is None if nothing was judged."""
    checks = agreement(row)
    return all(checks.values()) if checks else None


def replayed(rows: list[Row]) -> dict[Row, Agreement]:
    """Judge published rows. One is left out if it was solved, and nothing is printed that can be judged."""
    verdicts = {}
    for row in rows:
        all_agree = agrees(row)
        if all_agree is not None:
            verdicts[row] = Agreement.AGREES if all_agree else Agreement.DIFFERS
        elif not row.is_answered:
            verdicts[row] = Agreement.NOT_CHECKED
    return verdicts


def printed_verdicts(results: Results) -> dict[Row, Agreement]:
    """Judge a run's published rows. A difference that the run's trials explain depends on rounding."""
    verdicts = replayed(results.published)
    for row, verdict in verdicts.items():
        if verdict is not Agreement.DIFFERS:
            continue
        sensitivity = Sensitivity.at(row.cell, row.outcome.parameters, results.run.records)
        if sensitivity is None:
            continue
        for outcome in _nearest_outcomes(row, sensitivity):
            if agrees(replace(row, outcome=outcome)):
                verdicts[row] = Agreement.ROUNDING
                break
    return verdicts


def doubted_printed(results: Results) -> Solves:
    """List the solves at which a printed value differs from ours, and no trials so far explain that."""
    doubted = []
    for row, verdict in printed_verdicts(results).items():
        if verdict is Agreement.DIFFERS and row.outcome.parameters is not None:
            doubted.append(Solve(row.cell, row.outcome.parameters))
    return doubted


def _nearest_outcomes(row: Row, sensitivity: Sensitivity) -> Iterator[Outcome]:
    """Yield the failure and the success, of those that rounding allows, that are nearest to the printed values."""
    printed = row.published
    assert printed is not None
    ours = row.outcome
    if sensitivity.solved.low == 0:
        yield Outcome(cell=row.cell.key, parameters=ours.parameters, derived=ours.derived, status=Status.STALLED)
    if not sensitivity.can_converge:
        return

    printed_solved = round(_share_solved(printed) * row.cell.problem.instances)
    printed_steps = float(printed.more_than) + 1 if printed.more_than else float(printed.it or 0)
    it = sensitivity.it.nearest(printed_steps - printed.it_offset)
    yield Outcome(
        cell=row.cell.key,
        parameters=ours.parameters,
        derived=ours.derived,
        status=Status.CONVERGED,
        it=it,
        res=sensitivity.res.nearest(float(printed.res or 0)),
        solved=int(sensitivity.solved.nearest(printed_solved)),
        counts=nearest_counts(row, sensitivity, it),
    )


def _share_solved(printed: PublishedValues) -> float:
    if printed.solved is not None:
        solved, instances = printed.solved
        return solved / instances
    return 0.0 if printed.failed else 1.0


def steps_saved(results: Results) -> dict[Row, float]:
    """Find for each swept row how many fewer steps it takes than the best of our solves at published parameters."""
    fewest_published: dict[str, float] = {}  # by cell
    for row in results.published:
        if row.is_solved and row.published is not None and row.published.parameters:
            fewest_so_far = fewest_published.get(row.cell.key, math.inf)
            fewest_published[row.cell.key] = min(fewest_so_far, row.merit.steps)

    saved = {}
    for row in results.own:
        if row.source is Source.SWEEP and row.is_solved and row.cell.key in fewest_published:
            saved[row] = fewest_published[row.cell.key] - _fewest_steps_in_sweep(row)
    return saved


def _fewest_steps_in_sweep(row: Row) -> float:
    """Find the least IT among the points that solve as much as the optimum. The sweep may have minimised a count."""
    outcomes = [row.outcome, *row.points]
    return min(outcome.it or 0 for outcome in outcomes if outcome.solved_count(row.cell) == row.solved_count)


def common_offset(rows: list[Row]) -> int | None:
    """Find the whole number by which all of these published IT differ from ours. It takes two rows to show one."""
    offsets = []
    for row in rows:
        if row.published is None or not row.published.it:
            continue
        if agreement(row).get("it"):
            return None
        offsets.append(float(row.published.it) - row.merit.steps)
    if len(offsets) < 2 or len(set(offsets)) > 1:
        return None
    offset = offsets[0]
    return int(offset) if offset.is_integer() else None
