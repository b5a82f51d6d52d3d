"""A config file, and errors that point into it."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args

import numpy as np
from pydantic import BaseModel, ValidationError

from gavebench.config.schema import Config
from gavebench.config.yaml_tree import DEEPEST, Location, read_yaml
from gavebench.errors import InputError, blaming, suggest

_KEYS_OF_FORMS = {
    "<grid>": ["start", "stop", "step", "formula"],
    "<formula>": ["formula"],
    "<file>": ["file"],
    "<uniform>": ["random", "normal", "seed", "z"],
    "<normal>": ["normal", "seed"],
}
_PACKAGE = Path(__file__).parents[1]
SHIPPED = _PACKAGE / "configs" if (_PACKAGE / "configs").is_dir() else _PACKAGE.parents[1] / "configs"


@dataclass(frozen=True)
class ConfigFile:
    path: Path
    config: Config
    lines: dict[Location, int]
    """Empty for a config that was given as a dictionary."""

    def error(self, at: Location, cause: object) -> InputError:
        return InputError(_locate(self.path, self.lines, at, cause))

    @contextmanager
    def blaming(self, at: Location, prefix: str = "") -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise self.error(at, f"{prefix}{error}") from None


def shipped_configs() -> dict[str, Path]:
    return {path.stem: path for path in sorted(SHIPPED.glob("*.yaml"))}


def load_config(given: str | os.PathLike[str] | Mapping[str, Any]) -> ConfigFile:
    """From a file, a shipped config's name or a dictionary."""
    if isinstance(given, Mapping):
        return _validated(Path("config"), _as_read(given, depth=0), {})
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"a config is a path, the name of a shipped one or a dictionary, not {type(given).__name__}")
    path = Path(given)
    if not path.is_file():
        path = shipped_configs().get(str(given), path)
    with blaming(path):
        data, lines = read_yaml(path)
    return _validated(path, data, lines)


def _as_read(value: Any, depth: int) -> Any:
    """A dictionary's values as YAML would give them, so that one schema serves both."""
    if depth > DEEPEST:
        raise InputError(f"config: nested more than {DEEPEST} levels deep")
    if isinstance(value, Mapping):
        return {str(key): _as_read(each, depth + 1) for key, each in value.items()}
    if isinstance(value, list | tuple | range) or (isinstance(value, np.ndarray) and value.ndim):
        return [_as_read(each, depth + 1) for each in value]
    if isinstance(value, float):
        return f"{value:.15g}"  # NumPy's ranges give 0.30000000000000004
    if isinstance(value, str | int | np.generic | os.PathLike):
        return str(value)
    if callable(value):
        raise InputError(f"config: it holds {value!r}. Register that, and give its name: a config holds only data")
    return value


def _validated(path: Path, data: Any, lines: dict[Location, int]) -> ConfigFile:
    try:
        return ConfigFile(path, Config.model_validate(data), lines)
    except ValidationError as error:
        # A misspelt key also makes its right spelling "missing", so the unknown keys go first.
        faults = sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")[:10]
        raise InputError("\n".join(_locate(path, lines, fault["loc"], describe(fault)) for fault in faults)) from None


def describe(fault: Any) -> str:
    """One of pydantic's errors, in plain words."""
    match fault["type"]:
        case "extra_forbidden":
            return f"unknown key; {suggest(str(fault['loc'][-1]), _keys_at(fault['loc'][:-1]))}"
        case "missing":
            return "this key is required"
        case "model_type" | "dict_type":
            return "must be a set of `key: value` pairs"
        case "value_error":
            return str(fault["ctx"]["error"])
    given = "nothing" if fault["input"] is None else f"{fault['input']!r:.60}"
    return f"{fault['msg'].replace('Input should', 'must')}, but {given} is given"


def _locate(path: Path, lines: dict[Location, int], at: Location, cause: object) -> str:
    at = tuple(part for part in at if not str(part).startswith(("<", "function-", "dict[")))
    # One value given in a list's place has no index in the file.
    found: Location = ()
    for part in at:
        found = (*found, part) if (*found, part) in lines else found
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in at).lstrip(".")
    line = f"line {lines[found]}" if lines else ""
    return ": ".join(filter(None, [str(path), line, key, str(cause)]))


def _keys_at(at: Location) -> list[str]:
    model: type[BaseModel] = Config
    for part in at:
        if part in _KEYS_OF_FORMS:
            return _KEYS_OF_FORMS[str(part)]
        if isinstance(part, str) and part in model.model_fields:
            model = _model_in(model.model_fields[part].annotation) or model
    return list(model.model_fields)


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if not get_args(annotation):
        return annotation if isinstance(annotation, type) and issubclass(annotation, BaseModel) else None
    return next(filter(None, map(_model_in, get_args(annotation))), None)
