"""How fast the machine was during a run, as its yardstick saw it, and whether the times can be trusted."""

import math
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from gavebench.results import Row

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


class Trust(Enum):
    NOT_TIMED = auto()
    ONE_SAMPLE = auto()
    DISTURBED = auto()
    NO_YARDSTICK = auto()
    VARIED = auto()
    STEADY = auto()


def trust_in(rows: list[Row]) -> Trust:
    if not (timed := [row for row in rows if row.repeats]):
        return Trust.NOT_TIMED
    if any(len(row.repeats) < 2 for row in timed):
        return Trust.ONE_SAMPLE
    if any(row.was_disturbed for row in timed):
        return Trust.DISTURBED
    if (yardstick := Yardstick.of(timed)) is None:
        return Trust.NO_YARDSTICK
    is_steady = yardstick.high <= _STEADY * yardstick.low and not any(row.is_noisy for row in timed)
    return Trust.STEADY if is_steady else Trust.VARIED
