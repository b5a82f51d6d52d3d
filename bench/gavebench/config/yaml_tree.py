"""YAML to plain data, with the line of every value.

Every scalar stays a string, and the schema decides what it means. So `1e-7` is a number, a label `no` is
not False, and no tag can build an object.
"""

from pathlib import Path
from typing import Any, TypeAlias

import yaml

from gavebench.errors import InputError
from gavebench.files.text import read_text

Location: TypeAlias = tuple[str | int, ...]
_MOST_BYTES = 1_000_000
_MOST_VALUES = 100_000
DEEPEST = 20
_PLAIN_TAGS = {
    f"tag:yaml.org,2002:{tag}"
    for tag in ("str", "int", "float", "bool", "null", "map", "seq", "timestamp", "value", "merge")
}


def read_yaml(path: Path) -> tuple[Any, dict[Location, int]]:
    text = read_text(path, _MOST_BYTES).replace("\xa0", " ")
    try:
        _refuse_deep_nesting(text)
        root = yaml.compose(text, yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        found, start = error.problem_mark, error.context_mark
        line = found.line + 1 if found else 1
        opened = f" ({error.context}, from line {start.line + 1})" if start else ""
        cause = "a tab; YAML takes only spaces here" if "'\\t'" in str(error.problem) else f"{error.problem}{opened}"
        raise InputError(f"line {line}: {cause}") from None
    except yaml.reader.ReaderError as error:
        raise InputError(f"line {text.count(chr(10), 0, error.position) + 1}: a control character") from None
    if root is None:
        raise InputError("the file is empty")
    builder = _Builder()
    return builder.build(root, ()), builder.lines


def _refuse_deep_nesting(text: str) -> None:
    depth = 0
    for event in yaml.parse(text, yaml.SafeLoader):
        if isinstance(event, yaml.CollectionStartEvent):
            depth += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            depth -= 1
        if depth > DEEPEST:
            line = event.start_mark.line + 1 if event.start_mark else 1
            raise InputError(f"line {line}: nested more than {DEEPEST} levels deep")


class _Builder:
    def __init__(self) -> None:
        self.lines: dict[Location, int] = {}
        self._visits = 0

    def build(self, node: yaml.Node, at: Location) -> Any:
        line = node.start_mark.line + 1
        self.lines.setdefault(at, line)
        self._visits += 1
        if self._visits > _MOST_VALUES or len(at) > DEEPEST:
            raise InputError(f"line {line}: aliases expand beyond {_MOST_VALUES:,} values or {DEEPEST} levels")
        if node.tag not in _PLAIN_TAGS:
            raise InputError(f"line {line}: the tag {node.tag} is not allowed; a config holds only data")
        if isinstance(node, yaml.SequenceNode):
            return [self.build(item, (*at, index)) for index, item in enumerate(node.value)]
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, at)
        if "\ufffd" in node.value:
            raise InputError(f"line {line}: this is not UTF-8 text; save the file as UTF-8")
        return None if node.tag.endswith(":null") else node.value

    def _mapping(self, node: yaml.MappingNode, at: Location) -> dict[str, Any]:
        own: dict[str, Any] = {}
        for key, value in node.value:
            line = key.start_mark.line + 1
            if not isinstance(key, yaml.ScalarNode):
                raise InputError(f"line {line}: a key must be a plain name")
            if key.value in own:
                first = self.lines[*at, key.value]
                raise InputError(f"line {line}: duplicate key {key.value!r}, first given on line {first}")
            self.lines[*at, key.value] = line
            own[key.value] = self.build(value, (*at, key.value))
        inherited = own.pop("<<") if isinstance(own.get("<<"), dict) else {}
        return inherited | own
