"""Decide what a table of numbers stands for: a vector, a dense matrix, or i, j, value rows."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from gavebench.errors import InputError, suggest
from gavebench.files.delimited import DelimitedText, read_table
from gavebench.files.headings import is_numbered
from gavebench.files.matrix_market import PLAIN_BANNER, has_banner, read_matrix_market
from gavebench.files.numbers import from_triplets
from gavebench.files.request import Request
from gavebench.files.thousands import check_row_numbers
from gavebench.problems import Matrix, Vector

_CHOICES = ("dense", "triplets", "triplets0", "mtx", "decimal-comma")
_ROLES = {"i": 0, "row": 0, "rows": 0, "j": 1, "col": 1, "cols": 1, "column": 1}  # any other name is the value
_IN_WORDS = {2: "two", 3: "three", 4: "four"}


def read_numbers(text: str, request: Request) -> Matrix | Vector:
    choices = {word for choice in iter(request.take_choice, None) for word in choice.split("+")}
    for unknown in choices.difference(_CHOICES):
        raise InputError(f"a table of numbers has no {unknown!r} to pick; {suggest(unknown, _CHOICES)}")
    if has_banner(text):
        return read_matrix_market(text)
    if "mtx" in choices:
        return read_matrix_market(text, PLAIN_BANNER)
    has_layout = bool(choices & {"dense", "triplets", "triplets0"})
    table = read_table(text, request, decimal_comma="decimal-comma" in choices, has_layout=has_layout)
    if request.vector:
        return table.values if "dense" in choices else _vector(table, request)
    if "dense" in choices:
        return _dense(table, request)
    roles = [_ROLES.get(name.lower(), 2) for name in table.header]
    named = sorted(roles) == [0, 1, 2] and table.values.shape[1] == 3
    if named:
        table = replace(table, values=table.values[:, np.argsort(roles)])
    if choices & {"triplets", "triplets0"}:
        if table.values.shape[1] != 3:
            raise InputError(f"triplets have 3 columns, and this has {table.values.shape[1]}")
        return from_triplets(table.values, table.lines, None, base=int("triplets" in choices))
    if named or _are_triplets(table):
        if table.values[:, :2].min() == 0:
            raise InputError("these look like i,j,value rows counted from 0; if so, add :triplets0 to the file name")
        return from_triplets(table.values, table.lines, None)
    return _dense(table, request)


def _vector(table: DelimitedText, request: Request) -> Vector:
    values, n = table.values, request.n
    rows, columns = values.shape
    if rows == 2 and columns > 2 and _counts_up(values[0]):
        return _without_column_numbers(table, request)
    if columns == 2 and rows > 1 and (rows > 2 or table.header) and _counts_up(values[:, 0], either_base=True):
        return _without_row_numbers(table, request)
    has_pandas_header = table.lines[0].text.strip() == "0" and all("." in line.text for line in table.lines[1:])
    if columns == 1 and rows - 1 == n and has_pandas_header:
        return _without_column_numbers(table, request)
    gaps = [before.number + 1 for before, after in pairwise(table.lines) if after.number > before.number + 1]
    if columns == 1 and n is not None and rows < n and gaps:
        raise InputError(f"line {gaps[0]} is empty, and the vector has {rows} entries for a {n}×{n} matrix")
    return values


def _dense(table: DelimitedText, request: Request) -> Vector:
    rows, columns = table.values.shape
    if rows == columns + 1 and _counts_up(table.values[0]) and not table.header:
        return _without_column_numbers(table, request)
    if columns == rows + 1 and rows > 1 and _counts_up(table.values[:, 0], either_base=len(table.header) == rows):
        return _without_row_numbers(table, request)
    return table.values


def _are_triplets(table: DelimitedText) -> bool:
    """Whether a table without the header i, j, value is such rows. Where a dense matrix fits too, it asks."""
    values = table.values
    (rows, columns), indices = values.shape, values[:, :2]
    if columns != 3 or (indices % 1).any() or indices.min() < 0:
        return False
    if rows == 3 and len(table.header) == 3 and is_numbered(table.header):
        return False
    from_one = indices.min() >= 1
    if from_one and rows > 1 and values[0, 2] == rows - 1 and (indices <= indices[0]).all():
        raise InputError(
            f"line {table.lines[0].number} could be the size line of a Matrix Market file without its banner; "
            "restore the banner, or add :mtx (a general matrix), :triplets or :dense to the file name"
        )
    is_numbered_matrix = (rows == 2 and _counts_up(values[:, 0], either_base=len(table.header) == 2)) or (
        rows == 4 and _counts_up(values[0]) and not table.header
    )
    if rows != 3 and not is_numbered_matrix:
        return True
    if not from_one and not _could_count_from_zero(values):
        return False
    matrix = "a 2×2 matrix" if rows == 2 else "a 3×3 matrix"
    if is_numbered_matrix:
        matrix += " with numbered rows or columns"
    choice = "triplets" if from_one else "triplets0"
    raise InputError(
        f"this could be {matrix} or {_IN_WORDS[rows]} i,j,value rows; add :dense or :{choice} to the file name"
    )


def _could_count_from_zero(values: Vector) -> bool:
    """Triplets are mostly in order, or use every index and store no zero. A small dense matrix seldom does."""
    places = [(i, j) for i, j, _ in values.tolist()]
    by_rows = all(first < second for first, second in pairwise(places))
    by_columns = all(first[::-1] < second[::-1] for first, second in pairwise(places))
    in_order = by_rows or by_columns
    covers = len(np.unique(values[:, :2])) == values[:, :2].max() + 1
    return (covers and in_order) or ((covers or in_order) and bool(values[:, 2].all()))


def _without_column_numbers(table: DelimitedText, request: Request) -> Vector:
    request.notes.append(f"line {table.lines[0].number} is taken for a header of column numbers")
    return table.values[1:]


def _without_row_numbers(table: DelimitedText, request: Request) -> Vector:
    check_row_numbers(table.lines, table.doubtful_delimiter)
    request.notes.append("the first column is taken for row numbers")
    return table.values[:, 1:]


def _counts_up(values: Vector, either_base: bool = False) -> bool:
    base = 1 if either_base and values[0] == 1 else 0
    return np.array_equal(values, base + np.arange(len(values)))
