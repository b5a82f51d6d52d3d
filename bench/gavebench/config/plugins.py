"""Users' Python files, which register methods and problems. Only the command line can name one."""

import hashlib
import inspect
import sys
import threading
import traceback
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

import gavebench.solver  # noqa: F401  (the built-in methods come first)
from gavebench.errors import InputError
from gavebench.methods.registry import METHODS
from gavebench.problems.families import FAMILIES
from gavebench.problems.files.text import read_text

_PREFIX = "gavebench_plugin_"
_LOCK = threading.Lock()  # a Dask worker runs tasks in several threads
_BUILT_IN_METHODS, _BUILT_IN_FAMILIES = dict(METHODS), dict(FAMILIES)
_loaded: tuple["Plugin", ...] = ()


@dataclass(frozen=True)
class Plugin:
    """The source travels with each task, so a remote worker needs no copy of the file."""

    path: str
    source: str

    @classmethod
    def read(cls, path: Path) -> "Plugin":
        try:
            return cls(str(path), read_text(path))
        except InputError as error:
            raise InputError(f"--plugin {path}: {error}") from None

    @property
    def module_name(self) -> str:
        return _PREFIX + hashlib.sha256(self.source.encode()).hexdigest()[:16]


def load_plugins(plugins: Iterable[Plugin]) -> None:
    """Make these the plugins in force. A cluster's workers outlive a run, so earlier ones are dropped."""
    global _loaded
    with _LOCK:
        if (wanted := tuple(dict.fromkeys(plugins))) == _loaded:
            return
        _drop_plugins(METHODS, _BUILT_IN_METHODS, lambda entry: entry.make)
        _drop_plugins(FAMILIES, _BUILT_IN_FAMILIES, lambda family: family.build)
        _loaded = ()
        for plugin in wanted:
            _execute(plugin)
        _loaded = wanted


def plugin_digest(definition: Callable[..., Any]) -> str:
    """The digest of the plugin that holds `definition`; empty if it is built in."""
    module = inspect.unwrap(getattr(definition, "func", definition)).__module__
    return module.removeprefix(_PREFIX) if module.startswith(_PREFIX) else ""


def describe_error(error: BaseException) -> str:
    """An exception in one line, with the plugin's line where there is one."""
    frames = [
        f"{Path(frame.f_code.co_filename).name}, line {line}: "
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__", "").startswith(_PREFIX)
    ]
    kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
    return f"{frames[-1] if frames else ''}{kind}{error}"


def _drop_plugins(registry: dict[str, Any], built_in: dict[str, Any], definition: Callable[[Any], Any]) -> None:
    for name in [name for name, entry in registry.items() if plugin_digest(definition(entry))]:
        del registry[name]
        if name in built_in:
            registry[name] = built_in[name]


def _execute(plugin: Plugin) -> None:
    module = sys.modules[plugin.module_name] = ModuleType(plugin.module_name)
    module.__file__ = plugin.path
    try:
        exec(compile(plugin.source, plugin.path, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(f"--plugin {plugin.path}: {describe_error(error)}") from None
