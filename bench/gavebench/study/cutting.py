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
    """Whether `max_iter` does nothing but stop the loop. None until a solve has converged."""
    fewest_steps: float = math.inf


_by_cell: dict[tuple[str, str], _Evidence] = defaultdict(_Evidence)


def solve_within(solve: Callable[[int | None], Outcome], cell: Cell, steps: int) -> Outcome:
    """The full outcome, or one at a step limit beyond `steps`. `solve` takes the limit, or None for the study's."""
    evidence = _by_cell[this_worker.token, cell.key]
    limit = steps + _MARGIN
    if not find_method(cell.method.name).takes_max_iter or limit >= cell.stopping.max_iter:
        return solve(None)

    cut = solve(limit) if evidence.only_stops else None
    if cut is not None and cut.it is not None:
        has_lost = cut.met_test and evidence.fewest_steps < cut.it < limit
        is_at_limit = cut.status == Status.STEP_LIMIT and cut.it in (limit, limit + 1)
        if has_lost or is_at_limit:
            return cut
    full = solve(None)
    if full.met_test and full.it is not None and evidence.only_stops is not False:
        if cut is None or (cut.it or 0) >= limit:
            cut = solve(int(full.it) + _MARGIN)
        evidence.only_stops = (cut.status, cut.it, cut.res) == (full.status, full.it, full.res)
        evidence.fewest_steps = min(evidence.fewest_steps, full.it)
    return full
