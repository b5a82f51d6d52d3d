"""The shift Ω and the splitting K = F − N that the families share. K = D − L − U, with L and U strictly triangular."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import scipy.sparse as sp

from gavebench.errors import InputError
from gavebench.methods.base import RELAXATIONS, Method
from gavebench.problems import Gave, Matrix
from gavebench.problems.arrays import Operator, as_matrix, as_shift, diagonal, identity

SHIFTS = ("identity", "diagonal", "mhat")
_WIDE_SPREAD = 1e3  # of the diagonal's entries. Beyond it no single number suits all rows as ω
_SHARES_OF_DIAGONAL = (1.0, 0.5, 2.0)


@dataclass(frozen=True)
class Shifted(Method):
    """Ω = ωP, where `shift` names P: the identity, the diagonal D, the paper's M̂, or a matrix."""

    omega: Any
    shift: Any = "identity"

    def __post_init__(self) -> None:
        if self._shift_name() not in SHIFTS and np.ndim(self.shift) != 2:
            raise InputError(f"shift must be {', '.join(SHIFTS)} or a matrix, not {self.shift!r}")

    def _shift_name(self) -> str:
        return self.shift if isinstance(self.shift, str) else ""

    def Omega(self, problem: Gave) -> Matrix:
        omega = as_shift(self.omega, problem.n)
        match self._shift_name():
            case "identity":
                return omega
            case "diagonal":
                return omega @ diagonal(self.split_matrix(problem).diagonal())
            case "mhat":
                if problem.mu is None:
                    raise InputError("shift: mhat needs one of the families that are built on the paper's M̂")
                return omega @ (sp.csr_array(problem.own_matrix) - problem.mu * identity(problem.n))
        return omega @ as_matrix(self.shift, "shift", problem.n)

    def check(self, problem: Gave) -> None:
        if self._shift_name() != "identity":
            self.Omega(problem)

    @classmethod
    def omega_guesses(cls, problem: Gave, parameters: Mapping[str, Any]) -> list[Any]:
        shift = parameters.get("shift", "identity")
        if not (isinstance(shift, str) and shift == "identity"):
            return list(RELAXATIONS)
        guesses = super().omega_guesses(problem, parameters)
        sizes = np.abs(problem.A_operator.diagonal())
        if 0 < _WIDE_SPREAD * sizes.min() < sizes.max():
            guesses += [share * sizes for share in _SHARES_OF_DIAGONAL]
        return guesses


@dataclass(frozen=True)
class Jacobi(Shifted):
    """F = D."""

    divides: ClassVar[bool] = True

    def F(self, K: Operator) -> Operator:
        return diagonal(K.diagonal())

    def check(self, problem: Gave) -> None:
        D = diagonal(self.split_matrix(problem).diagonal())
        pivots = (self.Omega(problem) + self.F(D)).diagonal()
        if self.divides and not pivots.all():
            row = np.argmin(pivots != 0) + 1
            raise InputError(f"the splitting divides by the diagonal of Ω + F, which is zero in row {row}")


@dataclass(frozen=True)
class GaussSeidel(Jacobi):
    """F = D − L."""

    def F(self, K: Operator) -> Operator:
        return _relaxed(K, alpha=1, beta=1)


@dataclass(frozen=True)
class Sor(Jacobi):
    """F = D/α − L."""

    alpha: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.alpha == 0:
            raise InputError("alpha must not be 0")

    def F(self, K: Operator) -> Operator:
        return _relaxed(K, self.alpha, beta=self.alpha)


@dataclass(frozen=True)
class Aor(Sor):
    """F = (D − βL)/α."""

    beta: float = 1.0

    def F(self, K: Operator) -> Operator:
        return _relaxed(K, self.alpha, self.beta)


def _relaxed(K: Operator, alpha: float, beta: float) -> Operator:
    minus_L = np.tril(K, -1) if isinstance(K, np.ndarray) else sp.tril(K, -1, format="csr")
    return diagonal(K.diagonal() / alpha) + beta / alpha * minus_L
