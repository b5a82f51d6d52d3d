"""Rule out points of a sweep without factoring, by lower bounds on RES. docs/inside.md gives the reasoning."""

import math
from functools import lru_cache
from typing import NamedTuple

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
from gavebench.study.setting import Setting


class _Pass(NamedTuple):
    accuracies: tuple[float, float]
    """How well the rough and the fine run solve their linear systems."""
    share_of_rows: float
    """The share of the residual's rows that is counted."""


SCREENED = "screen"  # in a point's `backend`
_PASSES = (_Pass((1e-2, 1e-3), 0.01), _Pass((1e-2, 1e-3), 0.1), _Pass((1e-3, 1e-5), 1.0))  # from quick to sharp
_EXACT_PASS = _Pass((1e-6, 1e-8), 1.0)
_MARGIN = 1.05  # for rounding errors
_LEAST_TOL = 1e-12  # below this, rounding decides which point is best


def can_screen(cell: Cell) -> bool:
    """Whether the screen's bounds hold for this cell, and save time."""
    method = find_method(cell.method.name)
    if cell.problem.n < SMALL_SIZE or cell.problem.instances > 1:
        return False
    if not method.has_correction or method.accelerated:  # acceleration is sensitive to the last digits of a solve
        return False
    stopping = cell.stopping
    stops_on_residual = stopping.test in ("relative", "absolute") and not cell.test_digest
    return stops_on_residual and stopping.tol >= _LEAST_TOL and stopping.time_limit is None and has("numba")


def screen_points(problem: Gave, settings: dict[int, Setting], best: Point) -> dict[int, Point]:
    """Find those of these points of one cell that cannot beat the best one. The RES of each is a lower bound."""
    any_setting = next(iter(settings.values()))
    cell = any_setting.cell
    steps = int(best.it or 0)
    best_res = best.res or 0.0
    scale = problem.scale if cell.stopping.test == "relative" else 1.0
    has_usual_residual = type(problem).residual in (Gave.residual, Lcp.residual)
    if not scale or not has_usual_residual or not has_kernels("relaxation"):
        return {}
    screen = _screen_of(problem)
    x0 = start_vector(cell.start, problem, Method(), instance=0)

    # Only a user's method gets a copy of the problem. Its `correction` is believed if it gives the best point's RES.
    users_copy = find_method(cell.method.name).private_copy(problem)
    if users_copy is not None:
        best_setting = Setting(cell, best.parameters or {}, any_setting.quantities)
        correction = _correction(users_copy, best_setting, screen)
        if correction is None:
            return {}
        bounds = next(screen.lower_bounds([correction], x0, steps, *_EXACT_PASS))
        if not math.isclose(bounds[-1] / scale, best_res, rel_tol=0.01):
            return {}

    undecided = {}
    for position, setting in settings.items():
        correction = _correction(users_copy or problem, setting, screen)
        if correction is not None:
            undecided[position] = correction

    ruled_out = {}
    for accuracies, share_of_rows in _PASSES:
        all_bounds = screen.lower_bounds(list(undecided.values()), x0, steps, accuracies, share_of_rows)
        for position, bounds in zip(list(undecided), all_bounds, strict=True):
            least_res = bounds / scale
            if _cannot_win(least_res, cell.stopping.tol, best_res):
                del undecided[position]
                ruled_out[position] = _screened_point(settings[position], steps, least_res[-1])
    return ruled_out


def _cannot_win(least_res: Vector, tol: float, best_res: float) -> bool:
    """Whether a point meets the test at no earlier step than the best one, and has a greater RES at the same step."""
    is_never_earlier = (least_res[:-1] > _MARGIN * tol).all()
    is_worse_at_the_end = least_res[-1] > _MARGIN * best_res
    return bool(is_never_earlier and is_worse_at_the_end)


def _screened_point(setting: Setting, steps: int, least_res: float) -> Point:
    return Point(
        cell=setting.cell.key,
        parameters=setting.parameters,
        status=CUT_SHORT,
        it=steps,
        res=float(f"{least_res:.3g}"),
        backend=SCREENED,
    )


def _correction(problem: Gave, setting: Setting, screen: Screen) -> Correction | None:
    """Ask the method for its step in the form that the screen runs. None if this point must really be solved."""
    try:
        method = setting.method(setting.derived(0))
        method.check(problem)
        if method.coordinates(problem) is not None:
            return None
        correction = method.correction(problem)
        if correction is None:
            return None
        _, diagonal = correction
        return correction if screen.takes(diagonal) else None
    except Exception:  # the solve itself will record it
        return None


@lru_cache(maxsize=1)
def _screen_of(problem: Gave) -> Screen:
    """Keep the last screen, since the next task is mostly on the same problem."""
    return Screen(problem)
