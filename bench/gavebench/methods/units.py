"""The unit of a stopping test: tol/unit is the relative residual that the test asks for."""

import math

import numpy as np

from gavebench.methods.result import Result
from gavebench.methods.stopping import Observer, StoppingTest
from gavebench.problems import Gave, Vector

_LEAST_PROBE, _LARGEST_PROBE = 1e-4, 0.25  # as shares of x
_LEAST_POWER = 0.05  # a test that grows more slowly than this does not follow the residual
_MOST_DECADES = 30


def unit_of(test: StoppingTest, tol: float, problem: Gave, result: Result) -> float | None:
    """The unit for a result that has met the test. It is None if RES has no units."""
    if test.is_built_in:
        if test.name in ("relative", "error"):
            return None
        if test.name == "step":
            return float(np.abs(problem.unknown(result.x)).max())
        if test.name in ("absolute", "complementarity"):
            return problem.scale or 1.0
    return _measured_unit(test, tol, problem, result)


def _measured_unit(test: StoppingTest, tol: float, problem: Gave, result: Result) -> float:
    """The test's RES may be c·ρᵖ, where ρ is the relative residual. Two more points give c and p.

    If x is a solution, the residual of (1 − δ)x is −δb, and so its ρ is δ. The RES of x itself is not used, since a
    test that misses a part of the residual would then excuse that.
    """
    # Well above the residual of x, and still near x, since a test may divide by the size of x.
    probe = min(max(math.sqrt(result.residual), _LEAST_PROBE), _LARGEST_PROBE)
    farther = _res_at(test, problem, (1 - 2 * probe) * result.x)
    nearer = _res_at(test, problem, (1 - probe) * result.x)
    at_zero = _res_at(test, problem, np.zeros(problem.n))
    if farther is None or nearer is None or tol == 0:
        return at_zero or 1.0
    power = math.log2(farther) - math.log2(nearer)
    if power < _LEAST_POWER:
        return at_zero or 1.0

    decades = (math.log10(tol) - math.log10(nearer)) / power
    asked = probe * 10 ** min(max(decades, -_MOST_DECADES), _MOST_DECADES)
    unit = tol / asked
    # For a norm of the residual, RES at zero is the same unit, with no error from the fit.
    if at_zero is not None and at_zero / 2 <= unit <= 2 * at_zero:
        return at_zero
    return unit


def _res_at(test: StoppingTest, problem: Gave, x: Vector) -> float | None:
    """None unless it is a positive number. A test need not have a value at a point that no method has reached."""
    try:
        with np.errstate(all="ignore"):
            res = test.prepare(Observer(problem))(x, x)
    except Exception:
        return None
    return res if 0 < res < math.inf else None
