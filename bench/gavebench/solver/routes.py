"""Which method suits which problem, from properties that are cheap to see. `auto` tries those that do, in order."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gavebench.linalg.accelerators import has
from gavebench.methods.base import Method
from gavebench.methods.jacobi import NonlinearJacobi
from gavebench.methods.newton import GeneralizedNewton
from gavebench.problems import Gave, Lcp
from gavebench.problems.arrays import bandwidths, is_symmetric
from gavebench.solver.active_set import ActiveSet
from gavebench.solver.feasibility import MOST_ENTRIES, VertexSearch
from gavebench.solver.interior_point import InteriorPoint
from gavebench.solver.lemke import Lemke
from gavebench.solver.lemke_howson import LemkeHowson, first_player
from gavebench.solver.multilevel import Multilevel
from gavebench.solver.smoothing import SmoothingNewton

_SMALL = 1500


class Traits:
    def __init__(self, problem: Gave, is_warm: bool) -> None:
        self.problem, self.is_warm, self.is_lcp = problem, is_warm, isinstance(problem, Lcp)
        self.matrix = problem.raw_M if isinstance(problem, Lcp) else problem.raw_A
        self.is_dense = isinstance(self.matrix, np.ndarray)

    def is_game(self) -> bool:
        return first_player(self.problem) is not None

    def is_dominant(self) -> bool:
        """Clearly, in nine rows of ten."""
        entries, ones = np.abs(self.matrix.diagonal()), np.ones(self.problem.n)
        others = abs(self.matrix) @ ones - entries + (0 if self.is_lcp else abs(self.problem.raw_B) @ ones)
        return bool((others < 0.93 * entries).mean() > 0.9)

    def is_mesh_like(self) -> bool:
        """Large, symmetric, and nearly an M-matrix by its signs."""
        if not self.is_lcp or self.is_dense or self.problem.n <= _SMALL or not (self.matrix.diagonal() > 0).all():
            return False
        trace, entries = self.matrix.diagonal().sum(), self.matrix.data
        rising, falling = entries[entries > 0].sum() - trace, -entries[entries < 0].sum()
        return rising <= 0.1 * falling <= 0.15 * trace and is_symmetric(self.matrix) and has("pyamg")

    def has_cheap_exchanges(self) -> bool:
        """From a cold start a mesh takes an exchange for each layer, and each one factors."""
        return self.is_dense or self.is_warm or self.problem.n <= _SMALL or max(bandwidths(self.matrix)) <= 2


class Route(NamedTuple):
    name: str
    method: Callable[[], Method]
    """Not looked up by name, which a plugin may have taken."""
    suits: Callable[[Traits], bool]
    most_steps: int | None = None


ROUTES = (
    Route("lemke-howson", LemkeHowson, Traits.is_game),
    Route("jacobi", NonlinearJacobi, lambda it: not (it.is_dense and it.is_lcp) and it.is_dominant(), 250),
    Route("multilevel", Multilevel, Traits.is_mesh_like, 60),
    Route("active-set", ActiveSet, lambda it: it.is_lcp and it.has_cheap_exchanges(), 40),
    Route("gn", GeneralizedNewton, lambda it: not it.is_lcp, 25),
    Route("interior-point", InteriorPoint, lambda it: True),
    Route("smoothing-newton", SmoothingNewton, lambda it: True),
    Route("lemke", Lemke, lambda it: True, 3000),
    Route("vertex-search", VertexSearch, lambda it: it.matrix.size <= MOST_ENTRIES),
)
