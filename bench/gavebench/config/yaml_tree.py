"""Read YAML as a tree that knows the line of every value, and turn that tree into plain data.

Every scalar stays a string, and the schema decides what it means. So `1e-7` is a number, a label `no` is
not False, and no tag can build an object.
"""

from pathlib import Path
from typing import Any, TypeAlias

import yaml

from gavebench.errors import InputError
from gavebench.files.text import read_text

Location: TypeAlias = tuple[str | int, ...]
"""The keys and list indices that lead to a value, such as ("tables", 0, "sizes")."""

_MOST_BYTES = 1_000_000  # of the file
_MOST_VALUES = 100_000  # once the aliases are expanded
_PLAIN_TAGS = {
    f"tag:yaml.org,2002:{tag}"
    for tag in ("str", "int", "float", "bool", "null", "map", "seq", "timestamp", "value", "merge")
}
_MERGE_KEY = "<<"  # its value is a set of keys to inherit
_NO_BREAK_SPACE = "\xa0"  # text that is copied from a web page may have it
_NOT_DECODED = "\ufffd"  # stands for bytes that are no Unicode


def read_yaml(path: Path) -> yaml.Node:
    """Parse a file, and return the root of its tree."""
    text = read_text(path, _MOST_BYTES).replace(_NO_BREAK_SPACE, " ")
    try:
        loader = yaml.SafeLoader(text)
        root = loader.get_single_node()
    except yaml.MarkedYAMLError as error:
        raise InputError(_describe_syntax_error(error)) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError(f"line {line}: a control character") from None
    except RecursionError:
        raise InputError(f"line {loader.line + 1}: nested too deeply") from None
    if root is None:
        raise InputError("the file is empty")
    return root


def _describe_syntax_error(error: yaml.MarkedYAMLError) -> str:
    line = error.problem_mark.line + 1 if error.problem_mark else 1
    if "'\\t'" in str(error.problem):
        return f"line {line}: a tab; YAML takes only spaces here"
    if error.context_mark:
        return f"line {line}: {error.problem} ({error.context}, from line {error.context_mark.line + 1})"
    return f"line {line}: {error.problem}"


def line_of(root: yaml.Node, at: Location) -> int:
    """Find the line of the key or the list entry at a location.

    A part of the location that the file lacks is passed over. For example, one value in a list's place has no index.
    """
    node = root
    line = _line(root)
    for part in at:
        if isinstance(node, yaml.SequenceNode) and isinstance(part, int) and part < len(node.value):
            node = node.value[part]
            line = _line(node)
        elif isinstance(node, yaml.MappingNode):
            for key, value in node.value:
                if key.value == part:
                    node = value
                    line = _line(key)
    return line


def _line(node: yaml.Node) -> int:
    return node.start_mark.line + 1


def plain_data(root: yaml.Node) -> Any:
    """Turn a tree into dictionaries, lists, strings and None."""
    builder = _Builder()
    try:
        return builder.build(root)
    except RecursionError:
        raise InputError(f"line {builder.line}: nested too deeply, or aliases expand without end") from None


class _Builder:
    """Builds the data, and counts the values. A few lines of aliases can stand for billions of them."""

    def __init__(self) -> None:
        self.line = 1
        """The line of the last value that was reached."""
        self._value_count = 0

    def build(self, node: yaml.Node) -> Any:
        self.line = _line(node)
        self._value_count += 1
        if self._value_count > _MOST_VALUES:
            raise InputError(f"line {self.line}: aliases expand beyond {_MOST_VALUES:,} values")
        if node.tag not in _PLAIN_TAGS:
            raise InputError(f"line {self.line}: the tag {node.tag} is not allowed; a config holds only data")
        if isinstance(node, yaml.SequenceNode):
            return self._list(node)
        if isinstance(node, yaml.MappingNode):
            return self._dictionary(node)
        if _NOT_DECODED in node.value:
            raise InputError(f"line {self.line}: this is not UTF-8 text; save the file as UTF-8")
        if node.tag.endswith(":null"):
            return None
        return node.value

    def _list(self, node: yaml.SequenceNode) -> list[Any]:
        return [self.build(item) for item in node.value]

    def _dictionary(self, node: yaml.MappingNode) -> dict[str, Any]:
        values: dict[str, Any] = {}
        key_lines: dict[str, int] = {}
        for key, value in node.value:
            line = _line(key)
            if not isinstance(key, yaml.ScalarNode):
                raise InputError(f"line {line}: a key must be a plain name")
            name = key.value
            if name in key_lines:
                raise InputError(f"line {line}: duplicate key {name!r}, first given on line {key_lines[name]}")
            key_lines[name] = line
            values[name] = self.build(value)

        if isinstance(values.get(_MERGE_KEY), dict):
            inherited = values.pop(_MERGE_KEY)
            return inherited | values
        return values
