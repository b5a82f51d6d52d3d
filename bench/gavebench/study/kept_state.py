"""Undo what a user's method keeps in memory, so that no timed solve gains from an earlier one.

A fork would do that too. But Windows and macOS have none, and a forked solve pays for every page that it touches,
which its built-in rivals would not. To load the code again would lose what numba has compiled.
"""

import gc
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from operator import is_
from types import CellType, FunctionType, MemberDescriptorType, MethodType, ModuleType, SimpleNamespace
from typing import Any

from gavebench.methods.registry import METHODS
from gavebench.usercode.origins import is_library, is_library_file
from gavebench.usercode.plugins import plugin_text

_PLAIN = {int, float, complex, bool, str, bytes, type(None)}
# Objects of these libraries only hold things for their user. Any other library's objects are left as they are.
_HOLDERS = "collections", "weakref", "cachetools"


class SavedState:
    """All that Python code can reach from a method's definition: variables, attributes, containers and caches."""

    def __init__(self, definition: object) -> None:
        self._undo: list[Callable[[], None]] = []
        made = definition.func if isinstance(definition, partial) else definition
        # The method's package is its author's, even if it is installed like a library.
        self._package = _package_of(str(getattr(made, "__module__", "")))
        self._seen: dict[int, object] = {id(sys.modules): None, id(sys.path): None}  # imports are never undone
        waiting = [definition]
        # A method may call another by its name, or import a module as it runs.
        waiting += [entry.definition for entry in METHODS.values() if not entry.is_built_in]
        waiting += [module for name, module in list(sys.modules.items()) if plugin_text(name) is not None]
        while waiting:
            value = waiting.pop()
            if id(value) not in self._seen:
                self._seen[id(value)] = value
                waiting += [part for part in self._save(value) if type(part) not in _PLAIN]

    def restore(self) -> None:
        """Put back what has changed since this was made."""
        for undo in self._undo:
            undo()

    def _save(self, value: Any) -> Iterator[object]:
        """Note how to restore this one object, and yield the objects that it holds."""
        kind = type(value)  # `isinstance` would run the code of a lazy proxy
        if issubclass(kind, dict):
            self._undo.append(partial(_restore_dictionary, value, dict(value)))
            yield from dict.values(value)
        elif issubclass(kind, list | set | deque):
            self._undo.append(partial(_restore_collection, value, list(value)))
            yield from value
        elif issubclass(kind, tuple):
            yield from value
        elif kind is CellType:
            yield from self._save_cell(value)
        elif kind is FunctionType:
            yield from self._save_function(value)
        elif kind is MethodType:
            yield from (value.__func__, value.__self__)
        elif kind is partial:
            yield from (value.func, value.args, value.keywords)
        elif kind in (staticmethod, classmethod):
            yield value.__func__
        elif kind is property:
            yield value.fget
        elif kind is ModuleType:
            if self._is_authors(value.__name__):
                yield from self._save_namespace(vars(value))
        elif issubclass(kind, type):
            yield from self._save_class(value)
        elif hasattr(kind, "cache_clear") and hasattr(kind, "cache_info"):
            yield from self._save_cache(value)
        if kind is SimpleNamespace or self._is_authors(kind.__module__) or _package_of(kind.__module__) in _HOLDERS:
            yield from self._save_instance(value)

    def _is_authors(self, module: str) -> bool:
        package = _package_of(module)
        if package == "gavebench" or package in sys.stdlib_module_names:
            return False
        return package == self._package or not is_library(module)

    def _save_namespace(self, names: dict[str, Any]) -> Iterator[object]:
        """A module's variables, without those that Python gives it, which lead to every library."""
        if id(names) in self._seen:
            return
        self._seen[id(names)] = names
        self._undo.append(partial(_restore_dictionary, names, dict(names)))
        yield from (value for name, value in names.items() if not name.startswith("__"))

    def _save_function(self, function: FunctionType) -> Iterator[object]:
        yield vars(function)  # a library's decorator keeps the user's function here, and perhaps its cache
        is_installed = _package_of(str(function.__module__)) == self._package and self._is_authors(self._package)
        if is_installed or not is_library_file(function.__code__.co_filename):
            yield from (function.__defaults__, function.__kwdefaults__, function.__closure__)
            yield from self._save_namespace(function.__globals__)

    def _save_cell(self, cell: CellType) -> Iterator[object]:
        with suppress(ValueError):  # it is empty
            self._undo.append(partial(setattr, cell, "cell_contents", cell.cell_contents))
            yield cell.cell_contents

    def _save_class(self, kind: type) -> Iterator[object]:
        if self._is_authors(kind.__module__):
            self._undo.append(partial(_restore_class, kind, dict(vars(kind))))
            yield from vars(kind).values()
            yield from kind.__bases__

    def _save_cache(self, cached: Any) -> Iterator[object]:
        """Of `functools.lru_cache`, whose entries can only be dropped all at once."""
        if _package_of(str(getattr(cached, "__module__", ""))) != "gavebench":
            self._undo.append(partial(_clear_if_filled, cached, cached.cache_info().misses))
            yield getattr(cached, "__wrapped__", None)

    def _save_instance(self, value: object) -> Iterator[object]:
        if isinstance(value, type):
            return
        yield type(value)
        with suppress(TypeError):  # it has no dictionary of attributes
            yield vars(value)
        for slot in vars(type(value)).values():
            if type(slot) is MemberDescriptorType:
                with suppress(AttributeError):  # it is not set
                    held = slot.__get__(value)
                    self._undo.append(partial(_restore_slot, slot, value, held))
                    yield held


