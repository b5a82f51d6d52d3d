"""Whether two solves gave the same result. `verify`, `compare` and a rerun all ask here."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from gavebench.methods.statuses import Status
from gavebench.store import Cell, Outcome, Solution

_ROUNDING = 1e-13  # times the first RES. Below this, RES differs from machine to machine
_STORED_DIGITS = 2e-5  # a history has six
OTHER_DIGITS = 5e-3  # for all values but the last RES
_NOISE_OF_OTHERS = 100
_ERROR_OF_EXACT = 1e-5
ACCURACY_FIELDS = {"the error": "error", "the complementarity": "complementarity", "the relative residual": "relative"}


class Difference(NamedTuple):
    name: str
    ours: float | None
    theirs: float


def is_same_result(
    found: Outcome, expected: Outcome, cell: Cell, solutions: list[Solution], counts: Iterable[str]
) -> bool:
    """The same IT, RES, number solved and `counts`. The `solutions` of either side show the level of rounding.

    Of a failure a table shows only the kind. Where it diverges or stalls, the last digits decide the rest.
    """
    if not (found.met_test and expected.met_test):
        return found.status == expected.status
    return (
        found.it == expected.it
        and all(found.counts.get(name) == expected.counts[name] for name in counts if name in expected.counts)
        and found.solved_count(cell) == expected.solved_count(cell)
        and is_same_res(found.res, expected.res, rounding_level(solutions, cell))
    )


def is_same_at_every_step(found: Outcome, expected: Outcome, cell: Cell, solutions: list[Solution]) -> bool:
    """For a rerun, which has the same machine and libraries. It also compares the histories, and those of failures."""
    if found.status == expected.status == Status.TIME_LIMIT:  # the machine decides how far it gets
        return True
    if not is_same_result(found, expected, cell, solutions, expected.counts) or found.it != expected.it:
        return False
    noise = rounding_level(solutions, cell)
    steps = [(found.res or 0, expected.res or 0)]
    if isinstance(found, Solution) and isinstance(expected, Solution):
        steps += zip(found.history, expected.history, strict=False)
    return all(math.isclose(new, old, rel_tol=_STORED_DIGITS, abs_tol=noise) for new, old in steps)


def other_differences(found: Solution, expected: Solution, cell: Cell) -> Iterator[Difference]:
    """Of one instance, each other value that a reader may see and that differs.

    These change in more digits than RES does from one machine to another.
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
    for name, value in expected.derived.items():
        yield from _difference(name, found.derived.get(name), value, 0)


def history_differences(found: Solution, expected: Solution, cell: Cell, steps: int) -> Iterator[Difference]:
    """Among the first `steps` entries, as far as both histories go."""
    noise = _NOISE_OF_OTHERS * rounding_level([found], cell)
    for step, (ours, theirs) in enumerate(zip(found.history[:steps], expected.history, strict=False)):
        yield from _difference(f"RES at step {step}", ours, theirs, noise)


def accuracy_differences(found: Solution, expected: Solution, cell: Cell) -> Iterator[Difference]:
    noise = _NOISE_OF_OTHERS * _ROUNDING
    # An exact solve leaves an error that the condition number decides.
    is_exact = (found.res or 0) <= _NOISE_OF_OTHERS * rounding_level([found], cell)
    error_noise = _ERROR_OF_EXACT if is_exact else noise
    yield from _difference("the error", found.error, expected.error, error_noise * found.solution_size)
    yield from _difference("the complementarity", found.complementarity, expected.complementarity, noise)
    yield from _difference("the relative residual", found.relative, expected.relative, noise)


def _difference(name: str, ours: float | None, theirs: float | None, noise: float) -> Iterator[Difference]:
    if theirs is None:
        return
    if ours is None or not math.isclose(ours, theirs, rel_tol=OTHER_DIGITS, abs_tol=noise):
        yield Difference(name, ours, theirs)


def rounding_level(solutions: list[Solution], cell: Cell) -> float:
    """A RES below this is rounding. It follows the size of the first RES, as of an absolute test."""
    first_steps = solutions[0].history[:2] if solutions else []
    first_res = next((res for res in first_steps if res), 1.0)  # an infinite RES is stored as 0
    return min(_ROUNDING * max(1.0, first_res), cell.stopping.tol)


def is_same_res(ours: float | None, theirs: float | None, noise: float) -> bool:
    """To the three digits that a table shows. Two numbers on either side of a rounding boundary agree too."""
    if ours is None or theirs is None:
        return ours == theirs
    return (
        f"{ours:.2e}" == f"{theirs:.2e}"
        or max(ours, theirs) <= noise
        or abs(ours - theirs) <= max(noise / 100, 1e-4 * theirs)
    )
