"""The files that a config names."""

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
    """Relative to the config, each perhaps with a choice after a colon."""
    names: list[str] = []

    def note(name: str) -> str:
        names.append(name)
        return name

    _renamed(config, note)
    return list(dict.fromkeys(names))


def problems_named(config: Config) -> list[dict[str, str]]:
    """The `files` of each case that has any."""
    found = []
    for number in config.numbers:
        for table in config.table(number).by_case.values():
            if table.files and table.files not in found:
                found.append(table.files)
    return found


def matrices_named(config: Config) -> list[str]:
    """The files that are the values of methods' parameters."""
    methods = [method for number in config.numbers for method in config.table(number).methods]
    values = [value for method in methods for value in method.parameters.values()]
    return list(dict.fromkeys(value.file for value in values if isinstance(value, File)))


def with_relative_names(source: ConfigFile, plugins: Iterable[Plugin]) -> tuple[ConfigFile, Places]:
    """The same config with no path of this machine in it, and what its names now refer to."""
    base = source.path.parent
    data = files_named(source.config.model_copy(update={"share": []}))
    folders = [Path(split_source(str(base / name))[0]).parent for name in data]
    folders += [Path(plugin.path).parent for plugin in plugins]
    folders += [Path(), *(Path(entry) for entry in sys.path if not is_library_file(entry))]
    # These come last, so that sharing a file gives no other file a new name.
    folders += [(base / name).parent for name in source.config.share]
    places = Places.of(base, folders)

    def relative(name: str) -> str:
        file, choices = split_source(str(base / name))
        if not Path(file).is_file():
            return name
        if not str(base / name).startswith(file):
            file = file.removesuffix(EXTRACT)
        return ":".join([places.name(Path(file)), *choices])

    config = _renamed(source.config, relative)
    for position, name in enumerate(config.share):
        if places.path(name).is_dir():
            raise source.error(("share", position), f"{name} is a folder; list each file that may be sent")
        if not places.path(name).is_file():
            raise source.error(("share", position), f"there is no file {name}. Names are relative to the config")
    return replace(source, config=config), places


def _renamed(config: Config, rename: Callable[[str], str]) -> Config:
    def visit(value: Any, key: str) -> Any:
        if key == "files" and isinstance(value, dict):
            return {role: visit(name, "file") for role, name in value.items()}
        if key == "parameters" and isinstance(value, dict):
            return {name: visit(each, "value") for name, each in value.items()}
        if isinstance(value, dict):
            return {name: visit(each, name) for name, each in value.items()}
        if isinstance(value, list):
            return [visit(each, key) for each in value]
        if key in ("file", "share"):
            return rename(value.replace("\\", "/"))
        if key == "value" and isinstance(value, str) and Path(value).is_absolute() and os.path.isfile(value):  # noqa: PTH113
            return _from_working_folder(value)
        return value

    return Config.model_validate(visit(config.model_dump(mode="json", exclude_unset=True, warnings=False), ""))


def _from_working_folder(path: str) -> str:
    """The user's code opens it, so it must lead there from the working folder. A distant file keeps its path."""
    places = Places.of(Path(), [])
    return places.name(Path(path)) if places.is_near(Path(path)) else path
