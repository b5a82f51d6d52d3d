"""From a problem's description to the problem, and what that will cost in memory."""

import hashlib
import math
from pathlib import Path

import numpy as np

from gavebench.config.plugins import describe_error
from gavebench.errors import InputError
from gavebench.problems import Gave, Lcp, Vector, find_family, read_problem
from gavebench.problems.seeded import Seeded
from gavebench.store.cells import ProblemSpec, RandomStart


def build_problem(spec: ProblemSpec) -> Gave:
    if spec.family is None:
        problem = read_problem({role: str(Path(spec.folder, name)) for role, name in spec.files.items()})
        if spec.digest and digest_of(problem) != spec.digest:
            raise InputError(f"the files {', '.join(spec.files.values())} changed during the run")
        return problem
    try:
        problem = find_family(spec.family).build(spec.size, **spec.parameters)
    except Exception as error:  # the family may be a user's code
        raise InputError(f"problem {spec.family!r} at size {spec.size}: {describe_error(error)}") from None
    if not isinstance(problem, Gave):
        raise InputError(f"problem {spec.family!r} must return a Gave or an Lcp, not {type(problem).__name__}")
    if spec.n not in (0, problem.n):
        raise InputError(f"problem {spec.family!r} has n = {problem.n}, but its unknowns() says {spec.n}")
    return problem


def digest_of(problem: Gave) -> str:
    """Of the numbers alone, so that one problem saved in two forms is still one problem."""
    digest = hashlib.sha256(problem.b.tobytes())
    for matrix in [problem.M] if isinstance(problem, Lcp) else [problem.A, problem.B]:
        kept = matrix.copy()
        kept.eliminate_zeros()
        for part in (kept.indptr.astype(np.int64), kept.indices.astype(np.int64), kept.data):
            digest.update(part.tobytes())
    return digest.hexdigest()[:16]


def start_vector(start: list[float] | RandomStart | None, n: int, instance: int) -> Vector | None:
    if isinstance(start, RandomStart):
        return Seeded(start.seed, instance, 1).uniform(start.low, start.high, n)  # 1: not a problem's stream
    return None if start is None else np.resize(start, n)


def memory_to_solve(spec: ProblemSpec) -> float:
    """Bytes for a plane mesh and its LU factors, as measured by benchmarks/growth.py, or for dense matrices."""
    n = min(spec.n, 10**30)
    is_dense = spec.family == "random-ave" and not spec.digest
    return max(100.0 * n * math.log2(n + 1), 50.0 * n * n * float(spec.parameters.get("density", 1)) * is_dense)
