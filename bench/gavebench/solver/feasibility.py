"""Linear programs on the set z ≥ 0, Mz + q ≥ 0: whether it is empty, and a search for a solution within it."""

from collections.abc import Iterator
from time import perf_counter
from typing import Any

import numpy as np
import scipy.sparse as sp

from gavebench.linalg import Factorize, is_positive_definite
from gavebench.methods import register_method
from gavebench.methods.loop import seconds_left
from gavebench.parameters.tolerances import EPS, TOLERATED_NOISE
from gavebench.problems import Gave, Lcp, Matrix, Vector
from gavebench.problems.arrays import diagonal
from gavebench.problems.bounded import BoundedLcp, StandardForm
from gavebench.problems.rounding import exact_product, norm
from gavebench.problems.row_errors import row_errors
from gavebench.solver.horizontal import Horizontal
from gavebench.solver.remainder import FAR
from gavebench.solver.robust import Pairs, RobustMethod

MOST_ENTRIES = 300_000  # beyond this a linear program takes too long to be run unasked
_MOST_LEVELS = 4
MOST_SECONDS = 10.0  # for one program, and for the question of feasibility
_PROGRAM_TOL = 1e-10  # the tightest that HiGHS takes
_STARTS, _WORK = 60, 1.5e6  # random starts, and a cap on their number times the entries of M
_POLISH_BELOW = 1e-6  # a gap this small shows which entries vanish
_PROGRESS = 0.999  # a gap above this share of the last one is a local minimum
_SHAKEN = 0.3  # the share of the weights that a new start draws afresh
_ZERO, _TIGHT = 1e-12, 1e-9  # an entry of a certificate, and the slack of an inequality, that HiGHS means as zero
_MOST_DENSE_ENTRIES = 4e6  # of the least-squares problem that refines a certificate
_PRODUCT_ROUNDING = 8 * EPS  # the data's own, and that of scaling y back
_DEFINITE = 1e-12  # of the diagonal, which is taken off before Cholesky's test
_CURVATURE = 0.2 * EPS  # of yᵀ|M|y. Rounding the entries of a singular M gives less


@register_method("vertex-search", label="Vertex search")
class VertexSearch(RobustMethod):
    """Vertex search: minimise the sum of min(wᵢ, zᵢ) over the feasible set, by a linear program a step, from several
    starts.
    """

    def iterates(self, form: Horizontal, w: Vector, z: Vector, factorize: Factorize) -> Pairs:
        equations, random = sp.hstack([form.P, -form.Q], format="csc"), np.random.default_rng(0)
        deadline = perf_counter() + seconds_left()
        share = np.full(form.n, 0.5)  # of each pair's weight, which lies on w
        for _ in range(int(np.clip(_WORK / equations.nnz, 2, _STARTS))):
            least = np.inf
            while (found := _program(np.r_[share, 1 - share], deadline, A_eq=equations, b_eq=form.b)) is not None:
                w, z = found[: form.n], found[form.n :]
                gap = np.minimum(w, z).sum()
                yield form.polish(w, z, factorize) if gap < _POLISH_BELOW else (w, z)
                if not gap < _PROGRESS * least:
                    break
                least, share = gap, np.where(w == z, 0.5, w < z)
            else:
                return
            share = np.where(random.random(form.n) < _SHAKEN, random.random(form.n), share)


def is_feasible(problem: Gave, tol: float, seconds: float = MOST_SECONDS) -> bool | None:
    """True or False only with a point or a certificate that passes on the problem's own data."""
    if not isinstance(problem, Lcp) or problem.M.nnz > MOST_ENTRIES:
        return None
    lcp = StandardForm(problem, exactly=True).lcp if isinstance(problem, BoundedLcp) else problem
    if (lcp.q >= 0).all():
        return True
    deadline, form = perf_counter() + seconds, Horizontal(lcp)
    if any(_refutes(lcp, form.rows * each) for y in _certificates(form, deadline) for each in _refinements(form, y)):
        return False
    if (z := _program(np.ones(lcp.n), deadline, A_ub=-form.Q, b_ub=form.b)) is None:
        return None
    z = np.maximum(z, 0) * form.z_units
    shortfall = np.maximum(-exact_product(lcp.M, z, lcp.q), 0)
    meets_rows = row_errors(shortfall, lcp.abs_matrix, z, lcp.q, lcp.q).errors.max() <= TOLERATED_NOISE
    return True if meets_rows and norm(shortfall) <= min(tol, TOLERATED_NOISE) * norm(lcp.q) else None


