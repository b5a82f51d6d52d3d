"""The built-in families of problems, as a paper would describe them."""

from gavebench.store import ProblemSpec

_GRID = r"$\hat M = I \otimes T + T \otimes I + 4I$ has order $n = m^2$"
_SYMMETRIC = r"$T = \mathrm{tridiag}(-1, 0, -1)$"
_NONSYMMETRIC = r"$T = \mathrm{tridiag}(-1.5, 0, -0.5)$"
_SHIFTED_LCP = r"$M = \hat M + \mu I$"
_SHIFTED_AVE = r"$A = \hat M + \mu I$ and $B = I$"
_UNIFORM = "drawn with independent entries that are uniform in $[-10, 10]$"
_ONE_TWO = r"the solution $z^* = (1, 2, 1, 2, \ldots)^T$"
_ALTERNATING = r"the solution $x^* = (-1, 1, -1, \ldots)^T$"
_RANDOM = "a solution $x^*$ with entries uniform in $[-1, 1]$"

LCPS = ("example1", "example2", "random-lcp", "obstacle", "american-put")
"""The families whose problems are LCPs."""

_MATRICES = {
    "example1": [_SHIFTED_LCP, _GRID],
    "example2": [_SHIFTED_LCP, _GRID],
    "example1-ave": [_SHIFTED_AVE, _GRID],
    "example2-ave": [_SHIFTED_AVE, _GRID],
    "tridiagonal-ave": ["$B = I$ and $A$ is tridiagonal with constant diagonals"],
    "random-ave": [f"$B = I$ and $A$ is {_UNIFORM}"],
    "random-gave": [f"$A$ and $B$ are {_UNIFORM}"],
    "random-lcp": [r"$M = Q \Lambda Q^T$, with a random orthogonal $Q$ and eigenvalues that rise geometrically from 1"],
    "obstacle": [
        r"$M$ is the five-point Laplacian on a grid of $n$ points $(s, t)$ in the unit square, and $q = M\psi$ for the "
        r"obstacle $\psi = 0.2 - 2(s - 0.5)^2 - 2(t - 0.5)^2$"
    ],
    "american-put": ["the problem is one implicit Euler step for an American put, on $n$ prices"],
}

BLOCKS = {"example1": _SYMMETRIC, "example1-ave": _SYMMETRIC, "example2": _NONSYMMETRIC, "example2-ave": _NONSYMMETRIC}
"""The matrix T of the families on a grid."""

_SOLUTIONS = {
    "example1": _ONE_TWO,
    "example2": _ONE_TWO,
    "example1-ave": _ALTERNATING,
    "example2-ave": _ALTERNATING,
    "tridiagonal-ave": _ALTERNATING,
    "random-ave": _RANDOM,
    "random-gave": _RANDOM,
    "random-lcp": r"$z^* = \max(y, 0)$ and $Mz^* + q = \max(-y, 0)$, with $y$ uniform in $[-1, 1]$",
}


def built_in_family(problem: ProblemSpec) -> str:
    """Give the name of a problem's family. It is empty for a problem from files or from a user's code."""
    if problem.digest or problem.family is None:
        return ""
    return problem.family


def statements(problem: ProblemSpec) -> list[str]:
    """List clauses on a problem's matrices, and on its right side unless the config gives that."""
    family = built_in_family(problem)
    clauses = list(_MATRICES.get(family, []))
    if "A" in problem.files and "B" not in problem.files:
        clauses.append("$B = I$")
    has_usual_right_side = problem.solution is None and problem.rhs is None
    if family in _SOLUTIONS and has_usual_right_side:
        clauses.append(f"the right side is chosen for {_SOLUTIONS[family]}")
    return clauses
