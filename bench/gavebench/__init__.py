"""Solvers and a benchmark harness for Ax − B|x| = b and for linear complementarity problems.

The names in `__all__` are the public interface. Every submodule but `gallery` is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gavebench.version import __version__ as __version__

__all__ = [
    "Anderson",
    "Condition",
    "Gave",
    "InputError",
    "Lcp",
    "LcpResult",
    "Method",
    "Result",
    "StalledError",
    "Status",
    "Verdict",
    "check_conditions",
    "compare_runs",
    "gallery",
    "load_run",
    "read_matrix",
    "read_vector",
    "register_measure",
    "register_method",
    "register_octave",
    "register_problem",
    "register_solver",
    "register_test",
    "run_study",
    "solve_gave",
    "solve_lcp",
    "solve_nonlinear",
    "verify_run",
    "warm_up",
]

if TYPE_CHECKING:
    from gavebench.api.comparing import compare_runs
    from gavebench.api.runs import load_run
    from gavebench.api.studies import run_study
    from gavebench.api.verifying import verify_run
    from gavebench.errors import InputError
    from gavebench.files import read_matrix, read_vector
    from gavebench.linalg import warm_up
    from gavebench.methods import (
        Anderson,
        LcpResult,
        Method,
        Result,
        StalledError,
        Status,
        register_measure,
        register_method,
        register_octave,
        register_solver,
        register_test,
    )
    from gavebench.problems import Gave, Lcp, gallery, register_problem
    from gavebench.solver import solve_gave, solve_lcp, solve_nonlinear
    from gavebench.theory import Condition, Verdict, check_conditions

_LIBRARY = "errors", "problems", "files", "solver", "methods", "linalg", "theory"
_STUDIES = "api.runs", "api.studies", "api.comparing", "api.verifying"


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `gavebench --help` does not wait for SciPy.
    if name in __all__:
        for layer in _LIBRARY + _STUDIES:
            names = vars(import_module(f"gavebench.{layer}"))
            if name in names:
                globals()[name] = names[name]  # the next use is a plain look-up
                return names[name]
    raise AttributeError(f"module 'gavebench' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
