"""What travels with a run's folder: the config, the user's source code, and the data that the config names.

Nothing else does. docs/runs.md has this list for users, and must stay true of this file.
"""

import os
import re
import sys
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from gavebench.config.schema import Config, Selection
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
from gavebench.system.digests import file_digest, sha256_of
from gavebench.usercode.origins import is_library_file
from gavebench.usercode.places import ELSEWHERE, Places
from gavebench.usercode.plugins import Plugin, modules_imported, plugin_of
from gavebench.usercode.reads import METHOD
from gavebench.usercode.shipping import entries_named
from gavebench.usercode.source_text import Definitions, Fate, PluginWriter

MOST_BYTES = 100_000_000  # of a file that is copied
# In quotes, or after a command such as `addpath /home/codes`.
_ABSOLUTE_PATH = re.compile(
    r"""['"]((?:~|[A-Za-z]:)?[/\\][^'"\n]+)|\b(?:addpath|cd) +((?:~|[A-Za-z]:)?[/\\][^\s;,]+)"""
)
_COMMENT_LINE = re.compile(r"^\s*[%#].*", re.MULTILINE)


@dataclass(frozen=True)
class Origin:
    """Where a study's files are."""

    config_name: str
    places: Places
    plugins: tuple[Plugin, ...]
    is_copied: bool = True


