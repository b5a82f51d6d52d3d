"""When to use the compiled kernels: if they are in the cache, or once they would save their time to compile.

Kernels come in groups. Each is a module of `kernels/` with the list `ENTRIES` of those that Python calls, and a
function `self_test` that compiles them on a tiny problem and returns whether the answer was right.
"""

import logging
import math
import threading
from collections import defaultdict
from functools import cache
from importlib import import_module

from gavebench.linalg.accelerators import has
from gavebench.system.interrupts import signals_held

# What each group is for, and about how many seconds it takes to compile.
GROUPS = {
    "factorization": ("the sparse factorization", 10.0),
    "active_set": ("the solver of dense and banded LCPs", 8.0),
    "proximal": ("the solver of dense, semidefinite LCPs", 5.0),
    "jacobi": ("the solver of diagonally dominant LCPs", 2.0),
    "relaxation": ("the sweep's screen", 3.0),
    "row_loops": ("the row-by-row solves", 1.0),
}
_REPAID_AT = 0.5  # of the time to compile, since the cache serves later processes too
_SILENT_SECONDS = 1.5
_COMPILING = "Compiling %s, which takes about %.0f s and is kept for next time if the cache can be written."
_LOG = logging.getLogger(__name__)
_LOCK = threading.Lock()

_usable: dict[str, bool] = {}  # of the groups that have been tried
_seconds_lost: dict[str, float] = defaultdict(float)
_always = False


def has_kernels(group: str, seconds_saved: float = math.inf) -> bool:
    """Whether to use a group now. `seconds_saved` is about what it would gain on the present work."""
    if group in _usable:
        return _usable[group]
    if not has("numba"):
        return False
    with _LOCK:
        if group not in _usable:
            _seconds_lost[group] += seconds_saved
            _load_if_worth_it(group)
    return _usable.get(group, False)


def always_compile() -> None:
    """For a study's workers, whose results and times must not depend on what ran before."""
    global _always
    _always = True


def groups_tried() -> int:
    """If this rises during a solve, loading or compiling was part of its time."""
    return len(_usable)


def warm_up() -> None:
    """Compile or load every kernel, so that no later solve goes without them or waits for them.

    The first call takes about half a minute, and its result is kept on disk for later processes. Without numba it
    does nothing.

    Examples
    --------
    >>> gavebench.warm_up()
    """
    for group in GROUPS:
        has_kernels(group)


def _load_if_worth_it(group: str) -> None:
    is_repaid = _always or _seconds_lost[group] >= _REPAID_AT * GROUPS[group][1]
    # LLVM calls back into Python, where an interrupt would be swallowed or leave a kernel half made.
    with signals_held():
        try:
            module = import_module(f"gavebench.linalg.kernels.{group}")
            is_cached = all(entry.is_cached() for entry in module.ENTRIES)
            if is_repaid and not is_cached and GROUPS[group][1] > _SILENT_SECONDS:
                _LOG.warning(_COMPILING, *GROUPS[group])
            if is_repaid or is_cached:
                _usable[group] = bool(module.self_test())
        except Exception:  # numba fails in many ways, and SciPy can do it all
            _usable[group] = False
    if _usable.get(group) is False:
        _tell_of_failure()


@cache
def _tell_of_failure() -> None:
    _LOG.warning("numba cannot compile a kernel here, so SciPy is used: solves take longer, and may take other steps.")
