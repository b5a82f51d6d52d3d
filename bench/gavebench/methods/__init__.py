"""One iteration loop, and a small step rule for each method."""

# Importing a module registers its methods.
from gavebench.methods import jacobi, modulus, newton, newton_splittings, picard, shifts, sign_accord, successive_lp  # noqa: F401
from gavebench.methods.anderson import Anderson
from gavebench.methods.loop import Limits
from gavebench.methods.registry import find_method, register_method
from gavebench.methods.result import LcpResult, Result, Status

__all__ = [
    "Anderson",
    "LcpResult",
    "Limits",
    "Result",
    "Status",
    "find_method",
    "register_method",
]
