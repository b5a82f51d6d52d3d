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

# Values of these types cannot change, and hold no other objects.
_PLAIN = {int, float, complex, bool, str, bytes, type(None)}
# Objects of these libraries only hold things for their user. Any other library's objects are left as they are.
_HOLDERS = ("collections", "weakref", "cachetools")


class SavedState:
    """A snapshot of all that Python code can reach from a method's definition.

    That is its variables, attributes, containers and caches. Each `_save...` method notes how to restore one object,
    and yields the objects that this one holds. Those are then saved in their turn.
    """

    def __init__(self, definition: object) -> None:
        self._undo: list[Callable[[], None]] = []
        # The method's package is its author's, even if it is installed like a library.
        maker = definition.func if isinstance(definition, partial) else definition
        self._package = _defining_package(maker)
        # The objects are held here, so that no new one gets the same id. Imports are never undone.
        self._seen: dict[int, object] = {id(sys.modules): None, id(sys.path): None}

        # A method may call another by its name, or import a module as it runs.
        users_methods = [entry.definition for entry in METHODS.values() if not entry.is_built_in]
        users_modules = [module for name, module in list(sys.modules.items()) if plugin_text(name) is not None]
        waiting = [definition, *users_methods, *users_modules]
        while waiting:
            value = waiting.pop()
            if id(value) not in self._seen:
                self._seen[id(value)] = value
                waiting += [part for part in self._save(value) if type(part) not in _PLAIN]

    def restore(self) -> None:
        """Put back whatever has changed since the snapshot."""
        for undo in self._undo:
            undo()

    def _save(self, value: Any) -> Iterator[object]:
        """Save one object in the way that its type needs."""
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

        # An object of any of those kinds may have attributes too.
        if kind is SimpleNamespace or self._is_authors(kind.__module__) or _package_of(kind.__module__) in _HOLDERS:
            yield from self._save_instance(value)

    def _is_authors(self, module: str) -> bool:
        """Whether the module of this name is the user's own code, and not ours or a library's."""
        package = _package_of(module)
        if package == "gavebench" or package in sys.stdlib_module_names:
            return False
        return package == self._package or not is_library(module)

    def _save_namespace(self, variables: dict[str, Any]) -> Iterator[object]:
        """Save a module's variables. Those that Python gives it are not followed, since they lead to every library."""
        if id(variables) in self._seen:
            return
        self._seen[id(variables)] = variables
        self._undo.append(partial(_restore_dictionary, variables, dict(variables)))
        for name, value in variables.items():
            if not name.startswith("__"):
                yield value

    def _save_function(self, function: FunctionType) -> Iterator[object]:
        """Save a function's attributes. Of a user's function, save the defaults, the closure and the module too."""
        yield vars(function)  # a library's decorator keeps the user's function here, and perhaps its cache
        is_in_methods_package = _defining_package(function) == self._package and self._is_authors(self._package)
        if is_in_methods_package or not is_library_file(function.__code__.co_filename):
            yield from (function.__defaults__, function.__kwdefaults__, function.__closure__)
            yield from self._save_namespace(function.__globals__)

    def _save_cell(self, cell: CellType) -> Iterator[object]:
        """Save one variable of a closure. Python calls that a cell."""
        with suppress(ValueError):  # it is empty
            self._undo.append(partial(setattr, cell, "cell_contents", cell.cell_contents))
            yield cell.cell_contents

    def _save_class(self, kind: type) -> Iterator[object]:
        """Save the attributes and the base classes of a user's class."""
        if self._is_authors(kind.__module__):
            self._undo.append(partial(_restore_class, kind, dict(vars(kind))))
            yield from vars(kind).values()
            yield from kind.__bases__

    def _save_cache(self, cached: Any) -> Iterator[object]:
        """Save a function under `functools.lru_cache`. Its entries can only be dropped all at once."""
        if _defining_package(cached) != "gavebench":
            misses = cached.cache_info().misses
            self._undo.append(partial(_clear_if_filled, cached, misses))
            yield getattr(cached, "__wrapped__", None)

    def _save_instance(self, value: object) -> Iterator[object]:
        """Save an object's class and its attributes, whether those are in a dictionary or in slots."""
        if isinstance(value, type):
            return
        yield type(value)
        with suppress(TypeError):  # it has no dictionary of attributes
            yield vars(value)
        for slot in vars(type(value)).values():
            if type(slot) is MemberDescriptorType:
                with suppress(AttributeError):  # it is not set
                    content = slot.__get__(value)
                    self._undo.append(partial(_restore_slot, slot, value, content))
                    yield content


def _package_of(module: str) -> str:
    """Return the first part of a module's name, such as "scipy" for "scipy.sparse"."""
    package, _, _ = module.partition(".")
    return package


def _defining_package(definition: object) -> str:
    """Return the name of the package in which a function or a class is defined."""
    module = getattr(definition, "__module__", "")
    return _package_of(str(module))


def _is_code(value: object) -> bool:
    """Whether a value is a module or a compiled function. It stays, since loading code is no part of a solve."""
    if type(value) is staticmethod:
        return _is_code(value.__func__)
    if type(value) is tuple:
        return len(value) > 0 and all(_is_code(part) for part in value)
    is_compiled = _package_of(type(value).__module__) == "numba" and callable(value)
    return is_compiled or type(value) is ModuleType


def _is_unchanged(collection: Iterable[object], before: list[object]) -> bool:
    """Whether a collection holds the very same objects as before. On arrays, `==` would give no answer."""
    now = list(collection)
    return len(now) == len(before) and all(map(is_, now, before))


def _restore_dictionary(changed: dict[Any, Any], before: dict[Any, Any]) -> None:
    """Restore a dictionary key by key. It is never emptied, since another thread may be reading from a module."""
    new_keys = changed.keys() - before.keys()
    for key in new_keys:
        if not _is_code(changed[key]):
            del changed[key]
    for key, value in before.items():
        was_deleted = key not in changed
        if was_deleted or (changed[key] is not value and not _is_code(changed[key])):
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
    """Restore a class's attributes. Its dictionary is read-only, so a copy of that is restored and then applied."""
    restored = dict(vars(kind))
    _restore_dictionary(restored, before)
    for name in vars(kind).keys() - restored.keys():
        delattr(kind, name)
    for name, value in restored.items():
        if name not in vars(kind) or vars(kind)[name] is not value:
            setattr(kind, name, value)


def _restore_slot(slot: MemberDescriptorType, owner: object, before: object) -> None:
    with suppress(AttributeError):  # it cannot be set
        now = slot.__get__(owner)
        if now is not before and not _is_code(now):
            slot.__set__(owner, before)


def _clear_if_filled(cached: Any, misses_before: int) -> None:
    """Empty a function's cache if it has gained entries, unless it holds modules or compiled code."""
    if cached.cache_info().misses == misses_before:
        return
    # A cache with a limit holds its results itself. One without a limit holds them in a dictionary.
    contents = []
    for part in gc.get_referents(cached):
        contents.append(part)
        if type(part) is dict and part is not vars(cached):
            contents += part.values()
    if not any(_is_code(value) for value in contents):
        cached.cache_clear()
