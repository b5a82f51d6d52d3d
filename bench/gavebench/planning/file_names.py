"""List the files that a config names, and give them names that hold no path of this machine."""

import os
import sys
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from gavebench.config.loading import ConfigFile
from gavebench.config.schema import Config
from gavebench.config.values import File
from gavebench.files.extracts import EXTRACT
from gavebench.files.sources import split_source
from gavebench.usercode.origins import is_library_file
from gavebench.usercode.places import Places
from gavebench.usercode.plugins import Plugin


def files_named(config: Config) -> list[str]:
    """List each file once, by its name from the config's folder. A choice may follow the name, as in `data.mat:A`."""
    names: list[str] = []

    def note(name: str) -> str:
        names.append(name)
        return name

    _renamed(config, note)
    return list(dict.fromkeys(names))


def problems_named(config: Config) -> list[dict[str, str]]:
    """List the `files` of each problem that comes from files."""
    problems = []
    for number in config.numbers:
        for case in config.table(number).by_case.values():
            if case.files and case.files not in problems:
                problems.append(case.files)
    return problems


def matrices_named(config: Config) -> list[str]:
    """List the files that are the values of methods' parameters."""
    names = []
    for number in config.numbers:
        for method in config.table(number).methods:
            names += [value.file for value in method.parameters.values() if isinstance(value, File)]
    return list(dict.fromkeys(names))


def places_of(source: ConfigFile, plugins: Iterable[Plugin]) -> Places:
    """Find the folders in which the study's data and code lie."""
    base = source.path.parent
    folders = []
    without_shared_files = source.config.model_copy(update={"share": []})
    for name in files_named(without_shared_files):
        file = split_source(str(base / name)).file
        folders.append(Path(file).parent)
    folders += [Path(plugin.path).parent for plugin in plugins]
    folders.append(Path())  # the working folder
    folders += [Path(entry) for entry in sys.path if not is_library_file(entry)]
    # These come last, so that sharing a file gives no other file a new name.
    folders += [(base / name).parent for name in source.config.share]
    return Places.of(base, folders)


def with_relative_names(source: ConfigFile, places: Places) -> ConfigFile:
    """Return the same config, with each file named as `places` names it. Refuse a shared file that is not there."""
    base = source.path.parent

    def relative(name: str) -> str:
        written_path = str(base / name)
        file, choices = split_source(written_path)
        if not Path(file).is_file():
            return name
        is_extract = not written_path.startswith(file)
        if is_extract:
            file = file.removesuffix(EXTRACT)
        return ":".join([places.name(Path(file)), *choices])

    config = _renamed(source.config, relative)
    for position, name in enumerate(config.share):
        if places.path(name).is_dir():
            raise source.error(("share", position), f"{name} is a folder; list each file that may be sent")
        if not places.path(name).is_file():
            raise source.error(("share", position), f"there is no file {name}. Names are relative to the config")
    return replace(source, config=config)


def _renamed(config: Config, rename: Callable[[str], str]) -> Config:
    """Apply `rename` to the name of each file. A parameter that is a file's absolute path is made relative too."""

    def visit(value: Any, key: str) -> Any:
        if isinstance(value, list):
            return [visit(item, key) for item in value]
        if isinstance(value, dict):
            # The user chooses the keys under `files` and `parameters`, so those keys say nothing about their values.
            if key == "files":
                return {role: visit(name, "file") for role, name in value.items()}
            if key == "parameters":
                return {name: visit(values, "value") for name, values in value.items()}
            return {inner_key: visit(inner, inner_key) for inner_key, inner in value.items()}
        if key in ("file", "share"):
            return rename(value.replace("\\", "/"))
        if key == "value" and _is_absolute_file(value):
            return _from_working_folder(value)
        return value

    data = config.model_dump(mode="json", exclude_unset=True, warnings=False)
    return Config.model_validate(visit(data, key=""))


def _is_absolute_file(value: object) -> bool:
    if not isinstance(value, str):
        return False
    return Path(value).is_absolute() and os.path.isfile(value)  # noqa: PTH113  (Path fails on a very long text)


def _from_working_folder(path: str) -> str:
    """Name a file from the working folder, since the user's code opens it from there. A distant file keeps its path."""
    places = Places.of(Path(), [])
    if places.is_near(Path(path)):
        return places.name(Path(path))
    return path
