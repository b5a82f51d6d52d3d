"""Send the user's code to a worker: plugins as text, and what a notebook or a script defined by value."""

import ast
import linecache
import pickle
import secrets
import threading
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from gavebench.errors import InputError
from gavebench.methods.registry import METHODS
from gavebench.registry import Registered
from gavebench.store import Cell
from gavebench.store.records import Reads
from gavebench.usercode import outside, reads
from gavebench.usercode.identity import Digests, syntax_node
from gavebench.usercode.origins import remember_source
from gavebench.usercode.pickling import dumps
from gavebench.usercode.places import Places
from gavebench.usercode.plugins import (
    REGISTRIES,
    Plugin,
    SourceFile,
    load_plugins,
    modules_imported,
    plugin_of,
    register_until_unloaded,
)

_LOCK = threading.Lock()  # a Dask worker runs tasks in several threads
_installed: str | None = None


@dataclass(frozen=True)
class UserCode:
    """Empty for a study that has none."""

    places: Places | None = None
    plugins: tuple[Plugin, ...] = ()
    definitions: tuple[tuple[int, bytes, bool], ...] = ()
    """Each with the position of its registry, and whether a cell names it."""
    modules: tuple[SourceFile, ...] = ()
    sources: dict[str, str] = field(default_factory=dict)
    """Of the definitions, so that an exception can show its line."""
    method_digests: dict[str, str] = field(default_factory=dict)
    shared: tuple[Path, ...] = ()
    """The files that the config's `share` lists. Compiled code may read them unobserved."""
    token: str = field(default_factory=secrets.token_hex)


def names_in(cell: Cell) -> list[tuple[int, str]]:
    """Its method, problem, test and measures, each with the position of its registry."""
    names = cell.method.name.removesuffix("+anderson"), cell.problem.family or "", cell.stopping.test
    return [*enumerate(names), *((len(names), name.lower()) for name in cell.measure_digests)]


def entries_named(cells: Iterable[Cell]) -> list[tuple[int, Registered]]:
    """Those that are the user's own."""
    names = {name for cell in cells for name in names_in(cell)}
    found = [(position, REGISTRIES[position].get(name)) for position, name in sorted(names)]
    return [(position, entry) for position, entry in found if entry is not None and not entry.is_built_in]


def gather(cells: Iterable[Cell], plugins: Iterable[Plugin], places: Places, share: Iterable[str] = ()) -> UserCode:
    """All of the user's that is registered, since one method may call another by its name."""
    if not (named := [entry for _, entry in entries_named(cells)]):
        return UserCode()
    definitions, modules, sources = [], [], {}
    for position, registry in enumerate(REGISTRIES):
        for entry in registry.values():
            if entry.is_built_in or plugin_of(entry):
                continue
            is_named = any(entry is each for each in named)
            try:
                pickled, functions = dumps(replace(entry))  # without what it has cached
            except Exception as error:  # pickling runs the objects' own code
                if not is_named:
                    continue
                advice = "Make that object inside prepare, or put the code in a plugin's file"
                raise InputError(f"{entry.name!r} cannot be sent to the workers: {error}. {advice}") from None
            definitions.append((position, pickled, is_named))
            for code in (function.__code__ for function in functions):
                if (node := syntax_node(code)) is not None:
                    sources[code.co_filename] = "".join(linecache.getlines(code.co_filename))
                    modules += modules_imported(ast.unparse(node), Path(code.co_filename).absolute().parent)
    digests = {name: Digests().of(entry) for name, entry in METHODS.items() if not entry.is_built_in}
    shared = tuple(places.path(name) for name in share)
    return UserCode(places, tuple(plugins), tuple(definitions), tuple(modules), sources, digests, shared)


def install(code: UserCode) -> None:
    """A cluster's workers outlive a run, so the code of an earlier one is dropped."""
    global _installed
    with _LOCK:
        if _installed == code.token:
            return
        if code.places is None:
            load_plugins([])
        else:
            reads.start_observing()
            outside.start_observing()
            with reads.observing():
                for path in code.shared:
                    reads.note_file(path)
                load_plugins(code.plugins, code.modules)
                for position, pickled, is_named in code.definitions:
                    try:
                        register_until_unloaded(REGISTRIES[position], pickle.loads(pickled))
                    except Exception:
                        if is_named:
                            raise
            for file, text in code.sources.items():
                remember_source(file, text)
        _installed = code.token


def uninstall(token: str) -> None:
    """Drop this code and end the processes that it started, unless another run's code has taken its place."""
    global _installed
    with _LOCK:
        if _installed == token:
            load_plugins([])
            _installed = None


def observed(cells: Iterable[Cell], code: UserCode) -> list[Reads]:
    """What the user's code has read in this worker so far, as a record for each of these cells that has such code."""
    if code.places is None:
        return []
    files, uses_working_folder = reads.files_read(code.places)
    for name in files:
        if name.startswith(reads.METHOD):
            method = name.removeprefix(reads.METHOD).partition("+")[0]
            files[name] = code.method_digests.get(method, "")
    modules = reads.modules_run(code.places)
    return [
        Reads(
            cell=cell.key,
            files=files,
            modules=modules,
            uses_working_folder=uses_working_folder,
            outside=outside.reached_by(cell.key, _other_plugins(cell, code)) if cell.steps_use_user_code else [],
        )
        for cell in {cell.key: cell for cell in cells if cell.uses_user_code}.values()
    ]


def _other_plugins(cell: Cell, code: UserCode) -> set[str]:
    """The files of the plugins that the cell's own plugins neither are nor import."""
    others = {plugin.path for plugin in code.plugins}
    for _, entry in entries_named([cell]):
        if own := plugin_of(entry):
            others -= {own.path, *(module.path for module in own.beside)}
    return others
