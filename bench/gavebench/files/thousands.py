"""Refuse a table in which what separates the cells could also group thousands, as in `1 234` or `1,234.5`."""

import re
from typing import NoReturn

from gavebench.errors import InputError
from gavebench.files.numbers import GROUPED, Line
from gavebench.files.request import Request

# By the table's delimiter. None stands for white space.
_GROUPED = {
    None: re.compile(r"(?<![\w.,+−-])[-+−]?[1-9]\d{0,2}(?: \d{3})+(?!\d)"),
    ",": re.compile(r"(?<![\w.+−-])[-+−]?[1-9]\d{0,2}(?:,\d{3})+(?!\d)"),
}
_TYPOGRAPHIC_SPACE = re.compile(r"[\xa0\u2007\u2009\u202f]")
_INDEX_NAMES = ("", "i", "j", "k", "index", "unnamed: 0", "row", "node", "id", "no", "no.")


def check_cells(lines: list[Line], delimiter: str | None, request: Request) -> None:
    """Refuse lines that would also give what is wanted if their groups of digits were joined."""
    grouped = _GROUPED.get(delimiter)
    if grouped is None:
        return
    first = lines[0]
    # If the first line has no group, then either no line has one, or the lines differ in length anyway.
    found = grouped.search(first.text)
    if found is None:
        return
    width = len(_joined(first, delimiter))
    if any(len(_joined(line, delimiter)) != width for line in lines):
        return

    if not request.vector:
        fits = width == len(lines) or (width == 3 and all(_is_triplet(line, delimiter) for line in lines))
    elif len(lines) > 1:
        fits = width == 1
    elif request.n is not None:
        fits = width == request.n
    else:  # 4 100 200 is an ordinary row, and 4 000 is not
        fits = any(re.search(r"[ ,]0", number) for number in grouped.findall(first.text))
    if fits:
        _refuse(first, found[0])


def check_row_numbers(lines: list[Line], delimiter: str | None) -> None:
    """Refuse to drop a first column that could be the thousands of the second."""
    grouped = _GROUPED.get(delimiter)
    if grouped is None:
        return
    starts = [grouped.match(line.text.lstrip(' \t"')) for line in lines]
    if all(starts) and starts[0]:
        _refuse(lines[0], starts[0][0])


def check_spaces(lines: list[Line]) -> None:
    """Refuse a number with a no-break or thin space in it. Such a space groups thousands in many languages."""
    for line in lines:
        if line.text.isascii():
            continue
        for number in GROUPED.findall(line.text.replace(" ", "\t")):
            if _TYPOGRAPHIC_SPACE.search(number):
                _refuse(line, number)


def names_the_cells(heading: Line | None, delimiter: str | None, lines: list[Line]) -> bool:
    """Whether a header has a name for each cell. A title such as "Load vector" or "Load, kN" does not count."""
    if heading is None:
        return False
    names = heading.text.split(delimiter)
    if len(names) != len(lines[0].text.split(delimiter)):
        return False
    is_csv = delimiter == "," and ", " not in heading.text
    return is_csv or names[0].strip(' "').lower() in _INDEX_NAMES


def _joined(line: Line, delimiter: str | None) -> list[str]:
    text = _GROUPED[delimiter].sub(lambda found: re.sub(r"[\s,]", "", found[0]), line.text)
    return text.split(delimiter)


def _is_triplet(line: Line, delimiter: str | None) -> bool:
    row, column, _ = _joined(line, delimiter)
    return all(index.strip().isdigit() and int(index) > 0 for index in (row, column))


def _refuse(line: Line, shown: str) -> NoReturn:
    raise InputError(
        f"line {line.number}: {shown!r} is ambiguous: it could be one number with grouped thousands, or separate "
        "cells. Save the numbers without grouping, or put semicolons between the cells"
    )
