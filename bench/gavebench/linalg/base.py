"""What every back end offers."""

from collections.abc import Callable
from typing import Protocol, TypeAlias

from gavebench.problems.arrays import Operator, Vector

Solve: TypeAlias = Callable[[Vector], Vector]
Factorize: TypeAlias = Callable[[Operator], Solve]

# Below this size the compiled kernels save less time than loading them takes.
KERNEL_SIZE = 2000


class SingularError(ArithmeticError):
    """The matrix is singular."""


class Backend(Protocol):
    def factor(self, matrix: Operator) -> Solve | None:
        """Factor `matrix`, or return None if it is not of this back end's kind."""
