"""Rule out points of a sweep without factoring. These rules rest on margins, and not on a proof."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from gavebench.config.building import start_vector
from gavebench.linalg import SMALL_SIZE
from gavebench.linalg.accelerators import has
from gavebench.linalg.compiling import has_kernels
from gavebench.methods import Method
from gavebench.methods.screening import Screen
from gavebench.methods.statuses import CUT_SHORT
from gavebench.problems import Gave, Vector
from gavebench.solver import find_method
from gavebench.solver.solve import Callback
from gavebench.store.cells import Cell
from gavebench.study.attempt import Setting, finite

SCREENED = "screen"  # in a point's `backend`
# A rough screen and then a fine one: each solve's accuracy, and how much worse than the best a RES must then be.
_SCREENS = ((1e-2, 30.0), (1e-5, 1.05))
_ERRATIC = 1000.0  # times that, where the residual does not fall steadily: chaos would make the screen's errors grow
_LEAST_TOL = 1e-12  # below this, rounding decides which point is best
# A candidate is hopeless if it would miss by the rough margin even at this multiple of its best recent rate.
_SPEED_UP, _FIRST_LOOK, _RECENT_STEPS = 1.5, 6, 4
# Of RES since the first step. To win from there takes about twice the best point's rate.
_HOPELESS_GROWTH = 1e8


@dataclass(frozen=True)
class Rival:
    steps: int
    res: float


def can_screen(cell: Cell) -> bool:
    """Acceleration, for one, is sensitive to the last digits of a solve."""
    entry, stopping = find_method(cell.method.name), cell.stopping
    if cell.problem.n < SMALL_SIZE or cell.problem.instances > 1 or entry.accelerated:
        return False
    is_on_residual = stopping.test in ("relative", "absolute") and stopping.tol >= _LEAST_TOL
    is_correction = entry.kind.correction is not Method.correction
    return is_correction and is_on_residual and stopping.time_limit is None and has("numba")


def ruled_out(problem: Gave, settings: dict[int, Setting], rival: Rival) -> dict[int, dict[str, Any]]:
    """The fields of a record for each of these points of one cell that cannot beat the rival."""
    cell = next(iter(settings.values())).cell
    scale = problem.scale if cell.stopping.test == "relative" else 1.0
    if not scale or not has_kernels("relaxation"):
        return {}
    screen, lent = _screen_of(problem), find_method(cell.method.name).lend(problem) or problem
    waiting = {}
    for position, setting in settings.items():
        try:
            method = setting.method(setting.derived(0))
            method.check(lent)
            if (correction := method.correction(lent)) is not None and screen.takes(correction[1]):
                waiting[position] = correction
        except Exception:  # the solve itself will record it
            continue
    if not waiting:
        return {}
    x0, found = start_vector(cell.start, problem, Method(), instance=0), {}

    def is_hopeless(norms: Vector) -> bool:
        return _is_hopeless(norms / scale, rival, cell.stopping.tol)

    for accuracy, margin in _SCREENS:
        histories = screen.histories(list(waiting.values()), x0, rival.steps, accuracy, is_hopeless)
        for position, norms in zip(list(waiting), histories, strict=True):
            res = np.where(np.isnan(norms), np.inf, norms) / scale
            if len(res) <= rival.steps:
                estimate = res[-1] * _recent_rate(res) ** (rival.steps + 1 - len(res))
            elif _misses(res, rival, cell.stopping.tol, margin):
                estimate = res[-1]
            else:
                continue
            del waiting[position]
            rounded = finite(float(f"{estimate:.3g}"))
            found[position] = {"status": CUT_SHORT, "it": rival.steps, "res": rounded, "backend": SCREENED}
    return found


@lru_cache(maxsize=1)
def _screen_of(problem: Gave) -> Screen:
    """The next task is mostly on the same problem."""
    return Screen(problem)


def watch_for_growth() -> Callback:
    """Stops the solve of a point that the screen could not take, once it has plainly left the race."""
    first = None

    def has_grown(step: int, x: Vector, res: float) -> bool:
        nonlocal first
        first = first or res
        return res > _HOPELESS_GROWTH * first

    return has_grown


def _falls_steadily(res: Vector) -> bool:
    """Over two steps at a time, since a correction that overshoots makes it zigzag."""
    return bool((res[3:] < res[1:-2]).all())


def _misses(res: Vector, rival: Rival, tol: float, margin: float) -> bool:
    room = margin if _falls_steadily(res) else margin * _ERRATIC
    return bool((res[:-1] > room * tol).all() and res[-1] > room * rival.res)


def _recent_rate(res: Vector) -> float:
    """The best fall in one of the last few steps."""
    return float((res[1:] / res[:-1])[-_RECENT_STEPS:].min())


def _is_hopeless(res: Vector, rival: Rival, tol: float) -> bool:
    steps = len(res) - 1
    if steps < _FIRST_LOOK or not _falls_steadily(res) or not res.min() > 0:
        return False
    at_best = res[-1] * _recent_rate(res) ** (_SPEED_UP * (rival.steps - steps))
    return bool(min(at_best, res.min()) > _SCREENS[0][1] * tol)
