"""Take the user's code to a worker: plugins as text, and what a notebook or a script defined by value."""

import io
import marshal
import pickle
import secrets
import sys
import threading
from collections.abc import Iterable
from dataclasses import dataclass, field
from types import CodeType
from typing import Any

import cloudpickle

from gavebench.errors import InputError, is_built_in
from gavebench.methods.registry import Entry
from gavebench.usercode.fingerprint import Fingerprint
from gavebench.usercode.origins import remember_source
from gavebench.usercode.plugins import REGISTRIES, Plugin, Source, is_from_plugin, load_plugins

_LOCK = threading.Lock()  # a Dask worker runs tasks in several threads
_installed: str | None = None
_replaced: list[tuple[dict[str, Any], str, Any]] = []


@dataclass(frozen=True)
class UserCode:
    plugins: tuple[Plugin, ...] = ()
    definitions: bytes = b""
    modules: tuple[Source, ...] = ()
    sources: dict[str, str] = field(default_factory=dict)
    token: str = field(default_factory=secrets.token_hex)


def gather(plugins: Iterable[Plugin], names: Iterable[str]) -> UserCode:
    """All that the methods and families of these names need. In this process it is in force already."""
    global _installed
    entries: tuple[dict[str, Any], ...] = {}, {}
    fingerprints, waiting = [], list(names)
    while waiting:
        name = waiting.pop()
        for registry, chosen in zip(REGISTRIES, entries, strict=True):
            if name in registry and name not in chosen and not is_built_in(definition := _definition(registry[name])):
                fingerprints.append(Fingerprint(definition))
                waiting += fingerprints[-1].names
                chosen[name] = registry[name]
    for chosen in entries:  # a plugin's travel as its text
        for name in [name for name in chosen if is_from_plugin(chosen[name])]:
            del chosen[name]
    code = UserCode(
        tuple(plugins),
        _pickled(entries, {name for each in fingerprints for name in each.modules}) if any(entries) else b"",
        tuple(source for each in fingerprints for source in each.imported_later),
        {file: text for each in fingerprints for file, text in each.sources.items()},
    )
    _installed = code.token
    return code


def install(code: UserCode) -> None:
    """A cluster's workers outlive a run, so the code of an earlier one is dropped."""
    global _installed
    with _LOCK:
        if _installed == code.token:
            return
        while _replaced:
            registry, name, before = _replaced.pop()
            registry.pop(name, None)
            if before is not None:
                registry[name] = before
        load_plugins(code.plugins, code.modules)
        for file, text in code.sources.items():
            remember_source(file, text)
        if code.definitions:
            for registry, entries in zip(REGISTRIES, pickle.loads(code.definitions), strict=True):
                _replaced.extend((registry, name, registry.get(name)) for name in entries)
                registry.update(entries)
        _installed = code.token


def _definition(entry: Any) -> Any:
    return entry.make if isinstance(entry, Entry) else entry.build


class _Pickler(cloudpickle.Pickler):
    """cloudpickle's own form of a function forgets its file, and so the lines that an exception should show."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):
            return marshal.loads, (marshal.dumps(value),)
        return super().reducer_override(value)


def _dumps(value: Any) -> bytes:
    stream = io.BytesIO()
    _Pickler(stream).dump(value)
    return stream.getvalue()


def _pickled(entries: tuple[dict[str, Any], ...], module_names: set[str]) -> bytes:
    """The user's own modules go by value too if they can, since a worker may lack them or see another version."""
    names = module_names - cloudpickle.list_registry_pickle_by_value()
    modules = [sys.modules[name] for name in names]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return _dumps(entries)
    except Exception:  # pickling runs the objects' own code
        pass
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
    try:
        return _dumps(entries)
    except Exception as error:
        which = ", ".join(repr(name) for own in entries for name in own)
        advice = "Make that object inside prepare, or put the code in a plugin's file"
        raise InputError(f"{which} cannot be sent to the workers: {error}. {advice}") from None
