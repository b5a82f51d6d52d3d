"""How fast the machine was during a run, as its yardstick saw it."""

import math
from dataclasses import dataclass

import numpy as np

from gavebench.store.rows import Row


@dataclass(frozen=True)
class Speed:
    """The yardstick's seconds: the median, and the range that holds eight samples in ten."""

    typical: float
    low: float
    high: float

    @classmethod
    def of(cls, rows: list[Row]) -> "Speed | None":
        times = [sample.yardstick for row in rows for sample in row.good_samples]
        return cls(*np.percentile(np.array(times), [50, 10, 90]).tolist()) if times and all(times) else None

    @property
    def movement(self) -> float:
        """Half of the range, on the logarithm."""
        return math.log(self.high / self.low) / 2

    def __str__(self) -> str:
        return f"{1e3 * self.typical:.2f} ms ({1e3 * self.low:.2f}–{1e3 * self.high:.2f})"
