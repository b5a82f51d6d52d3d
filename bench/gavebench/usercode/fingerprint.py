"""A digest of all that a user's method or family does: its code, and every value that this code can reach.

Comments, docstrings, line numbers and layout are not part of it. A library counts by its name and its file's stamp.
Where a value cannot be read, the digest is random, so that its work is always done again.
"""

import ast
import dis
import hashlib
import linecache
import logging
import os
import secrets
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path
from types import BuiltinFunctionType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from gavebench.errors import is_built_in
from gavebench.methods.registry import METHODS
from gavebench.problems.families import FAMILIES
from gavebench.usercode.origins import is_library, is_library_file
from gavebench.usercode.plugins import PREFIX, Source, modules_imported, served_sources, served_text

# What Python itself writes into a class or a module, and which says nothing of what it does.
_BOOKKEEPING = {
    *("__doc__", "__module__", "__dict__", "__weakref__", "__annotations__", "__annotate_func__", "_abc_impl"),
    *("__firstlineno__", "__static_attributes__", "__slotnames__", "__dataclass_fields__", "__dataclass_params__"),
    *("__name__", "__file__", "__cached__", "__spec__", "__loader__", "__builtins__", "__path__", "__package__"),
    *("__annotations_cache__", "__warningregistry__", "__orig_bases__", "__parameters__", "__type_params__"),
}
_ANY_GLOBAL = {"globals", "eval", "exec"}  # with these, code can reach a name that it does not spell
_IDLE = {"NOP", "EXTENDED_ARG", "NOT_TAKEN"}  # instructions that come and go with the layout
_LONGEST_PATH = 300


