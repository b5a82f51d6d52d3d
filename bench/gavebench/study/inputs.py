"""A run's folder `inputs`: copies of all that the study was made from, and the way to run it from those."""

import hashlib
import os
import posixpath
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from dataclasses import dataclass
from pathlib import Path

import yaml

from gavebench.config.schema import Config, Selection
from gavebench.errors import InputError
from gavebench.files.sources import split_source
from gavebench.planning.file_names import files_named
from gavebench.planning.matching import published_file
from gavebench.store import Run
from gavebench.store.info import Inputs, RunInfo
from gavebench.store.outputs import INPUTS
from gavebench.store.records import Reads
from gavebench.system.saving import write_file
from gavebench.usercode.places import ELSEWHERE, Places
from gavebench.usercode.plugins import Plugin, modules_imported, plugin_of
from gavebench.usercode.reads import METHOD, file_digest
from gavebench.usercode.shipping import entries_named
from gavebench.usercode.source_text import PluginWriter

MOST_BYTES = 100_000_000  # of a file that is copied
_DEFINITIONS = "gavebench_definitions.py"


@dataclass(frozen=True)
class Origin:
    """Where a study's files are."""

    config_name: str
    places: Places
    plugins: tuple[Plugin, ...]


def copy_inputs(run: Run, origin: Origin, folder: Path, own_before: list[str]) -> tuple[Inputs, list[str]]:
    """Also returns notices. `own_before` names the copies that an earlier run has made, which may be replaced."""
    info, places, notices = run.info, origin.places, []
    contents: dict[str, bytes | Path] = {origin.config_name: config_text(info).encode()}
    for name in files_named(info.config):
        file, choices = split_source(str(places.path(name)))
        if Path(file).is_file():
            contents[name.removesuffix("".join(f":{choice}" for choice in choices))] = Path(file)
    if info.config.published and (file_of_values := published_file(info.config.published, places)).is_file():
        contents[info.config.published.file] = file_of_values

    plugins = {places.name(Path(plugin.path)): plugin.text for plugin in origin.plugins}
    writer = PluginWriter()
    if defined := [(position, entry) for position, entry in entries_named(info.cells) if not plugin_of(entry)]:
        for position, entry in defined:
            writer.register(position, entry)
        plugins[_DEFINITIONS] = writer.text
        for module in modules_imported(writer.text, Path.cwd()):
            contents[places.name(Path(module.path))] = module.text.encode()
        if writer.missing:
            notices.append(f"{INPUTS}/{_DEFINITIONS} lacks {', '.join(writer.missing)}, whose source could not be had.")
    contents |= {name: text.encode() for name, text in plugins.items()}

    not_copied, keys = {}, {cell.key for cell in info.cells}
    for name, digest in sorted({pair for key in keys for pair in run.records.reads[key]}):
        if name.startswith(METHOD) or name in contents:
            continue
        path = places.path(name)
        if not name.startswith(f"{ELSEWHERE}/") and path.is_file() and file_digest(path) == digest:
            contents[name] = path
        else:
            not_copied[name] = digest
            notices.append(f"{name} was not copied: it has changed, or it lies far from the study's folders.")

    reads = [record for record in run.records.in_order if isinstance(record, Reads) and record.cell in keys]
    working = places.name(Path()) if any(record.uses_working_folder for record in reads) else "."
    modules = [name for name in contents if name.endswith(".py") and name not in plugins]
    on_path = [places.name(Path(entry)) for entry in sys.path]
    # A name may lead up from the config's folder, so that folder is set as deep as they need.
    depth = max(posixpath.normpath(name).split("/").count("..") for name in [*contents, working])

    def inside(name: str) -> str:
        return posixpath.normpath("study/" * depth + name)

    files = {}
    for name, content in contents.items():
        target = folder / INPUTS / inside(name)
        if isinstance(content, Path) and content.stat().st_size > MOST_BYTES:
            not_copied[inside(name)] = _sha256(content)
            notices.append(
                f"{name} was not copied, since it has over {MOST_BYTES // 10**6} MB. run.json has its digest."
            )
            continue
        data = content.read_bytes() if isinstance(content, Path) else content
        if target.exists() and inside(name) not in own_before and target.read_bytes() != data:
            notices.append(f"{name} was not copied, since {target} is not gavebench's own file.")
            continue
        write_file(target, data)
        files[inside(name)] = hashlib.sha256(data).hexdigest()
    folders = [name for name in on_path if any(posixpath.dirname(module).startswith(name) for module in modules)]
    inputs = Inputs(
        config=inside(origin.config_name),
        plugins=list(map(inside, plugins)),
        working_folder=inside(working),
        module_folders=list(dict.fromkeys(map(inside, folders))),
        files=files,
        not_copied=not_copied,
    )
    return inputs, notices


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


@dataclass(frozen=True)
class Unpacked:
    """A run's inputs in a temporary folder, so that nothing can be written into the run's own."""

    top: Path
    config: Path
    plugins: list[Path]
    changed: list[str]
    """The copies that are not those which the run made."""

    def require_inside(self, name: str) -> Path:
        path = self.config.parent / name
        if not Path(os.path.abspath(split_source(str(path))[0])).is_relative_to(self.top):  # noqa: PTH100
            raise InputError(f"{name} lies outside the run's folder")
        return path

    def check(self, config: Config) -> None:
        for name in files_named(config):
            self.require_inside(name)


@contextmanager
def unpacked(info: RunInfo, folder: Path) -> Iterator[Unpacked]:
    """Within the block, the working folder and the import path are as the run had them."""
    inputs, source = info.inputs or Inputs(config="study.yaml"), folder.resolve() / INPUTS
    with tempfile.TemporaryDirectory(prefix="gavebench-", ignore_cleanup_errors=True) as scratch:
        top, changed = Path(scratch).resolve() / INPUTS, []

        def inside(name: str) -> Path:
            if not (source / name).resolve().is_relative_to(source) or not (top / name).resolve().is_relative_to(top):
                raise InputError(f"{folder / 'run.json'}: inputs: {name} lies outside the run's folder")
            return (top / name).resolve()

        for name, digest in (inputs.not_copied | inputs.files).items():
            if name in inputs.not_copied and name.startswith(("..", ELSEWHERE)):
                continue
            inside(name).parent.mkdir(parents=True, exist_ok=True)
            if (source / name).is_file():
                shutil.copyfile(source / name, inside(name))
            if name in inputs.files and not (inside(name).is_file() and _sha256(inside(name)) == digest):
                changed.append(name)
        if info.inputs is None:
            write_file(inside(inputs.config), config_text(info))
        inside(inputs.working_folder).mkdir(parents=True, exist_ok=True)
        found = Unpacked(top, inside(inputs.config), list(map(inside, inputs.plugins)), changed)
        path_before = list(sys.path)
        sys.path[:] = [
            *(str(Path(entry).absolute()) for entry in sys.path),
            *(str(inside(name)) for name in inputs.module_folders),
        ]
        try:
            with chdir(inside(inputs.working_folder)):
                yield found
        finally:
            sys.path[:] = path_before


def code_files(info: RunInfo) -> list[str]:
    """Those that `--run-code` may run."""
    inputs = info.inputs or Inputs(config="")
    names = dict.fromkeys(
        [*inputs.plugins, *(name for name in inputs.files if name.endswith((".py", ".pyc", ".so", ".pyd")))]
    )
    return [f"{INPUTS}/{name}" for name in names]


def _sha256(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
