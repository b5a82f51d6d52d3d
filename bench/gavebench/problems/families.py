"""The registry of problem families: functions from a size to a problem."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral
from typing import TypeVar

from gavebench.errors import InputError, is_built_in, suggest
from gavebench.problems.gave import Gave

Build = TypeVar("Build", bound=Callable[..., Gave])


@dataclass(frozen=True)
class Family:
    build: Callable[..., Gave]
    label: str
    unknowns: Callable[[int], int] | None


FAMILIES: dict[str, Family] = {}


def register_problem(
    name: str, *, label: str | None = None, unknowns: Callable[[int], int] | None = None
) -> Callable[[Build], Build]:
    """Decorate `build(size, **parameters) -> Gave | Lcp`, so that a config can name it.

    `unknowns(size)` gives n without building, so that a size too large for memory is refused at once.
    """

    def register(build: Build) -> Build:
        if name.lower() in FAMILIES:
            if not is_built_in(FAMILIES[name.lower()].build):
                raise InputError(f"the problem name {name!r} is taken")
            logging.getLogger(__name__).warning("The plugin's problem %r takes the place of the built-in one.", name)
        FAMILIES[name.lower()] = Family(build, label or name, unknowns)
        return build

    return register


def find_family(name: str) -> Family:
    if name.lower() not in FAMILIES:
        raise InputError(f"unknown problem {name!r}; {suggest(name, FAMILIES)}")
    return FAMILIES[name.lower()]


def require_size(size: object, name: str) -> None:
    if not isinstance(size, Integral) or int(size) < 1:
        raise InputError(f"{name} must be a positive whole number, not {size!r}")
