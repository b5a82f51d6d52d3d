"""Keep loading and compiling out of a timed solve, and the work of earlier solves too."""

import gc
import sys
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager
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

_LEAST_GRID = 13  # of a problem for the warm-up. Few studies have a problem of 13² unknowns
_MU = 4  # the shift of the paper's examples in the warm-up
_warmed: set[object] = set()  # the warm-ups that this worker has done


@contextmanager
def nothing_kept(cell: Cell) -> Iterator[None]:
    """Undo, at the end of the block, whatever the cell's method has kept in memory."""
    if not cell.method.digest:  # a built-in method keeps nothing
        yield
        return
    saved = SavedState(find_method(cell.method.name).definition)
    try:
        yield
    finally:
        saved.restore()


@contextmanager
def noting_loads() -> Iterator[list[object]]:
    """Yield a list that is empty after the block only if nothing was imported or compiled in it."""
    loads: list[object] = []
    with ExitStack() as stack:
        numba_events = sys.modules.get("numba.core.event")
        if numba_events is not None:
            stack.enter_context(numba_events.install_timer("numba:compiler_lock", loads.append))
        kernel_groups_before = groups_tried()
        modules_before = len(sys.modules)
        yield loads
    if groups_tried() != kernel_groups_before or len(sys.modules) != modules_before:
        loads.append("a module")


def warm_up(task: SolveTask, problem: Gave, sizes: Collection[int]) -> dict[str, int | float]:
    """Take one step of the method, which loads whatever it needs. `sizes` has the n of each problem of the run.

    The step is on `problem` itself only if that is small and new to the method. Then the step's counts are returned.
    """
    cell = task.setting.cell
    is_small = problem.n < SMALL_SIZE
    if cell.method.digest or not is_small:
        warm_up_elsewhere(task, {problem.n, *sizes})
    if not is_small or not _is_first_time(cell.method.name, cell.problem.identity):
        return {}
    with nothing_kept(cell):
        outcome = _one_step(task, problem)
    gc.freeze()  # every collection would otherwise walk through the libraries' objects
    if outcome is None:
        return {}
    return outcome.counts


def warm_up_elsewhere(task: SolveTask, sizes: Collection[int]) -> bool:
    """Take one step on each of two small problems. Return whether this call has run the method on both.

    The problems have none of these sizes. So what the method keeps of them serves no timed solve.
    """
    method = task.setting.cell.method
    if not _is_first_time(method.name):
        return False
    saved = None
    if method.digest:
        saved = SavedState(find_method(method.name).definition)

    unused_grids = (grid for grid in count(_LEAST_GRID) if grid**2 not in sizes)
    outcomes = []
    for example in (gallery.example1, gallery.example2):
        grid = next(unused_grids)
        outcomes.append(_one_step(task, example(grid, _MU)))

    has_raised = any(outcome is not None and outcome.status == ERROR for outcome in outcomes)
    if saved is not None and has_raised:
        saved.restore()  # the method may use what it has kept of one problem on the next
    gc.freeze()
    return all(isinstance(outcome, Sample) and outcome.it for outcome in outcomes)


def _is_first_time(*subject: object) -> bool:
    """Whether this worker is asked about this subject for the first time in this run."""
    key = (this_worker.token, *subject)
    is_first = key not in _warmed
    _warmed.add(key)
    return is_first


def _one_step(task: SolveTask, problem: Gave) -> Outcome | None:
    """Return the outcome of one step of the task's method, or None if the memory runs out."""
    try:
        factorize = Factorizer(task.setting.cell.backend)
        outcome, _ = attempt(problem, task.setting, task.instance, factorize, most_steps=1)
    except MemoryError:
        return None
    return outcome
