"""Harwell–Boeing and Rutherford–Boeing: compressed columns in Fortran's fixed-width fields."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np
import scipy.sparse as sp

from gavebench.errors import InputError
from gavebench.problems.arrays import Matrix, Vector
from gavebench.problems.files.numbers import Line, mirrored, require_room, to_number
from gavebench.problems.files.request import Request, WrongShapeError

_HEADER = re.compile(r".*\n([ \d]+)\n *([RCPIQ][SUHZR][AE]) +(\d+) +(\d+) +(\d+).*\n( *\(.*)\n", re.IGNORECASE)
_FORMAT = re.compile(r"\((?:([-+]?\d+)P,?)?(\d*)\(?(?:\d+P,?)?[IEDFG]S?(\d+)(?:\.(\d+))?(?:E\d+)?\)?\)")
_MIRROR = {"S": 1, "H": 1, "Z": -1}


def is_harwell_boeing(text: str) -> bool:
    return bool(_HEADER.match(text, 0, 1000))


def read_harwell_boeing(text: str, request: Request) -> Matrix | Vector:
    """The matrix, or the right-hand side that is stored with it."""
    header = _HEADER.match(text)
    assert header is not None
    kind, (rows, columns, count) = header[2].upper(), map(int, header.group(3, 4, 5))
    formats = list(_FORMAT.finditer(header[6].upper().replace(" ", "")))
    if kind[0] == "C":
        raise InputError("the matrix is complex; only real problems can be solved")
    if kind[0] == "Q" or kind[2] == "E":
        raise InputError(f"line 3: type {kind} is unassembled or has its values elsewhere; save the assembled matrix")
    if len(formats) < 2 + (kind[0] != "P"):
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


def _fields(lines: Iterator[Line], form: re.Match[str], count: int) -> Vector:
    scale, per_line, width, decimals = int(form[1] or 0), int(form[2] or 1), int(form[3]), int(form[4] or 0)
    values: list[float] = []
    while len(values) < count:
        if (line := next(lines, None)) is None or not line.text.strip():
            raise InputError(f"the file is cut short: {count - len(values):,} numbers of a block are missing")
        due = min(per_line, count - len(values))
        # Fields may touch. Where they do not, spaces are the safer guide: some writers ignore their own width.
        cells = line.text.split()
        if len(cells) != due or any(to_number(cell) is None for cell in cells):
            cells = [line.text[i * width : (i + 1) * width].replace(" ", "") for i in range(due)]
        for cell in cells:
            if (value := to_number(re.sub(r"(?<=[\d.])([-+]\d+)$", r"E\1", cell))) is None:
                raise InputError(f"line {line.number}: {cell!r} is not a number in the format {form[0]}")
            # Fortran scales a field that has no exponent, and places the point in one that has none.
            shift = (0 if re.search(r"[\d.][-+EeDd]", cell) else scale) + (0 if "." in cell or not value else decimals)
            values.append(value / 10.0**shift)
    return np.array(values)
