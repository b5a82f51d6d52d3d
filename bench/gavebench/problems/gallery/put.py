"""An American put option."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from gavebench.errors import InputError
from gavebench.problems.arrays import Vector, identity
from gavebench.problems.families import register_problem
from gavebench.problems.gave import Lcp


@dataclass(frozen=True)
class AmericanPut:
    """An American put under Black–Scholes: central differences in the price, implicit Euler in time.

    The unknown is z = value − payoff.

    Parameters
    ----------
    points, steps : int, default 400 and 200
        The numbers of prices and of time steps.
    strike, rate, volatility, maturity : float, default 100, 0.05, 0.2 and 1
        The option and the market.
    highest_price : float, optional
        The prices run from 0 up to this. The default is four strikes.

    Attributes
    ----------
    prices, payoff : ndarray
        At each point.

    Examples
    --------
    >>> put = gallery.AmericanPut()
    >>> values = put.values(lambda lcp, z0: gavebench.solve_lcp(lcp.M, lcp.q, z0=z0).z)
    >>> round(float(np.interp(100, put.prices, values)), 2)
    6.08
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
            if not (value := vars(self)[name]) > 0:
                raise InputError(f"{name} must be positive, not {value!r}")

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
    """The first time step back from maturity of `AmericanPut`.

    Parameters
    ----------
    points : int
        The number of prices, which is n.
    steps, rate, volatility, maturity
        As for `AmericanPut`.

    Returns
    -------
    Lcp

    Examples
    --------
    >>> gallery.american_put(50).n
    50
    """
    put = AmericanPut(points, steps, rate=rate, volatility=volatility, maturity=maturity)
    return put.step(np.zeros(points))
