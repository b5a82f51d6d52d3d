"""Whether two solves gave the same result. `verify`, `compare` and a rerun all ask here."""

import math
from collections.abc import Iterable

from gavebench.store import Cell, Outcome, Solution

_ROUNDING = 1e-13  # times the first RES. Below this, RES differs from machine to machine
_STORED_DIGITS = 2e-5  # a history has six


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
    if not is_same_result(found, expected, cell, solutions, expected.counts) or found.it != expected.it:
        return False
    noise = rounding_level(solutions, cell)
    steps = [(found.res or 0, expected.res or 0)]
    if isinstance(found, Solution) and isinstance(expected, Solution):
        steps += zip(found.history, expected.history, strict=False)
    return all(math.isclose(new, old, rel_tol=_STORED_DIGITS, abs_tol=noise) for new, old in steps)


def rounding_level(solutions: list[Solution], cell: Cell) -> float:
    """A RES below this is rounding. It follows the size of the first RES, as of an absolute test."""
    first_steps = solutions[0].history[:2] if solutions else []
    return min(_ROUNDING * max([1.0, *first_steps]), cell.stopping.tol)


def is_same_res(ours: float | None, theirs: float | None, noise: float) -> bool:
    """To the three digits that a table shows. Two numbers on either side of a rounding boundary agree too."""
    if ours is None or theirs is None:
        return ours == theirs
    return (
        f"{ours:.2e}" == f"{theirs:.2e}"
        or max(ours, theirs) <= noise
        or abs(ours - theirs) <= max(noise / 100, 1e-4 * theirs)
    )
