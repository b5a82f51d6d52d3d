"""The problem that `solve` and `check` read from files."""

from argparse import Namespace

from gavebench.files import read_problem
from gavebench.files.sources import Sources
from gavebench.problems import Gave, Lcp


def given_files(arguments: Namespace) -> dict[str, str]:
    return {role: file for role in "MqABb" if (file := vars(arguments)[role]) is not None}


def read_given(arguments: Namespace, sources: Sources | None = None) -> Gave:
    problem = read_problem(given_files(arguments), sources)
    kind, matrix = ("LCP", problem.M) if isinstance(problem, Lcp) else ("Ax − B|x| = b", problem.A)
    print(f"{kind} with n = {problem.n:,} and {matrix.nnz:,} stored entries", flush=True)
    return problem
