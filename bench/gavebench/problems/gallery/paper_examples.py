"""The paper's two examples."""

import numpy as np
import scipy.sparse as sp

from gavebench.problems.arrays import Matrix, identity
from gavebench.problems.families import register_problem, require_size
from gavebench.problems.gave import Lcp
from gavebench.system.resources import require_memory


@register_problem("example1", label="Example 1", unknowns=lambda m: m * m)
def example1(m: int, mu: float) -> Lcp:
    """The symmetric example: M = M̂ + μI on an m×m grid, so n = m², with z* = (1, 2, 1, 2, …).

    Parameters
    ----------
    m : int
        The grid is m×m.
    mu : float
        The shift μ. M is positive definite from μ = 0 on.

    Returns
    -------
    Lcp

    Examples
    --------
    >>> gallery.example1(2, mu=4).q
    array([ -5., -13.,  -5., -13.])
    """
    return _example(grid_matrix(m, below=-1.0, above=-1.0, mu=mu), mu)


@register_problem("example2", label="Example 2", unknowns=lambda m: m * m)
def example2(m: int, mu: float) -> Lcp:
    """The nonsymmetric example: M̂ has −1.5 below the diagonal and −0.5 above it. n = m², and z* is the same.

    Parameters
    ----------
    m : int
        The grid is m×m.
    mu : float
        The shift μ.

    Returns
    -------
    Lcp

    Examples
    --------
    >>> gallery.example2(2, mu=4).M.toarray()[1]
    array([-1.5,  8. ,  0. , -0.5])
    """
    return _example(grid_matrix(m, below=-1.5, above=-0.5, mu=mu), mu)


def grid_matrix(m: int, below: float, above: float, mu: float) -> Matrix:
    require_size(m, "m")
    require_memory(300 * int(m) ** 2, f"a grid with m = {m}", "; the size is m, where n = m²")
    T = sp.diags_array([np.full(m - 1, below), np.full(m - 1, above)], offsets=[-1, 1], shape=(m, m))
    neighbours = sp.kron(identity(m), T, format="csr") + sp.kron(T, identity(m), format="csr")
    return neighbours + (4 + mu) * identity(m * m)


def _example(M: Matrix, mu: float) -> Lcp:
    z = 1.0 + np.arange(M.shape[0]) % 2
    problem = Lcp(M, -(M @ z), solution=z)
    problem.mu = mu
    return problem
