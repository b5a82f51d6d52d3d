"""Methods by name, with the parameters that each declares."""

import inspect
import logging
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, TypeVar

from gavebench.errors import InputError, is_built_in, suggest
from gavebench.methods.anderson import Anderson
from gavebench.methods.base import Method
from gavebench.problems import Gave

Make = TypeVar("Make", bound=Callable[..., Method])
REQUIRED = inspect.Parameter.empty
_ACCELERATED = "+anderson"
_LOG = logging.getLogger(__name__)


@dataclass(frozen=True)
class Entry:
    name: str
    label: str
    make: Callable[..., Method]
    defaults: Mapping[str, Any]
    """Of each parameter, or REQUIRED."""
    accelerated: bool = False

    def build(self, parameters: Mapping[str, Any]) -> Method:
        method = self.make(**parameters)
        return Anderson(method) if self.accelerated else method

    def check_values(self, axes: Mapping[str, Iterable[Any]]) -> None:
        """Refuse unknown and missing names, and a word where the default is a number."""
        for name, values in axes.items():
            if name not in self.defaults:
                known = f"its parameters are {', '.join(self.defaults)}" if self.defaults else "it has no parameters"
                raise InputError(f"{self.label} has no {name}; {known}")
            for value in values if isinstance(self.defaults[name], float) else ():
                if not isinstance(value, Real) or isinstance(value, bool) or not math.isfinite(value):
                    raise InputError(f"{name} must be a finite number, not {value!r}")
        for name, default in self.defaults.items():
            if default is REQUIRED and name not in axes:
                raise InputError(f"{self.label} needs a value for its parameter {name}")

    def check_problem(self, problem: Gave, choices: Iterable[Mapping[str, Any]]) -> None:
        """Refuse a problem that the method cannot take with any of these parameters."""
        refusal = None
        for parameters in choices if is_built_in(self.make) else ():  # a plugin's `check` may mean anything
            try:
                getattr(self.make(**parameters), "check", lambda _: None)(problem)
                return
            except InputError as error:
                refusal = refusal or error
        if refusal:
            raise InputError(f"{self.label}: {refusal}")


METHODS: dict[str, Entry] = {}


def register_method(name: str, *, label: str | None = None) -> Callable[[Make], Make]:
    """Decorate a class with `prepare(problem, factorize) -> step`. Its constructor's arguments are its parameters."""

    def register(make: Make) -> Make:
        key = name.lower()
        if key == "auto" or (key in METHODS and not is_built_in(METHODS[key].make)):
            raise InputError(f"the method name {name!r} is taken")
        if key in METHODS:
            _LOG.warning("The plugin's method %r takes the place of the built-in one.", name)
        named = (
            p for p in inspect.signature(make).parameters.values() if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)
        )
        METHODS[key] = Entry(key, label or name, make, {parameter.name: parameter.default for parameter in named})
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
    return replace(entry, name=name.lower(), label=f"{entry.label}+Anderson", accelerated=True)
