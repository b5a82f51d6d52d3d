"""Files that hold several named arrays, and the choice among them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gavebench.errors import InputError
from gavebench.files.numbers import require_room
from gavebench.files.request import Request, WrongShapeError
from gavebench.problems import Vector

_MOST_LISTED = 30
DEEPEST_STRUCT = 8


@dataclass(frozen=True)
class Variable:
    """An array that is loaded only once it is chosen."""

    shape: tuple[int, ...]
    load: Callable[[], Any]
    entries: int | None = None  # None if dense

    @classmethod
    def of(cls, array: Any) -> "Variable":
        return cls(array.shape, lambda: array, 0)

    @classmethod
    def range(cls, base: float, limit: float, increment: float) -> "Variable":
        """Octave's base:increment:limit. With no increment, `limit` is the number of entries."""
        steps = (limit - base) / increment if increment else limit - 1
        count = max(int(np.floor(steps + 3 * np.finfo(float).eps * max(abs(steps), 1))) + 1, 0)

        def load() -> Vector:
            values = base + increment * np.arange(count)
            return np.clip(values, min(base, limit), max(base, limit)) if increment else values

        return cls((1, count), load)


def pick(found: Iterable[tuple[str, Variable]], request: Request) -> Any:
    """Load the variable that the request names, or else the only one of the right shape."""
    variables, name = dict(found), request.take_choice()
    holds = f"It holds {_listing(variables)}"
    if name is None:
        fitting = {key: variable for key, variable in variables.items() if request.fits(variable.shape)}
        fitting = {key: variable for key, variable in fitting.items() if max(variable.shape) > 1} or fitting
        if not fitting:
            raise WrongShapeError(f"there is no {request.wanted} in it. {holds}")
        if len(fitting) > 1:
            raise InputError(f"it holds more than one {request.wanted}: {_listing(fitting)}. Choose with FILE:NAME")
        (name,) = fitting
        if len(variables) > 1:
            request.notes.append(f"the variable {name!r} is the only {request.wanted}")
    if name not in variables:
        raise InputError(f"there is no numeric variable {name!r}. {holds}")
    require_room(variables[name].shape, variables[name].entries)
    return variables[name].load()


def _listing(variables: dict[str, Variable]) -> str:
    items = [f"{name} ({'×'.join(map(str, found.shape)) or 'scalar'})" for name, found in variables.items()]
    more = f" and {len(items) - _MOST_LISTED} more" if len(items) > _MOST_LISTED else ""
    return ", ".join(items[:_MOST_LISTED]) + more or "no numeric array"
