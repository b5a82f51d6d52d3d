"""Whether every unknown of an iteration x⁺ = x − correction(x) is near its limit.

A small correction does not show that. Many more may follow it, and there may be no root at all.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gavebench.problems import Vector
from gavebench.problems.rounding import ROUNDING

_MOST_STEPS = 200
_PATIENCE = 10  # steps, since corrections need not shrink in each one
_SHRUNK = 0.99  # in so many steps
_BACK = 0.1  # of the way out
_FAR_OFF = 1e-3  # of an unknown itself
_CLEAR = 1e4  # a limit is not zero if it is so many times the last correction


@dataclass(frozen=True)
class _Trial:
    x: Vector
    correction: Vector


@dataclass(frozen=True)
class LookAhead:
    """Trial steps from an x, which are not kept."""

    correction_at: Callable[[Vector], Vector]
    sizes: Vector
    """Of the unknowns."""
    tol: float

    def has_settled(self, x: Vector, correction: Vector) -> bool:
        """Whether the corrections to come move no unknown by more than `tol` of its size."""
        if self._share(correction) <= ROUNDING:
            return True
        if not self._share(correction) <= self.tol:
            return False
        here = _Trial(x, correction)
        if not self._has_turned(here, self._beyond(here, self.tol)):  # a quick test, which spares most trial steps
            return False

        # A slow part of the error has tiny corrections. It shows only when the fast parts have died away.
        last = self._followed(here, self.tol)
        distance_left = self.tol - self._share(last.x - x)
        if not distance_left > 0 or self._is_far_off(x, last):
            return False
        return self._share(last.correction) <= ROUNDING or self._has_root_within(last, distance_left)

    def _has_root_within(self, trial: _Trial, distance: float) -> bool:
        """Whether the iteration comes back from that far ahead.

        This trusts no slope. A steep function has a tiny correction also where it never reaches zero.
        """
        if not self._share(trial.correction) <= distance:
            return False
        returned = self._followed(self._beyond(trial, distance), 2 * distance)
        gap = self._share(returned.x - trial.x)
        return gap <= _BACK * distance or (gap <= distance and self._has_turned(trial, returned))

    def _followed(self, start: _Trial, distance: float) -> _Trial:
        """Steps until the corrections are rounding errors or have ceased to shrink, or x has gone that far."""
        trial = start
        shares = [self._share(start.correction)]
        while _goes_on(shares) and self._share(trial.x - start.x) <= distance:
            x = trial.x - trial.correction
            trial = _Trial(x, self.correction_at(x))
            shares.append(self._share(trial.correction))
        return trial

    def _beyond(self, trial: _Trial, distance: float) -> _Trial:
        """The point at that distance, in the direction of the correction."""
        x = trial.x - trial.correction * (distance / self._share(trial.correction))
        return _Trial(x, self.correction_at(x))

    def _has_turned(self, trial: _Trial, other: _Trial) -> bool:
        """Whether the largest correction has the opposite sign at the other point."""
        worst = np.argmax(np.abs(trial.correction) / self.sizes)
        return bool(other.correction[worst] * np.sign(trial.correction[worst]) <= 0)

    def _is_far_off(self, x: Vector, limit: _Trial) -> bool:
        """An unknown may be far below its size. It still needs its first digits, unless its limit may be zero."""
        doubt = max(self._share(limit.correction), ROUNDING) * self.sizes
        is_nonzero = np.abs(limit.x) > _CLEAR * doubt
        is_off = np.abs(x - limit.x) > max(self.tol, _FAR_OFF) * np.abs(limit.x)
        return bool((is_nonzero & is_off).any())

    def _share(self, change: Vector) -> float:
        return float(np.max(np.abs(change) / self.sizes))


def _goes_on(shares: list[float]) -> bool:
    if not shares[-1] > ROUNDING or len(shares) > _MOST_STEPS:
        return False
    return len(shares) <= _PATIENCE or shares[-1] < _SHRUNK * shares[-1 - _PATIENCE]
