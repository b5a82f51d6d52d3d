"""Delimited text as people and spreadsheets save it: find the separator, drop titles and labels."""

import re
from dataclasses import dataclass

from gavebench.errors import InputError
from gavebench.problems.arrays import Vector
from gavebench.problems.files.numbers import Line, content_lines, has_decimal_commas, parse_rows, to_number

_MISSING = {"nan", "na", "n/a", "inf", "infinity", "null", "none"}
_CORNERS = ("", "index", "unnamed: 0")  # what pandas writes above its index column
_SAMPLE = 50  # lines looked at to find the separator
_ONE_COMMA = re.compile(r'\s*"?[-+−]?\d+(,\d+)?([eEdD][-+]?\d+)?"?\s*')


@dataclass(frozen=True)
class Table:
    values: Vector
    lines: list[Line]
    header: list[str]


def read_table(text: str, *, column_expected: bool, decimal_comma: bool) -> Table:
    lines = [line for line in content_lines(text) if not re.fullmatch(r'"?sep=."?\s*', line.text)]
    delimiter = _delimiter(lines, column_expected, decimal_comma)
    header: list[str] = []
    first = 0
    while first < len(lines) and _is_heading(lines[first : first + 2], delimiter, lines[-1]):
        header, first = _cells(lines[first], delimiter), first + 1
    lines = lines[first:]
    if delimiter and all(line.text.rstrip(" ").endswith(delimiter) for line in lines):
        lines = [Line(number, text.rstrip(" ")[:-1]) for number, text in lines]
    if lines and _has_row_labels(header, lines, delimiter):
        header = header[1:] if len(header) == len(_cells(lines[0], delimiter)) else header
        lines = [Line(number, text.split(delimiter, 1)[-1]) for number, text in lines]

    has_commas = delimiter != "," and has_decimal_commas(lines, delimiter, trusted=decimal_comma or delimiter == ";")
    return Table(parse_rows(lines, delimiter, has_commas), lines, header)


def _delimiter(lines: list[Line], column_expected: bool, decimal_comma: bool) -> str | None:
    sample = [line.text for line in lines[-_SAMPLE:] if re.search(r"\d", line.text)]
    sample = [text for text in sample if not re.match(r'\s*"?[^\W\d]', text)] or sample
    for delimiter in ";|":
        if any(delimiter in text for text in sample):
            return delimiter
    if any("\t" in text.strip() for text in sample) and not any(re.search(r",\s|\S +\S", text) for text in sample):
        return "\t"
    if decimal_comma or not any("," in text for text in sample):
        return None
    if any(re.search(r'"[-+−]?\d+,\d', text) for text in sample):
        if all(_ONE_COMMA.fullmatch(text) for text in sample):
            return None
        raise InputError("commas both separate the cells and stand inside numbers; save it with semicolons")
    if any(re.search(r"\d +[-+−]?\d", text) for text in sample):
        return None  # spaces separate, so the commas are decimal
    if column_expected and len(sample) > 1 and all(_ONE_COMMA.fullmatch(text) for text in sample):
        firsts = [text.split(",")[0].strip() for text in sample]
        counts_up = all(first.isdigit() and int(first) == int(firsts[0]) + i for i, first in enumerate(firsts))
        if any("," in line.text and not _ONE_COMMA.fullmatch(line.text) for line in lines[:1]) and counts_up:
            return ","  # under a header of two columns
        if all("," in text for text in sample) and (counts_up or len(sample) == 2):
            raise InputError(
                f"{sample[0].strip()!r} could be two columns or one number; "
                "add :decimal-comma to the file name if it is one, or else save the values alone"
            )
        return None
    return ","


def _cells(line: Line, delimiter: str | None) -> list[str]:
    return [cell.strip().strip('"') for cell in line.text.split(delimiter)]


def _is_number(cell: str) -> bool:
    return to_number(cell) is not None or to_number(cell, decimal_comma=True) is not None


def _is_word(cell: str) -> bool:
    """A name, as opposed to a number that is mistyped or missing."""
    return bool(re.match(r"[^\W\d]|[(\[\ufffd][^\d\s.-]", cell)) and cell.lower() not in _MISSING


def _is_heading(two_lines: list[Line], delimiter: str | None, last: Line) -> bool:
    cells = _cells(two_lines[0], delimiter)
    if cells[0] == "" and len(cells) > 1:  # the corner above pandas' index column
        below = _cells(two_lines[-1], delimiter)[0]
        starts_index = below in ("0", "1") or _is_word(below)
        numbered = any(cells[1:] == [str(i + base) for i in range(len(cells) - 1)] for base in (0, 1))
        return starts_index and (numbered or all(map(_is_word, cells[1:])))
    # A word before a full row of numbers is a row's label or a typing error, and the row must not be lost.
    is_data = 1 < len(cells) == len(_cells(last, delimiter)) and all(map(_is_number, cells[1:]))
    return _is_word(cells[0]) and (cells[0].lower() in _CORNERS or not is_data)


def _has_row_labels(header: list[str], lines: list[Line], delimiter: str | None) -> bool:
    width = len(_cells(lines[0], delimiter))
    if width < 2:
        return False
    labels = [line.text.split(delimiter, 1)[0].strip().strip('"') for line in lines]
    if all(map(_is_word, labels)):
        return True
    has_corner = len(header) == width and header[0].lower() in _CORNERS
    if has_corner or (len(header) == width - 1 and (delimiter is not None or header[0] == "V1")):
        return any(all(label == str(i + base) for i, label in enumerate(labels)) for base in (0, 1))
    return False
