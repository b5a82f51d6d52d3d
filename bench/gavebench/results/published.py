"""Judge a row against the values that a paper prints."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from enum import StrEnum
from typing import Any

from gavebench.methods.statuses import Status
from gavebench.printed.published import PublishedValues
from gavebench.printed.values import rounds_to
from gavebench.results import Results, Row, Source
from gavebench.results.printed_counts import CONFIDENCE, count_agreement, is_plausible, nearest_counts, plausible_range
from gavebench.results.rounding import Sensitivity
from gavebench.results.rounds import Solve, Solves
from gavebench.results.sameness import is_same_res, rounding_level
from gavebench.store import Outcome

_PRINTED_ZERO = 1e-15  # a paper prints 0 for a residual like this
_MOST_TYPED_DIGITS = 8  # a number with more was written by a program, and is judged as a table would show it


class Agreement(StrEnum):
    """From the worst to the best."""

    DIFFERS = "differs"
    NOT_CHECKED = "not checked"
    ROUNDING = "depends on rounding"
    AGREES = "agrees"

    @property
    def is_accepted(self) -> bool:
        """Whether it leaves the exit status at 0."""
        return self in (Agreement.ROUNDING, Agreement.AGREES)

    @classmethod
    def of_all(cls, verdicts: Iterable["Agreement"]) -> "Agreement":
        """The worst of them. Where there is none, nothing was checked."""
        return min(verdicts, key=list(cls).index, default=cls.NOT_CHECKED)


def agreement(row: Row) -> dict[str, bool]:
    """For each published value that can be judged, whether ours agrees. For a mean that is: could have given it."""
    published, is_mean = row.published, row.cell.problem.instances > 1
    if published is None or row.source is not Source.PUBLISHED or not row.is_answered:
        return {}
    checks = _derived_agreement(row, published)
    if _is_cut_short(row, published):
        return {}
    is_at_the_limit = _is_step_limit(row, published) and not row.outcome.met_test
    if is_at_the_limit or (published.more_than is not None and _needs_more(row, published)):
        return checks | {"it": True}

    if published.it is not None:
        checks["it"] = row.outcome.met_test and _it_agrees(row, published.it, published.it_offset)
    if is_mean and (published.solved is not None or published.failed):
        checks["solved"] = _solved_agrees(row)
    elif published.failed:
        checks["it"] = not row.is_solved
    elif not is_mean:
        if published.res is not None:
            checks["res"] = row.outcome.met_test and _res_agrees(row, published.res)
        if published.solved is not None:
            checks["solved"] = row.is_solved == (published.solved[0] > 0)
    if row.outcome.met_test and not published.failed:
        checks |= count_agreement(row)
    return checks


def _derived_agreement(row: Row, published: PublishedValues) -> dict[str, bool]:
    """A formula may give each instance another value, so only that of a single problem is judged."""
    ours = row.outcome.derived if row.cell.problem.instances == 1 else {}
    return {name: rounds_to(float(ours[name]), text) for name, text in published.derived.items() if name in ours}


def _is_step_limit(row: Row, published: PublishedValues) -> bool:
    """Whether the paper prints the step limit as IT, which is a way to print a failure."""
    limit = row.cell.stopping.max_iter
    return published.it is not None and float(published.it) in (limit, limit + published.it_offset)


def _needs_more(row: Row, published: PublishedValues) -> bool:
    return row.outcome.met_test and (row.outcome.it or 0) + published.it_offset > float(published.more_than or 0)


def _is_cut_short(row: Row, published: PublishedValues) -> bool:
    """Whether our step limit ended the solve before it could show that it needs more steps than the paper says."""
    is_too_low = row.cell.stopping.max_iter + published.it_offset < float(published.more_than or 0)
    return is_too_low and row.outcome.status == Status.STEP_LIMIT


def agrees(row: Row) -> bool | None:
    """None if nothing was judged."""
    return all(checks.values()) if (checks := agreement(row)) else None


def replayed(rows: list[Row]) -> dict[Row, Agreement]:
    """A published row is left out if it was solved, and nothing is printed that can be judged."""
    verdicts = {True: Agreement.AGREES, False: Agreement.DIFFERS, None: Agreement.NOT_CHECKED}
    return {row: verdicts[agrees(row)] for row in rows if agreement(row) or not row.is_answered}


def printed_verdicts(results: Results) -> dict[Row, Agreement]:
    """As `replayed`, but a difference that the run's trials explain depends on rounding."""
    verdicts = replayed(results.published)
    for row, verdict in verdicts.items():
        if verdict is not Agreement.DIFFERS:
            continue
        sensitivity = Sensitivity.at(row.cell, row.outcome.parameters, results.run.records)
        if sensitivity is not None and any(agrees(replace(row, outcome=each)) for each in _nearest(row, sensitivity)):
            verdicts[row] = Agreement.ROUNDING
    return verdicts


