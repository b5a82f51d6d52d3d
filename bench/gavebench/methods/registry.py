"""Methods by name."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from gavebench.errors import InputError, suggest
from gavebench.methods.anderson import Anderson
from gavebench.methods.base import Method

Make = TypeVar("Make", bound=Callable[..., Method])
_ACCELERATED = "+anderson"


@dataclass(frozen=True)
class Entry:
    name: str
    label: str
    takes_omega: bool
    make: Callable[..., Method]
    accelerated: bool = False

    def build(self, omega: Any = None) -> Method:
        method = self.make(omega=omega) if self.takes_omega else self.make()
        return Anderson(method) if self.accelerated else method


METHODS: dict[str, Entry] = {}


def register_method(name: str, *, label: str | None = None) -> Callable[[Make], Make]:
    """Decorate a class with `prepare(problem, factorize) -> step`. If it takes `omega`, ω is swept."""

    def register(make: Make) -> Make:
        if name.lower() in ("auto", *METHODS):
            raise InputError(f"the method name {name!r} is taken")
        takes_omega = "omega" in inspect.signature(make).parameters
        METHODS[name.lower()] = Entry(name.lower(), label or name, takes_omega, make)
        return make

    return register


def find_method(name: str) -> Entry:
    """The method `name`, in any letter case. `name+anderson` is its accelerated form."""
    plain = name.lower().removesuffix(_ACCELERATED)
    if plain not in METHODS:
        raise InputError(f"unknown method {name!r}; {suggest(plain, METHODS)}")
    entry = METHODS[plain]
    if plain == name.lower():
        return entry
    return Entry(name.lower(), f"{entry.label}+Anderson", entry.takes_omega, entry.make, accelerated=True)
