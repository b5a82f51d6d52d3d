"""Cut a whole solver short by `max_iter`, where that cannot change the optimum of a sweep.

A function may count its steps in another way, and may use `max_iter` for more than its last step, as for an inner
loop. So a cell's points are cut only while each best solve gives the same result with a tight limit as with the
study's. A cut solve that fails before its limit, or that may be the best, is made again with the study's limit.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from gavebench.methods.statuses import Status
from gavebench.solver import find_method
from gavebench.store import Cell, Outcome
from gavebench.workers.execution import this_worker

_MARGIN = 2  # steps. A function may count one more than it takes, and test an iterate only in the next step


@dataclass
class _Evidence:
    """What this worker has seen of one cell."""

    only_stops: bool | None = None
    """Whether `max_iter` does nothing but stop the loop. It is None until a solve has converged."""
    fewest_steps: float = math.inf
    """The least IT of the solves that were not cut."""


_evidence_by_run_and_cell: dict[tuple[str, str], _Evidence] = defaultdict(_Evidence)


def solve_within(solve: Callable[[int | None], Outcome], cell: Cell, steps: int) -> Outcome:
    """Return the full outcome of a solve or, where that is safe, its outcome at a limit just beyond `steps`.

    The argument of `solve` is the step limit. None stands for the study's.
    """
    evidence = _evidence_by_run_and_cell[this_worker.token, cell.key]
    limit = steps + _MARGIN
    if not find_method(cell.method.name).takes_max_iter or limit >= cell.stopping.max_iter:
        return solve(None)

    cut = None
    if evidence.only_stops:
        cut = solve(limit)
        if _cannot_be_best(cut, limit, evidence):
            return cut

    full = solve(None)
    if not full.met_test or full.it is None or evidence.only_stops is False:
        return full

    # This point may be the best. See whether a limit that it does not reach leaves its result as it is.
    if cut is None or (cut.it or 0) >= limit:
        cut = solve(int(full.it) + _MARGIN)
    evidence.only_stops = cut.status == full.status and cut.it == full.it and cut.res == full.res
    evidence.fewest_steps = min(evidence.fewest_steps, full.it)
    return full


def _cannot_be_best(cut: Outcome, limit: int, evidence: _Evidence) -> bool:
    """Whether a cut solve has converged in more steps than an earlier one, or has run into its limit."""
    if cut.it is None:
        return False
    has_lost = cut.met_test and evidence.fewest_steps < cut.it < limit
    is_at_limit = cut.status == Status.STEP_LIMIT and cut.it in (limit, limit + 1)
    return has_lost or is_at_limit
