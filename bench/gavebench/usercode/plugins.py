"""Users' Python files, which register methods and problems. A config can never name one."""

import ast
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

import gavebench.solver  # noqa: F401  (the built-in methods come first)
from gavebench.errors import InputError
from gavebench.files.text import read_text
from gavebench.methods.registry import METHODS
from gavebench.problems.families import FAMILIES
from gavebench.usercode.origins import describe_error, is_library_file, remember_source

PREFIX = "gavebench_plugin_"
REGISTRIES: tuple[dict[str, Any], ...] = METHODS, FAMILIES


@dataclass(frozen=True)
class Source:
    """A module's text. It travels with each task, so a worker needs no copy of the file and never sees an old one."""

    name: str
    path: str
    text: str


@dataclass(frozen=True)
class Plugin:
    path: str
    text: str
    beside: tuple[Source, ...]
    """The modules in its folder that it imports."""

    @classmethod
    def read(cls, path: Path) -> "Plugin":
        try:
            text = read_text(path)
            return cls(str(path), text, tuple(modules_imported(text, path.parent)))
        except InputError as error:
            raise InputError(f"--plugin {path}: {error}") from None


class _Importer(MetaPathFinder, Loader):
    def __init__(self) -> None:
        self.sources: dict[str, Source] = {}

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name not in self.sources:
            return None
        return ModuleSpec(name, self, is_package=Path(self.sources[name].path).name == "__init__.py")

    def exec_module(self, module: ModuleType) -> None:
        source = self.sources[module.__name__]
        module.__file__ = source.path
        remember_source(source.path, source.text)
        exec(compile(source.text, source.path, "exec"), vars(module))


_IMPORTER = _Importer()
_hidden_modules: dict[str, ModuleType] = {}
_registered: list[tuple[dict[str, Any], str, Any, Any]] = []  # a registry, a name, its entry before, and the plugin's


def load_plugins(plugins: Iterable[Plugin], more_modules: Iterable[Source] = ()) -> None:
    """Make these the plugins in force, in place of any earlier ones."""
    _unload()
    plugins = list(dict.fromkeys(plugins))
    own = [Source(f"{PREFIX}{k}", plugin.path, plugin.text) for k, plugin in enumerate(plugins)]
    for source in [*more_modules, *(source for plugin in plugins for source in plugin.beside), *own]:
        if _IMPORTER.sources.setdefault(source.name, source).text != source.text:
            raise InputError(f"two plugins import different modules named {source.name}; rename one of them")
        if source.name in sys.modules:
            _hidden_modules[source.name] = sys.modules.pop(source.name)
    if _IMPORTER.sources and _IMPORTER not in sys.meta_path:
        sys.meta_path.insert(0, _IMPORTER)
    before = [dict(registry) for registry in REGISTRIES]
    try:
        for source in own:
            try:
                __import__(source.name)
            except (Exception, SystemExit) as error:
                raise InputError(f"--plugin {source.path}: {describe_error(error)}") from None
    finally:
        for registry, earlier in zip(REGISTRIES, before, strict=True):
            added = [name for name, entry in registry.items() if entry is not earlier.get(name)]
            _registered.extend((registry, name, earlier.get(name), registry[name]) for name in added)


def is_from_plugin(entry: Any) -> bool:
    return any(entry is registered for *_, registered in _registered)


def served_text(module_name: str) -> str | None:
    return _IMPORTER.sources[module_name].text if module_name in _IMPORTER.sources else None


def served_sources() -> list[Source]:
    """The modules beside the plugins."""
    return [source for source in _IMPORTER.sources.values() if not source.name.startswith(PREFIX)]


def _unload() -> None:
    for registry, name, before, entry in _registered:
        if registry.get(name) is entry:
            del registry[name]
            if before is not None:
                registry[name] = before
    for name in _IMPORTER.sources:
        sys.modules.pop(name, None)
    sys.modules.update(_hidden_modules)
    _hidden_modules.clear()
    _registered.clear()
    _IMPORTER.sources.clear()


def modules_imported(text: str, folder: Path) -> list[Source]:
    """Those of the folder's modules and packages that this code imports, however indirectly."""
    found: dict[str, Source] = {}
    waiting = [text]
    while waiting:
        for name in _names_imported(waiting.pop()):
            if name not in found and not _is_installed(name):
                for source in _sources(name, folder):
                    found[source.name] = source
                    waiting.append(source.text)
    return list(found.values())


def _names_imported(text: str) -> Iterator[str]:
    try:
        tree = ast.parse(text)
    except (SyntaxError, ValueError):  # running it will say so
        return
    for node in ast.walk(tree):
        match node:
            case ast.Import(names):
                yield from (alias.name.partition(".")[0] for alias in names)
            case ast.ImportFrom(str(module), _, 0):
                yield module.partition(".")[0]
            case ast.Call(ast.Name("import_module") | ast.Attribute(_, "import_module"), [ast.Constant(str(name))]):
                yield name.partition(".")[0]


def _is_installed(name: str) -> bool:
    if name in sys.stdlib_module_names or name in ("gavebench", "__main__"):
        return True
    spec = PathFinder.find_spec(name)
    return spec is not None and spec.origin is not None and is_library_file(spec.origin)


def _sources(name: str, folder: Path) -> Iterator[Source]:
    if (folder / f"{name}.py").is_file():
        yield Source(name, str(folder / f"{name}.py"), read_text(folder / f"{name}.py"))
        return
    if not name.isidentifier():
        return
    files = sorted((folder / name).rglob("*.py"))
    packages = {parent for file in files for parent in file.parents if parent.is_relative_to(folder / name)}
    for file in sorted({*files, *(package / "__init__.py" for package in packages)}):
        parts = file.relative_to(folder).with_suffix("").parts
        yield Source(".".join(parts).removesuffix(".__init__"), str(file), read_text(file) if file.exists() else "")
