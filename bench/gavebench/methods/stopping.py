"""The stopping tests. Each gives RES, and a solve stops at RES ≤ tol. v is z for an LCP, and x otherwise."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from gavebench.errors import InputError, suggest
from gavebench.methods.base import Coordinates
from gavebench.problems import Gave, Lcp, Vector
from gavebench.problems.rounding import norm

Measure: TypeAlias = Callable[[Vector, Vector], float]
"""RES, from the iterate and the residual that its step is handed."""
RELATIVE = "relative"


@dataclass(frozen=True)
class StoppingTest:
    formula: str
    prepare: Callable[[Coordinates], Measure]


def _relative(on: Coordinates) -> Measure:
    scale = norm(on.problem.b) or 1.0
    return lambda state, residual: norm(on.true_residual(state, residual)) / scale


def _absolute(on: Coordinates) -> Measure:
    return lambda state, residual: norm(on.true_residual(state, residual))


def _complementarity(on: Coordinates) -> Measure:
    if not isinstance(lcp := on.problem, Lcp):
        raise InputError("the test 'complementarity' needs an LCP, and this problem is not one")
    return lambda state, _: norm(np.minimum(z := on.unknown(state), lcp.raw_M @ z + lcp.q))


def _step(on: Coordinates) -> Measure:
    last: Vector | None = None

    def measure(state: Vector, _: Vector) -> float:
        nonlocal last
        before, last = last, on.unknown(state).copy()  # a step may overwrite its x
        return math.inf if before is None else norm(last - before)

    return measure


def _error(on: Coordinates) -> Measure:
    if (solution := on.problem.solution) is None or not solution.any():
        raise InputError("the test 'error' needs a known solution other than zero, and this problem has none")
    scale = norm(solution)
    return lambda state, _: norm(on.unknown(state) - solution) / scale


TESTS = {
    RELATIVE: StoppingTest("‖Ax − B|x| − b‖₂/‖b‖₂", _relative),
    "absolute": StoppingTest("‖Ax − B|x| − b‖₂", _absolute),
    "complementarity": StoppingTest("‖min(z, Mz + q)‖₂", _complementarity),
    "step": StoppingTest("‖v⁺ − v‖₂", _step),
    "error": StoppingTest("‖v − v*‖₂/‖v*‖₂", _error),
}


def check_test(name: str, problem: Gave) -> None:
    if name not in TESTS:
        raise InputError(f"unknown test {name!r}; {suggest(name, TESTS)}")
    TESTS[name].prepare(Coordinates(problem))
