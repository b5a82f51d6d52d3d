"""How a solve ended."""

from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from gavebench.methods.statuses import Status
from gavebench.problems import Lcp, Vector

_MOST_WORST_ROWS = 10
_NEAR_WORST = 0.1  # of the largest error
_INFEASIBLE = (
    "No solution was found, and no solution exists: a linear program proves that no z within its bounds gives "
    "Mz + q the signs that it needs."
)
_FEASIBLE = (
    "No solution was found. The problem is feasible, but none found does not mean that none exists. "
    "Try another start, or a looser tolerance."
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """What a solve found, and how it ended.

    Attributes
    ----------
    x : ndarray
        The last iterate, which is a solution only if `converged`.
    converged : bool
        Whether the test, recomputed from the caller's data, meets the tolerance, and no row is far off.
    status : Status
        How the solve ended.
    message : str
        The same in a sentence, with what to try.
    iterations : int
        The steps taken.
    residual : float
        RES = ‖Ax − B|x| − b‖₂ / ‖b‖₂ at `x`.
    history : ndarray
        RES at the start and after each step. Of a whole solver, only the last is known.
    row_error : float
        The largest residual of a row, over the sum of the sizes of that row's terms.
    worst_rows : list of int
        The positions, from 0, of up to ten rows with at least a tenth of that error. The worst is first.
    row_errors : ndarray
        That error for every row.
    counts : dict
        ``factorizations`` and ``solves``, and the sums of the counts that the steps returned.
    method : str
        The method's name. For ``auto``, that of the method which gave `x`.
    omega : float, ndarray or None
        The ω that was given or chosen.
    parameters : dict
        All that were given or chosen, ω among them.
    backend : str
        The back end of the last factorization; empty if nothing was factored.
    setup_seconds, iteration_seconds : float
        The time of the set-up with any later factorization, and the rest.
    feasible : bool or None
        After ``auto`` has failed on an LCP: whether any z ≥ 0 has Mz + q ≥ 0. None if that is not known.

    Examples
    --------
    >>> result = gavebench.solve_gave([[1e9, -1], [-1, 4]], None, [1e9, -6], method="jacobi", max_iter=1)
    >>> result.converged, result.residual < 1e-7, round(result.row_error, 2), result.worst_rows
    (False, True, 0.08, [1])
    """

    x: Vector = field(repr=False)
    status: Status
    iterations: int
    residual: float
    history: Vector = field(repr=False)
    method: str
    omega: Any
    parameters: dict[str, Any] = field(default_factory=dict)
    backend: str
    setup_seconds: float
    iteration_seconds: float
    feasible: bool | None = None
    note: str = field(default="", repr=False)
    counts: dict[str, float] = field(default_factory=dict)
    row_errors: Vector = field(default_factory=lambda: np.empty(0), repr=False)
    has_history: bool = field(default=True, repr=False)

    @property
    def row_error(self) -> float:
        return float(self.row_errors.max(initial=0))

    @property
    def worst_rows(self) -> list[int]:
        errors = self.row_errors
        rows = np.flatnonzero((errors > 0) & (errors >= _NEAR_WORST * self.row_error))
        return rows[np.argsort(-errors[rows], kind="stable")[:_MOST_WORST_ROWS]].tolist()

    @property
    def converged(self) -> bool:
        return self.status is Status.CONVERGED

    @property
    def message(self) -> str:
        if self.note or self.feasible is None:
            return self.note or self.status.message
        return _FEASIBLE if self.feasible else _INFEASIBLE


@dataclass(frozen=True, kw_only=True, eq=False)
class LcpResult(Result):
    """A `Result` with an LCP's own vectors.

    Attributes
    ----------
    z : ndarray
        The last iterate, within its bounds.
    w : ndarray
        Mz + q, from the caller's own M and q.

    Examples
    --------
    >>> result = gavebench.solve_lcp([[2, 0], [0, 2]], [-4, 3])
    >>> result.z, result.w
    (array([2., 0.]), array([0., 3.]))
    """

    z: Vector = field(repr=False)
    w: Vector = field(repr=False)


def with_lcp_vectors(result: Result, lcp: Lcp) -> LcpResult:
    with np.errstate(all="ignore"):
        z = lcp.z(result.x)
        return LcpResult(**{each.name: vars(result)[each.name] for each in fields(Result)}, z=z, w=lcp.w(z))
