"""A digest of what a worker is sent for a user's method, test or measure. `reads.py` has what it then reads.

Comments, docstrings and layout are not part of it.
"""

import ast
import hashlib
import linecache
import re
import secrets
import sys
from functools import lru_cache
from types import CodeType, SimpleNamespace
from typing import Any, TypeVar

from gavebench.registry import Registered
from gavebench.system.digests import syntax_digest, syntax_text
from gavebench.usercode.pickling import Pickler, user_modules_by_value
from gavebench.usercode.plugins import plugin_of, plugin_text

# What Python and numba write into a module, class or function, and which says nothing of what it does.
_BOOKKEEPING = {
    *("__doc__", "__file__", "__path__", "__cached__", "__spec__", "__loader__", "__firstlineno__", "__slotnames__"),
    *("__static_attributes__", "__warningregistry__", "__annotations_cache__", "_abc_impl", "uuid"),
}


class Digests:
    """Each is taken once, before the study runs any of the code."""

    def __init__(self) -> None:
        self._found: dict[int, str] = {}

    def of(self, entry: Registered) -> str:
        """Empty for what is built in."""
        if entry.is_built_in:
            return ""
        if id(entry.definition) not in self._found:
            plugin = plugin_of(entry)
            self._found[id(entry.definition)] = syntax_digest(plugin.text) if plugin else value_digest(entry.definition)
        return self._found[id(entry.definition)]


def value_digest(value: Any) -> str:
    """Of its pickle. One that cannot be made gives a random digest, so that its work is always done again."""
    for with_modules in (True, False):  # as in `pickling.dumps`
        digest = hashlib.sha256()
        try:
            with user_modules_by_value(with_modules):
                _CanonicalPickler(SimpleNamespace(write=digest.update), protocol=5).dump(value)
        except Exception:  # pickling runs the objects' own code
            continue
        return digest.hexdigest()[:16]
    return secrets.token_hex(8)


def syntax_node(code: CodeType) -> ast.AST | None:
    """The function or lambda that this was compiled from, where its source can be had and leaves no doubt."""
    found = []
    for node in ast.walk(syntax_tree(code.co_filename)):
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
            name, line = node.name, min(each.lineno for each in [node, *node.decorator_list])
        elif isinstance(node, ast.Lambda):
            name, line = "<lambda>", node.lineno
        else:
            continue
        if (name, line) == (code.co_name, code.co_firstlineno):
            found.append(node)
    return found[0] if len(found) == 1 else None


def syntax_tree(file: str) -> ast.Module:
    """Of a file, or of a notebook's cell. Empty if there is no source."""
    linecache.checkcache(file)
    return _parsed("".join(linecache.getlines(file)))


@lru_cache(maxsize=16)
def _parsed(source: str) -> ast.Module:
    try:
        return ast.parse(source)
    except (SyntaxError, ValueError):
        return ast.parse("")


class _CanonicalPickler(Pickler):
    """Writes equal values as equal bytes, in every process. What it writes is never loaded."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._dictionaries: dict[int, tuple[dict[Any, Any], dict[Any, Any]]] = {}

    def persistent_id(self, value: Any) -> Any:
        if type(value) is str:
            return sys.intern(value)  # pickle refers back to a repeated object, and not to an equal one
        if type(value) in (set, frozenset):
            return ["set", *sorted(value, key=repr)]
        if type(value) is dict:
            if id(value) not in self._dictionaries:  # one copy of each, since it may hold itself
                copy = {name: each for name, each in value.items() if name not in _BOOKKEEPING}
                self._dictionaries[id(value)] = value, copy
            return self._dictionaries[id(value)][1]
        if isinstance(value, CodeType):
            if (node := syntax_node(value)) is not None:
                return syntax_text(node)
            return [value.co_code, value.co_exceptiontable, value.co_names, value.co_varnames, *value.co_consts]
        if isinstance(value, type) and (text := plugin_text(value.__module__)) is not None:
            return [value.__qualname__, syntax_digest(text)]
        return None

    def reducer_override(self, value: Any) -> Any:
        reduced = super().reducer_override(value)
        if not isinstance(value, type | TypeVar) or reduced is NotImplemented:
            return reduced
        make, arguments, *state = reduced  # cloudpickle gives each class a random name
        return make, tuple(each for each in arguments if not _is_random_name(each)), *state


def _is_random_name(value: Any) -> bool:
    return isinstance(value, str) and re.fullmatch("[0-9a-f]{32}", value) is not None
