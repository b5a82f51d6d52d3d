"""Build a problem and its vectors from their description, and estimate the memory that a solve will take."""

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

# These are streams of random numbers. With one seed, a problem, its start and its vector still get different numbers.
_START_STREAM = 1
_VECTOR_STREAM = 2  # for the solution or the right-hand side
_FARTHEST_DEVIATIONS = 8.3  # from the mean: the generator reaches no further
_BYTES_OF_A_MESH = 100.0  # times n log₂ n, as measured by benchmarks/growth.py
_BYTES_OF_AN_ENTRY = 50.0  # of a matrix whose family has a density
_LARGEST_N = 10**30  # no machine holds this, and a much larger n would overflow a float
_MATRICES_AND_CACHES = {"A", "B", "M", "A_operator", "B_operator", "M_operator", "abs_matrix", "b", "q", "n", "scale"}


def build_problem(spec: ProblemSpec) -> Gave:
    """Read or generate the problem, and give it the solution or the right-hand side that the config sets."""
    problem = _from_files(spec) if spec.family is None else _from_family(spec.family, spec)
    if spec.rhs is not None:
        right_side = _vector(spec.rhs, problem.n, spec.index, _VECTOR_STREAM)
        return problem.with_right_side(right_side)
    if spec.solution is None:
        return problem
    solution = _vector(spec.solution, problem.n, spec.index, _VECTOR_STREAM)
    if isinstance(problem, Lcp) and ((solution < 0).any() or _may_be_negative(spec.solution)):
        raise InputError("solution has negative entries, or may have, and an LCP's z* must have none")
    return problem.with_solution(solution)


def _may_be_negative(entries: Entries) -> bool:
    """Whether an entry could be negative in any instance, at any size."""
    if isinstance(entries, Normal):
        return entries.mean < _FARTHEST_DEVIATIONS * entries.deviation
    if isinstance(entries, Uniform):
        return entries.low < 0
    return min(entries) < 0


def _from_files(spec: ProblemSpec) -> Gave:
    needs_vector = spec.solution is None and spec.rhs is None
    problem = read_problem(spec.paths, needs_vector=needs_vector)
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
    is_n_known = spec.n != 0
    if is_n_known and spec.n != problem.n:
        raise InputError(f"problem {name!r} has n = {problem.n}, but its unknowns() says {spec.n}")
    return problem


def with_file_digest(spec: ProblemSpec) -> ProblemSpec:
    """Read the problem's files, and add n and the digest to its description."""
    problem = _from_files(spec)
    return spec.model_copy(update={"n": problem.n, "digest": digest_of(problem)})


def digest_of(problem: Gave) -> str:
    """A digest of the problem's numbers and of all else that it has: a solution, further attributes or a class."""
    matrices = [problem.M] if isinstance(problem, Lcp) else [problem.A, problem.B]
    digest = digest_of_numbers(matrices, problem.b.tobytes())
    attributes = {name: value for name, value in vars(problem).items() if name not in _MATRICES_AND_CACHES}
    has_only_numbers = type(problem) in (Gave, Lcp) and all(value is None for value in attributes.values())
    if has_only_numbers:
        return digest
    return value_digest([digest, type(problem), attributes])


def digest_of_numbers(matrices: list[Matrix], prefix: bytes = b"") -> str:
    """A digest of `prefix` and the nonzero entries. So one matrix that is saved in two forms has one digest."""
    digest = hashlib.sha256(prefix)
    for matrix in matrices:
        nonzeros = matrix.copy()
        nonzeros.eliminate_zeros()
        digest.update(nonzeros.indptr.astype(np.int64).tobytes())
        digest.update(nonzeros.indices.astype(np.int64).tobytes())
        digest.update(nonzeros.data.tobytes())
    return digest.hexdigest()[:16]


def constants_of(spec: ProblemSpec) -> dict[str, Any]:
    """The problem's parameters with their defaults, n, and m where n = m²."""
    constants: dict[str, Any] = {}
    if spec.family is not None:
        _, *parameters = find_family(spec.family).defaults.items()  # the first is the size
        constants = {name: default for name, default in parameters if default is not REQUIRED}
    if spec.size is not None and spec.size**2 == spec.n:
        constants["m"] = spec.size
    return constants | spec.parameters | {"n": spec.n}


def start_vector(start: Start | None, problem: Gave, method: Method, instance: int) -> Vector | None:
    """Build the start in the method's own coordinates. None stands for the usual start of zeros."""
    if start is None:
        return None
    entries = start.z if isinstance(start, FromZ) else start
    if isinstance(entries, str):  # the only word is `inverse`
        factorize = Factorizer()
        solve = factorize(problem.A_operator)
        vector = solve(problem.b)
    else:
        vector = _vector(entries, problem.n, instance, _START_STREAM)
    if not isinstance(start, FromZ):
        return vector
    if not isinstance(problem, Lcp):
        raise InputError("a start from z needs an LCP, and this problem is not one")
    return start_from(problem, vector, method)


def _vector(entries: Entries, n: int, instance: int, stream: int) -> Vector:
    """Draw n random numbers, or repeat a pattern until it has n entries."""
    if isinstance(entries, Uniform):
        return Seeded(entries.seed, instance, stream).uniform(entries.low, entries.high, n)
    if isinstance(entries, Normal):
        return Seeded(entries.seed, instance, stream).normal(entries.mean, entries.deviation, n)
    return np.resize(entries, n)


def memory_to_solve(spec: ProblemSpec) -> float:
    """Estimate the bytes for a plane mesh and its LU factors, or for the entries of a family that has a density."""
    n = min(spec.n, _LARGEST_N)
    mesh_bytes = _BYTES_OF_A_MESH * n * math.log2(n + 1)
    if spec.digest:  # the problem is a user's, whose `density` may mean anything
        return mesh_bytes
    constants = constants_of(spec)
    if "density" not in constants:
        return mesh_bytes
    density = float(constants["density"] or 1)
    return max(mesh_bytes, _BYTES_OF_AN_ENTRY * n * n * density)