class Fingerprint:
    def __init__(self, definition: Callable[..., Any]) -> None:
        self.modules: set[str] = set()
        """The user's own modules that it is made of."""
        self.imported_later: list[Source] = []
        """Those that it imports only as it runs."""
        self.sources: dict[str, str] = {}
        self.names: set[str] = set()
        """Of the other methods and families that it mentions."""
        self._hash, self._folders = hashlib.sha256(), {Path()}
        self._seen: dict[int, tuple[int, Any]] = {}
        self._texts: set[str] = set()
        try:
            self._add(definition)
            self._add_files()
        except Exception:  # reading an object runs its own code
            self._say(secrets.token_hex())
        self.digest = self._hash.hexdigest()[:16]

    def _say(self, *parts: object) -> None:
        self._hash.update(repr(parts).encode())

    def _add(self, value: Any) -> None:
        if isinstance(value, str | Path):
            self._add_text(str(value))
        elif value is None or value is ... or isinstance(value, bool | int | float | complex | bytes | np.generic):
            self._say(value)
        elif isinstance(value, tuple) and type(value) is tuple:
            self._add_all("tuple", value)
        elif isinstance(value, set | frozenset):
            self._add_all("set", sorted(value, key=repr))
        elif id(value) in self._seen:
            self._say("again", self._seen[id(value)][0])
        else:
            self._seen[id(value)] = len(self._seen), value  # while the value lives, no other can have its id
            self._add_object(value)

    def _add_all(self, kind: str, values: Any) -> None:
        self._say(kind)
        for value in values:
            self._add(value)
        self._say("end")

    def _add_text(self, text: str) -> None:
        self._say(text)
        self._texts.add(text)
        if (name := text.lower().removesuffix("+anderson")) not in self.names:
            named = []
            if name in METHODS:
                named.append(METHODS[name].make)
            if name in FAMILIES:
                named.append(FAMILIES[name].build)
            for definition in named:
                if not is_built_in(definition):
                    self.names.add(name)
                    self._add(definition)

    def _add_object(self, value: Any) -> None:
        if isinstance(value, ModuleType):
            if self._is_users(value.__name__):
                self._add_namespace(vars(value))
        elif isinstance(value, FunctionType):
            self._add_function(value)
        elif isinstance(value, type):
            if self._is_users(value.__module__):
                self._add_all("bases", value.__bases__)
                self._add_namespace(vars(value))
            else:
                self._say(value.__qualname__)
        elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
            self._say(value.shape, value.dtype.str)
            self._hash.update(value.tobytes())
        elif type(value) is list:
            self._add_all("list", value)
        elif type(value) is dict:
            self._add_all("dict", value.items())
        elif isinstance(value, MethodType):
            self._add_all("method", (value.__func__, value.__self__))
        elif isinstance(value, property):
            self._add_all("property", (value.fget, value.fset))
        elif isinstance(value, cached_property):
            self._add(value.func)
        elif isinstance(value, logging.Logger) or value is sys.stdout or value is sys.stderr:
            self._say("output")
        elif callable(value) and "__wrapped__" in dir(value) and is_library(type(value).__module__):
            options = vars(value).get("targetoptions") if "__dict__" in dir(value) else None  # numba's
            self._add_all("wrapped", (type(value), value.__wrapped__, options))
        elif isinstance(value, classmethod | staticmethod):
            self._add(value.__func__)
        elif isinstance(value, BuiltinFunctionType) and isinstance(value.__self__, ModuleType | None):
            self._say(value.__module__, value.__name__)
        elif isinstance(value, np.ufunc):
            self._say(value.__name__)
        else:
            self._add_state(value)

    def _add_state(self, value: Any) -> None:
        """What pickling would keep of it."""
        reduced = value.__reduce_ex__(4)
        if isinstance(reduced, str):
            self._add_all("named", (type(value), reduced))
        else:
            self._add_all("state", [list(part) if isinstance(part, Iterator) else part for part in reduced])

    def _add_namespace(self, names: Mapping[str, Any]) -> None:
        self._add_all("names", [(name, names[name]) for name in sorted(names) if name not in _BOOKKEEPING])

    def _add_function(self, function: FunctionType) -> None:
        code, home = function.__code__, function.__globals__
        cells = []
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # it is still empty
                cells.append(cell.cell_contents)
        if is_library_file(code.co_filename):
            # A decorator from a library holds the user's function in its closure.
            self._is_users(str(home.get("__name__")))
            self._say(code.co_qualname)
            self._add_all("closure", [cell for cell in cells if isinstance(cell, FunctionType | int | float | str)])
            return
        self._is_users(str(home.get("__name__")))
        self.sources[code.co_filename] = "".join(linecache.getlines(code.co_filename))
        self._folders.add(Path(code.co_filename).parent)
        used: set[str] = set()
        self._add_code(code, used)
        self._add_all("values", (tuple(cells), function.__defaults__, function.__kwdefaults__, vars(function).copy()))
        self._add_namespace(home if used & _ANY_GLOBAL else {name: home[name] for name in used if name in home})

    def _add_code(self, code: CodeType, used: set[str]) -> None:
        everything = list(dis.get_instructions(code))
        places, count = {}, 0
        for instruction in everything:
            places[instruction.offset] = count
            count += instruction.opname not in _IDLE
        self._say(code.co_varnames, code.co_argcount, code.co_kwonlyargcount, bool(code.co_exceptiontable))
        for entry in dis.Bytecode(code).exception_entries:  # type: ignore[attr-defined]
            self._say(places.get(entry.start), places.get(entry.end), places.get(entry.target))
        for instruction in everything:
            if instruction.opname in _IDLE:
                continue
            self._say(instruction.opname)
            # Read from the table, since `dis` does not look up the names of a call's keywords.
            value = code.co_consts[instruction.arg or 0] if instruction.opcode in dis.hasconst else instruction.argval
            if isinstance(value, CodeType):
                self._add_code(value, used)
            elif instruction.opcode in dis.hasconst:
                self._add(value)
            else:
                self._say(places[value] if instruction.opcode in dis.hasjrel else value)
            if instruction.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
                used.add(value)
            elif instruction.opname == "IMPORT_NAME":
                self._add_import(value.partition(".")[0])

    def _add_import(self, name: str) -> None:
        """Of a module that is imported within a function, and so may not have been loaded yet."""
        if (text := served_text(name)) is not None:
            self._say(_without_layout(text))
            sources = [source for source in served_sources() if source.name != name]
        elif name and (spec := find_spec(name)) and spec.has_location and not is_library_file(spec.origin or ""):
            folder = Path(spec.origin or "").parents[1 if spec.submodule_search_locations else 0]
            sources = modules_imported(f"import {name}", folder)
            self.imported_later += sources
        else:
            return
        self._say([_without_layout(source.text) for source in sources])

    def _is_users(self, module_name: str) -> bool:
        """Also takes note of the module."""
        module = sys.modules.get(module_name)
        file = vars(module).get("__file__") if module else None
        if is_library(module_name):
            is_ours = module_name.partition(".")[0] == "gavebench"  # which has its own digest
            self._say(module_name, file and not is_ours and os.stat(file).st_mtime_ns)  # noqa: PTH116
            return False
        if module and module_name not in (*self.modules, "__main__") and not module_name.startswith(PREFIX):
            self.modules.add(module_name)
            if file and served_text(module_name) is None:  # a worker may read the file, and not get our copy
                self._say(_without_layout(Path(file).read_text("utf-8")) if file.endswith(".py") else os.stat(file))  # noqa: PTH116
        return True

    def _add_files(self) -> None:
        """A text that names a file may be the name of data that the code reads as it runs."""
        for text in sorted(self._texts):
            for folder in sorted(self._folders):
                with suppress(OSError, ValueError):
                    path = folder / text
                    if len(text) <= _LONGEST_PATH and path.suffix != ".py" and path.is_file():
                        with path.open("rb") as stream:
                            self._say(text, hashlib.file_digest(stream, "sha256").digest())
                        break


def _without_layout(text: str) -> str:
    tree = ast.parse(text)
    for node in ast.walk(tree):
        is_documented = isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef | ast.AsyncFunctionDef)
        if is_documented and ast.get_docstring(node) is not None:  # type: ignore[arg-type]
            del node.body[0]  # type: ignore[attr-defined]
    return ast.dump(tree)
