"""Whether two solves gave the same result. `verify`, `compare` and a rerun all ask here.

Throughout, `found` is our new solve, and `expected` is the one that it is compared with.
"""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from gavebench.methods.statuses import Status
from gavebench.store import Cell, Outcome, Solution

_ROUNDING = 1e-13  # times the first RES. Below this, RES differs from machine to machine
_STORED_DIGITS = 2e-5  # the relative tolerance of a history, which has six digits
_LAST_RES_DIGITS = 1e-4  # the relative tolerance of the last RES
OTHER_DIGITS = 5e-3  # the relative tolerance of all other values
_NOISE_OF_OTHERS = 100  # their absolute tolerance is so many times the level of rounding
_ERROR_OF_EXACT = 1e-5  # times ‖z*‖∞: the absolute tolerance of the error, after an exact solve

ACCURACY_FIELDS = {"the error": "error", "the complementarity": "complementarity", "the relative residual": "relative"}
"""The fields of a solution that say how accurate it is, by their names in a `Difference`."""


class Difference(NamedTuple):
    """A value that we do not reproduce."""

    name: str
    ours: float | None
    theirs: float


def is_same_result(
    found: Outcome, expected: Outcome, cell: Cell, solutions: list[Solution], counts: Iterable[str]
) -> bool:
    """Whether IT, RES, the number solved and the `counts` are the same.

    The `solutions` of either side show the level of rounding. Of a failure a table shows only the kind. Where a solve
    diverges or stalls, the last digits decide the rest.
    """
    if not (found.met_test and expected.met_test):
        return found.status == expected.status
    if found.it != expected.it or found.solved_count(cell) != expected.solved_count(cell):
        return False
    for name in counts:
        if name in expected.counts and found.counts.get(name) != expected.counts[name]:
            return False
    return is_same_res(found.res, expected.res, rounding_level(solutions, cell))


def is_same_at_every_step(found: Outcome, expected: Outcome, cell: Cell, solutions: list[Solution]) -> bool:
    """Whether a rerun, on the same machine and libraries, has repeated a solve. Histories and failures count too."""
    if found.status == expected.status == Status.TIME_LIMIT:  # the machine decides how far it gets
        return True
    if not is_same_result(found, expected, cell, solutions, expected.counts) or found.it != expected.it:
        return False
    noise = rounding_level(solutions, cell)
    res_pairs = [(found.res or 0, expected.res or 0)]
    if isinstance(found, Solution) and isinstance(expected, Solution):
        res_pairs += zip(found.history, expected.history, strict=False)
    return all(math.isclose(new, old, rel_tol=_STORED_DIGITS, abs_tol=noise) for new, old in res_pairs)


def other_differences(found: Solution, expected: Solution, cell: Cell) -> Iterator[Difference]:
    """Yield each value of one instance that a reader may see and that differs, apart from the last RES.

    These values change in more digits than RES does from one machine to another.
    """
    # Where a solve diverges or stalls, the last digits decide at which step. The step limit is exact.
    steps = found.it if found.status == expected.status else None
    if expected.status in (Status.CONVERGED, Status.STEP_LIMIT) and steps != expected.it:
        yield Difference(f"IT on instance {found.instance}", steps, expected.it or 0)
    if not expected.met_test:
        return
    if found.stops_late and not expected.stops_late:
        yield Difference("the mark stops_late", 1, 0)
    yield from formula_differences(found, expected)
    yield from history_differences(found, expected, cell, len(found.history))
    if len(found.history) != len(expected.history):
        yield Difference("the length of the history", len(found.history), len(expected.history))
    yield from accuracy_differences(found, expected, cell)


def formula_differences(found: Outcome, expected: Outcome) -> Iterator[Difference]:
    """Compare the values of the parameters that are given by a formula."""
    for name, value in expected.derived.items():
        yield from _difference(name, found.derived.get(name), value, noise=0)


def history_differences(found: Solution, expected: Solution, cell: Cell, steps: int) -> Iterator[Difference]:
    """Compare the first `steps` entries of the histories, as far as both go."""
    noise = _NOISE_OF_OTHERS * rounding_level([found], cell)
    res_pairs = zip(found.history[:steps], expected.history, strict=False)
    for step, (ours, theirs) in enumerate(res_pairs):
        yield from _difference(f"RES at step {step}", ours, theirs, noise)


def accuracy_differences(found: Solution, expected: Solution, cell: Cell) -> Iterator[Difference]:
    """Compare the values in `ACCURACY_FIELDS`."""
    noise = _NOISE_OF_OTHERS * _ROUNDING
    # An exact solve leaves an error that the condition number decides.
    is_exact = (found.res or 0) <= _NOISE_OF_OTHERS * rounding_level([found], cell)
    error_noise = _ERROR_OF_EXACT if is_exact else noise
    yield from _difference("the error", found.error, expected.error, error_noise * found.solution_size)
    yield from _difference("the complementarity", found.complementarity, expected.complementarity, noise)
    yield from _difference("the relative residual", found.relative, expected.relative, noise)


def _difference(name: str, ours: float | None, theirs: float | None, noise: float) -> Iterator[Difference]:
    """Yield one difference, or none. A value that they do not have is not compared."""
    if theirs is None:
        return
    if ours is None or not math.isclose(ours, theirs, rel_tol=OTHER_DIGITS, abs_tol=noise):
        yield Difference(name, ours, theirs)


def rounding_level(solutions: list[Solution], cell: Cell) -> float:
    """Find the RES below which only rounding errors are left: min(1e-13·max(1, first RES), tol).

    It follows the first RES, since an absolute test has the units of the problem.
    """
    scale = max(1.0, _first_finite_res(solutions))
    return min(_ROUNDING * scale, cell.stopping.tol)


def _first_finite_res(solutions: list[Solution]) -> float:
    """Take the first instance's RES at the start or, if that is infinite, after one step. Without either, take 1."""
    if solutions:
        for res in solutions[0].history[:2]:
            if res != 0:  # an infinite RES is stored as 0
                return res
    return 1.0


def is_same_res(ours: float | None, theirs: float | None, noise: float) -> bool:
    """Whether two RES are the same to the three digits that a table shows, or are both at most `noise`."""
    if ours is None or theirs is None:
        return ours == theirs
    if f"{ours:.2e}" == f"{theirs:.2e}" or max(ours, theirs) <= noise:
        return True
    # Two close numbers may lie on either side of a rounding boundary.
    return abs(ours - theirs) <= max(noise / 100, _LAST_RES_DIGITS * theirs)
