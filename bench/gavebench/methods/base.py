"""What a method is: a small object whose `prepare` does the set-up and returns the step."""

from collections.abc import Callable, Iterator
from typing import Protocol, TypeAlias

from gavebench.linalg import Factorize
from gavebench.problems import Gave, Lcp, Vector

Step: TypeAlias = Callable[[Vector, Vector], Vector]
"""step(x, Ax − B|x| − b) returns the next x."""


class Method(Protocol):
    """Its parameters are its constructor's.

    It may also have `check(problem)`, which raises `InputError` for a problem that it cannot take, and
    `coordinates(problem)`, if it iterates on something other than x. `takes_bounds` marks one for a `BoundedLcp`.
    """

    def prepare(self, problem: Gave, factorize: Factorize) -> Step: ...


class StalledError(Exception):
    """Raised by a method that can get no further."""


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


class Coordinates:
    """What a method iterates on, and how the problem's own quantities follow from it. Here it is x itself."""

    def __init__(self, problem: Gave) -> None:
        self.problem = problem

    def residual(self, state: Vector) -> Vector:
        """What the step is handed."""
        return self.problem.residual(state)

    def true_residual(self, state: Vector, residual: Vector) -> Vector:
        """Ax − B|x| − b."""
        return residual

    def x(self, state: Vector) -> Vector:
        return state

    def unknown(self, state: Vector) -> Vector:
        """z for an LCP, and x otherwise."""
        return self.problem.z(state) if isinstance(self.problem, Lcp) else state

    def state_at(self, z: Vector, w: Vector) -> Vector:
        return (w - z) / 2


def coordinates_of(method: Method, problem: Gave) -> Coordinates:
    found = getattr(method, "coordinates", Coordinates)
    return found(problem) if callable(found) else Coordinates(problem)
