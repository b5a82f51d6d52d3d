"""One iteration loop, and a small step rule for each method."""

# Importing a module registers its methods.
from gavebench.methods import (  # noqa: F401
    hss,
    jacobi,
    modulus,
    newton,
    newton_splittings,
    picard,
    row_by_row,
    shifts,
    sign_accord,
    successive_lp,
)
from gavebench.methods.anderson import Anderson
from gavebench.methods.base import Method, StalledError
from gavebench.methods.loop import Limits, Loop
from gavebench.methods.registry import find_method, register_method
from gavebench.methods.result import LcpResult, Result
from gavebench.methods.statuses import Status

__all__ = [
    "Anderson",
    "LcpResult",
    "Limits",
    "Loop",
    "Method",
    "Result",
    "StalledError",
    "Status",
    "find_method",
    "register_method",
]
