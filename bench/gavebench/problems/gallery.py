"""Test problems: the paper's two examples, an obstacle problem and an American put."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral

import numpy as np
import scipy.sparse as sp

from gavebench.errors import InputError
from gavebench.problems.arrays import Matrix, Vector, identity
from gavebench.problems.families import register_problem
from gavebench.problems.gave import Lcp
from gavebench.resources import require_memory

__all__ = ["AmericanPut", "american_put", "example1", "example2", "obstacle", "obstacle_height"]


@register_problem("example1", label="Example 1", unknowns=lambda m: m * m)
def example1(m: int, mu: float) -> Lcp:
    """The symmetric example: M = M̂ + μI on an m×m grid, with z* = (1, 2, 1, 2, …)."""
    return _with_planted_solution(_grid_matrix(m, below=-1.0, above=-1.0, mu=mu))


@register_problem("example2", label="Example 2", unknowns=lambda m: m * m)
def example2(m: int, mu: float) -> Lcp:
    """The nonsymmetric example: −1.5 below the diagonal and −0.5 above it."""
    return _with_planted_solution(_grid_matrix(m, below=-1.5, above=-0.5, mu=mu))


@register_problem("obstacle", label="the obstacle problem", unknowns=lambda m: m * m)
def obstacle(m: int) -> Lcp:
    """A membrane over the obstacle ψ, fixed at height 0 around the unit square. Its height is z + ψ."""
    M = _grid_matrix(m, below=-1.0, above=-1.0, mu=0.0)
    return Lcp(M, M @ obstacle_height(m))


def obstacle_height(m: int) -> Vector:
    """ψ = 0.2 − 2((x − ½)² + (y − ½)²) at the m×m interior points."""
    squares = (np.arange(1, m + 1) / (m + 1) - 0.5) ** 2
    return (0.2 - 2 * np.add.outer(squares, squares)).ravel()


@dataclass(frozen=True)
class AmericanPut:
    """An American put under Black–Scholes: central differences in the price, implicit Euler in time.

    The unknown is z = value − payoff, at `points` prices from 0 up to `highest_price` (default: 4 strikes).
    """

    points: int = 400
    steps: int = 200
    strike: float = 100.0
    rate: float = 0.05
    volatility: float = 0.2
    maturity: float = 1.0
    highest_price: float | None = None

    def __post_init__(self) -> None:
        for name in ("points", "steps", "strike", "volatility", "maturity"):
            if not getattr(self, name) > 0:
                raise InputError(f"{name} must be positive, not {getattr(self, name)!r}")

    @property
    def prices(self) -> Vector:
        return np.linspace(0, self.highest_price or 4 * self.strike, self.points, endpoint=False)

    @property
    def payoff(self) -> Vector:
        return np.maximum(self.strike - self.prices, 0)

    def step(self, later_z: Vector) -> Lcp:
        """The LCP for z, one time step before the time of `later_z`."""
        index = np.arange(self.points)
        diffusion, drift = (self.volatility * index) ** 2 / 2, self.rate * index / 2
        bands = [(drift - diffusion)[1:], 2 * diffusion + self.rate, (-drift - diffusion)[:-1]]
        M = identity(self.points) + self.maturity / self.steps * sp.diags_array(bands, offsets=[-1, 0, 1])
        return Lcp(M, M @ self.payoff - self.payoff - later_z)

    def values(self, solve: Callable[[Lcp, Vector], Vector]) -> Vector:
        """Today's value at each of `prices`. `solve(lcp, z0)` returns the z of one time step."""
        z = np.zeros(self.points)
        for _ in range(self.steps):
            z = solve(self.step(z), z)
        return z + self.payoff


@register_problem("american-put", label="an American put", unknowns=lambda points: points)
def american_put(
    points: int, steps: int = 200, rate: float = 0.05, volatility: float = 0.2, maturity: float = 1.0
) -> Lcp:
    """The first time step back from maturity of `AmericanPut`."""
    put = AmericanPut(points, steps, rate=rate, volatility=volatility, maturity=maturity)
    return put.step(np.zeros(points))


def _grid_matrix(m: int, below: float, above: float, mu: float) -> Matrix:
    if not isinstance(m, Integral) or m < 1:
        raise InputError(f"m must be a positive whole number, not {m!r}")
    require_memory(300 * int(m) ** 2, f"a grid with m = {m}", "; the size is m, where n = m²")
    T = sp.diags_array([np.full(m - 1, below), np.full(m - 1, above)], offsets=[-1, 1], shape=(m, m))
    neighbours = sp.kron(identity(m), T, format="csr") + sp.kron(T, identity(m), format="csr")
    return neighbours + (4 + mu) * identity(m * m)


def _with_planted_solution(M: Matrix) -> Lcp:
    z = 1.0 + np.arange(M.shape[0]) % 2
    return Lcp(M, -(M @ z), solution=z)