def is_definite(problem: Gave) -> bool:
    """Whether it is an LCP with zᵀMz > 0, by more than rounding errors. Then it has exactly one solution."""
    if not isinstance(problem, Lcp):
        return False
    M = problem.M
    return is_positive_definite(sp.csr_array(M + M.T - diagonal(_DEFINITE * M.diagonal())))


def _certificates(form: Horizontal, deadline: float) -> Iterator[Vector]:
    """Farkas: no z is feasible if some y ≥ 0 has Mᵀy ≤ 0 and qᵀy < 0. A huge qᵢ would hide it in other rows."""
    for reach in _levels(np.abs(form.b)):
        near, zeros = np.abs(form.b) <= reach, np.zeros(form.n)
        b = np.where(near, form.b / reach, 0)
        # The least such y is found quickly if it has few entries. The one with the least qᵀy is the more accurate.
        rows, halfway = sp.vstack([form.Q.T, sp.csr_array(b[None])]), (perf_counter() + deadline) / 2
        unbounded = np.c_[zeros, np.where(near, np.inf, 0)]
        if (y := _program(zeros + 1, halfway, A_ub=rows, b_ub=np.r_[zeros, -1], bounds=unbounded)) is not None:
            yield y / y.max()
        if (y := _program(b, deadline, A_ub=form.Q.T, b_ub=zeros, bounds=np.c_[zeros, near])) is not None:
            yield y


def _levels(sizes: Vector) -> Iterator[float]:
    """The largest size, then the largest of those far below it, and so on."""
    for _ in range(_MOST_LEVELS):
        if not sizes.any():
            return
        yield (level := sizes.max())
        sizes = sizes[sizes < level / FAR]


def _program(costs: Vector, deadline: float, **constraints: Any) -> Vector | None:
    from scipy.optimize import linprog

    if (seconds := min(deadline - perf_counter(), MOST_SECONDS)) <= 0:
        return None
    options = {
        "time_limit": seconds,
        "primal_feasibility_tolerance": _PROGRAM_TOL,
        "dual_feasibility_tolerance": _PROGRAM_TOL,
    }
    found = linprog(costs, **constraints, options=options)
    return found.x if found.success else None


def _refinements(form: Horizontal, y: Vector) -> Iterator[Vector]:
    """y, and y with the inequalities that it nearly meets met to the last digits."""
    yield (y := np.where(y > _ZERO, y, 0))
    support, tight = y > 0, np.abs(form.Q.T @ y) < _TIGHT
    if 0 < support.sum() * tight.sum() <= _MOST_DENSE_ENTRIES:
        part = form.Q[support][:, tight].toarray().T
        y[support] -= np.linalg.lstsq(part, part @ y[support], rcond=_ZERO)[0]
        yield np.maximum(y, 0)


def _refutes(lcp: Lcp, y: Vector) -> bool:
    """Up to the rounding of M's and y's own entries."""
    columns = lcp.M.T.tocsr()
    products, terms = exact_product(columns, y, np.zeros(lcp.n)), abs(columns) @ y
    if not ((products <= _PRODUCT_ROUNDING * terms).all() and lcp.q @ y < -TOLERATED_NOISE * (np.abs(lcp.q) @ y)):
        return False
    # A definite M is feasible, even if nearly singular. Then yᵀMy > 0, beyond rounding or by a dominant diagonal.
    curvature = (y @ products) / (y @ terms) if y @ terms else 0.0
    return curvature <= _CURVATURE and not (curvature > EPS**1.5 and _is_dominant(lcp.M[y > 0][:, y > 0]))


def _is_dominant(M: Matrix) -> bool:
    """Exactly: no row's other entries exceed its diagonal one."""
    signed = -abs(M)
    signed.setdiag(M.diagonal())
    return bool((exact_product(signed, np.ones(M.shape[0]), np.zeros(M.shape[0])) >= 0).all())
