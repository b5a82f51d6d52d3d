"""Cut a whole solver short by `max_iter`, where that cannot change the optimum of a sweep.

A function may count its steps in another way, and may use `max_iter` for more than its last step, as for an inner
loop. So a cell's points are cut only once a solve has given the same result with a tight limit as with the study's.
A cut solve is believed only if it has run up to the limit. Every other one is made again with the study's limit.
"""

from collections.abc import Callable

from gavebench.methods.statuses import Status
from gavebench.solver import find_method
from gavebench.store import Cell, Outcome
from gavebench.workers.execution import this_worker

_MARGIN = 2  # steps. A function may count one more than it takes, and test an iterate only in the next step
_only_stops: dict[tuple[str, str], bool] = {}  # by run and cell: whether `max_iter` does nothing but stop the loop


def solve_within(solve: Callable[[int | None], Outcome], cell: Cell, steps: int) -> Outcome:
    """The full outcome, or one at a step limit beyond `steps`. `solve` takes the limit, or None for the study's."""
    key = this_worker.token, cell.key
    limit = steps + _MARGIN
    if not find_method(cell.method.name).takes_max_iter or limit >= cell.stopping.max_iter:
        return solve(None)

    cut = solve(limit) if _only_stops.get(key) else None
    if cut is not None and cut.status == Status.STEP_LIMIT and cut.it in (limit, limit + 1):
        return cut
    full = solve(None)
    if full.met_test and _only_stops.get(key, True):
        if cut is None or (cut.it or 0) >= limit:
            cut = solve(int(full.it or 0) + _MARGIN)
        _only_stops[key] = (cut.status, cut.it, cut.res) == (full.status, full.it, full.res)
    return full
