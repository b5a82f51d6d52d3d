"""A few milliseconds of fixed work, timed next to each solve to see how fast the machine is at that moment.

It is SciPy's SuperLU on a 50² grid, and uses none of gavebench's numerical code. Changing it would change what
stored runs mean.
"""

from functools import cache

import scipy.sparse as sp
from scipy.sparse.linalg import splu

from gavebench.study.core_wait import Stopwatch

_GRID = 50


def yardstick() -> float:
    """Its seconds, without any wait for a core."""
    matrix = _matrix()
    splu(matrix)  # the solve before has emptied the caches
    stopwatch = Stopwatch()
    splu(matrix)
    elapsed, waited = stopwatch.lap()
    return elapsed - waited


@cache
def _matrix() -> sp.csc_array:
    line = sp.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(_GRID, _GRID))
    return sp.csc_array(sp.kronsum(line, line))
