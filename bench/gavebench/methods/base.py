"""The contract between a method and everything that runs it."""

from collections.abc import Mapping
from typing import Any, ClassVar

from gavebench.errors import InputError
from gavebench.linalg import Factorize
from gavebench.methods.limits import Limits
from gavebench.methods.loop import Loop
from gavebench.methods.result import LcpResult, Result
from gavebench.methods.steps import Coordinates, Step
from gavebench.problems import Gave, Vector
from gavebench.problems.arrays import Operator

_SHIFTS = (1.0, 0.5, 2.0, 0.25, 4.0, 0.1, 0.0)  # times the size of the matrices
RELAXATIONS = (1.0, 0.75, 0.5, 1.25, 0.25)


class Method:
    """The base class of methods. Only `prepare` must be written: every other hook has a default.

    The constructor's arguments are the method's parameters. Each hook gets a copy of the problem, so nothing that
    it does to that reaches the stopping test or another method.

    Attributes
    ----------
    takes_bounds : bool
        Whether it can solve an LCP with bounds. These are ``problem.lower`` and ``problem.upper``, and
        ``problem.z(x)`` and ``problem.x_at(z)`` convert between x and z.
    Coordinates : type
        The base class of what `coordinates` returns.

    Examples
    --------
    >>> class Picard(gavebench.Method):
    ...     def prepare(self, problem, factorize):
    ...         solve = factorize(problem.A)
    ...         return lambda x, residual: (x - solve(residual), {"products": 2})
    >>> gavebench.solve_gave([[4, 1], [0, 3]], None, [4, 2], method=Picard()).counts
    {'factorizations': 1, 'solves': 15, 'products': 30}
    """

    takes_bounds: ClassVar[bool] = False
    Coordinates: ClassVar[type["Coordinates"]] = Coordinates

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        """Do the set-up of one solve, and return its step.

        Parameters
        ----------
        problem : Gave or Lcp
            The problem to solve.
        factorize : callable
            ``factorize(matrix)`` returns ``solve(vector)``. A singular matrix ends the solve with that status.

        Returns
        -------
        callable
            ``step(x, residual)``, where the residual is Ax − B|x| − b. It returns the next x, or that and a
            dictionary of counts, which are summed over the steps. It may raise `StalledError`.
        """
        raise InputError(f"{type(self).__name__} has no step: write prepare(self, problem, factorize)")

    def check(self, problem: Gave) -> None:
        """Raise `InputError` for a problem that the method cannot take. It is not timed. By default all are taken."""

    def coordinates(self, problem: Gave) -> Any:
        """An instance of a subclass of ``Method.Coordinates``, to iterate on something other than x. Default: None."""
        return None

    def correction(self, problem: Gave) -> tuple[float, float | Vector] | None:
        """(c, d), if the step is exactly x − c(A + diag d)⁻¹r, with d a number or a vector. Default: None.

        A sweep can then rule out most points of a large problem without factoring.
        """
        return None

    def theory_shift(self, problem: Gave) -> Operator | None:
        """Ω, if the conditions of `check_conditions` are about this method. Default: None."""
        return None

    @classmethod
    def split_matrix(cls, problem: Gave) -> Operator:
        """The matrix that the method splits, which a formula's eigenvalues are of. Default: A."""
        return problem.A_operator

    @classmethod
    def omega_guesses(cls, problem: Gave, parameters: Mapping[str, Any]) -> list[Any]:
        """The ω to try where the caller of a solver gives none. Default: shifts of about the matrices' size."""
        size = float((abs(problem.A_operator).sum(axis=1) + abs(problem.B_operator).sum(axis=1)).mean()) / 2
        return [size * shift for shift in _SHIFTS]

    def shortcut(self, M: Any, q: Vector, bounds: Any, z0: Vector | None, limits: Limits) -> LcpResult | None:
        """An LCP's solution, found without the loop and its overhead. Default: None, which leaves it to the loop."""
        return None

    def drive(self, loop: Loop) -> Result:
        """The whole solve, for a method that is made of others. Default: ``loop.run(self)``.

        The x that this hook or `shortcut` returns is tested again, and the residual is computed from it.
        """
        return loop.run(self)


class PlainMethod(Method):
    """Any object with `prepare`. Its other attributes are its own, whatever their names."""

    def __init__(self, plain: Any) -> None:
        self._plain = plain

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        return self._plain.prepare(problem, factorize)


def as_method(given: Any) -> Method:
    if isinstance(given, Method):
        return given
    if isinstance(given, type):
        raise InputError(f"give an instance, such as {given.__name__}(...), and not the class")
    if "prepare" not in dir(given):
        raise InputError(f"a method is a name or an object with prepare(problem, factorize), not {given!r}")
    return PlainMethod(given)
