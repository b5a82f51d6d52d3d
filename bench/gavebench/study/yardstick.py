"""The yardstick is a few milliseconds of fixed work. Its time shows how fast the machine is at that moment.

It is timed next to each solve. The work is SciPy's SuperLU on a 50² grid, and uses none of gavebench's numerical code.
Changing it would change what stored runs mean.
"""

from functools import cache

import scipy.sparse as sp
from scipy.sparse.linalg import splu

from gavebench.study.core_wait import Stopwatch

_GRID = 50  # points on each side


def yardstick() -> float:
    """Return the seconds that the fixed work takes now, without any wait for a core."""
    laplacian = _laplacian()
    splu(laplacian)  # this one is not timed, since the solve before it has emptied the caches
    stopwatch = Stopwatch()
    splu(laplacian)
    elapsed, waited = stopwatch.lap()
    return elapsed - waited


@cache
def _laplacian() -> sp.csc_array:
    """Return the five-point Laplacian on the grid."""
    second_difference = sp.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(_GRID, _GRID))
    return sp.csc_array(sp.kronsum(second_difference, second_difference))
