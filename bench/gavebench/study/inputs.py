"""Copy what a study was made from into the run's folder `inputs`. That folder is sent to others."""

import hashlib
import os
import posixpath
import stat
import sys
from collections import defaultdict
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import yaml

from gavebench.config.schema import Selection
from gavebench.config.values import listed
from gavebench.files.sources import split_source
from gavebench.planning.file_names import files_named
from gavebench.planning.matching import published_file
from gavebench.store import Run
from gavebench.store.info import Inputs, RunInfo
from gavebench.store.outputs import INPUTS, as_last_written
from gavebench.store.records import Reads
from gavebench.system.digests import file_digest, sha256_of
from gavebench.system.saving import write_file
from gavebench.usercode.origins import is_code_file
from gavebench.usercode.places import ELSEWHERE, Places
from gavebench.usercode.plugins import Plugin, modules_imported, plugin_of
from gavebench.usercode.reads import METHOD
from gavebench.usercode.shipping import entries_named
from gavebench.usercode.source_text import PluginWriter

MOST_BYTES = 100_000_000  # of a file that is copied
_DEFINITIONS, _HIDDEN = "gavebench_definitions.py", "it is hidden"


@dataclass(frozen=True)
class Origin:
    """Where a study's files are."""

    config_name: str
    places: Places
    plugins: tuple[Plugin, ...]
    is_copied: bool = True


class _Copies:
    """What is to be copied and what is not, each by its name from the config's folder."""

    def __init__(self, run: Run, origin: Origin) -> None:
        self.contents: dict[str, bytes | Path] = {}
        self.left_out: dict[str, str] = {}
        """With a digest."""
        self.causes: dict[str, list[str]] = defaultdict(list)
        self._origin, self._places = origin, origin.places
        self.config = origin.config_name.lstrip(".")
        self.contents[self.config] = config_text(run.info).encode()
        self._add_named_files(run.info)
        self.plugins = self._add_code(run.info)
        self._add_files_read(run)

    def _add_named_files(self, info: RunInfo) -> None:
        for name in files_named(info.config):
            file, choices = split_source(str(self._places.path(name)))
            if Path(file).is_file():
                self._add(name.removesuffix("".join(f":{choice}" for choice in choices)), Path(file))
        # They may come with gavebench, or be a table of the run that this one replaces.
        if (about := info.config.published) and about.file not in self.contents | self.left_out:
            values = as_last_written(published_file(about, self._places))
            if values.is_file():
                self._add(about.file, values)

    def _add_code(self, info: RunInfo) -> list[str]:
        """Returns the plugins. What a script or a notebook has defined becomes one."""
        plugins = {self._places.name(Path(plugin.path)): plugin.text for plugin in self._origin.plugins}
        if defined := [(position, entry) for position, entry in entries_named(info.cells) if not plugin_of(entry)]:
            writer = PluginWriter()
            for position, entry in defined:
                writer.register(position, entry)
            plugins[_DEFINITIONS] = writer.text
            for module in modules_imported(writer.text, Path.cwd()):
                self._add(self._places.name(Path(module.path)), module.text.encode())
            self.causes[f"the source for {_DEFINITIONS} could not be had"] += writer.missing
        for name, text in plugins.items():
            self._add(name, text.encode())
        return [name for name in plugins if name in self.contents]

    def _add_files_read(self, run: Run) -> None:
        cells = run.info.cells
        values = {value for cell in cells for value in cell.problem.parameters.values()}
        values |= {value for cell in cells for given in cell.parameters.values() for value in listed(given)}
        named = {self._places.name(Path(value)) for value in values if isinstance(value, str)}
        for name, digest in sorted({pair for cell in cells for pair in run.records.reads[cell.key]}):
            if name.startswith(METHOD) or name in self.contents or name in self.left_out:
                continue
            path = self._places.path(name)
            if name.startswith(f"{ELSEWHERE}/") or not (name in named or is_code_file(name) or self._is_data(path)):
                cause = _HIDDEN if _is_hidden(Path(name), path) else "it lies outside the study's folders, or is a link"
                self._leave_out(name, digest, cause)
            elif not path.is_file() or file_digest(path) != digest:
                self._leave_out(name, digest, "it has changed since it was read")
            else:
                self._add(name, path)

    def _is_data(self, path: Path) -> bool:
        """Whether it lies under the working folder, the config's or a plugin's. A link counts by where it leads."""
        path, home = path.resolve(), Path.home().resolve()
        folders = [Path(), self._places.base, *(Path(plugin.path).parent for plugin in self._origin.plugins)]
        for folder in map(Path.resolve, folders):
            is_private = folder == folder.parent or (home.is_relative_to(folder) and path.is_relative_to(home))
            if path.is_relative_to(folder) and not is_private and not _is_hidden(path.relative_to(folder), path):
                return True
        return False

    def _add(self, name: str, content: bytes | Path) -> None:
        if _is_hidden(Path(name), self._places.path(name)):
            cause = _HIDDEN
        elif isinstance(content, Path) and content.stat().st_size > MOST_BYTES:
            cause = f"it has over {MOST_BYTES // 10**6} MB"
        else:
            self.contents[name] = content
            return
        self._leave_out(name, sha256_of(self._places.path(name)) or "", cause)

    def _leave_out(self, name: str, digest: str, cause: str) -> None:
        self.left_out[name] = digest
        self.causes[cause].append(name)


