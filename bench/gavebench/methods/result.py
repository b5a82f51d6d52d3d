"""How a solve ended."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from gavebench.problems import Vector


class Status(StrEnum):
    CONVERGED = "converged"
    STEP_LIMIT = "step limit"
    DIVERGED = "diverged"
    SINGULAR = "singular"
    STALLED = "stalled"
    TIME_LIMIT = "time limit"
    STOPPED = "stopped"

    @property
    def message(self) -> str:
        """What happened, and what to try."""
        return _MESSAGES[self]


_MESSAGES = {
    Status.CONVERGED: "The residual meets the tolerance.",
    Status.STEP_LIMIT: "No solution was found within the step limit. Raise max_iter, or try another ω or method.",
    Status.DIVERGED: "No solution was found: the iterates grew without bound. Try a larger ω or another method.",
    Status.SINGULAR: "No solution was found: the matrix to factor is singular. Try another ω or method.",
    Status.STALLED: "No solution was found: the method can get no further, and the problem may have none. "
    "Check the data, or try a looser tolerance or another start.",
    Status.TIME_LIMIT: "No solution was found within the time limit. Raise it, or go on from this iterate.",
    Status.STOPPED: "The callback stopped the solve before a solution was found.",
}
_FEASIBILITY = {
    False: "No solution was found, and no solution exists: a linear program proves that no z within its bounds gives "
    "Mz + q the signs that it needs.",
    True: "No solution was found. The problem is feasible, but none found does not mean that none exists. "
    "Try another start, or a looser tolerance.",
}


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    x: Vector = field(repr=False)
    status: Status
    iterations: int
    residual: float
    """RES = ‖Ax − B|x| − b‖₂ / ‖b‖₂ at `x`."""
    history: Vector = field(repr=False)
    """The stopping test's RES at the start and after each step."""
    method: str
    omega: Any
    parameters: dict[str, Any] = field(default_factory=dict)
    """Those that were given or chosen, ω among them."""
    backend: str
    """The back end of the last factorization; empty if nothing was factored."""
    setup_seconds: float
    """Time in the method's set-up, and in any later factorization."""
    iteration_seconds: float
    feasible: bool | None = None
    """After `auto` has failed on an LCP: whether any z ≥ 0 has Mz + q ≥ 0. None if that is not known."""

    @property
    def converged(self) -> bool:
        return self.status is Status.CONVERGED

    @property
    def message(self) -> str:
        return self.status.message if self.feasible is None else _FEASIBILITY[self.feasible]


@dataclass(frozen=True, kw_only=True, eq=False)
class LcpResult(Result):
    z: Vector = field(repr=False)
    w: Vector = field(repr=False)
    """Mz + q, from the caller's own M and q."""
