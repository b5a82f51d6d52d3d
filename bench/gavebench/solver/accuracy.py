"""What `auto` asks of an iterate beyond the stopping test, and what rounding errors can explain."""

import copy

import numpy as np

from gavebench.linalg import Factorizer, SingularError
from gavebench.methods import Result
from gavebench.parameters.auto import UNMET_DATA
from gavebench.parameters.tolerances import EPS, LEAST_ROW_TOL, NOISE
from gavebench.problems import Gave, Lcp, Vector
from gavebench.problems.arrays import Mask
from gavebench.problems.rounding import exact_product, norm
from gavebench.problems.row_errors import RowErrors
from gavebench.solver.active_set import principal_part
from gavebench.solver.feasibility import is_definite

_ROUNDING = 1e-13  # of the terms of a solution: the error of a q that was computed in some hundred operations
_HUGE = 1e10  # larger terms may stand for infinity, and excuse no more than these
_LARGE_BOUND = 100  # times the data
_SIGNIFICANT = 1e-8  # of the largest unknown
_WELL_DETERMINED = 1e-3  # the share of z by which rounding errors may move it


def meets_rows(problem: Gave, x: Vector, measured: RowErrors, tol: float) -> bool:
    """Where the terms are so large that their rounding hides the data, the residual is summed exactly."""
    if measured.meet(tol):
        return True
    if not isinstance(problem, Lcp) or measured.errors.max() > NOISE:
        return False
    z = problem.z(x)
    w = exact_product(problem.M, z, problem.q)
    errors = np.where(problem.is_active(z, w), 0.0, w) / (_terms(problem, z) + 1e-300)
    return norm(errors) <= tol * norm(measured.data)


def has_right_active_set(problem: Gave, x: Vector, errors: Vector, inexact_tol: float) -> bool:
    """No variable should leave its bound or reach one.

    A direct solve leaves only rounding in the other rows. An iterative one must meet `inexact_tol` on the problem as
    measured from its bounds, since an offset in these would make the usual test loose.
    """
    if not isinstance(problem, Lcp):
        return True
    z = problem.z(x)
    w, noise = problem.w(z), NOISE * _terms(problem, z)
    is_free, is_unmet = _is_free(problem, z), np.abs(w) > noise
    if (is_unmet & (errors > NOISE) & ~is_free).any():
        return False
    if errors.max() <= LEAST_ROW_TOL:
        return True
    if not inexact_tol or (problem.rest.any() and norm(w[is_free]) > inexact_tol * norm(problem.w(problem.rest))):
        return False
    target = z - w / problem.M_operator.diagonal()
    return not (is_unmet & (errors > NOISE) & is_free & ((target < problem.lower) | (target > problem.upper))).any()


def may_have_drifted(problem: Gave, x: Vector) -> bool:
    """On an infeasible problem the iterates grow until a row's own data is lost in its terms."""
    if not isinstance(problem, Lcp):
        return False
    z = problem.z(x)
    w = problem.w(z)
    is_unmet = (np.abs(w) > UNMET_DATA * np.abs(problem.q)) & (problem.q != 0) & ~problem.is_active(z, w)
    return bool(is_unmet.any()) and not is_definite(problem) and not _is_well_determined(problem, z)


def is_at_floor(problem: Gave, result: Result) -> bool:
    """Whether only rounding errors keep the residual above the tolerance."""
    if not np.isfinite(result.x).all() or not problem.row_errors(result.x).errors.max() <= NOISE:
        return False
    if result.residual <= NOISE or not isinstance(problem, Lcp):
        return result.residual <= NOISE
    z = problem.z(result.x)
    on_bounds = np.where(_is_free(problem, z), 0.0, np.abs(z))
    # Where the rounding comes from a huge bound, another solution may have none of it.
    return norm(problem.abs_matrix @ on_bounds) <= _LARGE_BOUND * problem.scale and _is_well_determined(problem, z)


def without_rounding_errors(lcp: Lcp) -> Lcp | None:
    """The problem with zeros for the entries of q that are tiny beside the largest. None if it has none."""
    sizes = np.abs(lcp.q)
    if not (is_tiny := (sizes > 0) & (sizes <= _ROUNDING * sizes.max())).any():
        return None
    cleaned = copy.copy(lcp)
    cleaned.q = cleaned.b = np.where(is_tiny, 0.0, lcp.q)
    return cleaned


def rows_unmet_by_rounding(lcp: Lcp, x: Vector, tol: float) -> list[int] | None:
    """The rows that are not met on their own scale. None if one of them misses by more than rounding explains.

    That is judged by the median row of the solution, so that neither a penalty nor a huge limit excuses anything.
    """
    z = lcp.z(x)
    is_free = _is_free(lcp, z) & (np.abs(z) > _SIGNIFICANT * np.abs(z).max())
    if not is_free.any() or not lcp.is_solved_by(x, tol):
        return None
    terms = np.sort(_terms(lcp, z)[is_free])
    typical = min(terms[(len(terms) - 1) // 2], lcp.scale, _HUGE)  # terms that cancel, as in a drift, do not count
    rows = np.flatnonzero(lcp.row_errors(x).errors > max(tol, LEAST_ROW_TOL))
    if not len(rows) or np.abs(lcp.w(z)[rows]).max() > _ROUNDING * typical:
        return None
    return rows.tolist()


def _is_well_determined(lcp: Lcp, z: Vector) -> bool:
    """Whether the residual and the rounding errors of the free rows amount to a small change of z."""
    w = lcp.w(z)
    is_free = _is_free(lcp, z)
    terms = _terms(lcp, z)
    if not is_free.any() or (np.abs(w) > LEAST_ROW_TOL * terms)[~is_free & ~lcp.is_active(z, w)].any():
        return False
    try:
        solve = Factorizer()(principal_part(lcp.M_operator, is_free))
    except SingularError:
        return False
    errors = np.abs(w) + EPS * terms
    change, random = np.zeros(lcp.n), np.random.default_rng(0)
    change[is_free] = np.abs(solve((errors * random.uniform(-1, 2, lcp.n))[is_free]))
    return bool((lcp.abs_matrix @ change <= _WELL_DETERMINED * terms)[is_free].all())


def _terms(lcp: Lcp, z: Vector) -> Vector:
    """The sum of the sizes of each row's terms."""
    return lcp.abs_matrix @ np.abs(z) + np.abs(lcp.q)


def _is_free(lcp: Lcp, z: Vector) -> Mask:
    return (lcp.lower < z) & (z < lcp.upper)
