"""The registry of problem families: functions from a size to a problem."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from gavebench.errors import InputError, suggest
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
            raise InputError(f"the problem name {name!r} is taken")
        FAMILIES[name.lower()] = Family(build, label or name, unknowns)
        return build

    return register


def find_family(name: str) -> Family:
    if name.lower() not in FAMILIES:
        raise InputError(f"unknown problem {name!r}; {suggest(name, FAMILIES)}")
    return FAMILIES[name.lower()]
