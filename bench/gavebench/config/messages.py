"""Put a fault in a config into plain words, with its file, its line and its key."""

from pathlib import Path
from typing import Any, get_args

import yaml
from pydantic import BaseModel

from gavebench.config.schema import Config
from gavebench.config.yaml_tree import Location, line_of
from gavebench.errors import suggest

# The keys that are suggested within each form of a value. A form is known by its tag, which pydantic reports.
_KEYS_OF_FORMS = {
    "<grid>": ["start", "stop", "step", "formula"],
    "<formula>": ["formula"],
    "<file>": ["file"],
    "<uniform>": ["random", "normal", "seed", "z"],
    "<normal>": ["normal", "seed"],
}
_NOT_KEYS = ("<", "function-", "dict[")  # how those parts of pydantic's locations begin that the user has not typed


def describe(fault: Any) -> str:
    """Put one of pydantic's errors into plain words."""
    match fault["type"]:
        case "extra_forbidden":
            *section, key = fault["loc"]
            known_keys = _keys_at(tuple(section))
            return f"unknown key; {suggest(str(key), known_keys)}"
        case "missing":
            return "this key is required"
        case "model_type" | "dict_type":
            return "must be a set of `key: value` pairs"
        case "value_error":
            return str(fault["ctx"]["error"])
    demand = fault["msg"].replace("Input should", "must")
    if fault["input"] is None:
        return f"{demand}, but nothing is given"
    return f"{demand}, but {fault['input']!r:.60} is given"


def located(path: Path, tree: yaml.Node | None, at: Location, cause: object) -> str:
    """Write a message such as "study.yaml: line 4: tables[2].sizes: the cause"."""
    at = tuple(part for part in at if not str(part).startswith(_NOT_KEYS))
    line = "" if tree is None else f"line {line_of(tree, at)}"
    parts = [str(path), line, _key_text(at), str(cause)]
    return ": ".join(part for part in parts if part)


def _key_text(at: Location) -> str:
    """Write a location as in `tables[2].sizes`. The entries of a list are counted from 1."""
    text = ""
    for part in at:
        if isinstance(part, int):
            text += f"[{part + 1}]"
        else:
            text += f".{part}"
    return text.lstrip(".")


def _keys_at(at: Location) -> list[str]:
    """The keys that the schema allows at a location."""
    model: type[BaseModel] = Config
    for part in at:
        if part in _KEYS_OF_FORMS:
            return _KEYS_OF_FORMS[str(part)]
        if isinstance(part, str) and part in model.model_fields:
            model = _model_in(model.model_fields[part].annotation) or model
    return list(model.model_fields)


def _model_in(annotation: Any) -> type[BaseModel] | None:
    """The first model that a type mentions, as `list[Claim]` mentions `Claim`."""
    arguments = get_args(annotation)
    if not arguments and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    for argument in arguments:
        model = _model_in(argument)
        if model is not None:
            return model
    return None
