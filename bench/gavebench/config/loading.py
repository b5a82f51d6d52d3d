"""Load a config from a file or a dictionary, and check each key against the schema."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import yaml
from pydantic import ValidationError

from gavebench.config.messages import describe, located
from gavebench.config.schema import Config, TableConfig
from gavebench.config.yaml_tree import Location, plain_data, read_yaml
from gavebench.errors import InputError, blaming

ConfigSource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]
"""A file, the name of a shipped config, or the same keys as a dictionary."""

_MOST_FAULTS = 10  # in one message
_PACKAGE = Path(__file__).parents[1]
# An installed package holds the configs. In the repository they lie at the top.
SHIPPED = _PACKAGE / "configs" if (_PACKAGE / "configs").is_dir() else _PACKAGE.parents[1] / "configs"
PAPERS_VALUES = SHIPPED / "published.csv"


@dataclass(frozen=True)
class TableEntry:
    """One entry of a config's `tables`, and where it stands."""

    number: int
    at: Location
    written: TableConfig
    """The entry alone."""
    settings: TableConfig
    """The entry, with the study's value for each key that it does not give."""

    def location_of(self, key: str) -> Location:
        """Where the config gives this table's value of a key: in the table, or at the top level."""
        if key in self.written.model_fields_set:
            return (*self.at, key)
        return (key,)


@dataclass(frozen=True)
class ConfigFile:
    """A config that fits the schema. It makes errors that name its file, a line and a key."""

    path: Path
    config: Config
    tree: yaml.Node | None
    """The YAML, which knows the lines. None for a config that was given as a dictionary."""

    @cached_property
    def tables(self) -> dict[int, TableEntry]:
        """The tables by their numbers."""
        tables = {}
        for index, number in enumerate(self.config.numbers):
            tables[number] = TableEntry(number, ("tables", index), self.config.tables[index], self.config.table(number))
        return tables

    def error(self, at: Location, cause: object) -> InputError:
        """Make an error about the key at a location."""
        return InputError(located(self.path, self.tree, at, cause))

    @contextmanager
    def blaming(self, at: Location, prefix: str = "") -> Iterator[None]:
        """Turn any bad input in the block into an error about the key at a location."""
        try:
            yield
        except InputError as error:
            raise self.error(at, f"{prefix}{error}") from None


def shipped_configs() -> dict[str, Path]:
    """The configs that come with gavebench, by name."""
    return {path.stem: path for path in sorted(SHIPPED.glob("*.yaml"))}


def load_config(given: ConfigSource) -> ConfigFile:
    """Load a file, a shipped config or a dictionary. Nothing that the config names is looked up or opened."""
    if isinstance(given, Mapping):
        try:
            data = _as_in_yaml(given)
        except RecursionError:
            raise InputError("config: it is nested too deeply, or it holds itself") from None
        return _validated(Path("config"), data, tree=None)

    if not isinstance(given, str | os.PathLike):
        raise InputError(f"a config is a path, the name of a shipped one or a dictionary, not {type(given).__name__}")
    path = Path(given)
    if not path.is_file():
        path = shipped_configs().get(str(given), path)
    with blaming(path):
        tree = read_yaml(path)
        data = plain_data(tree)
    return _validated(path, data, tree)


def _as_in_yaml(value: Any) -> Any:
    """Turn a dictionary's values into those that YAML would give, so that one schema serves both."""
    if isinstance(value, Mapping):
        return {str(key): _as_in_yaml(item) for key, item in value.items()}
    is_array = isinstance(value, np.ndarray) and value.ndim > 0
    if is_array or isinstance(value, list | tuple | range):
        return [_as_in_yaml(item) for item in value]
    if isinstance(value, float):
        return f"{value:.15g}"  # NumPy's ranges give 0.30000000000000004
    if isinstance(value, str | int | np.generic | os.PathLike):
        return str(value)
    if callable(value):
        raise InputError(f"config: it holds {value!r}. Register that, and give its name: a config holds only data")
    return value


def _validated(path: Path, data: Any, tree: yaml.Node | None) -> ConfigFile:
    try:
        config = Config.model_validate(data)
    except ValidationError as error:
        # A misspelt key also makes its right spelling "missing", so the unknown keys go first.
        unknown_keys = [fault for fault in error.errors() if fault["type"] == "extra_forbidden"]
        other_faults = [fault for fault in error.errors() if fault["type"] != "extra_forbidden"]
        faults = unknown_keys + other_faults
        messages = [located(path, tree, fault["loc"], describe(fault)) for fault in faults[:_MOST_FAULTS]]
        raise InputError("\n".join(messages)) from None
    return ConfigFile(path, config, tree)
