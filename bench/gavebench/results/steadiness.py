"""How fast the machine was during a run, as its yardstick saw it."""

import math
from dataclasses import dataclass

import numpy as np

from gavebench.results.rows import Row

_STEADY = 1.15  # the yardstick's range, high over low


@dataclass(frozen=True)
class Yardstick:
    """Its seconds: the median, and the range that holds eight samples in ten."""

    typical: float
    low: float
    high: float

    @classmethod
    def of(cls, rows: list[Row]) -> "Yardstick | None":
        times = [sample.yardstick for row in rows for repeat in row.repeats for sample in repeat]
        return cls(*np.percentile(np.array(times), [50, 10, 90]).tolist()) if times and all(times) else None

    @property
    def movement(self) -> float:
        """Half of the range, on the logarithm."""
        return math.log(self.high / self.low) / 2

    @property
    def is_steady(self) -> bool:
        return self.high <= _STEADY * self.low
