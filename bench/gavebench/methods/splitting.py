"""The shift Ω and the splitting K = F − N that the families share. K = D − L − U, with L and U strictly triangular."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import scipy.sparse as sp

from gavebench.errors import InputError
from gavebench.problems import Gave, Matrix
from gavebench.problems.arrays import Operator, as_shift, diagonal

SHIFTS = ("identity", "diagonal")


@dataclass(frozen=True)
class Shifted:
    """Ω = ωI, or ωD with `shift="diagonal"`."""

    omega: Any
    shift: str = "identity"

    def __post_init__(self) -> None:
        if self.shift not in SHIFTS:
            raise InputError(f"shift must be {' or '.join(SHIFTS)}, not {self.shift!r}")

    def Omega(self, K: Operator) -> Matrix:
        scaled = as_shift(self.omega, K.shape[0])
        return scaled @ diagonal(K.diagonal()) if self.shift == "diagonal" else scaled


@dataclass(frozen=True)
class Jacobi(Shifted):
    """F = D."""

    divides: ClassVar[bool] = True

    def F(self, K: Operator) -> Operator:
        return diagonal(K.diagonal())

    def split(self, problem: Gave) -> Operator:
        """K."""
        return problem.raw_A

    def check(self, problem: Gave) -> None:
        K = self.split(problem)
        if self.divides and not (pivots := (self.Omega(K) + self.F(diagonal(K.diagonal()))).diagonal()).all():
            raise InputError(
                f"the splitting divides by the diagonal of Ω + F, which is zero in row {np.argmin(pivots != 0) + 1}"
            )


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
