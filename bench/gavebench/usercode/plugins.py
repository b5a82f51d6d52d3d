"""Users' Python files, which register methods, problems, tests and measures. A config can never name one."""

import ast
import sys
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import decode_source, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

import gavebench.solver  # noqa: F401  (the built-in methods come first)
from gavebench.errors import InputError, blaming
from gavebench.files.sources import Sources, read_all
from gavebench.files.text import decode
from gavebench.methods.measures import MEASURES
from gavebench.methods.octave import end_sessions
from gavebench.methods.registry import METHODS
from gavebench.methods.stopping import TESTS
from gavebench.problems.families import FAMILIES
from gavebench.registry import Registered, Registry
from gavebench.store.old_names import define_old_names, is_stored, remove_old_names
from gavebench.system.interrupts import signals_held
from gavebench.system.offspring import Offspring
from gavebench.usercode import numba_caches
from gavebench.usercode.origins import describe_error, is_library_file, remember_source

REGISTRIES: tuple[Registry[Any], ...] = METHODS, FAMILIES, TESTS, MEASURES


@dataclass(frozen=True)
class SourceFile:
    """A module's text. It is sent to the workers, since those of a cluster have no copy of the file."""

    name: str
    path: str
    text: str
    source: bytes
    """The file's own bytes, in the encoding that its `# coding:` line names."""

    @classmethod
    def read(cls, name: str, path: Path) -> "SourceFile":
        source = _bytes_of(path)
        return cls(name, str(path), _text_of(source), source)


@dataclass(frozen=True)
class Plugin:
    path: str
    text: str
    source: bytes
    """The file's own bytes, in the encoding that its `# coding:` line names."""
    beside: tuple[SourceFile, ...]
    """The modules in its folder that its import statements name."""

    @classmethod
    def read(cls, path: Path) -> "Plugin":
        with blaming(f"--plugin {path}"):
            if path.suffix.lower() == ".m":
                raise InputError(_on_m_file(path))
            source = _bytes_of(path)
            text = _text_of(source)
            whole = path.absolute()
            return cls(str(whole), text, source, tuple(modules_imported(text, whole.parent)))


def _on_m_file(path: Path) -> str:
    call = f"[x, it] = {path.stem}(A, B, b, x0, tol, max_iter)"
    return (
        "a plugin is a Python file. Save these two lines as plugin.py in this folder, with the function's own "
        "arguments and results in the call, and give --plugin plugin.py:\n"
        "import gavebench\n"
        f"gavebench.register_octave({path.stem!r}, {path.as_posix()!r}, call={call!r})"
    )


def _bytes_of(path: Path) -> bytes:
    with Sources().open(str(path)) as stream:
        return read_all(stream)


def _is_utf_16(source: bytes) -> bool:
    """Windows PowerShell writes files in that encoding, which Python itself cannot read."""
    return b"\0" in source


def _text_of(source: bytes) -> str:
    if _is_utf_16(source):
        return decode(source)
    try:
        return decode_source(source)
    except (SyntaxError, UnicodeError, LookupError):  # running it will say so
        return decode(source)


class _Importer(MetaPathFinder):
    """Finds users' modules, and keeps the text of each."""

    def __init__(self) -> None:
        self.sources: dict[str, SourceFile] = {}
        self.plugins: list[SourceFile] = []
        self.folders: list[str] = []
        """Those that were added to the import path."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name not in self.sources:
            found = None if name.partition(".")[0] in sys.stdlib_module_names else PathFinder.find_spec(name, path)
            if not (found and found.origin and found.origin.endswith(".py")) or is_library_file(found.origin):
                return None
            self.sources[name] = SourceFile.read(name, Path(found.origin))
        return spec_from_file_location(name, self.sources[name].path, loader=_Loader(name, self.sources[name].path))


class _Loader(SourceFileLoader):
    """Runs a module from its text. Python's cache of bytecode misses an edit within the same second."""

    def exec_module(self, module: ModuleType) -> None:
        source = _IMPORTER.sources[self.name]
        remember_source(source.path, source.text)
        is_folder_alone = not source.text and not Path(source.path).exists()
        if source not in _IMPORTER.plugins and not is_folder_alone:
            sys.audit("gavebench.module", source.path, source.text)
        code = compile(source.text if _is_utf_16(source.source) else source.source, source.path, "exec")
        exec(code, vars(module))


_IMPORTER = _Importer()
OFFSPRING = Offspring()
"""What the users' code has started in this process. It ends when the plugins are unloaded."""
_hidden_modules: dict[str, ModuleType] = {}
_registered: list[tuple[Registry[Any], Registered, Registered | None, Plugin | None]] = []  # each with what it hides


