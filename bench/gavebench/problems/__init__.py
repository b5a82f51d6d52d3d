"""The problems: their types, a gallery of examples, and users' files."""

from gavebench.problems import gallery
from gavebench.problems.arrays import Matrix, Vector
from gavebench.problems.families import find_family, register_problem
from gavebench.problems.files import read_matrix, read_problem, read_vector
from gavebench.problems.gave import Gave, Lcp

__all__ = [
    "Gave",
    "Lcp",
    "Matrix",
    "Vector",
    "find_family",
    "gallery",
    "read_matrix",
    "read_problem",
    "read_vector",
    "register_problem",
]
