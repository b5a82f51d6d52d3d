"""What every back end offers."""

from collections.abc import Callable
from typing import Protocol, TypeAlias

from gavebench.problems.arrays import Operator, Vector

Solve: TypeAlias = Callable[[Vector], Vector]
Factorize: TypeAlias = Callable[[Operator], Solve]

# From this size on the compiled factorizations save milliseconds. Below it, SuperLU's results are worth more: they
# agree with other people's SciPy code even where rounding decides.
KERNEL_SIZE = 1200
# Below this size a solve takes milliseconds, about as long as the work of handing it out or of ruling it out.
SMALL_SIZE = 2000


class SingularError(ArithmeticError):
    """The matrix is singular."""


class Backend(Protocol):
    def factor(self, matrix: Operator) -> Solve | None:
        """Factor `matrix`, or return None if it is not of this back end's kind."""
