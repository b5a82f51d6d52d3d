"""Decide what travels with a run's folder: the config, the user's source code, and the data that the config names.

Nothing else does. docs/runs.md has this list for users, and must stay true of this file.
"""

import os
import sys
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from gavebench.config.schema import Config
from gavebench.errors import InputError
from gavebench.files.extracts import EXTRACT, extract_of, variable_name
from gavebench.files.formats import is_one_plain_array
from gavebench.files.reading import read_matrix, read_parts
from gavebench.files.sources import split_source
from gavebench.planning.file_names import matrices_named, problems_named
from gavebench.printed.pairing import kept_name, read_published
from gavebench.store import Cell, Run
from gavebench.store.info import RunInfo
from gavebench.store.records import Reads
from gavebench.study.config_copy import config_text
from gavebench.system.digests import file_digest, sha256_of
from gavebench.usercode.origins import is_library_file
from gavebench.usercode.places import ELSEWHERE, Places
from gavebench.usercode.plugins import Plugin, modules_imported, plugin_of
from gavebench.usercode.reads import METHOD
from gavebench.usercode.shipping import entries_named
from gavebench.usercode.source_text import Definitions, Fate, PluginWriter

MOST_BYTES = 100_000_000  # a larger file is not copied


@dataclass(frozen=True)
class Origin:
    """Where a study's files are."""

    config_name: str
    places: Places
    plugins: tuple[Plugin, ...]
    is_copied: bool = True
    """Whether the run's folder gets copies of them."""


class _NamedArray(NamedTuple):
    """A matrix or a vector, with the text by which the config names it, such as data.mat:A."""

    source: str
    array: Any


