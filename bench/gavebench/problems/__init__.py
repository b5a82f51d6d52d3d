"""The problems: their types, and a gallery of examples."""

from gavebench.problems import gallery
from gavebench.problems.arrays import Matrix, Vector
from gavebench.problems.families import find_family, register_problem
from gavebench.problems.gave import Gave, Lcp
