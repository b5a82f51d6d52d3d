"""The solvers that users call, and `auto` with the robust methods behind it."""

from gavebench.methods import find_method
from gavebench.solver import auto  # noqa: F401  (importing it registers the methods)
from gavebench.solver.nonlinear import solve_nonlinear
from gavebench.solver.solve import solve_gave, solve_lcp

__all__ = ["find_method", "solve_gave", "solve_lcp", "solve_nonlinear"]
