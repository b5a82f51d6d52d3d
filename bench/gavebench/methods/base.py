"""What a method is: a small object whose `prepare` does the set-up and returns the step."""

from collections.abc import Callable
from typing import Protocol, TypeAlias

from gavebench.linalg import Factorize
from gavebench.problems import Gave, Vector

Step: TypeAlias = Callable[[Vector, Vector], Vector]
"""step(x, Ax − B|x| − b) returns the next x."""


class Method(Protocol):
    def prepare(self, problem: Gave, factorize: Factorize) -> Step: ...


class StalledError(Exception):
    """Raised by a method that can get no further."""