class Copies:
    """What is to be copied and what is not, each by its name from the config's folder."""

    def __init__(self, info: RunInfo, origin: Origin) -> None:
        self._places = origin.places
        self.config = origin.config_name.lstrip(".")
        self.contents = {self.config: config_text(info).encode()}
        self.plugins: list[str] = []
        self.left_out: dict[str, str] = {}
        """With a digest."""
        self.too_large: list[str] = []
        self.unshared: dict[str, list[Cell]] = defaultdict(list)
        """The files that code has read and that `share` does not list, each with the cells that may need it."""
        self.changed: list[str] = []
        """The modules that were edited after they were run."""
        self.fates: dict[str, list[Fate]] = defaultdict(list)
        """By the key of a cell: what a referee gets of the things that a script has registered for it."""
        self.uses_working_folder = False

        self._add_arrays(info.config)
        self._add_published(info.config)
        for name in info.config.share:
            self._add_file(name, self._places.path(name))
        for plugin in origin.plugins:
            self._add_plugin(self._places.name(Path(plugin.path)), plugin.source)
        self._add_definitions(info.cells)

    def add_reads(self, run: Run) -> None:
        """Add the modules that the workers have run, and note the other files that they have read."""
        cells = {cell.key: cell for cell in run.info.cells}
        records = [each for each in run.records.in_order if isinstance(each, Reads) and each.cell in cells]
        modules = {name for record in records for name in record.modules}
        for record in records:
            self.uses_working_folder |= record.uses_working_folder
            for name, digest in record.files.items():
                if name.startswith(METHOD) or name in self.contents or name in self.too_large:
                    continue
                path = self._places.path(name)
                if name not in modules or name.startswith(f"{ELSEWHERE}/"):
                    self._note_unshared(name, digest, [cells[record.cell]])
                elif path.is_file() and file_digest(path) == digest:
                    self._add_file(name, path)
                elif name not in self.left_out:
                    self.left_out[name] = digest
                    self.changed.append(name)

    def absolute_paths(self) -> list[tuple[str, str]]:
        """Each copied source, with an absolute path in it that leads to the original of a copied `.m` file."""
        m_files = [name for name in self.contents if name.endswith(".m")]
        originals = [self._places.path(name).resolve() for name in m_files]
        if not originals:
            return []
        found = []
        for name in [*m_files, *self.plugins]:
            code = _COMMENT_LINE.sub("", self.contents[name].decode(errors="replace"))
            for quoted, bare in _ABSOLUTE_PATH.findall(code):
                written = quoted or bare
                path = Path(os.path.realpath(os.path.expanduser(written)))  # noqa: PTH111  (Path's may raise)
                if path.name and any(original.is_relative_to(path) for original in originals):
                    found.append((name, written))
        return list(dict.fromkeys(found))

    def _add_arrays(self, config: Config) -> None:
        """A file that is one matrix or one vector is copied. Of any other, the arrays that we read are."""
        by_file: dict[str, dict[str, Any]] = defaultdict(dict)
        for source, array in self._arrays(config):
            _, choices = split_source(str(self._places.path(source)))
            name = source.removesuffix("".join(f":{choice}" for choice in choices))
            by_file[name][variable_name(choices, is_vector=array.ndim == 1)] = array
        for name, variables in by_file.items():
            path = self._places.path(name)
            if path.is_file() and is_one_plain_array(path):
                self._add_file(name, path)
                continue
            extract = extract_of(variables)
            if len(extract) <= MOST_BYTES:
                self.contents[name + EXTRACT] = extract
            else:
                self._note_too_large(name, path)

    def _arrays(self, config: Config) -> list[tuple[str, Any]]:
        """Each array that the config names. One that cannot be read is of a table that the flags left out."""
        arrays = []
        for files in problems_named(config):
            try:
                parts = read_parts({role: str(self._places.path(name)) for role, name in files.items()})
            except InputError:
                continue
            arrays += [(files[role], array) for role, array in parts.items()]
        for name in matrices_named(config):
            try:
                arrays.append((name, read_matrix(self._places.path(name))))
            except InputError:
                continue
        return arrays

    def _add_published(self, config: Config) -> None:
        if config.published is None:
            return
        name = config.published.file
        path = self._places.path(name)
        try:
            published = read_published(path, config)
        except InputError:  # as when `verify --out` times a run that has no copy of them
            return
        if kept_name(name) == name:
            self._add_file(name, path)
        else:  # a manuscript's comments and prose are private
            self.contents[kept_name(name)] = published.model_dump_json(exclude_defaults=True).encode() + b"\n"

    def _add_definitions(self, cells: list[Cell]) -> None:
        """What a script or a notebook has registered becomes a plugin."""
        writer = PluginWriter()
        fates: dict[tuple[int, str], Fate] = {}
        for cell in cells:
            for position, entry in entries_named([cell]):
                if plugin_of(entry):
                    continue
                if (position, entry.name) not in fates:
                    fates[position, entry.name] = writer.add(entry)
                self.fates[cell.key].append(fates[position, entry.name])
        defined = [cell for cell in cells if cell.key in self.fates]
        for number, definitions in enumerate(writer.plugins, 1):
            name = "gavebench_definitions.py" if number == 1 else f"gavebench_definitions_{number}.py"
            if "register_octave" in definitions.text:  # it names a .m file from the folder of the script
                script = Path(definitions.script.values.get("__file__", "notebook"))
                name = self._places.name(script.with_name(name))
            self._add_plugin(name, definitions.text.encode())
            self._add_modules_of(definitions)
            self._note_files_of(definitions, defined)

    def _add_modules_of(self, definitions: Definitions) -> None:
        """The workers were sent these by value, so they have not read them."""
        for folder in [entry for entry in sys.path if not is_library_file(entry)]:
            for module in modules_imported(definitions.text, Path(folder).absolute()):
                if getattr(sys.modules.get(module.name), "__file__", None) == module.path:
                    self._add_file(self._places.name(Path(module.path)), Path(module.path))

    def _note_files_of(self, definitions: Definitions, cells: list[Cell]) -> None:
        """The script read these before the study began, when nothing was observed."""
        for word in sorted(definitions.words):
            if os.path.isfile(word):  # noqa: PTH113  (Path.is_file raises for a long text)
                self.uses_working_folder = True
                name = self._places.name(Path(word))
                if name not in self.contents:
                    self._note_unshared(name, file_digest(Path(word)), cells)

    def _add_plugin(self, name: str, source: bytes) -> None:
        self.contents[name] = source
        self.plugins.append(name)

    def _add_file(self, name: str, path: Path) -> None:
        if not path.is_file():
            return
        if path.stat().st_size > MOST_BYTES:
            self._note_too_large(name, path)
        else:
            self.contents[name] = path.read_bytes()
            self.left_out.pop(name, None)
            self.unshared.pop(name, None)

    def _note_too_large(self, name: str, path: Path) -> None:
        self.left_out[name] = sha256_of(path) or ""
        self.too_large.append(name)

    def _note_unshared(self, name: str, digest: str, cells: list[Cell]) -> None:
        self.left_out[name] = digest
        self.unshared[name] += [cell for cell in cells if cell not in self.unshared[name]]


def config_text(info: RunInfo) -> str:
    """The config as it was run. `only` has what the flags chose."""
    config, parts = info.config, list[Selection]()
    for number in sorted({cell.table for cell in info.cells} & set(config.numbers)):
        table, cells = config.table(number), [cell for cell in info.cells if cell.table == number]
        sizes = sorted({cell.problem.size for cell in cells if cell.problem.size})
        labels = list(dict.fromkeys(cell.method.label for cell in cells))
        part = {"tables": [number], "sizes": sizes, "methods": labels}
        if set(sizes) in (set(), set(table.sizes)):
            del part["sizes"]
        if len(labels) == len(table.methods):
            del part["methods"]
        parts.append(Selection.model_validate(part))
    is_whole = len(parts) == len(config.tables) and not any(part.sizes or part.methods for part in parts)
    # The defaults are spelt out, since a later release may have others.
    data = config.model_dump(mode="json", exclude_none=True, exclude={"only"}, warnings=False)
    if not is_whole:
        data["only"] = [part.model_dump(exclude_unset=True) for part in parts]
    return yaml.safe_dump(data, sort_keys=False, allow_unicode=True, default_flow_style=None, width=120)
