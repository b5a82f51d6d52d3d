"""The solvers that users call, and `auto` with the robust methods behind it."""

from gavebench.methods import find_method
from gavebench.solver import auto  # importing it registers the methods
from gavebench.solver.nonlinear import solve_nonlinear
from gavebench.solver.solve import solve_gave, solve_lcp
