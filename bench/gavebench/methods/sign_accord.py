"""Rohn's sign accord algorithm."""

from collections.abc import Iterator

import numpy as np

from gavebench.linalg import Factorize, SingularError
from gavebench.methods.base import Method
from gavebench.methods.newton import Cycles
from gavebench.methods.registry import register_method
from gavebench.methods.steps import Step, steps_of
from gavebench.problems import Gave, Vector
from gavebench.problems.arrays import minus_scaled_columns

_REFACTOR_EVERY = 50  # updates, each of which adds to the cost and the rounding of a solve


@register_method("sign-accord", label="Sign accord")
class SignAccord(Method):
    """Sign accord: from s = sign(A⁻¹b), solve (A − B diag(s))x = b; while some sⱼxⱼ < 0, flip the first such sⱼ and
    update x.

    Rohn, Electron. J. Linear Algebra 18 (2009) 589–599. IT is the number of flips plus 1.
    """

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        s = np.where(factorize(problem.A_operator)(problem.b) >= 0, 1.0, -1.0)
        return steps_of(lambda _: _iterates(problem, s, factorize))


def _iterates(problem: Gave, s: Vector, factorize: Factorize) -> Iterator[Vector]:
    cycles = Cycles()
    while True:
        solve = factorize(minus_scaled_columns(problem.A_operator, problem.B_operator, cycles.visit(s)))
        yield (x := solve(problem.b))
        # A flip adds 2sⱼ times column j of B to the matrix, and Sherman and Morrison's formula follows it.
        updates: list[tuple[int, Vector]] = []
        while (discord := s * x < 0).any():
            j = int(discord.argmax())
            s[j] = -s[j]
            if len(updates) == _REFACTOR_EVERY:
                break
            change = np.zeros(problem.n)
            change[j] = -2 * s[j]
            u = solve(problem.B_operator @ change)
            for k, earlier in updates:
                u -= earlier * u[k]
            if 1 + u[j] == 0:
                raise SingularError
            cycles.visit(s)
            updates.append((j, u / (1 + u[j])))
            yield (x := x - updates[-1][1] * x[j])
