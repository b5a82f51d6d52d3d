"""Which method suits which problem, from properties that are cheap to see. `auto` tries those that do, in order."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gavebench.linalg.accelerators import has
from gavebench.methods import Method
from gavebench.methods.jacobi import NonlinearJacobi
from gavebench.methods.newton import GeneralizedNewton
from gavebench.parameters.auto import JACOBI_RATE, JACOBI_STEPS
from gavebench.problems import Gave, Lcp
from gavebench.problems.arrays import bandwidths, diagonal, is_symmetric
from gavebench.problems.bounded import BoundedLcp
from gavebench.solver.active_set import QuickActiveSet
from gavebench.solver.descent import ProjectedDescent
from gavebench.solver.feasibility import MOST_ENTRIES, VertexSearch, is_definite
from gavebench.solver.interior_point import InteriorPoint
from gavebench.solver.lemke import Lemke
from gavebench.solver.lemke_howson import LemkeHowson, first_player
from gavebench.solver.multilevel import Multilevel
from gavebench.solver.smoothing import SmoothingNewton

_SMALL = 1500  # up to this size a factorization for each exchange is cheap
_NARROW_BAND = 2
_DOMINANT_ROWS = 0.9  # a few other rows, as along a boundary, do not slow it much
_POSITIVE_SHARE = 0.1  # of the negative entries: multigrid's coarsening ignores positive ones off the diagonal
_MOST_EXCESS = 1.5  # of the negative entries over the diagonal. Far above 1 the matrix is indefinite


class Traits:
    def __init__(self, problem: Gave, is_warm: bool) -> None:
        self.problem, self.is_warm, self.is_lcp = problem, is_warm, isinstance(problem, Lcp)
        self.matrix = problem.own_matrix
        self.is_dense = isinstance(self.matrix, np.ndarray)

    def is_game(self) -> bool:
        return first_player(self.problem) is not None

    def is_dominant(self) -> bool:
        if self.is_dense and self.is_lcp:  # one exchange costs no more than a few steps of Jacobi
            return False
        entries = np.abs(self.matrix.diagonal())
        others = self.problem.abs_matrix @ np.ones(self.problem.n) - entries
        return bool((others < JACOBI_RATE * entries).mean() > _DOMINANT_ROWS)

    def is_mesh_like(self) -> bool:
        """Large, symmetric, and nearly an M-matrix by its signs."""
        if not self.is_lcp or self.is_dense or self.problem.n <= _SMALL:
            return False
        on_diagonal = self.matrix.diagonal()
        off_diagonal = (self.matrix - diagonal(on_diagonal)).data
        positive, negative = off_diagonal[off_diagonal > 0].sum(), -off_diagonal[off_diagonal < 0].sum()
        if on_diagonal.min() <= 0 or positive > _POSITIVE_SHARE * negative:
            return False
        return negative <= _MOST_EXCESS * on_diagonal.sum() and is_symmetric(self.matrix) and has("pyamg")

    def is_symmetric_on_box(self) -> bool:
        box = self.problem
        return isinstance(box, BoundedLcp) and np.isfinite(box.upper - box.lower).all() and is_symmetric(box.M)

    def is_nonconvex_on_box(self) -> bool:
        """As far as the diagonal shows it."""
        return self.is_lcp and self.matrix.diagonal().min() < 0 and self.is_symmetric_on_box()

    def is_worth_a_search(self) -> bool:
        """If the methods before have failed on a definite problem, the cause is rounding."""
        return self.matrix.size <= MOST_ENTRIES and not is_definite(self.problem)

    def has_cheap_exchanges(self) -> bool:
        """From a cold start a mesh takes an exchange for each layer, and each one factors."""
        if not self.is_lcp:
            return False
        if self.is_dense or self.is_warm or self.problem.n <= _SMALL:
            return True
        return max(bandwidths(self.matrix)) <= _NARROW_BAND


class Route(NamedTuple):
    name: str
    method: Callable[[], Method]
    """Not looked up by name, which a plugin may have taken."""
    suits: Callable[[Traits], bool]
    most_steps: int | None = None
    """Before the next route is tried."""
    is_for_definite: bool = False
    """Such a problem always has a solution."""
    finds_active_set: bool = False
    suggests_infeasibility: bool = False
    """If it fails."""


ROUTES = (
    Route("lemke-howson", LemkeHowson, Traits.is_game),
    Route("jacobi", NonlinearJacobi, Traits.is_dominant, JACOBI_STEPS, is_for_definite=True),
    Route("multilevel", Multilevel, Traits.is_mesh_like, 60, is_for_definite=True, finds_active_set=True),
    Route("pgs", ProjectedDescent, Traits.is_nonconvex_on_box, 1000),
    Route("active-set", QuickActiveSet, Traits.has_cheap_exchanges, 40, finds_active_set=True),
    Route("gn", GeneralizedNewton, lambda traits: not traits.is_lcp, 25),
    Route("interior-point", InteriorPoint, lambda traits: True, suggests_infeasibility=True),
    Route("pgs", ProjectedDescent, Traits.is_symmetric_on_box, 2000),
    Route("smoothing-newton", SmoothingNewton, lambda traits: True),
    Route("lemke", Lemke, lambda traits: True, 3000),
    Route("vertex-search", VertexSearch, Traits.is_worth_a_search),
)
