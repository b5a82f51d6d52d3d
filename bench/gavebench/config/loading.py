"""A config file, and errors that point into it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from gavebench.config.schema import Config
from gavebench.config.yaml_tree import Location, read_yaml
from gavebench.errors import InputError, suggest

_PACKAGE = Path(__file__).parents[1]
SHIPPED = _PACKAGE / "configs" if (_PACKAGE / "configs").is_dir() else _PACKAGE.parents[1] / "configs"


@dataclass(frozen=True)
class ConfigFile:
    path: Path
    config: Config
    lines: dict[Location, int]

    def error(self, at: Location, cause: object) -> InputError:
        return InputError(_locate(self.path, self.lines, at, cause))

    @contextmanager
    def blaming(self, at: Location, prefix: str = "") -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise self.error(at, f"{prefix}{error}") from None


def load_config(path: Path) -> ConfigFile:
    try:
        data, lines = read_yaml(path)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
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
    at = tuple(part for part in at if part not in ("<grid>", "<list>", "<fixed>"))
    # One value given in a list's place has no index in the file.
    found: Location = ()
    for part in at:
        found = (*found, part) if (*found, part) in lines else found
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in at).lstrip(".")
    return f"{path}: line {lines[found]}: {key + ': ' if key else ''}{cause}"


def _keys_at(at: Location) -> list[str]:
    model: type[BaseModel] = Config
    for part in at:
        if isinstance(part, str) and part in model.model_fields:
            model = _model_in(model.model_fields[part].annotation) or model
    return list(model.model_fields)


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if not get_args(annotation):
        return annotation if isinstance(annotation, type) and issubclass(annotation, BaseModel) else None
    return next(filter(None, map(_model_in, get_args(annotation))), None)
