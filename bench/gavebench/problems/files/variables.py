"""Files that hold several named arrays, and the choice among them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from gavebench.errors import InputError
from gavebench.problems.files.numbers import require_room

_MOST_LISTED = 30


@dataclass(frozen=True)
class Variable:
    """An array that is loaded only once it is chosen."""

    shape: tuple[int, ...]
    load: Callable[[], Any]
    entries: int | None = None  # None if dense


def pick(variables: dict[str, Variable], name: str | None, *, vector: bool) -> Any:
    """Load the variable `name`, or else the only one of the right shape."""
    holds = f"It holds {_listing(variables)}"
    if name is None:
        wanted = "vector" if vector else "square matrix"
        fitting = {key: found for key, found in variables.items() if _fits(found.shape, vector)}
        fitting = {key: found for key, found in fitting.items() if max(found.shape) > 1} or fitting
        if not fitting:
            raise InputError(f"there is no {wanted} in it. {holds}")
        if len(fitting) > 1:
            raise InputError(f"it holds more than one {wanted}: {_listing(fitting)}. Choose with FILE:NAME")
        (name,) = fitting
    if name not in variables:
        raise InputError(f"there is no numeric variable {name!r}. {holds}")
    require_room(variables[name].shape, variables[name].entries)
    return variables[name].load()


def _fits(shape: tuple[int, ...], vector: bool) -> bool:
    if 0 in shape:
        return False
    return len(shape) == 1 or (len(shape) == 2 and 1 in shape) if vector else len(shape) == 2 and shape[0] == shape[1]


def _listing(variables: dict[str, Variable]) -> str:
    items = [f"{name} ({'×'.join(map(str, found.shape)) or 'scalar'})" for name, found in variables.items()]
    more = f" and {len(items) - _MOST_LISTED} more" if len(items) > _MOST_LISTED else ""
    return ", ".join(items[:_MOST_LISTED]) + more or "no numeric array"
