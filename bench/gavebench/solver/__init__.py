"""The front door: `solve_gave`, `solve_lcp`, and `auto` with the robust methods behind it."""

from gavebench.methods import find_method
from gavebench.solver.solve import run_method, solve_gave, solve_lcp

__all__ = ["find_method", "run_method", "solve_gave", "solve_lcp"]