class Copies:
    """What is to be copied and what is not. Each file is known by its name from the config's folder."""

    def __init__(self, info: RunInfo, origin: Origin) -> None:
        self.places = origin.places
        self.config = origin.config_name.lstrip(".")
        """The name of the config's copy, which is never a hidden file."""
        self.contents = {self.config: config_text(info).encode()}
        """The bytes of each copy."""
        self.plugins: list[str] = []
        """The copies that are plugins."""
        self.left_out: dict[str, str] = {}
        """The digest of each file that the study uses and that is not copied. The next three say why it is not."""
        self.too_large: list[str] = []
        """The files that have over `MOST_BYTES`."""
        self.unshared: dict[str, list[Cell]] = defaultdict(list)
        """The files that code has read and that `share` does not list, each with the cells that may need it."""
        self.changed: list[str] = []
        """The modules that were edited after they were run."""
        self.fates: dict[str, list[Fate]] = defaultdict(list)
        """What a referee gets of the things that a script has registered for a cell, by the cell's key."""
        self.uses_working_folder = False
        """Whether the user's code names a file from the working folder."""

        self._add_arrays(info.config)
        self._add_published(info.config)
        for name in info.config.share:
            self._add_file(name, self.places.path(name))
        for plugin in origin.plugins:
            name = self.places.name(Path(plugin.path))
            self._add_plugin(name, plugin.source)
        self._add_definitions(info.cells)

    def add_reads(self, run: Run) -> None:
        """Add the modules that the workers have run, and note the other files that they have read."""
        cell_by_key = {cell.key: cell for cell in run.info.cells}
        all_reads = []
        modules: set[str] = set()
        for record in run.records.in_order:
            if isinstance(record, Reads) and record.cell in cell_by_key:
                all_reads.append(record)
                modules.update(record.modules)

        for reads in all_reads:
            if reads.uses_working_folder:
                self.uses_working_folder = True
            for name, digest in reads.files.items():
                names_a_method = name.startswith(METHOD)  # one method has called another, and no file was read
                if names_a_method or name in self.contents or name in self.too_large:
                    continue
                if name in modules and not name.startswith(f"{ELSEWHERE}/"):
                    self._add_module(name, digest)
                else:
                    self._note_unshared(name, digest, [cell_by_key[reads.cell]])

    def _add_module(self, name: str, digest_when_run: str) -> None:
        """Copy a module that a worker has run, unless it has been edited since."""
        path = self.places.path(name)
        if path.is_file() and file_digest(path) == digest_when_run:
            self._add_file(name, path)
        elif name not in self.left_out:
            self.left_out[name] = digest_when_run
            self.changed.append(name)

    def _add_arrays(self, config: Config) -> None:
        """Copy each file that is one matrix or one vector. Of any other file, copy only the arrays that we read."""
        arrays_by_file: dict[str, dict[str, Any]] = defaultdict(dict)
        for source, array in self._read_arrays(config):
            # In data.mat:A, the file's name is data.mat, and A is a choice within the file.
            choices = split_source(str(self.places.path(source))).choices
            suffix = "".join(f":{choice}" for choice in choices)
            name = source.removesuffix(suffix)
            variable = variable_name(choices, is_vector=array.ndim == 1)
            arrays_by_file[name][variable] = array

        for name, arrays in arrays_by_file.items():
            path = self.places.path(name)
            if path.is_file() and is_one_plain_array(path):
                self._add_file(name, path)
                continue
            extract = extract_of(arrays)
            if len(extract) <= MOST_BYTES:
                self.contents[name + EXTRACT] = extract
            else:
                self._note_too_large(name, path)

    def _read_arrays(self, config: Config) -> list[_NamedArray]:
        """Read each array that the config names. One that cannot be read belongs to a table that was not run."""
        arrays = []
        for source_by_role in problems_named(config):
            paths = {role: str(self.places.path(source)) for role, source in source_by_role.items()}
            try:
                array_by_role = read_parts(paths)
            except InputError:
                continue
            for role, array in array_by_role.items():
                arrays.append(_NamedArray(source_by_role[role], array))
        for source in matrices_named(config):
            try:
                matrix = read_matrix(self.places.path(source))
            except InputError:
                continue
            arrays.append(_NamedArray(source, matrix))
        return arrays

    def _add_published(self, config: Config) -> None:
        """Copy the published values. Of a manuscript only the values are kept, since its text is private."""
        if config.published is None:
            return
        name = config.published.file
        path = self.places.path(name)
        try:
            published = read_published(path, config)
        except InputError:  # as when `verify --out` times a run that has no copy of them
            return
        is_manuscript = kept_name(name) != name
        if is_manuscript:
            values = published.model_dump_json(exclude_defaults=True)
            self.contents[kept_name(name)] = values.encode() + b"\n"
        else:
            self._add_file(name, path)

    def _add_definitions(self, cells: list[Cell]) -> None:
        """Write out, as plugins, what a script or a notebook has registered for these cells."""
        writer = PluginWriter()
        fate_by_entry: dict[tuple[int, str], Fate] = {}
        for cell in cells:
            for registry, entry in entries_named([cell]):
                if plugin_of(entry):
                    continue
                key = (registry, entry.name)
                if key not in fate_by_entry:
                    fate_by_entry[key] = writer.add(entry)
                self.fates[cell.key].append(fate_by_entry[key])

        cells_of_scripts = [cell for cell in cells if cell.key in self.fates]
        for number, definitions in enumerate(writer.plugins, start=1):
            self._add_plugin(self._plugin_name(definitions, number), definitions.text.encode())
            self._add_modules_of(definitions)
            self._note_files_of(definitions, cells_of_scripts)

    def _plugin_name(self, definitions: Definitions, number: int) -> str:
        """Name the plugin that is written for a script's definitions."""
        name = "gavebench_definitions.py"
        if number > 1:
            name = f"gavebench_definitions_{number}.py"
        if "register_octave" not in definitions.text:
            return name
        # It names a .m file from the folder of the script, so it must lie in that folder.
        script = Path(definitions.script.values.get("__file__", "notebook"))
        return self.places.name(script.with_name(name))

    def _add_modules_of(self, definitions: Definitions) -> None:
        """Copy the user's modules that a script imports. The workers got these by value, and have not read them."""
        users_folders = [Path(entry).absolute() for entry in sys.path if not is_library_file(entry)]
        for folder in users_folders:
            for module in modules_imported(definitions.text, folder):
                imported_from = getattr(sys.modules.get(module.name), "__file__", None)
                if imported_from == module.path:
                    path = Path(module.path)
                    self._add_file(self.places.name(path), path)

    def _note_files_of(self, definitions: Definitions, cells: list[Cell]) -> None:
        """Note the files that a script names. It has read them before the study began, when nothing was observed."""
        for word in sorted(definitions.words):
            if not os.path.isfile(word):  # noqa: PTH113  (Path.is_file raises for a long text)
                continue
            self.uses_working_folder = True
            path = Path(word)
            name = self.places.name(path)
            if name not in self.contents:
                self._note_unshared(name, file_digest(path), cells)

    def _add_plugin(self, name: str, source: bytes) -> None:
        self.contents[name] = source
        self.plugins.append(name)

    def _add_file(self, name: str, path: Path) -> None:
        """Copy a file as it is, unless it is absent or too large."""
        if not path.is_file():
            return
        if path.stat().st_size > MOST_BYTES:
            self._note_too_large(name, path)
            return
        self.contents[name] = path.read_bytes()
        self.left_out.pop(name, None)
        self.unshared.pop(name, None)

    def _note_too_large(self, name: str, path: Path) -> None:
        self.left_out[name] = sha256_of(path) or ""
        self.too_large.append(name)

    def _note_unshared(self, name: str, digest: str, cells: list[Cell]) -> None:
        self.left_out[name] = digest
        new_cells = [cell for cell in cells if cell not in self.unshared[name]]
        self.unshared[name] += new_cells
