"""The files that a config names."""

import os
import sys
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from gavebench.config.loading import ConfigFile
from gavebench.config.schema import Config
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


def with_relative_names(source: ConfigFile, plugins: Iterable[Plugin]) -> tuple[ConfigFile, Places]:
    """The same config with no path of this machine in it, and what its names now refer to."""
    base = source.path.parent
    folders = [Path(split_source(str(base / name))[0]).parent for name in files_named(source.config)]
    folders += [Path(plugin.path).parent for plugin in plugins]
    folders += [Path(), *(Path(entry) for entry in sys.path if not is_library_file(entry))]
    places = Places.of(base, folders)

    def relative(name: str) -> str:
        file, choices = split_source(str(base / name))
        return ":".join([places.name(Path(file)), *choices]) if Path(file).is_file() else name

    return replace(source, config=_renamed(source.config, relative)), places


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
        if key == "file":
            return rename(value.replace("\\", "/"))
        if key == "value" and isinstance(value, str) and Path(value).is_absolute() and os.path.isfile(value):  # noqa: PTH113
            return _from_working_folder(value)
        return value

    return Config.model_validate(visit(config.model_dump(mode="json", exclude_unset=True, warnings=False), ""))


def _from_working_folder(path: str) -> str:
    """The user's code opens it, so it must lead there from the working folder. A distant file keeps its path."""
    places = Places.of(Path(), [])
    return places.name(Path(path)) if places.is_near(Path(path)) else path
