"""Absolute value equations Ax − |x| = b on structured matrices, with x* = (−1, 1, −1, 1, …)."""

import numpy as np
import scipy.sparse as sp

from gavebench.problems.arrays import Matrix
from gavebench.problems.families import register_problem, require_size
from gavebench.problems.gallery.paper_examples import example1, example2
from gavebench.problems.gave import Gave


@register_problem("example1-ave", label="the AVE of Example 1", unknowns=lambda m: m * m)
def example1_ave(m: int, mu: float) -> Gave:
    """A = M̂ + μI, with the symmetric M̂ of Example 1. n = m², and x* = (−1, 1, −1, …).

    Parameters
    ----------
    m : int
        The grid is m×m.
    mu : float
        The shift μ.

    Returns
    -------
    Gave

    Examples
    --------
    >>> gallery.example1_ave(2, mu=4).b
    array([-9.,  7., -9.,  7.])
    """
    return _with_planted_solution(example1(m, mu).M, mu)


@register_problem("example2-ave", label="the AVE of Example 2", unknowns=lambda m: m * m)
def example2_ave(m: int, mu: float) -> Gave:
    """A = M̂ + μI, with the nonsymmetric M̂ of Example 2. n = m², and x* = (−1, 1, −1, …).

    Parameters
    ----------
    m : int
        The grid is m×m.
    mu : float
        The shift μ.

    Returns
    -------
    Gave

    Examples
    --------
    >>> gallery.example2_ave(2, mu=4).solution
    array([-1.,  1., -1.,  1.])
    """
    return _with_planted_solution(example2(m, mu).M, mu)


@register_problem("tridiagonal-ave", label="a tridiagonal AVE", unknowns=lambda n: n)
def tridiagonal_ave(n: int, below: float = -1, diagonal: float = 4, above: float = -1) -> Gave:
    """A = tridiag(below, diagonal, above), and x* = (−1, 1, −1, …).

    Parameters
    ----------
    n : int
        The number of unknowns.
    below, diagonal, above : float, default −1, 4 and −1
        The three diagonals of A.

    Returns
    -------
    Gave

    Examples
    --------
    >>> gallery.tridiagonal_ave(3).b
    array([-6.,  5., -6.])
    """
    require_size(n, "n")
    bands = [np.full(n - 1, float(below)), np.full(n, float(diagonal)), np.full(n - 1, float(above))]
    return _with_planted_solution(sp.diags_array(bands, offsets=[-1, 0, 1], shape=(n, n), format="csr"))


def _with_planted_solution(A: Matrix, mu: float | None = None) -> Gave:
    x = np.resize([-1.0, 1.0], A.shape[0])
    problem = Gave(A, None, A @ x - np.abs(x), solution=x)
    problem.mu = mu
    return problem
