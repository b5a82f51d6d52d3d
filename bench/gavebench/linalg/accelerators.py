"""cvxopt, numba and pyamg only make gavebench faster. Without them, SciPy gives the same results."""

import logging
from functools import cache
from importlib import import_module

ACCELERATORS = ("cvxopt", "numba")  # of the factorization
_LOG = logging.getLogger(__name__)


def has(name: str) -> bool:
    """Whether an accelerator loads. The first time that one does not, the user is told."""
    if not _loads(name):
        _tell(ACCELERATORS if name in ACCELERATORS else (name,))
    return _loads(name)


@cache
def _loads(name: str) -> bool:
    try:
        import_module("cvxopt.cholmod" if name == "cvxopt" else name)
    except Exception:  # absent, or built for another NumPy or another system
        return False
    return True


@cache
def _tell(among: tuple[str, ...]) -> None:
    missing = " and ".join(name for name in among if not _loads(name))
    _LOG.warning("Running without %s, which cannot be imported: the results are the same, but take longer.", missing)