def doubted_printed(results: Results) -> Solves:
    """Where a printed value differs from ours, and no trials so far explain that."""
    differing = [row for row, verdict in printed_verdicts(results).items() if verdict is Agreement.DIFFERS]
    return [Solve(row.cell, row.outcome.parameters) for row in differing if row.outcome.parameters is not None]


def _nearest(row: Row, sensitivity: Sensitivity) -> Iterator[Outcome]:
    """The failure and the success, of those that rounding allows, that are nearest to the printed values."""
    printed = row.published
    assert printed is not None
    place: dict[str, Any] = {"cell": row.cell.key, "parameters": row.outcome.parameters}
    place["derived"] = row.outcome.derived
    if sensitivity.solved.low == 0:
        yield Outcome(**place, status=Status.STALLED)
    if not sensitivity.can_converge:
        return

    share_solved = printed.solved[0] / printed.solved[1] if printed.solved else float(not printed.failed)
    solved = sensitivity.solved.nearest(round(share_solved * row.cell.problem.instances))
    steps = float(printed.more_than) + 1 if printed.more_than else float(printed.it or 0)
    it = sensitivity.it.nearest(steps - printed.it_offset)
    res = sensitivity.res.nearest(float(printed.res or 0))
    counts = nearest_counts(row, sensitivity, it)
    yield Outcome(**place, status=Status.CONVERGED, it=it, res=res, solved=int(solved), counts=counts)


def plausible_means(row: Row, it_offset: int) -> tuple[float, float]:
    """Student's interval for the mean IT of as many other instances."""
    return plausible_range(_steps(row, it_offset))


def _steps(row: Row, it_offset: int) -> list[float]:
    return [(each.it or 0) + it_offset for each in row.shown.values()]


def steps_saved(results: Results) -> dict[Row, float]:
    """For each swept row, how many fewer steps it takes than the best of our solves at published parameters."""
    fewest: dict[str, float] = {}
    for row in results.published:
        if row.is_solved and row.published and row.published.parameters:
            fewest[row.cell.key] = min(fewest.get(row.cell.key, math.inf), row.merit.steps)
    swept = [row for row in results.own if row.source is Source.SWEEP and row.is_solved and row.cell.key in fewest]
    return {row: fewest[row.cell.key] - min(_steps_of_solved_points(row)) for row in swept}


def _steps_of_solved_points(row: Row) -> list[float]:
    """A sweep that minimises a count need not keep the point with the fewest steps."""
    return [each.it or 0 for each in [row.outcome, *row.points] if each.solved_count(row.cell) == row.solved_count]


def common_offset(rows: list[Row]) -> int | None:
    """The one number by which all of these published IT differ from ours, if there is one."""
    printed = [(row, float(row.published.it)) for row in rows if row.published and row.published.it]
    gaps = {it - row.merit.steps for row, it in printed}
    if len(printed) < 2 or len(gaps) > 1 or any(agreement(row).get("it") for row, _ in printed):
        return None
    return int(gap) if (gap := gaps.pop()).is_integer() else None


def _it_agrees(row: Row, printed: str, it_offset: int) -> bool:
    if rounds_to((row.outcome.it or 0) + it_offset, printed):
        return True
    if row.cell.problem.instances == 1:
        return False
    return is_plausible(printed, _steps(row, it_offset))


def _res_agrees(row: Row, printed: str) -> bool:
    """A printed 0 says that nothing was left. Only a row of zeros, such as 0.0000, is a rounded number."""
    ours, noise = row.outcome.res or 0, rounding_level(row.solutions, row.cell)
    if float(printed) == 0 and ("e" in printed or len(printed.partition(".")[2]) < 4):
        return ours <= _PRINTED_ZERO
    if len(Decimal(printed).as_tuple().digits) > _MOST_TYPED_DIGITS:
        return is_same_res(ours, float(printed), noise)
    return rounds_to(ours, printed) or max(ours, float(printed)) <= noise


def _solved_agrees(row: Row) -> bool:
    """By Fisher's exact test."""
    from scipy.stats import fisher_exact

    instances = row.cell.problem.instances
    solved, out_of = row.published.solved if row.published and row.published.solved else (0, instances)
    table = [[row.solved_count, instances - row.solved_count], [round(solved), out_of - round(solved)]]
    return bool(fisher_exact(table)[1] >= 1 - CONFIDENCE)
