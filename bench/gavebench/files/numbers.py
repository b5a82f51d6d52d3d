"""Lines of text to an array of numbers, with errors that name the line."""

import math
import re
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from gavebench.errors import InputError
from gavebench.problems import Matrix, Vector
from gavebench.system.resources import require_memory

_SPELLING = str.maketrans({"−": "-", "–": "-", "D": "e", "d": "e", '"': None, "\xa0": " "})
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_SHORT_FORTRAN = re.compile(r"(\.[0-9]+)([-+][0-9]{3})$")  # 1.0-100: a long exponent takes the letter's place
_MAYBE_GROUPED = re.compile(r'"?[-+−]?[1-9]\d{0,2},\d{3}"?')
GROUPED = re.compile(r"(?<![\d.])[1-9]\d{0,2}(?:[ \xa0\u2007\u2009\u202f'’_]\d{3})+(?!\d)")
_NO_GROUPS = "; if thousands are grouped, save the numbers without that"
_WIDEST_CELL = 20
_BYTES_PER_UNKNOWN = 100  # the least that solving takes: a dozen vectors


class Line(NamedTuple):
    number: int
    text: str


def content_lines(text: str) -> list[Line]:
    """All but comments, blank lines, and the rows of bare separators that spreadsheets leave."""
    lines = [Line(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip(' \t,;|\xa0"')]
    marked = {line.number: line.text.strip() for line in lines if is_comment(line.text)}
    has_prose = any(text.strip("#") for text in marked.values())
    # A short run of hashes is a cell too narrow for its number, unless it frames a comment.
    comments = {number for number, text in marked.items() if has_prose or not 2 < len(text) <= _WIDEST_CELL}
    return [line for line in lines if line.number not in comments]


def is_comment(text: str) -> bool:
    start = text.lstrip()
    if not start.startswith("#"):
        return start.startswith("%")
    first, *rest = re.split(r"[\s,;|]+", re.sub(r" ([!?])", r"\1", start.rstrip(" \t,;|")))
    if not is_error_value(first) or not (rest or first.strip("#")):
        return True
    is_row = all(is_error_value(cell) or to_number(cell) is not None for cell in rest)
    return not (is_row or re.search(r"[!?/]", first))


def is_error_value(cell: str) -> bool:
    """#N/A, #NV, #ЗНАЧ! and the like: in every language, a spreadsheet's errors are a hash and capitals."""
    return bool(re.fullmatch(r"#{3,}|#[¡¿]?[^\W\d_]([\w/.]+[!?]?|[!?])", cell)) and cell == cell.upper()


def spell_infinities(text: str) -> str:
    """As a number that counts as an infinite bound."""
    return re.sub(r"(?i)(?<![\w.])(inf(inity)?|∞)(?![\w.])", "1e300", text)


def to_number(cell: str, decimal_comma: bool = False) -> float | None:
    text = _SHORT_FORTRAN.sub(r"\1e\2", _respelt(cell, decimal_comma).strip())
    return float(text) if _NUMBER.fullmatch(text) else None


def has_decimal_commas(lines: list[Line], delimiter: str | None = None, *, trusted: bool = False) -> bool:
    """Whether there are commas within the cells. Unless `trusted`, they must not all look like 1,234."""
    cells = [
        (line, cell.strip()) for line in lines if "," in line.text for cell in line.text.split(delimiter) if "," in cell
    ]
    if cells and not trusted and all(_MAYBE_GROUPED.fullmatch(cell) for _, cell in cells):
        raise InputError(
            f"line {cells[0][0].number}: the comma in {cells[0][1]!r} could be decimal or group thousands; "
            "save the numbers without commas, or add :decimal-comma to the name of a delimited file"
        )
    return bool(cells)


def parse_rows(lines: list[Line], delimiter: str | None, decimal_comma: bool = False) -> Vector:
    """A 2-D array with a row for each line. `delimiter=None` splits at white space."""
    if not lines:
        raise InputError("there are no numbers in it")
    try:
        texts = (_respelt(line.text, decimal_comma) for line in lines)
        table = np.loadtxt(texts, delimiter=delimiter, comments=None, ndmin=2)
        if np.isfinite(table).all():
            return table
    except ValueError:
        pass  # the slow way finds the line at fault
    width = len(lines[0].text.split(delimiter))
    return np.array([_parse_row(line, delimiter, decimal_comma, width, lines[0]) for line in lines])


def from_triplets(table: Vector, lines: list[Line], shape: tuple[int, int] | None, base: int = 1) -> Matrix:
    """A matrix from i, j, value rows. Repeated positions add up. With no shape, it is the least square."""
    indices = table[:, :2] - base
    bad = ((indices != np.floor(indices)) | (indices < 0) | (indices >= (shape or np.inf))).any(axis=1)
    if bad.any():
        inside = f" inside the {shape[0]}×{shape[1]} matrix" if shape else ""
        raise InputError(f"line {lines[bad.argmax()].number}: i and j must be whole numbers from {base}{inside}")
    shape = shape or (int(indices.max()) + 1,) * 2
    require_room(shape, len(table))
    return sp.csr_array((table[:, 2], indices.T.astype(np.int64)), shape=shape)


def mirrored(triangle: Matrix, sign: int) -> Matrix:
    """The whole of a symmetric (sign 1) or skew-symmetric (−1) matrix. Sign 0 is a general one."""
    if not sign:
        return triangle
    if triangle.shape[0] != triangle.shape[1]:
        raise InputError("the header says that the matrix is symmetric, but it is not square")
    below, above = sp.tril(triangle, -1), sp.triu(triangle, 1)
    if below.multiply(above.T).count_nonzero():
        raise InputError("the header says one triangle is stored, but both are; call it general, or unsymmetric")
    return triangle + sign * (below + above).T


def require_room(shape: tuple[int, ...], entries: int | None = None) -> None:
    """Refuse an array that a header claims and memory cannot hold. Without `entries` it is dense."""
    entries = math.prod(shape) if entries is None else entries
    size = "×".join(f"{length:,}" for length in shape)
    require_memory(_BYTES_PER_UNKNOWN * max(shape, default=0) + 32 * entries, f"a {size} array of {entries:,} entries")


def _respelt(text: str, decimal_comma: bool) -> str:
    text = text.translate(_SPELLING)
    # Beside decimal commas a point may group thousands, so it must not pass as a number.
    return text.replace(".", "?").replace(",", ".") if decimal_comma else text


def _parse_row(line: Line, delimiter: str | None, decimal_comma: bool, width: int, first: Line) -> list[float]:
    cells = line.text.split(delimiter)
    if len(cells) != width:
        hint = _NO_GROUPS if re.search(r"\d[\s,]\d{3}(?!\d)", f"{first.text};{line.text}") else ""
        raise InputError(f"line {line.number} has {len(cells)} cells, but line {first.number} has {width}{hint}")
    row = []
    for column, cell in enumerate(cells, 1):
        where = f"line {line.number}, column {column}"
        if not cell.strip(' \t"'):
            raise InputError(f"{where} is empty; write 0 for a zero")
        if (value := to_number(cell, decimal_comma)) is None or not math.isfinite(value):
            mixed = "; the file mixes decimal commas and points" if decimal_comma and "." in cell else ""
            hint = _NO_GROUPS if GROUPED.search(cell) else ""
            raise InputError(f"{where}: {cell.strip()[:40]!r} is not a finite real number{mixed}{hint}")
        row.append(value)
    return row
