"""The base of the robust methods. They solve a problem in balanced units, and then what is left of it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator
from contextlib import suppress
from itertools import islice
from typing import ClassVar, TypeAlias

import numpy as np

from gavebench.linalg import Factorize, SingularError
from gavebench.methods import Method
from gavebench.methods.steps import StalledError, Step, steps_of
from gavebench.problems import Gave, Lcp, Vector
from gavebench.problems.rounding import norm
from gavebench.solver.active_set import pivoting
from gavebench.solver.horizontal import Horizontal
from gavebench.solver.remainder import FAR, Remainder, remainder_at

Pairs: TypeAlias = Iterator[tuple[Vector, Vector]]
_MOST_ROUNDS = 8  # each resolves at least five more decades of the data
_FINISHING_STEPS = 8  # from so near a solution, pivoting ends at once or not at all
_SOLVED, _USEFUL = 1e-13, 1e-6  # a round's relative error at which it ends, and at which another is worth a try


class RobustMethod(Method, ABC):
    """A method written as a generator of balanced pairs (w, z). When it runs out, the method has stalled."""

    takes_bounds: ClassVar[bool] = True

    @abstractmethod
    def iterates(self, form: Horizontal, w: Vector, z: Vector, factorize: Factorize) -> Pairs: ...

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        return steps_of(lambda start: self._rounds(problem, start, factorize))

    def _rounds(self, problem: Gave, start: Vector, factorize: Factorize) -> Iterator[Vector]:
        x, far = np.zeros(problem.n), FAR
        for _ in range(_MOST_ROUNDS):
            if (remainder := remainder_at(problem, x, far)) is None:
                yield problem.x_at(problem.z(x)) if isinstance(problem, Lcp) else x
                return
            first = start if remainder.problem is problem else np.zeros(remainder.problem.n)
            found = yield from self._round(remainder, first, factorize)
            if found is not None:
                x, far = found, FAR
                if isinstance(problem, Lcp):
                    yield from _finished_by_pivoting(problem, x, factorize)
            elif remainder.is_relaxed:
                far = math.inf  # what seemed settled was not
            else:
                return

    def _round(
        self, remainder: Remainder, start: Vector, factorize: Factorize
    ) -> Generator[Vector, None, Vector | None]:
        """Yields the whole problem's iterates, and returns the best of them if it solves the remainder."""
        part = remainder.problem
        if not part.b.any() or (isinstance(part, Lcp) and (part.q >= 0).all()):
            yield (x := remainder.whole_x(np.zeros(part.n)))
            return x
        form, best, least = Horizontal(part), None, _USEFUL
        try:
            for w, z in self.iterates(form, *form.split(start), factorize):
                x, error = remainder.whole_x(form.join(w, z)), form.error(w, z) / norm(form.b)
                yield x
                if error < least:
                    best, least = x, error
                if error <= _SOLVED:
                    break
        except (SingularError, StalledError):
            if best is None and not remainder.is_relaxed:
                raise
        return best


def _finished_by_pivoting(lcp: Lcp, x: Vector, factorize: Factorize) -> Iterator[Vector]:
    """Where it works, a direct solve gets the smallest entries right at once, and saves many rounds."""
    with suppress(SingularError):
        yield from islice(pivoting(lcp, x, factorize), _FINISHING_STEPS)
