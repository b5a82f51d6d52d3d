"""Methods by name, with the parameters that each declares."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real
from typing import Any, ClassVar

from gavebench.errors import InputError
from gavebench.methods.anderson import Anderson
from gavebench.methods.base import Method, as_method
from gavebench.problems import Gave
from gavebench.registry import REQUIRED, Definition, Registered, Registry

_ACCELERATED = "+anderson"
_OPTIONAL_HOOKS = "check", "coordinates", "correction", "shortcut", "theory_shift"


@dataclass(frozen=True)
class RegisteredMethod(Registered):
    kind: type[Method]
    """The class whose hooks apply, as far as that is known without an instance."""
    has_check: bool
    has_coordinates: bool
    has_correction: bool
    has_shortcut: bool
    has_theory_shift: bool
    accelerated: bool = False
    is_whole: ClassVar[bool] = False
    """Whether it is a whole solver, which owns its loop and its count of steps."""
    language: ClassVar[str] = "python"

    @property
    def has_own_start(self) -> bool:
        return False

    @property
    def has_own_tol(self) -> bool:
        return False

    @property
    def takes_max_iter(self) -> bool:
        return True

    @classmethod
    def of(cls, name: str, label: str, definition: Callable[..., Any], is_built_in: bool) -> "RegisteredMethod":
        """Which hooks a method has is read here, once, when it is registered."""
        made = definition.func if isinstance(definition, partial) else definition
        kind = made if isinstance(made, type) and issubclass(made, Method) else Method
        has: dict[str, Any] = {}
        for hook in _OPTIONAL_HOOKS:
            has[f"has_{hook}"] = getattr(kind, hook) is not getattr(Method, hook)
        return cls(name, label, definition, is_built_in, kind, **has)

    def build(self, parameters: Mapping[str, Any]) -> Method:
        method = as_method(self.definition(**parameters))
        return Anderson(method) if self.accelerated else method

    def private_copy(self, problem: Gave) -> Gave | None:
        """A copy of the problem for a user's method, which may change it."""
        if self.is_built_in:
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
        if not self.has_check:
            return
        refusal, private_copy = None, self.private_copy(problem) or problem
        for parameters in choices:
            try:
                self.build(parameters).check(private_copy)
                return
            except InputError as error:
                refusal = refusal or error
        if refusal:
            raise InputError(f"{self.label}: {refusal}")


METHODS = Registry[RegisteredMethod]("method")


def register_method(name: str, *, label: str | None = None) -> Callable[[Definition], Definition]:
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
    return METHODS.decorator(name, label, RegisteredMethod.of)


def find_method(name: str) -> RegisteredMethod:
    """The method `name`, in any letter case. `name+anderson` is its accelerated form."""
    plain = name.lower().removesuffix(_ACCELERATED)
    entry = METHODS.find(name[: len(plain)])
    if plain == name.lower():
        return entry
    if entry.is_whole:
        raise InputError(f"{entry.label} is a whole solver, so it has no step to accelerate")
    return replace(entry, name=name.lower(), label=f"{entry.label}+Anderson", accelerated=True)
