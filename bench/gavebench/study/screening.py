"""Rule out points of a sweep without factoring. docs/inside.md gives the reasoning."""

import math
from functools import lru_cache, partial

from gavebench.linalg import SMALL_SIZE
from gavebench.linalg.accelerators import has
from gavebench.linalg.compiling import has_kernels
from gavebench.methods import Method
from gavebench.methods.lower_bounds import Correction, Screen
from gavebench.methods.statuses import CUT_SHORT
from gavebench.planning.building import start_vector
from gavebench.problems import Gave, Lcp, Vector
from gavebench.solver import find_method
from gavebench.store import Cell, Point
from gavebench.study.timed_solve import Setting

SCREENED = "screen"  # in a point's `backend`
# From quick to sharp: the accuracies of the rough and the fine solves, and the share of the rows that is counted.
_PASSES = (((1e-2, 1e-3), 0.01), ((1e-2, 1e-3), 0.1), ((1e-3, 1e-5), 1.0))
_MARGIN = 1.05  # for rounding errors
_LEAST_TOL = 1e-12  # below this, rounding decides which point is best


def can_screen(cell: Cell) -> bool:
    """Acceleration, for one, is sensitive to the last digits of a solve."""
    entry, stopping = find_method(cell.method.name), cell.stopping
    if cell.problem.n < SMALL_SIZE or cell.problem.instances > 1 or entry.accelerated or cell.test_digest:
        return False
    is_on_residual = stopping.test in ("relative", "absolute") and stopping.tol >= _LEAST_TOL
    return entry.has_correction and is_on_residual and stopping.time_limit is None and has("numba")


def screen_points(problem: Gave, settings: dict[int, Setting], best: Point) -> dict[int, Point]:
    """Those of these points of one cell that cannot beat the best one. The RES of each is a lower bound."""
    first = next(iter(settings.values()))
    cell, steps, best_res = first.cell, int(best.it or 0), best.res or 0.0
    scale = problem.scale if cell.stopping.test == "relative" else 1.0
    if not scale or type(problem).residual not in (Gave.residual, Lcp.residual) or not has_kernels("relaxation"):
        return {}
    screen, x0 = _screen_of(problem), start_vector(cell.start, problem, Method(), instance=0)
    copy = find_method(cell.method.name).private_copy(problem)
    if copy is not None:  # a user's `correction` is believed only if it gives the best point's RES
        correction = _correction(copy, Setting(cell, best.parameters or {}, first.quantities), screen)
        bounds = correction and next(screen.lower_bounds([correction], x0, steps, (1e-6, 1e-8), 1.0))
        if bounds is None or not math.isclose(bounds[-1] / scale, best_res, rel_tol=0.01):
            return {}

    corrections = {position: _correction(copy or problem, each, screen) for position, each in settings.items()}
    waiting, found = {position: each for position, each in corrections.items() if each is not None}, {}
    cut_short = partial(Point, cell=cell.key, status=CUT_SHORT, it=steps, backend=SCREENED)
    for accuracies, share in _PASSES:
        all_bounds = screen.lower_bounds(list(waiting.values()), x0, steps, accuracies, share)
        for position, bounds in zip(list(waiting), all_bounds, strict=True):
            if _cannot_win(bounds / scale, cell.stopping.tol, best_res):
                del waiting[position]
                res = float(f"{bounds[-1] / scale:.3g}")
                found[position] = cut_short(parameters=settings[position].parameters, res=res)
    return found


def _cannot_win(least_res: Vector, tol: float, best_res: float) -> bool:
    """It meets the test at no earlier step than the best point, and at the same step has a greater RES."""
    return bool((least_res[:-1] > _MARGIN * tol).all() and least_res[-1] > _MARGIN * best_res)


def _correction(problem: Gave, setting: Setting, screen: Screen) -> Correction | None:
    try:
        method = setting.method(setting.derived(0))
        method.check(problem)
        correction = method.correction(problem) if method.coordinates(problem) is None else None
        return correction if correction is not None and screen.takes(correction[1]) else None
    except Exception:  # the solve itself will record it
        return None


@lru_cache(maxsize=1)
def _screen_of(problem: Gave) -> Screen:
    """The next task is mostly on the same problem."""
    return Screen(problem)
