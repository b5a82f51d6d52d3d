"""Methods by name, with the parameters that each declares."""

import inspect
import logging
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any, TypeVar

from gavebench.errors import InputError, is_built_in, suggest
from gavebench.methods.anderson import Anderson
from gavebench.methods.base import Method, as_method
from gavebench.problems import Gave

Make = TypeVar("Make", bound=Callable[..., Any])
REQUIRED = inspect.Parameter.empty
_ACCELERATED = "+anderson"
_LOG = logging.getLogger(__name__)


@dataclass(frozen=True)
class Entry:
    name: str
    label: str
    make: Callable[..., Any]
    defaults: Mapping[str, Any]
    """Of each parameter, or REQUIRED."""
    accelerated: bool = False

    @property
    def kind(self) -> type[Method]:
        """The class whose hooks apply, as far as that is known without an instance."""
        return self.make if isinstance(self.make, type) and issubclass(self.make, Method) else Method

    @cached_property
    def has_own_shortcut(self) -> bool:
        """Whether it has a shortcut that may be handed the caller's own arrays, and believed."""
        return is_built_in(self.make) and self.kind.shortcut is not Method.shortcut

    def build(self, parameters: Mapping[str, Any]) -> Method:
        method = as_method(self.make(**parameters))
        return Anderson(method) if self.accelerated else method

    def lend(self, problem: Gave) -> Gave | None:
        """A copy for a user's method, which may change it."""
        if is_built_in(self.make):
            return None
        _ = problem.A, problem.B  # these are its inputs, so they are formed once and before any clock starts
        return problem.copy()

    def check_values(self, axes: Mapping[str, Iterable[Any]]) -> None:
        """Refuse unknown and missing names, and a word where the default is a number."""
        for name, values in axes.items():
            if name not in self.defaults:
                known = f"its parameters are {', '.join(self.defaults)}" if self.defaults else "it has no parameters"
                raise InputError(f"{self.label} has no {name}; {known}")
            if isinstance(self.defaults[name], float):
                for value in values:
                    if not isinstance(value, Real) or isinstance(value, bool) or not math.isfinite(value):
                        raise InputError(f"{name} must be a finite number, not {value!r}")
        for name, default in self.defaults.items():
            if default is REQUIRED and name not in axes:
                raise InputError(f"{self.label} needs a value for its parameter {name}")

    def check_problem(self, problem: Gave, choices: Iterable[Mapping[str, Any]]) -> None:
        """Refuse a problem that the method cannot take with any of these parameters."""
        if self.kind.check is Method.check:
            return
        refusal, lent = None, self.lend(problem) or problem
        for parameters in choices:
            try:
                self.build(parameters).check(lent)
                return
            except InputError as error:
                refusal = refusal or error
        if refusal:
            raise InputError(f"{self.label}: {refusal}")


METHODS: dict[str, Entry] = {}


def register_method(name: str, *, label: str | None = None) -> Callable[[Make], Make]:
    """Register a method, so that a config or a solver can name it.

    It decorates a subclass of `Method`, or any class with ``prepare``. The constructor's arguments are the
    method's parameters. Registering a name again replaces it.

    Parameters
    ----------
    name : str
        For configs and solvers, in any letter case.
    label : str, optional
        For tables and figures. The default is the name.

    Returns
    -------
    callable
        The decorator.

    Examples
    --------
    >>> @gavebench.register_method("richardson")
    ... class Richardson(gavebench.Method):
    ...     def prepare(self, problem, factorize):
    ...         return lambda x, residual: x - 0.25 * residual
    >>> gavebench.solve_gave([[4, 1], [0, 3]], None, [4, 2], method="richardson").converged
    True
    """
    if not isinstance(name, str):
        raise InputError('register_method needs a name: write @gavebench.register_method("mine")')

    def register(make: Make) -> Make:
        key = name.lower()
        if key in METHODS and is_built_in(METHODS[key].make):
            _LOG.warning("Your method %r takes the place of the built-in one.", name)
        defaults = {
            parameter.name: parameter.default
            for parameter in inspect.signature(make).parameters.values()
            if parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)
        }
        METHODS[key] = Entry(key, label or name, make, defaults)
        return make

    return register


def find_method(name: str) -> Entry:
    """The method `name`, in any letter case. `name+anderson` is its accelerated form."""
    plain = name.lower().removesuffix(_ACCELERATED)
    if plain not in METHODS:
        own = "If it is your own, name its file with --plugin FILE, or in Python register it first"
        raise InputError(f"unknown method {name!r}; {suggest(plain, METHODS)}\n{own}")
    entry = METHODS[plain]
    if plain == name.lower():
        return entry
    return replace(entry, name=name.lower(), label=f"{entry.label}+Anderson", accelerated=True)
