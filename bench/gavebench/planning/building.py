"""From a problem's description to the problem and its vectors, and what that will cost in memory."""

import hashlib
import math
from typing import Any

import numpy as np

from gavebench.config.values import Entries, FromZ, Normal, Start, Uniform
from gavebench.errors import InputError
from gavebench.files import read_problem
from gavebench.linalg import Factorizer
from gavebench.methods import Method
from gavebench.problems import Gave, Lcp, Matrix, Vector, find_family
from gavebench.problems.seeded import Seeded
from gavebench.registry import REQUIRED
from gavebench.solver.solve import start_from
from gavebench.store import ProblemSpec
from gavebench.usercode.identity import value_digest
from gavebench.usercode.origins import describe_error

# With one seed, a problem, its start and its chosen vector still get different numbers.
_START_STREAM, _VECTOR_STREAM = 1, 2
_FARTHEST_DEVIATIONS = 8.3  # from the mean: the generator reaches no further
_BYTES_OF_A_MESH, _BYTES_OF_AN_ENTRY = 100.0, 50.0  # the first times n log₂ n, as measured by benchmarks/growth.py
_MATRICES_AND_CACHES = {"A", "B", "M", "A_operator", "B_operator", "M_operator", "abs_matrix", "b", "q", "n", "scale"}


def build_problem(spec: ProblemSpec) -> Gave:
    problem = _from_files(spec) if spec.family is None else _from_family(spec.family, spec)
    if spec.rhs is not None:
        return problem.with_right_side(_entries(spec.rhs, problem.n, spec.index, _VECTOR_STREAM))
    if spec.solution is None:
        return problem
    solution = _entries(spec.solution, problem.n, spec.index, _VECTOR_STREAM)
    if isinstance(problem, Lcp) and ((solution < 0).any() or _may_be_negative(spec.solution)):
        raise InputError("solution has negative entries, or may have, and an LCP's z* must have none")
    return problem.with_solution(solution)


def _may_be_negative(entries: Entries) -> bool:
    if isinstance(entries, Normal):
        return entries.mean < _FARTHEST_DEVIATIONS * entries.deviation
    return (entries.low if isinstance(entries, Uniform) else min(entries)) < 0


def _from_files(spec: ProblemSpec) -> Gave:
    problem = read_problem(spec.paths, needs_vector=spec.solution is None and spec.rhs is None)
    if spec.digest and digest_of(problem) != spec.digest:
        raise InputError(f"the files {', '.join(spec.files.values())} are not those that the run began with")
    return problem


def _from_family(name: str, spec: ProblemSpec) -> Gave:
    try:
        problem = find_family(name).definition(spec.size, **spec.parameters)
    except Exception as error:  # the family may be a user's code
        raise InputError(f"problem {name!r} at size {spec.size}: {describe_error(error)}") from None
    if not isinstance(problem, Gave):
        raise InputError(f"problem {name!r} must return a Gave or an Lcp, not {type(problem).__name__}")
    if spec.n not in (0, problem.n):
        raise InputError(f"problem {name!r} has n = {problem.n}, but its unknowns() says {spec.n}")
    return problem


def with_file_digest(spec: ProblemSpec) -> ProblemSpec:
    problem = _from_files(spec)
    return spec.model_copy(update={"n": problem.n, "digest": digest_of(problem)})


def digest_of(problem: Gave) -> str:
    """Of its numbers, and of all else that a family has given it: a solution, further attributes or its own class."""
    matrices = [problem.M] if isinstance(problem, Lcp) else [problem.A, problem.B]
    digest = digest_of_numbers(matrices, problem.b.tobytes())
    more = {name: value for name, value in vars(problem).items() if name not in _MATRICES_AND_CACHES}
    if type(problem) in (Gave, Lcp) and all(value is None for value in more.values()):
        return digest
    return value_digest([digest, type(problem), more])


def digest_of_numbers(matrices: list[Matrix], first: bytes = b"") -> str:
    """Of the numbers alone, so that one matrix saved in two forms is still one matrix."""
    digest = hashlib.sha256(first)
    for matrix in matrices:
        kept = matrix.copy()
        kept.eliminate_zeros()
        for part in (kept.indptr.astype(np.int64), kept.indices.astype(np.int64), kept.data):
            digest.update(part.tobytes())
    return digest.hexdigest()[:16]


def constants_of(spec: ProblemSpec) -> dict[str, Any]:
    """The problem's parameters with their defaults, n, and m where n = m²."""
    constants: dict[str, Any] = {}
    if spec.family is not None:
        _, *parameters = find_family(spec.family).defaults.items()
        constants = {name: default for name, default in parameters if default is not REQUIRED}
    if spec.size is not None and spec.size**2 == spec.n:
        constants["m"] = spec.size
    return constants | spec.parameters | {"n": spec.n}


def start_vector(start: Start | None, problem: Gave, method: Method, instance: int) -> Vector | None:
    """In the method's own coordinates."""
    if start is None:
        return None
    given = start.z if isinstance(start, FromZ) else start
    if isinstance(given, str):
        vector = Factorizer()(problem.A_operator)(problem.b)
    else:
        vector = _entries(given, problem.n, instance, _START_STREAM)
    if not isinstance(start, FromZ):
        return vector
    if not isinstance(problem, Lcp):
        raise InputError("a start from z needs an LCP, and this problem is not one")
    return start_from(problem, vector, method)


def _entries(given: Entries, n: int, instance: int, stream: int) -> Vector:
    if isinstance(given, Uniform):
        return Seeded(given.seed, instance, stream).uniform(given.low, given.high, n)
    if isinstance(given, Normal):
        return Seeded(given.seed, instance, stream).normal(given.mean, given.deviation, n)
    return np.resize(given, n)


def memory_to_solve(spec: ProblemSpec) -> float:
    """Bytes for a plane mesh and its LU factors, or for the entries of a family that has a density."""
    n = min(spec.n, 10**30)
    needed = _BYTES_OF_A_MESH * n * math.log2(n + 1)
    if not spec.digest and "density" in (constants := constants_of(spec)):
        needed = max(needed, _BYTES_OF_AN_ENTRY * n * n * float(constants["density"] or 1))
    return needed
