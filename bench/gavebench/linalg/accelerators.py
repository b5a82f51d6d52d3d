"""cvxopt, numba and pyamg only make gavebench faster. Without them, SciPy gives the same results."""

import logging
from functools import cache
from importlib import import_module

ACCELERATORS = ("cvxopt", "numba")  # of the factorization
# What must load. Our kernels' package refuses a numba that is switched off, or lacks a name that it uses.
_MODULES = {"cvxopt": "cvxopt.cholmod", "numba": "gavebench.linalg.kernels", "pyamg": "pyamg"}
_LOG = logging.getLogger(__name__)


def has(name: str) -> bool:
    """Whether an accelerator can be used. The first time that one cannot, the user is told."""
    if _loads(name):
        return True
    _tell(ACCELERATORS if name in ACCELERATORS else (name,))
    return False


@cache
def _loads(name: str) -> bool:
    try:
        import_module(_MODULES[name])
    except Exception:  # absent, or built for another NumPy or another system
        return False
    return True


@cache
def _tell(among: tuple[str, ...]) -> None:
    missing = " and ".join(name for name in among if not _loads(name))
    _LOG.warning("Running without %s, which cannot be used: solves take longer, and may take other steps.", missing)
