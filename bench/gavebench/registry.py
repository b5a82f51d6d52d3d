"""Methods, problems, stopping tests and measures by name."""

import inspect
import logging
import math
import sys
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import PurePath
from types import FrameType
from typing import Any, NamedTuple, TypeVar

import numpy as np

from gavebench.errors import InputError, suggest

Definition = TypeVar("Definition", bound=Callable[..., Any])
REQUIRED = inspect.Parameter.empty
_VARIADIC = inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD


class UnknownNameError(InputError):
    """A name that is not registered. A plugin may be missing."""


class Site(NamedTuple):
    """A line that was running when something was registered."""

    file: str
    line: int
    module: str
    function: str
    first_line: int
    """Of that function."""


@dataclass(frozen=True)
class Registered:
    name: str
    label: str
    definition: Callable[..., Any]
    is_built_in: bool
    sites: tuple[Site, ...] = field(default=(), kw_only=True, compare=False, repr=False)
    """From the innermost. They lead to the statements that a run's folder keeps of a script."""

    @property
    def signature(self) -> inspect.Signature:
        """A partial's keywords are its defaults, whatever function it says that it wraps."""
        return inspect.signature(self.definition, follow_wrapped=not isinstance(self.definition, partial))

    @cached_property
    def defaults(self) -> dict[str, Any]:
        """Of each named parameter, or REQUIRED."""
        named = [each for each in self.signature.parameters.values() if each.kind not in _VARIADIC]
        return {each.name: each.default for each in named}

    def plain_defaults(self, given: Collection[str]) -> dict[str, bool | int | float | str]:
        """The numbers and words among the defaults of the parameters that are not given."""
        plain = {name: value for name, value in self.defaults.items() if name not in given}
        plain = {name: value.item() if isinstance(value, np.generic) else value for name, value in plain.items()}
        texts = {name: value for name, value in plain.items() if isinstance(value, str) and not self.is_built_in}
        words = {name for name, text in texts.items() if not PurePath(text).is_absolute()}
        numbers = {name for name, value in plain.items() if isinstance(value, int | float) and math.isfinite(value)}
        return {name: value for name, value in plain.items() if name in numbers | words}

    @property
    def summary(self) -> str:
        """The first paragraph of its docstring."""
        return " ".join((self.definition.__doc__ or "").strip().split("\n\n")[0].split())


Kind = TypeVar("Kind", bound=Registered)


class Registry(dict[str, Kind]):
    def __init__(self, noun: str) -> None:
        self.noun = noun

    def decorator(
        self, name: str, label: str | None, kind: Callable[..., Kind], **more: Any
    ) -> Callable[[Definition], Definition]:
        """For a `register_…` function. What is built in is told by who calls that, since users may wrap our code."""
        if not isinstance(name, str):
            raise InputError(f'register_{self.noun} needs a name: write @gavebench.register_{self.noun}("mine")')
        is_built_in = sys._getframe(2).f_globals.get("__name__", "").startswith("gavebench.")

        def register(definition: Definition) -> Definition:
            key = name.lower()
            if key in self and self[key].is_built_in:
                logging.getLogger(__name__).warning("Your %s %r takes the place of the built-in one.", self.noun, name)
            entry = kind(key, label or name, definition, is_built_in, **more)
            self[key] = entry if is_built_in else replace(entry, sites=_sites(sys._getframe(1)))
            return definition

        return register

    def find(self, name: str) -> Kind:
        """In any letter case."""
        if name.lower() not in self:
            own = "If it is your own, name its file with --plugin FILE, or in Python register it first"
            raise UnknownNameError(f"unknown {self.noun} {name!r}; {suggest(name, self)}\n{own}")
        return self[name.lower()]


def _sites(frame: FrameType | None) -> tuple[Site, ...]:
    sites = []
    while frame is not None:
        code = frame.f_code
        module = str(frame.f_globals.get("__name__"))
        sites.append(Site(code.co_filename, frame.f_lineno, module, code.co_name, code.co_firstlineno))
        if code.co_name == "<module>":  # the lines beyond have only imported or started it
            break
        frame = frame.f_back
    return tuple(sites)
