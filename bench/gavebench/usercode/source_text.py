"""What a script or a notebook has defined, written out as a plugin. It is as whole as the source allows."""

import ast
import inspect
import linecache
import sys
import textwrap
from enum import Enum
from functools import partial
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from gavebench.registry import Registered
from gavebench.usercode.identity import syntax_node, syntax_tree
from gavebench.usercode.origins import is_library_file
from gavebench.usercode.plugins import REGISTRIES

_HEADING = '"""Written by gavebench from the definitions in a script or a notebook."""\n\nimport gavebench'
_MOST_ENTRIES = 10_000


class _NoSourceError(Exception):
    pass


class PluginWriter:
    def __init__(self) -> None:
        self.missing: list[str] = []
        """The names whose source or value could not be had."""
        self._imports: dict[str, None] = {}
        self._statements: list[str] = []
        self._names: set[str] = set()
        self._globals: dict[str, Any] = dict(vars(sys.modules["__main__"]))

    def register(self, position: int, entry: Registered) -> None:
        noun = REGISTRIES[position].noun
        label = "" if noun == "test" else f", label={entry.label!r}"
        try:
            definition = self._expression(entry.definition)
            self._statements.append(f"gavebench.register_{noun}({entry.name!r}{label})({definition})")
        except _NoSourceError:
            self._lack(entry.name)

    @property
    def text(self) -> str:
        return "\n\n\n".join(["\n".join([_HEADING, *self._imports]), *self._statements]) + "\n"

    def _lack(self, name: str) -> None:
        self.missing.append(name)
        self._statements.append(f"# The source or the value of {name!r} could not be had.")

    def _expression(self, value: Any) -> str:
        if isinstance(value, np.ndarray | np.generic) and value.size <= _MOST_ENTRIES:
            self._imports["import numpy"] = None
            return f"numpy.array({self._expression(value.tolist())}, dtype={value.dtype.name!r})"
        if isinstance(value, partial):
            self._imports["import functools"] = None
            keywords = [f"{name}={self._expression(each)}" for name, each in value.keywords.items()]
            return f"functools.partial({', '.join([*map(self._expression, (value.func, *value.args)), *keywords])})"
        if isinstance(value, ModuleType):
            self._imports[f"import {value.__name__}"] = None
            return value.__name__
        if isinstance(value, Enum):
            return f"{self._definition(type(value))}.{value.name}"
        if callable(value) and isinstance(getattr(value, "__qualname__", None), str):
            return self._definition(value)
        try:
            ast.literal_eval(repr(value))
            return repr(value)
        except (ValueError, SyntaxError):
            pass
        # An instance whose attributes are its arguments, such as a named tuple.
        arguments = value._asdict() if hasattr(value, "_asdict") else getattr(value, "__dict__", None)
        if arguments is None or not arguments.keys() <= inspect.signature(type(value)).parameters.keys():
            raise _NoSourceError
        keywords = [f"{name}={self._expression(each)}" for name, each in arguments.items()]
        return f"{self._definition(type(value))}({', '.join(keywords)})"

    def _definition(self, value: Any) -> str:
        members = vars(value).values() if isinstance(value, type) else [value]
        functions = [each for each in map(inspect.unwrap, members) if isinstance(each, FunctionType)]
        own = [each for each in functions if not is_library_file(each.__code__.co_filename)]
        own = [each for each in own if syntax_node(each.__code__) is not None]
        module = getattr(value, "__module__", None)
        if not own and module not in (None, "__main__") and "<" not in value.__qualname__:
            self._imports[f"import {module}"] = None
            return f"{module}.{value.__qualname__}"

        if hasattr(value, "dispatch") and len(getattr(value, "registry", ())) > 1:
            raise _NoSourceError  # the cases of a `singledispatch` function are not part of its source
        file, node = _source_of(value, own)
        if isinstance(node, ast.Lambda):
            self._define_names_in(node, own)
            return ast.unparse(node)
        name = getattr(node, "name", value.__name__)
        if name not in self._names:
            self._names.add(name)
            self._define_names_in(node, own)
            first = min(each.lineno for each in [node, *getattr(node, "decorator_list", [])])
            lines = linecache.getlines(file)[first - 1 : node.end_lineno]
            self._statements.append(textwrap.dedent("".join(lines)).rstrip())
        return name

    def _define_names_in(self, node: ast.AST, functions: list[FunctionType]) -> None:
        known = self._globals = dict(functions[0].__globals__ if functions else self._globals)
        for function in functions:
            known |= inspect.getclosurevars(function).nonlocals
        bound = {each.arg for each in ast.walk(node) if isinstance(each, ast.arg)}
        used = [each for each in ast.walk(node) if isinstance(each, ast.Name)]
        bound |= {each.id for each in used if isinstance(each.ctx, ast.Store)}
        bound -= {name for function in functions for name in function.__code__.co_names}
        for name in dict.fromkeys(each.id for each in used):
            if name not in known or name in bound or name in self._names or name.startswith("__"):
                continue
            try:
                if (expression := self._expression(known[name])) != name:
                    self._statements.append(f"{name} = {expression}")
            except _NoSourceError:
                self._lack(name)
            self._names.add(name)


def _source_of(value: Any, functions: list[FunctionType]) -> tuple[str, Any]:
    """The file and the statement that define it. `functions` are those of its own whose source can be had."""
    found: list[tuple[str, ast.AST]]
    if functions:
        file, node = functions[0].__code__.co_filename, syntax_node(functions[0].__code__)
        if not isinstance(value, type):
            return file, node
        classes = [each for each in ast.walk(syntax_tree(file)) if isinstance(each, ast.ClassDef) and node in each.body]
        found = [(file, each) for each in classes]
    else:  # a class with no method, such as a named tuple, is sought by its name in the script or the notebook's cells
        files = [file for file in list(linecache.cache) if not is_library_file(file) and not Path(file).is_file()]
        files.append(getattr(sys.modules["__main__"], "__file__", ""))
        found = [(file, each) for file in files for each in ast.walk(syntax_tree(file)) if _defines(each, value)]
    if not found:
        raise _NoSourceError
    return found[-1]


def _defines(node: ast.AST, value: Any) -> bool:
    match node:
        case ast.ClassDef(name) | ast.Assign([ast.Name(name)], ast.Call()):
            return isinstance(value, type) and name == value.__name__
    return False
