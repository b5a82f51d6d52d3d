"""The values that a parameter takes: one, a list, or a {start, stop, step} grid."""

import math
import re
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

from gavebench.errors import InputError

MOST_POINTS = 100_000


def grid_values(start: float, stop: float, step: float) -> list[float]:
    """From `start` to `stop` or just short of it. Whole numbers stay whole."""
    if not step > 0:
        raise InputError(f"step must be positive, not {step:g}")
    if not stop >= start:
        raise InputError(f"stop ({stop:g}) is below start ({start:g})")
    if not (count := (stop - start) / step + 1) <= MOST_POINTS:
        raise InputError(f"the grid has {count:.3g} points, and the limit is {MOST_POINTS:,}")
    if isinstance(start, int) and isinstance(step, int):
        return [start + index * step for index in range(int(count + 1e-9))]
    values = (start + index * step for index in range(int(count + 1e-9)))
    form = ".12g" if step > 1e-11 * max(abs(start), abs(stop)) else ".16g"  # rounding must not merge two values
    return sorted({0.0 if start < 0 and abs(value) < 1e-9 * step else float(f"{value:{form}}") for value in values})


def colon_range(text: str) -> dict[str, str] | None:
    """The parts of MATLAB's `0.1:0.1:2` or `1:5`. None for any other text."""
    number = r"\s*([-+−]?[\d.]+(?:[eE][-+]?\d+)?)\s*"
    if (found := re.fullmatch(f"{number}(?::{number})?:{number}", text)) is None:
        return None
    return {"start": found[1], "step": found[2] or "1", "stop": found[3]}


def combinations(axes: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    """Every choice of one value for each name, in the order written: the first name varies slowest."""
    if (count := math.prod(map(len, axes.values()))) > MOST_POINTS:
        sizes = " × ".join(f"{len(values):,} of {name}" for name, values in axes.items() if len(values) > 1)
        raise InputError(f"the grids have {count:,} points together ({sizes}), and the limit is {MOST_POINTS:,}")
    return [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
