"""Decide what a table of numbers stands for: a vector, a dense matrix, or i, j, value rows."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from gavebench.errors import InputError, suggest
from gavebench.problems.arrays import Matrix, Vector
from gavebench.problems.files.delimited import Table, read_table
from gavebench.problems.files.matrix_market import PLAIN_BANNER, has_banner, read_matrix_market
from gavebench.problems.files.numbers import from_triplets

_CHOICES = ("dense", "triplets", "triplets0", "mtx", "decimal-comma")
_ROLES = {"i": 0, "row": 0, "rows": 0, "j": 1, "col": 1, "cols": 1, "column": 1}  # any other name is the value


def read_numbers(text: str, choice: str | None, *, vector: bool, n: int | None) -> Matrix | Vector:
    """`choice` is what follows the colon in FILE:CHOICE; `n` is the length that a vector should have."""
    choices = set(choice.split("+")) if choice else set()
    for unknown in choices.difference(_CHOICES):
        raise InputError(f"a text file has no {unknown!r} to pick; {suggest(unknown, _CHOICES)}")
    if has_banner(text):
        return read_matrix_market(text)
    if "mtx" in choices:
        return read_matrix_market(text, PLAIN_BANNER)
    table = read_table(text, column_expected=vector, decimal_comma="decimal-comma" in choices)
    if "dense" in choices:
        return table.values
    if vector:
        return _vector(table, n)
    roles = [_ROLES.get(name.lower(), 2) for name in table.header]
    named = sorted(roles) == [0, 1, 2] and table.values.shape[1] == 3
    if named:
        table = replace(table, values=table.values[:, np.argsort(roles)])
    if choices & {"triplets", "triplets0"}:
        if table.values.shape[1] != 3:
            raise InputError(f"triplets have 3 columns, and this has {table.values.shape[1]}")
        return from_triplets(table.values, table.lines, None, base=int("triplets" in choices))
    return _matrix(table, named)


def _vector(table: Table, n: int | None) -> Vector:
    values = table.values
    rows, columns = values.shape
    if rows == 2 and columns > 2 and _counts_up(values[0]):  # pandas' column numbers above a row
        return values[1]
    if columns == 2 and rows > 1 and (rows > 2 or table.header) and _counts_up(values[:, 0], either_base=True):
        return values[:, 1]
    has_pandas_header = table.lines[0].text.strip() == "0" and all("." in line.text for line in table.lines[1:])
    if columns == 1 and rows - 1 == n and has_pandas_header:
        return values[1:, 0]
    gaps = [before.number + 1 for before, after in pairwise(table.lines) if after.number > before.number + 1]
    if columns == 1 and n is not None and rows < n and gaps:
        raise InputError(f"line {gaps[0]} is empty, and the vector has {rows} entries for a {n}×{n} matrix")
    return values


def _matrix(table: Table, named: bool) -> Matrix | Vector:
    """`named` says that the header calls the columns i, j and value."""
    values = table.values
    rows, columns = values.shape
    indices = values[:, :2]
    whole = columns == 3 and not (indices % 1).any()
    if whole and indices.min() >= 1:
        if rows > 1 and values[0, 2] == rows - 1 and (indices <= indices[0]).all() and not named:
            raise InputError(
                f"line {table.lines[0].number} could be the size line of a Matrix Market file without its banner; "
                "restore the banner, or add :mtx (a general matrix), :triplets or :dense to the file name"
            )
        if rows == 3 and not named:
            raise InputError(
                "this could be a 3×3 matrix or three i,j,value rows; add :dense or :triplets to the file name"
            )
        return from_triplets(values, table.lines, None)
    if rows == columns + 1 and _counts_up(values[0]) and not table.header:  # pandas' column numbers
        return values[1:]
    if whole and indices.min() == 0 and (rows > 3 or named):
        raise InputError("these look like i,j,value rows counted from 0; if so, add :triplets0 to the file name")
    if named:
        return from_triplets(values, table.lines, None)  # which names the line of the bad index
    if columns == rows + 1 and rows > 1 and _counts_up(values[:, 0]):  # pandas' index column
        return values[:, 1:]
    return values


def _counts_up(values: Vector, either_base: bool = False) -> bool:
    return np.array_equal(values - (either_base and values[0] == 1), np.arange(len(values)))
