"""The sweep's task: some points of one problem. Methods that try the same point share its factorization."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from gavebench.config.building import start_vector
from gavebench.linalg import KERNEL_SIZE, Factorizer
from gavebench.linalg.accelerators import has
from gavebench.methods import Status
from gavebench.methods.screening import Screen
from gavebench.problems import Gave
from gavebench.problems.rounding import norm
from gavebench.solver import find_method
from gavebench.store.cells import Cell, Parameters, ProblemSpec
from gavebench.store.records import CUT_SHORT, Point, Record
from gavebench.store.rows import over_instances
from gavebench.study.attempt import attempt, finite
from gavebench.workers.execution import built, kept

# A rough screen and then a fine one: each solve's accuracy, and how much worse than the best a RES must then be.
_SCREENS = ((1e-2, 30.0), (1e-5, 1.05))
_ERRATIC = 1000.0  # times that, where the residual does not fall steadily: chaos would make the screen's errors grow


@dataclass(frozen=True)
class Candidate:
    cell: Cell
    index: int
    parameters: Parameters
    most_steps: int | None
    """Over all instances. With more it cannot win."""
    res_to_beat: float | None
    """Of the best point, which takes `most_steps`. None if the candidate is not to be screened."""


@dataclass(frozen=True)
class Trial:
    problem: ProblemSpec
    candidates: tuple[Candidate, ...]
    attempts: int

    def run(self, problem: Gave) -> list[Record]:
        found = dict(self._screen(problem))
        outcomes: dict[int, list[dict[str, Any]]] = {k: [] for k in range(len(self.candidates)) if k not in found}
        for instance in range(self.problem.instances):
            problem = built(self.problem.instance(instance)) if instance else problem
            for position, earlier in outcomes.items():
                if position not in found:
                    earlier.append(_solve(problem, self.candidates[position], instance, earlier))
                    if earlier[-1]["status"] == CUT_SHORT:
                        found[position] = earlier[-1] if self.problem.instances == 1 else {"status": CUT_SHORT}
        return [
            Point(cell=each.cell.key, parameters=each.parameters, **found.get(k) or over_instances(outcomes[k]))
            for k, each in enumerate(self.candidates)
        ]

    def _screen(self, problem: Gave) -> Iterator[tuple[int, dict[str, Any]]]:
        """The candidates that are ruled out without factoring, by their positions."""
        for key in dict.fromkeys(each.cell.key for each in self.candidates if each.res_to_beat is not None):
            own = {k: each for k, each in enumerate(self.candidates) if each.cell.key == key}
            first = next(iter(own.values()))
            cell, screen = first.cell, Screen(problem, str(first.parameters.get("shift")))
            omegas = {k: omega for k, each in own.items() if screen.takes(omega := float(each.parameters["omega"]))}
            correction = find_method(cell.method.name).make.correction  # type: ignore[attr-defined]
            x0, steps = start_vector(cell.start, problem.n, 0), first.most_steps or 0
            scale = norm(problem.b) if cell.stopping.test == "relative" else 1.0
            for accuracy, margin in _SCREENS if scale and omegas else ():
                histories = screen.histories(list(omegas.values()), correction, x0, steps, accuracy)
                for position, norms in zip(list(omegas), histories, strict=True):
                    res = np.where(np.isnan(norms), math.inf, norms) / scale
                    room = margin if (res[3:] < res[1:-2]).all() else margin * _ERRATIC
                    if (res[:-1] > room * cell.stopping.tol).all() and res[-1] > room * (first.res_to_beat or 0):
                        del omegas[position]
                        estimate = finite(float(f"{res[-1]:.3g}"))
                        yield position, {"status": CUT_SHORT, "it": steps, "res": estimate, "backend": "screen"}


def can_screen(cell: Cell) -> bool:
    """Only plain built-in corrections: acceleration, for one, is sensitive to the last digits of a solve."""
    if cell.method.digest or cell.problem.n < KERNEL_SIZE or cell.problem.instances > 1 or cell.swept != ["omega"]:
        return False
    entry, stopping = find_method(cell.method.name), cell.stopping
    is_plain = hasattr(entry.make, "correction") and not entry.accelerated
    is_on_residual = stopping.test in ("relative", "absolute") and stopping.tol >= 1e-12  # above rounding
    return is_plain and is_on_residual and stopping.time_limit is None and has("numba")


def _solve(problem: Gave, candidate: Candidate, instance: int, earlier: list[dict[str, Any]]) -> dict[str, Any]:
    cell, most_steps = candidate.cell, candidate.cell.stopping.max_iter
    if candidate.most_steps is not None:
        most_steps = min(most_steps, max(candidate.most_steps - sum(each.get("it") or 0 for each in earlier), 0))
    factorize = kept.factorizers.setdefault(cell.backend, Factorizer(cell.backend, remember=True))
    x0 = start_vector(cell.start, problem.n, instance)
    outcome, result = attempt(problem, cell, candidate.parameters, x0, most_steps, factorize)
    if outcome["status"] == Status.STEP_LIMIT and most_steps < cell.stopping.max_iter:
        outcome["status"] = CUT_SHORT
    return outcome | ({"relative": finite(result.residual)} if result and cell.stopping.test != "relative" else {})
