"""A membrane over an obstacle."""

import numpy as np

from gavebench.problems.arrays import Vector
from gavebench.problems.families import register_problem
from gavebench.problems.gallery.paper_examples import grid_matrix
from gavebench.problems.gave import Lcp


@register_problem("obstacle", label="the obstacle problem", unknowns=lambda m: m * m)
def obstacle(m: int) -> Lcp:
    """A membrane over the obstacle ψ, fixed at height 0 around the unit square. Its height is z + ψ.

    Parameters
    ----------
    m : int
        The grid has m×m interior points.

    Returns
    -------
    Lcp
        M is the five-point Laplacian, and q = Mψ.

    Examples
    --------
    >>> lcp = gallery.obstacle(3)
    >>> int((gavebench.solve_lcp(lcp.M, lcp.q).z == 0).sum())
    5
    """
    M = grid_matrix(m, below=-1.0, above=-1.0, mu=0.0)
    return Lcp(M, M @ obstacle_height(m))


def obstacle_height(m: int) -> Vector:
    """ψ = 0.2 − 2((x − ½)² + (y − ½)²) at the m×m interior points.

    Parameters
    ----------
    m : int
        As for `obstacle`.

    Returns
    -------
    ndarray
        Of length m², row by row.

    Examples
    --------
    >>> gallery.obstacle_height(1)
    array([0.2])
    """
    squares = (np.arange(1, m + 1) / (m + 1) - 0.5) ** 2
    return (0.2 - 2 * np.add.outer(squares, squares)).ravel()
