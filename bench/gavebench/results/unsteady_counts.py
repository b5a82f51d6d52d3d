"""Counts that differ between two solves with the same result, as seconds do. Nobody could check them."""

import math
from typing import TypeVar

from gavebench.store import Outcome, Run

UNSTEADY = "unsteady_counts"  # the field of a sample that names them
COUNTS_OF_THE_LOOP = ("factorizations", "solves")  # we count these, and the method does not
_SAME_COUNT = 1e-9  # relative. With several threads, a sum may differ in its last digits
_SAME_RES = 1e-6  # relative
_RES_OF_ROUNDING = 1e-13  # absolute

AnyOutcome = TypeVar("AnyOutcome", bound=Outcome)


def own_counts(outcome: Outcome) -> list[str]:
    """Name the counts that the method's step returns."""
    return [name for name in outcome.counts if name not in COUNTS_OF_THE_LOOP]


def differing_counts(ours: Outcome, theirs: Outcome) -> list[str]:
    """Name the method's own counts that differ between two solves.

    There are none if the solves differ in their results too, since they then did other work.
    """
    has_same_res = math.isclose(ours.res or 0, theirs.res or 0, rel_tol=_SAME_RES, abs_tol=_RES_OF_ROUNDING)
    if ours.status != theirs.status or ours.it != theirs.it or not has_same_res:
        return []
    differing = []
    for name in own_counts(ours):
        if not math.isclose(ours.counts[name], theirs.counts.get(name, 0), rel_tol=_SAME_COUNT):
            differing.append(name)
    return differing


def unsteady_counts_in(run: Run) -> dict[str, set[str]]:
    """Collect the unsteady counts by the method's name. What one cell has shown holds for all cells of its method."""
    by_method: dict[str, set[str]] = {}
    for cell in run.info.cells:
        names = by_method.setdefault(cell.method.name, set())
        for sample in run.records.samples[cell.key]:
            names.update(getattr(sample, UNSTEADY, ()))
    return by_method


def without_counts(outcome: AnyOutcome, names: set[str]) -> AnyOutcome:
    if not names:
        return outcome
    counts = {name: total for name, total in outcome.counts.items() if name not in names}
    return outcome.model_copy(update={"counts": counts})
