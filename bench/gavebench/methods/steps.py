"""A method's step, and the state that it works on. This is all that the loop knows of a method."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, Protocol, TypeAlias

import numpy as np

from gavebench.errors import InputError
from gavebench.linalg import Factorize
from gavebench.problems import Gave, Vector
from gavebench.problems.arrays import require_real

Counts: TypeAlias = Mapping[str, float]
Step: TypeAlias = Callable[[Vector, Vector], Vector | tuple[Vector, Counts]]


class StalledError(Exception):
    """Raised by a step that can get no further. The solve then ends with the status ``"stalled"``.

    Examples
    --------
    >>> class GivesUp(gavebench.Method):
    ...     def prepare(self, problem, factorize):
    ...         raise gavebench.StalledError
    >>> print(gavebench.solve_gave([[2]], None, [1], method=GivesUp()).status)
    stalled
    """


class Coordinates:
    """What a method iterates on, its state, and how the problem's own quantities follow from that.

    Here the state is x. A subclass overrides `x`, or `unknown` for a method that iterates on an LCP's z.
    It overrides the others where it has a better way.
    """

    def __init__(self, problem: Gave) -> None:
        self.problem = problem

    def x(self, state: Vector) -> Vector:
        """The x of Ax − B|x| = b."""
        return state

    def residual(self, state: Vector) -> Vector:
        """What the step is handed."""
        return self.problem.residual(self.x(state))

    def unknown(self, state: Vector) -> Vector:
        """z for an LCP, and x otherwise."""
        return self.problem.unknown(self.x(state))

    def state_at(self, z: Vector, w: Vector) -> Vector:
        """The state that starts an LCP from this z, where w = Mz + q."""
        return (w - z) / 2


class Iteration(Protocol):
    def prepare(self, problem: Gave, factorize: Factorize) -> Step: ...

    def coordinates(self, problem: Gave) -> Any: ...


def split_step(returned: Any, n: int) -> tuple[Vector, Counts]:
    """What a step returned, as the next state and its counts."""
    has_counts = isinstance(returned, tuple) and len(returned) == 2 and isinstance(returned[1], Mapping)
    x, counts = returned if has_counts else (returned, {})
    if x is None:
        raise InputError("the step returned nothing. It must return the next x")
    if isinstance(x, tuple) and len(x) == 2 and np.ndim(x[0]) == 1:
        raise InputError('a step returns its counts by name, as in `return x, {"inner": steps}`')
    if np.shape(x) != (n,):
        raise InputError(f"a step must return a vector of shape ({n},), not {np.shape(x)}")
    require_real(x, "the x that the step returned")
    return np.asarray(x, dtype=np.float64), counts


def prepared_step(method: Iteration, problem: Gave, factorize: Factorize) -> Step:
    step = method.prepare(problem, factorize)
    if not callable(step):
        got = "nothing" if step is None else f"a {type(step).__name__}"
        raise InputError(f"prepare returned {got}. It must return its step(x, residual): end it with `return step`")
    return step


def steps_of(iterates: Callable[[Vector], Iterator[Vector]]) -> Step:
    """The step of a method that is written as a generator from its start. When that runs out, it has stalled."""
    running: Iterator[Vector] | None = None

    def step(x: Vector, residual: Vector) -> Vector:
        nonlocal running
        running = running or iterates(x)
        if (following := next(running, None)) is None:
            raise StalledError
        return following

    return step