def _is_hidden(name: Path, path: Path) -> bool:
    """Whether the file is, or a folder in its name. Windows and macOS also have a flag for that."""
    parts = [part for part in name.parts if part != ".."]
    for each in [path, *path.parents][: len(parts)]:
        facts = each.stat() if each.exists() and each != each.parent else None
        is_flagged_on_windows = getattr(facts, "st_file_attributes", 0) & stat.FILE_ATTRIBUTE_HIDDEN
        if is_flagged_on_windows or getattr(facts, "st_flags", 0) & stat.UF_HIDDEN:
            return True
    return any(part.startswith(".") for part in parts)


def copy_inputs(run: Run, origin: Origin, folder: Path, own: list[str]) -> tuple[Inputs, list[str], list[str]]:
    """`own` names the copies that an earlier run has made. Also returns those that are now needless, and notices."""
    copies, places, top = _Copies(run, origin), origin.places, folder / INPUTS
    originals = {places.path(name).resolve() for name in [origin.config_name, *copies.contents, *copies.left_out]}
    own = [name for name in own if (top / name).resolve() not in originals]

    keys = {cell.key for cell in run.info.cells}
    reads = [record for record in run.records.in_order if isinstance(record, Reads) and record.cell in keys]
    working = places.name(Path()) if any(record.uses_working_folder for record in reads) else "."
    # A name may lead up from the config's folder, so that folder is set as deep as they need.
    names = [*copies.contents, *files_named(run.info.config), working]
    depth = max(posixpath.normpath(name).split("/").count("..") for name in names)
    subfolder = _free_subfolder(top, ["study/" * depth + name for name in copies.contents], own)

    def inside(name: str) -> str:
        return posixpath.normpath(subfolder + "study/" * depth + name)

    files = {}
    for name, content in copies.contents.items():
        data = content.read_bytes() if isinstance(content, Path) else content
        write_file(top / inside(name), data)
        files[inside(name)] = hashlib.sha256(data).hexdigest()
    modules = [name for name in copies.contents if is_code_file(name) and name not in copies.plugins]
    on_path = [places.name(Path(entry)) for entry in sys.path]
    folders = [name for name in on_path if any(posixpath.dirname(module).startswith(name) for module in modules)]
    inputs = Inputs(
        config=inside(copies.config),
        plugins=list(map(inside, copies.plugins)),
        working_folder=inside(working),
        module_folders=list(dict.fromkeys(map(inside, folders))),
        files=files,
        not_copied={inside(name): digest for name, digest in copies.left_out.items()},
    )
    notices = [f"Copied into {top}: {', '.join(files)}."]
    notices += [f"Not copied, since {cause}: {', '.join(names)}." for cause, names in copies.causes.items() if names]
    return inputs, [name for name in own if name not in files], notices


def _free_subfolder(top: Path, names: list[str], own: list[str]) -> str:
    """None, unless a copy would then take the place of a file that is not ours."""

    def is_taken(name: str) -> bool:
        is_below_a_file = any((top / parent).is_file() for parent in Path(name).parents[:-1])
        return is_below_a_file or (name not in own and os.path.lexists(top / name))

    subfolders = (f"copies-{number}/" if number else "" for number in count())
    return next(each for each in subfolders if not any(is_taken(posixpath.normpath(each + name)) for name in names))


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
    data = config.model_dump(mode="json", exclude_defaults=True, exclude={"only"}, warnings=False)
    if not is_whole:
        data["only"] = [part.model_dump(exclude_unset=True) for part in parts]
    return yaml.safe_dump(data, sort_keys=False, allow_unicode=True, default_flow_style=None, width=120)