def load_plugins(plugins: Iterable[Plugin], more_modules: Iterable[SourceFile] | None = None) -> None:
    """Make these the plugins in force, in place of any earlier ones."""
    _unload()
    plugins = list(dict.fromkeys(plugins))
    if any(is_stored(plugin.path) for plugin in plugins):
        define_old_names()
    folders = dict.fromkeys(str(Path(plugin.path).parent) for plugin in plugins)
    _IMPORTER.folders = [folder for folder in folders if folder not in sys.path]
    sys.path += _IMPORTER.folders
    PathFinder.invalidate_caches()
    for source in [*(more_modules or ()), *(source for plugin in plugins for source in plugin.beside)]:
        _add_source(source)
    for number, plugin in enumerate(plugins):
        _IMPORTER.plugins.append(SourceFile(_module_name(plugin, number), plugin.path, plugin.text, plugin.source))
        _add_source(_IMPORTER.plugins[-1])
    if plugins or more_modules is not None:
        sys.meta_path.insert(0, _IMPORTER)
        numba_caches.ignore()
    for plugin, source in zip(plugins, _IMPORTER.plugins, strict=True):
        before = [dict(registry) for registry in REGISTRIES]
        try:
            with OFFSPRING.collecting():
                __import__(source.name)
        except (Exception, SystemExit) as error:
            raise InputError(f"--plugin {source.path}: {describe_error(error)}") from None
        finally:
            for registry, earlier in zip(REGISTRIES, before, strict=True):
                added = [entry for name, entry in registry.items() if entry is not earlier.get(name)]
                _registered.extend((registry, entry, earlier.get(entry.name), plugin) for entry in added)


def _module_name(plugin: Plugin, number: int) -> str:
    """That of its file, if that leads to it. The processes of a pool can then import it."""
    name = Path(plugin.path).stem
    is_taken = "." in name or name in _IMPORTER.sources or _is_installed(name)
    found = None if is_taken else PathFinder.find_spec(name)
    is_itself = found and found.origin and Path(found.origin).resolve() == Path(plugin.path).resolve()
    return name if is_itself else f"gavebench_plugin_{number}"


def _add_source(source: SourceFile) -> None:
    if _IMPORTER.sources.setdefault(source.name, source).text != source.text:
        raise InputError(f"two plugins import different modules named {source.name}; rename one of them")
    if source.name in sys.modules:
        _hidden_modules[source.name] = sys.modules.pop(source.name)


def register_until_unloaded(registry: Registry[Any], entry: Registered) -> None:
    _registered.append((registry, entry, registry.get(entry.name), None))
    registry[entry.name] = entry


def users_processes_collected() -> AbstractContextManager[None]:
    """For a block in which this process runs users' code, as planning does. Without such code it costs nothing."""
    has_user_code = any(not entry.is_built_in for registry in REGISTRIES for entry in registry.values())
    return OFFSPRING.collecting() if has_user_code else nullcontext()


def plugin_of(entry: Registered) -> Plugin | None:
    return next((plugin for _, each, _, plugin in _registered if each.definition is entry.definition), None)


def plugin_text(module_name: str) -> str | None:
    """Of a plugin, or of a module that one has imported."""
    return _IMPORTER.sources[module_name].text if module_name in _IMPORTER.sources else None


def _unload() -> None:
    with signals_held():
        end_sessions()
        OFFSPRING.end()
    for registry, entry, before, _ in reversed(_registered):
        if registry.get(entry.name) is entry:
            del registry[entry.name]
            if before is not None:
                registry[entry.name] = before
    for name in _IMPORTER.sources:
        sys.modules.pop(name, None)
    sys.modules.update(_hidden_modules)
    if _IMPORTER in sys.meta_path:
        sys.meta_path.remove(_IMPORTER)
    remove_old_names()
    numba_caches.allow()
    sys.path[:] = [entry for entry in sys.path if entry not in _IMPORTER.folders]
    for kept in (_hidden_modules, _registered, _IMPORTER.sources, _IMPORTER.plugins, _IMPORTER.folders):
        kept.clear()


def modules_imported(text: str, folder: Path) -> list[SourceFile]:
    """Those of the folder's modules and packages that this code's statements import, however indirectly."""
    found: dict[str, SourceFile] = {}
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


def _is_hidden(path: Path) -> bool:
    """Editors and file systems leave such files in a package, and no import can name them."""
    return any(part.startswith(".") for part in path.parts)


def _sources(name: str, folder: Path) -> Iterator[SourceFile]:
    if (folder / f"{name}.py").is_file():
        yield SourceFile.read(name, folder / f"{name}.py")
        return
    if not name.isidentifier():
        return
    files = [file for file in (folder / name).rglob("*.py") if not _is_hidden(file.relative_to(folder))]
    packages = {parent for file in files for parent in file.parents if parent.is_relative_to(folder / name)}
    for file in sorted({*files, *(package / "__init__.py" for package in packages)}):
        parts = file.relative_to(folder).with_suffix("").parts
        module = ".".join(parts).removesuffix(".__init__")
        yield SourceFile.read(module, file) if file.exists() else SourceFile(module, str(file), "", b"")
