"""Harwell–Boeing and Rutherford–Boeing: compressed columns in Fortran's fixed-width fields."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from gavebench.errors import InputError
from gavebench.files.numbers import Line, mirrored, require_room, to_number
from gavebench.files.request import Request, WrongShapeError
from gavebench.problems import Matrix, Vector

_HEADER = re.compile(r".*\n([ \d]+)\n *([RCPIQ][SUHZR][AE]) +(\d+) +(\d+) +(\d+).*\n( *\(.*)\n", re.IGNORECASE)
_BRACKETED = re.compile(r"\((?:[^()]|\([^()]*\))*\)")
_GROUP = re.compile(r"(\d{0,3})\(([^()]*)\)")
_ITEM = re.compile(
    r"(?:(?P<scale>[-+]?\d+)P)?(?:(?P<skip>\d*)X|(?P<times>\d{0,3})[IEDFG]S?(?P<width>\d+)(?:\.(?P<decimals>\d+))?(?:E\d+)?)?"
)
_MIRROR = {"S": 1, "H": 1, "Z": -1}


def is_harwell_boeing(text: str) -> bool:
    return bool(_HEADER.match(text, 0, 1000))


def read_harwell_boeing(text: str, request: Request) -> Matrix | Vector:
    """The matrix, or the right-hand side that is stored with it."""
    header = _HEADER.match(text)
    assert header is not None
    kind, (rows, columns, count) = header[2].upper(), map(int, header.group(3, 4, 5))
    formats = _BRACKETED.findall(header[6].upper().replace(" ", ""))
    if kind[0] == "C":
        raise InputError("the matrix is complex; only real problems can be solved")
    if kind[0] == "Q" or kind[2] == "E":
        raise InputError(f"line 3: type {kind} is unassembled or has its values elsewhere; save the assembled matrix")
    needed = 2 if kind[0] == "P" else 3  # a pattern has no values
    if len(formats) < needed:
        raise InputError(f"line 4: {header[6].strip()!r} should give Fortran formats, like (16I5) (16I5) (4E20.12)")
    require_room((rows, columns), count)

    lines = islice((Line(number, line) for number, line in enumerate(text.split("\n"), 1)), 4, None)
    cards = header[1].split()
    sides = next(lines).text.upper().split() if len(cards) > 4 and int(cards[4]) else []
    starts = _fields(lines, formats[0], columns + 1).astype(np.int64) - 1
    indices = _fields(lines, formats[1], count).astype(np.int64) - 1
    values = np.ones(count) if kind[0] == "P" else _fields(lines, formats[2], count)
    if request.vector and 1 not in (rows, columns):
        if not sides:
            raise WrongShapeError(f"it holds a {rows}×{columns} matrix and no right-hand side")
        if sides[0][0] != "F" or sides[1:2] != ["1"]:
            raise InputError("line 5: only a single right-hand side in full storage is read")
        return _fields(lines, formats[-1], rows)

    if starts[0] or starts[-1] != count or (np.diff(starts) < 0).any() or ((indices < 0) | (indices >= rows)).any():
        raise InputError(f"the column pointers or row indices do not fit a {rows}×{columns} matrix of {count} entries")
    return mirrored(sp.csc_array((values, indices, starts), shape=(rows, columns)).tocsr(), _MIRROR.get(kind[1], 0))


class _Field(NamedTuple):
    columns: slice
    decimals: int
    scale: int


def _layout(form: str) -> list[_Field]:
    """The fields of one line in a Fortran format, such as (1X,8I9) or (1P,4(1X,E19.12))."""
    items = _GROUP.sub(lambda group: "," + f"{group[2]}," * int(group[1] or 1), form[1:-1])
    fields, column, scale = [], 0, 0
    for text in items.replace("X", "X,").split(","):
        if (item := _ITEM.fullmatch(text)) is None:
            raise InputError(f"line 4: {text!r} in the format {form} is not read")
        scale = int(item["scale"] or scale)
        if item["skip"] is not None:
            column += int(item["skip"] or 1)
        elif item["width"]:
            for _ in range(int(item["times"] or 1)):
                fields.append(_Field(slice(column, column + int(item["width"])), int(item["decimals"] or 0), scale))
                column += int(item["width"])
    if not fields:
        raise InputError(f"line 4: the format {form} has no field for a number")
    return fields


def _fields(lines: Iterator[Line], form: str, count: int) -> Vector:
    layout = _layout(form)
    values: list[float] = []
    while len(values) < count:
        if (line := next(lines, None)) is None or not line.text.strip():
            raise InputError(f"the file is cut short: {count - len(values):,} numbers of a block are missing")
        due = layout[: count - len(values)]
        # Fields may touch. Where they do not, spaces are the safer guide: some writers ignore their own width.
        cells = line.text.split()
        if len(cells) != len(due) or any(to_number(cell) is None for cell in cells):
            cells = [line.text[field.columns].replace(" ", "") for field in due]
        for cell, field in zip(cells, due, strict=True):
            if (value := to_number(re.sub(r"(?<=[\d.])([-+]\d+)$", r"E\1", cell))) is None:
                raise InputError(f"line {line.number}: {cell!r} is not a number in the format {form}")
            # Fortran scales a field that has no exponent, and places the point in one that has none.
            if not re.search(r"[\d.][-+EeDd]", cell):
                value /= 10.0**field.scale
            if "." not in cell:
                value /= 10.0**field.decimals
            values.append(value)
    return np.array(values)
