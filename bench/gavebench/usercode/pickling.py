"""What a script or a notebook defines travels by value, since a worker cannot import it."""

import functools
import io
import marshal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import CodeType, FunctionType
from typing import Any

import cloudpickle

from gavebench.usercode.origins import is_library, is_library_file
from gavebench.usercode.plugins import plugin_text

_CACHED = type(functools.cache(len))


class Pickler(cloudpickle.Pickler):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.functions: list[FunctionType] = []
        """The user's own, which have gone by value."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):  # cloudpickle's own form forgets the file, whose lines an exception shows
            return marshal.loads, (marshal.dumps(value),)
        if isinstance(value, _CACHED) and not is_library(value.__module__):
            return _cached, (value.__wrapped__, value.cache_parameters())
        reduced = super().reducer_override(value)
        if isinstance(value, FunctionType) and reduced is not NotImplemented:
            if value.__code__.co_qualname.startswith("singledispatch."):  # it holds weak references
                plain, registry = vars(value)["__wrapped__"], dict(vars(value)["registry"])
                return functools.singledispatch, (plain,), registry, None, None, _register
            if not is_library_file(value.__code__.co_filename):
                self.functions.append(value)
        return reduced


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def _register(generic: Any, registry: dict[type, Any]) -> None:
    for kind, function in registry.items():
        generic.register(kind, function)


def dumps(value: Any) -> tuple[bytes, list[FunctionType]]:
    """The user's own modules go by value too if they can, since a worker may lack them or see another version."""
    with suppress(Exception), user_modules_by_value(True):  # pickling runs the objects' own code
        return _dumps(value)
    return _dumps(value)


def _dumps(value: Any) -> tuple[bytes, list[FunctionType]]:
    pickler = Pickler(stream := io.BytesIO())
    pickler.dump(value)
    return stream.getvalue(), pickler.functions


@contextmanager
def user_modules_by_value(is_wanted: bool) -> Iterator[None]:
    modules = []
    for name, module in list(sys.modules.items()) if is_wanted else ():
        if name != "__main__" and _is_users(name) and plugin_text(name) is None and module.__name__ == name:
            modules.append(module)
    modules = [each for each in modules if each.__name__ not in cloudpickle.list_registry_pickle_by_value()]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def _is_users(name: str) -> bool:
    file = getattr(sys.modules[name], "__dict__", {}).get("__file__")
    return isinstance(file, str) and file.endswith(".py") and not is_library_file(file)
