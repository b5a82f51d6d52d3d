"""Random numbers that are the same in every process and on every machine."""

import numpy as np

from gavebench.errors import InputError
from gavebench.problems.arrays import Vector


class Seeded:
    """NumPy promises to keep a bit generator's stream, but not what its distributions make of it."""

    def __init__(self, *seeds: int) -> None:
        if not all(isinstance(seed, int | np.integer) and seed >= 0 for seed in seeds):
            raise InputError(f"seed must be a whole number, at least 0, not {seeds[0]!r}")
        self._bits = np.random.PCG64(list(seeds))

    def uniform(self, low: float, high: float, count: int) -> Vector:
        return low + (high - low) * ((self._bits.random_raw(count) >> np.uint64(11)) * 2.0**-53)

    def normal(self, mean: float, deviation: float, count: int) -> Vector:
        from scipy.special import ndtri

        return mean + deviation * ndtri(np.maximum(self.uniform(0, 1, count), 2.0**-54))