def _package_of(module: str) -> str:
    return module.partition(".")[0]


def _is_code(value: object) -> bool:
    """A module or a compiled function stays, since importing and compiling are no part of a solve."""
    if type(value) is staticmethod:
        return _is_code(value.__func__)
    if type(value) is tuple:
        return bool(value) and all(map(_is_code, value))
    is_compiled = _package_of(type(value).__module__) == "numba" and callable(value)
    return is_compiled or type(value) is ModuleType


def _is_unchanged(now: Iterable[object], before: Iterable[object]) -> bool:
    """By identity, since `==` on arrays gives no answer."""
    now = list(now)
    before = list(before)
    return len(now) == len(before) and all(map(is_, now, before))


def _restore_dictionary(changed: dict[Any, Any], before: dict[Any, Any]) -> None:
    """It is never emptied, since another thread may be reading a module's variables."""
    for key in changed.keys() - before.keys():
        if not _is_code(changed[key]):
            del changed[key]
    for key, value in before.items():
        if key not in changed or (changed[key] is not value and not _is_code(changed[key])):
            changed[key] = value


def _restore_collection(changed: list[Any] | set[Any] | deque[Any], before: list[Any]) -> None:
    if _is_unchanged(changed, before):
        return
    changed.clear()
    if isinstance(changed, set):
        changed.update(before)
    else:
        changed.extend(before)


def _restore_class(kind: type, before: dict[str, Any]) -> None:
    wanted = dict(vars(kind))
    _restore_dictionary(wanted, before)
    for name in vars(kind).keys() - wanted.keys():
        delattr(kind, name)
    for name, value in wanted.items():
        if name not in vars(kind) or vars(kind)[name] is not value:
            setattr(kind, name, value)


def _restore_slot(slot: MemberDescriptorType, owner: object, before: object) -> None:
    with suppress(AttributeError):  # it cannot be set
        if slot.__get__(owner) is not before and not _is_code(slot.__get__(owner)):
            slot.__set__(owner, before)


def _clear_if_filled(cached: Any, misses_before: int) -> None:
    if cached.cache_info().misses == misses_before:
        return
    held = gc.get_referents(cached)  # a cache with a limit holds its results itself, and one without in a dictionary
    held += [value for part in held if type(part) is dict and part is not vars(cached) for value in part.values()]
    if not any(map(_is_code, held)):
        cached.cache_clear()
