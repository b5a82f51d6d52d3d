"""Solvers for Ax − B|x| = b and for linear complementarity problems.

The names in `__all__` are the public interface. Every submodule but `gallery` is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "1.1.0"

__all__ = [
    "Anderson",
    "Condition",
    "Gave",
    "InputError",
    "Lcp",
    "LcpResult",
    "Result",
    "Status",
    "Verdict",
    "check_conditions",
    "gallery",
    "load_run",
    "read_matrix",
    "read_vector",
    "register_method",
    "register_problem",
    "solve_gave",
    "solve_lcp",
]

if TYPE_CHECKING:
    from gavebench.errors import InputError
    from gavebench.methods import Anderson, LcpResult, Result, Status, register_method
    from gavebench.problems import Gave, Lcp, gallery, read_matrix, read_vector, register_problem
    from gavebench.solver import solve_gave, solve_lcp
    from gavebench.store.frames import load_run
    from gavebench.theory import Condition, Verdict, check_conditions


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `gavebench --help` does not wait for SciPy.
    if name in __all__:
        for layer in ("errors", "problems", "methods", "solver", "theory", "store.frames"):
            module = import_module(f"gavebench.{layer}")
            if hasattr(module, name):
                globals()[name] = found = getattr(module, name)  # the next use is a plain look-up
                return found
    raise AttributeError(f"module 'gavebench' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
