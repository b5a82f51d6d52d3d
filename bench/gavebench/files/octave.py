"""Octave's text format, which its `save` writes by default. Types that are no matrix are skipped."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
import scipy.sparse as sp

from gavebench.errors import InputError
from gavebench.files.numbers import Line, from_triplets, parse_rows
from gavebench.files.request import Request
from gavebench.files.variables import DEEPEST_STRUCT, Variable, pick
from gavebench.problems import Vector

_START = re.compile(r"^[#%] name: .*\n[#%] type: ", re.MULTILINE)
_KEYWORD = re.compile(r"[#%] (\w+): *(.*?)\s*")


@dataclass
class _Entry:
    name: str
    line: int
    keys: dict[str, str] = field(default_factory=dict)
    data: list[Line] = field(default_factory=list)

    @property
    def kind(self) -> str:
        return self.keys.get("type", "").removeprefix("global ")

    @property
    def shape(self) -> tuple[int, ...]:
        if "ndims" in self.keys:
            return tuple(map(int, self.data[0].text.split()))
        if self.kind.endswith(("scalar", "bool")):
            return 1, 1
        rows, columns = ("size", "size") if "size" in self.keys else ("rows", "columns")
        return int(self.keys[rows]), int(self.keys[columns])

    @property
    def children(self) -> int:
        """How many of the entries that follow belong to this one."""
        if self.kind == "cell":
            return math.prod(self.shape)
        if self.kind == "lazy_index":
            return 1
        if "string" in self.kind:  # its length counts characters
            return 0
        return int(self.keys.get("length", 0))


def is_octave(text: str) -> bool:
    return bool(_START.search(text, 0, 2000))


def read_octave(text: str, request: Request) -> Any:
    entries = iter(_entries(text))
    return pick((found for entry in entries for found in _variables(entry, entries, "", 0)), request)


def _entries(text: str) -> list[_Entry]:
    entries: list[_Entry] = []
    string_left = 0  # a string may hold anything, so it is skipped by its length
    for number, line in enumerate(text.split("\n"), 1):
        if string_left > 0:
            string_left -= len(line.encode()) + 1
        elif keyword := _KEYWORD.fullmatch(line):
            if keyword[1] == "name" and not (entries and entries[-1].kind == "inline function" and not keyword[2]):
                entries.append(_Entry(keyword[2], number))
            elif entries:
                entries[-1].keys[keyword[1]] = keyword[2]
                if keyword[1] == "length" and "string" in entries[-1].kind:
                    string_left = int(keyword[2])
        elif line.strip() and not line.startswith(("# ", "% ")):
            if not entries:
                raise InputError(f"line {number} belongs to none of Octave's variables")
            entries[-1].data.append(Line(number, line))
    return entries


def _variables(entry: _Entry, rest: Iterator[_Entry], prefix: str, depth: int) -> Iterator[tuple[str, Variable]]:
    name, kind = prefix + entry.name, entry.kind
    try:
        for child in islice(rest, entry.children):
            inside = list(_variables(child, rest, f"{name}.", depth + 1))
            if kind == "scalar struct" and depth < DEEPEST_STRUCT:
                yield from inside
        if kind == "lazy_index":
            yield from ((name, variable) for _, variable in inside)
        elif kind.endswith("range"):
            base, limit, increment, *_ = parse_rows(entry.data, None)[0]
            yield name, Variable.range(base, limit, increment)
        elif kind.endswith(("matrix", "scalar", "bool")):
            is_dense = not re.search("sparse|diagonal|permutation", kind)
            yield name, Variable(entry.shape, partial(_load, entry), None if is_dense else len(entry.data))
    except (KeyError, IndexError, ValueError, OverflowError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"line {entry.line}: the header of {name!r} is damaged") from None


def _load(entry: _Entry) -> Any:
    kind, shape = entry.kind, entry.shape
    if "complex" in kind:
        raise InputError(f"{entry.name} has complex entries; only real problems can be solved")
    if 0 in shape:
        return np.empty(shape)
    if "sparse" in kind:
        return from_triplets(_numbers(entry, int(entry.keys.get("nnz", 0)), 3), entry.data, (shape[0], shape[1]))
    if "diagonal" in kind:
        return sp.diags_array(_numbers(entry, min(shape), 1)[:, 0], shape=shape)
    if "permutation" in kind:
        table = np.c_[_numbers(entry, shape[0], 1), 1 + np.arange(shape[0]), np.ones(shape[0])]
        by_columns = from_triplets(table, entry.data, (shape[0], shape[1]))
        return by_columns if entry.keys.get("orient") == "c" else by_columns.T
    if "ndims" in entry.keys:
        return _numbers(entry, math.prod(shape), 1, skip=1).reshape(shape, order="F")
    return _numbers(entry, *shape)


def _numbers(entry: _Entry, rows: int, width: int, skip: int = 0) -> Vector:
    lines = entry.data[skip:]
    table = parse_rows(lines, None) if lines else np.empty((0, width))
    if table.shape != (rows, width):
        found = "×".join(map(str, table.shape))
        raise InputError(f"line {entry.line}: {entry.name} should have {rows}×{width} numbers, but has {found}")
    return table
