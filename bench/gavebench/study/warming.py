"""Keep loading and compiling out of a timed solve, and the work of earlier solves too."""

import gc
import sys
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count

from gavebench.linalg import SMALL_SIZE, Factorizer
from gavebench.linalg.compiling import groups_tried
from gavebench.methods.statuses import ERROR
from gavebench.problems import Gave, gallery
from gavebench.solver import find_method
from gavebench.store import Cell, Outcome, Sample
from gavebench.study.kept_state import SavedState
from gavebench.study.tasks import SolveTask
from gavebench.study.timed_solve import attempt
from gavebench.workers.execution import this_worker

_LEAST_GRID = 13  # few studies have a problem of 13² unknowns
_warmed: set[object] = set()


@contextmanager
def nothing_kept(cell: Cell) -> Iterator[None]:
    """Afterwards a user's method is as it was before. A built-in one keeps nothing."""
    if not cell.method.digest:
        yield
        return
    saved = SavedState(find_method(cell.method.name).definition)
    try:
        yield
    finally:
        saved.restore()


@contextmanager
def noting_loads() -> Iterator[list[object]]:
    """The list is not empty afterwards if anything was imported or compiled."""
    loads: list[object] = []
    with ExitStack() as stack:
        if events := sys.modules.get("numba.core.event"):
            stack.enter_context(events.install_timer("numba:compiler_lock", loads.append))
        before = groups_tried(), len(sys.modules)
        yield loads
    if (groups_tried(), len(sys.modules)) != before:
        loads.append("a module")


def warm_up(task: SolveTask, problem: Gave, sizes: Collection[int]) -> dict[str, int | float]:
    """One step loads whatever the method needs. Returns the counts of that step, if it was on this problem."""
    cell = task.setting.cell
    is_small = problem.n < SMALL_SIZE
    if cell.method.digest or not is_small:
        warm_up_elsewhere(task, {problem.n, *sizes})
    if not is_small or not _is_first_time(cell.method.name, cell.problem.identity):
        return {}
    with nothing_kept(cell):
        outcome = _one_step(task, problem)
    gc.freeze()  # the libraries' objects, which every collection would otherwise walk
    return outcome.counts if outcome else {}


def warm_up_elsewhere(task: SolveTask, sizes: Collection[int]) -> bool:
    """On two small problems that have none of these sizes. So what the method keeps of them serves no timed solve.

    Returns whether this call has run the method on both.
    """
    method = task.setting.cell.method
    if not _is_first_time(method.name):
        return False
    saved = SavedState(find_method(method.name).definition) if method.digest else None
    grids = (grid for grid in count(_LEAST_GRID) if grid**2 not in sizes)
    outcomes = [_one_step(task, family(next(grids), 4)) for family in (gallery.example1, gallery.example2)]
    if saved and any(outcome and outcome.status == ERROR for outcome in outcomes):
        saved.restore()  # it may use what it has kept of one problem on the next
    gc.freeze()
    return all(isinstance(outcome, Sample) and outcome.it for outcome in outcomes)


def _is_first_time(*key: object) -> bool:
    key = (this_worker.token, *key)
    is_first = key not in _warmed
    _warmed.add(key)
    return is_first


def _one_step(task: SolveTask, problem: Gave) -> Outcome | None:
    with suppress(MemoryError):
        factorize = Factorizer(task.setting.cell.backend)
        outcome, _ = attempt(problem, task.setting, task.instance, factorize, most_steps=1)
        return outcome
    return None
