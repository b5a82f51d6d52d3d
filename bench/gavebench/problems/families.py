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
    """Register a family of problems, so that a config can name it.

    It decorates ``build(size, **parameters)``, which returns a `Gave` or an `Lcp`, and the same one in every
    process. A family with the parameter ``seed`` can have instances. Registering a name again replaces it.

    Parameters
    ----------
    name : str
        For configs, in any letter case.
    label : str, optional
        For captions.
    unknowns : callable, optional
        ``unknowns(size)`` gives n without building, so that a size too large for memory is refused at once.

    Returns
    -------
    callable
        The decorator.

    Examples
    --------
    >>> @gavebench.register_problem("diagonal", unknowns=lambda size: size)
    ... def diagonal(size, entry=3):
    ...     return gavebench.Gave(entry * np.eye(size), None, np.ones(size))
    """

    def register(build: Build) -> Build:
        if name.lower() in FAMILIES and is_built_in(FAMILIES[name.lower()].build):
            logging.getLogger(__name__).warning("Your problem %r takes the place of the built-in one.", name)
        FAMILIES[name.lower()] = Family(build, label or name, unknowns)
        return build

    return register


def find_family(name: str) -> Family:
    if name.lower() not in FAMILIES:
        own = "If it is your own, name its file with --plugin FILE, or in Python register it first"
        raise InputError(f"unknown problem {name!r}; {suggest(name, FAMILIES)}\n{own}")
    return FAMILIES[name.lower()]


def require_size(size: object, name: str) -> None:
    if not isinstance(size, Integral) or int(size) < 1:
        raise InputError(f"{name} must be a positive whole number, not {size!r}")
