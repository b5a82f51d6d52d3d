"""Matrix Market, in all its real forms. SciPy's reader is not used: it takes "1,5" and "1D2" for 1."""

import numpy as np

from gavebench.errors import InputError
from gavebench.files.numbers import (
    Line,
    content_lines,
    from_triplets,
    has_decimal_commas,
    mirrored,
    parse_rows,
    require_room,
)
from gavebench.problems import Matrix, Vector

_MIRROR = {"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}
_FIELDS = ("real", "double", "integer", "unsigned-integer", "pattern")
PLAIN_BANNER = "%%MatrixMarket matrix coordinate real general"


def has_banner(text: str) -> bool:
    return text.lstrip()[:20].lower().lstrip("% ").startswith("matrixmarket")


def read_matrix_market(text: str, banner: str | None = None) -> Matrix | Vector:
    banner = banner or text.lstrip().split("\n", 1)[0]
    words = banner.lower().lstrip("% ").split()
    if "complex" in words:
        raise InputError("the matrix is complex; only real problems can be solved")
    if len(words) == 4 and words[1] == "vector":
        words.append("general")
    kind, layout, field, symmetry = words[1:] if len(words) == 5 else [""] * 4
    if (
        kind not in ("matrix", "vector")
        or layout not in ("coordinate", "array")
        or field not in _FIELDS
        or symmetry not in _MIRROR
    ):
        raise InputError(f"line 1: the banner {banner[:80]!r} should read like {PLAIN_BANNER!r}")

    lines = content_lines(text)
    sizes = parse_rows(lines[:1], None)[0]
    if kind == "vector":
        if symmetry != "general":
            raise InputError(f"line 1: a vector cannot be {symmetry}")
        return _read_vector(lines, sizes, layout, field == "pattern")
    how_many, expected = (3, "rows, columns and entries") if layout == "coordinate" else (2, "rows and columns")
    if len(sizes) != how_many or (sizes % 1).any() or sizes.min() < 0:
        raise InputError(f"line {lines[0].number} should give the numbers of {expected}")
    shape, mirror = (int(sizes[0]), int(sizes[1])), _MIRROR[symmetry]
    if mirror and shape[0] != shape[1]:
        raise InputError(f"line {lines[0].number}: a {symmetry} matrix must be square")
    if layout == "array":
        return _read_array(lines[1:], shape, mirror)
    return _read_coordinates(lines[1:], shape, int(sizes[2]), field == "pattern", mirror)


def _read_vector(lines: list[Line], sizes: Vector, layout: str, pattern: bool) -> Matrix | Vector:
    """The size line has the length, and for coordinates perhaps the number of entries."""
    if len(sizes) > (2 if layout == "coordinate" else 1) or (sizes % 1).any() or sizes.min() < 0:
        raise InputError(f"line {lines[0].number} should give the vector's length")
    shape, entries = (int(sizes[0]), 1), lines[1:]
    if layout == "array":
        return _read_array(entries, shape, mirror=0)
    count = int(sizes[1]) if len(sizes) == 2 else len(entries)
    require_room(shape, count)
    table, ones = _body(entries, count, width=1 if pattern else 2), np.ones(count)
    return from_triplets(np.c_[table[:, 0], ones, table[:, 1:], ones], entries, shape)


def _read_array(lines: list[Line], shape: tuple[int, int], mirror: int) -> Vector:
    require_room(shape)
    n = shape[0]
    values = _body(lines, n * (n + mirror) // 2 if mirror else n * shape[1], width=1)[:, 0]
    if not mirror:
        return values.reshape(shape, order="F")
    upper = np.zeros(shape)
    upper[np.triu_indices(n, 0 if mirror > 0 else 1)] = values
    return upper.T + mirror * np.triu(upper, 1)


def _read_coordinates(lines: list[Line], shape: tuple[int, int], count: int, pattern: bool, mirror: int) -> Matrix:
    require_room(shape, count)
    table = _body(lines, count, width=2 if pattern else 3)
    return mirrored(from_triplets(np.c_[table, np.ones(count)], lines, shape), mirror)


def _body(lines: list[Line], count: int, width: int) -> Vector:
    if len(lines) != count:
        raise InputError(f"the header promises {count:,} entries, but there are {len(lines):,} lines of them")
    table = parse_rows(lines, None, has_decimal_commas(lines)) if lines else np.empty((0, width))
    if table.shape[1] != width:
        raise InputError(f"line {lines[0].number} has {table.shape[1]} cells, but an entry has {width}")
    return table
