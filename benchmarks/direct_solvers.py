"""The strongest sparse direct solvers that a user could put into the same loop. Each gives `solve(b)`, or None."""

from collections.abc import Callable
from functools import partial
from importlib.util import find_spec

import cvxopt
import numpy as np
import scipy.sparse as sp
from cvxopt import cholmod
from scipy.sparse.linalg import splu

from gavebench.linalg import Solve
from gavebench.problems import Matrix, Vector


def superlu(K: Matrix, is_symmetric: bool) -> Solve:
    return splu(K.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}).solve


def with_cholmod(K: Matrix, is_symmetric: bool) -> Solve | None:
    if not is_symmetric:
        return None
    entries = sp.triu(K, format="coo")
    indices = (cvxopt.matrix(each.astype(np.int64)) for each in (entries.col, entries.row))
    lower = cvxopt.spmatrix(cvxopt.matrix(entries.data), *indices)
    factor = cholmod.symbolic(lower)
    cholmod.numeric(lower, factor)

    def solve(b: Vector) -> Vector:
        cholmod.solve(factor, x := cvxopt.matrix(b))
        return np.array(x).ravel()

    return solve


class Pardiso:
    """With no refinement, scaling or matching, and without the checks that the wrapper makes in each solve."""

    def __init__(self, ordering: int, K: Matrix, is_symmetric: bool) -> None:
        from pypardiso import PyPardisoSolver

        self._solver = PyPardisoSolver(mtype=2 if is_symmetric else 1)
        for position, value in {1: 1, 2: ordering, 10: 13}.items():
            self._solver.set_iparm(position, value)
        self._K = sp.csr_matrix(sp.triu(K) if is_symmetric else K).sorted_indices()
        self._solver.set_phase(12)
        self._solver._call_pardiso(self._K, np.zeros(K.shape[0]))
        self._solver.set_phase(33)

    def __call__(self, b: Vector) -> Vector:
        return self._solver._call_pardiso(self._K, b)

    def __del__(self) -> None:
        self._solver.free_memory(everything=True)


PEERS: dict[str, Callable[[Matrix, bool], Solve | None]] = {"SuperLU": superlu, "CHOLMOD": with_cholmod}
if find_spec("pypardiso"):
    PEERS |= {"PARDISO, MMD": partial(Pardiso, 0), "PARDISO, METIS": partial(Pardiso, 2)}
