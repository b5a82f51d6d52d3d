"""A CSV file as a grid, as people and their spreadsheets write it."""

import csv
import re

from gavebench.errors import InputError
from gavebench.printed.grid import Box, Grid
from gavebench.printed.headings import axis_of, is_size, quantities_of
from gavebench.printed.values import is_failure, is_number

_MOST_TITLE_LINES = 50
_LONGEST_HEADER = 50_000  # characters


def grids_of_csv(text: str, name: str) -> list[Grid]:
    """One grid, or none if the file is blank. What stands above the header is its caption."""
    lines = text.replace("\xa0", " ").split("\n")
    if not any(line.strip(' \t,;"') and not _is_remark(line) for line in lines):
        return []
    try:
        first, delimiter = _find_header(lines)
    except csv.Error as error:
        raise InputError(str(error)) from None
    rows = _rows(lines, first, delimiter, name)
    rows[1:] = [row for row in rows[1:] if not row[0].text.startswith("#")]
    title = " ".join(line.strip(' \t,;"') for line in lines[:first] if not _is_remark(line))
    return [Grid(rows, name, first + 1, title[:_LONGEST_HEADER].strip())] if rows else []


def _is_remark(line: str) -> bool:
    return line.lstrip('" ').startswith(("sep=", "#"))


def _find_header(lines: list[str]) -> tuple[int, str]:
    """The index of the header's first line, and the delimiter.

    We prefer a line that names a measure and something else, since a title may have commas too.
    """
    candidates = []
    for index, line in enumerate(lines[:_MOST_TITLE_LINES]):
        for delimiter in [*sorted(",;\t|", key=line.count, reverse=True), " "]:
            cells = _cells(line, delimiter)
            known = [cell for cell in cells if _is_heading(cell)]
            is_prose = delimiter == " " and len(known) < max(len(cells) - 1, 2)
            if len(cells) > 1 and known and not is_prose and not (line.startswith("#") and len(known) < 2):
                has_measure = any(not each.is_parameter for cell in known for each in quantities_of(cell))
                has_value = any(is_number(cell) or is_failure(cell) for cell in cells[2:])
                candidates.append((index, delimiter, has_measure and len(known) > 1 and not has_value))
                break
    if not candidates:
        raise InputError("there is no header line, such as table,n,method,omega,it,res,cpu. It needs it, res or cpu")
    index, delimiter, _ = next((each for each in candidates if each[-1]), candidates[0])
    while index > 0 and _is_upper_header(_cells(lines[index - 1], delimiter), _cells(lines[index], delimiter)):
        index -= 1
    return index, delimiter


def _cells(line: str, delimiter: str) -> list[str]:
    reader = csv.reader([line[:_LONGEST_HEADER]], delimiter=delimiter, skipinitialspace=True)
    return [cell.strip() for cell in next(reader, [])]


def _is_heading(cell: str) -> bool:
    last_word = cell.rpartition(" ")[2]
    is_flat = last_word in ("IT", "RES", "CPU") or re.search(r"\bn ?= ?[0-9]", cell)
    return bool(axis_of(cell) or quantities_of(cell) or is_size(cell) or is_flat)


def _is_upper_header(cells: list[str], below: list[str]) -> bool:
    """Such a line has the labels of groups of columns, as in `n,MN,,SSMN,`."""
    has_corner = bool(cells) and (not cells[0] or axis_of(cells[0]) is not None)
    return has_corner and any(cells[1:]) and len(cells) <= len(below)


def grid_of_data(text: str, name: str) -> Grid | None:
    """Of a file that a program wrote, whose first line is its header. None if it has no rows at all."""
    lines = text.split("\n")
    first = next((index for index, line in enumerate(lines) if line.strip() and not line.startswith("sep=")), None)
    if first is None:
        return None
    delimiter = re.search("[,;\t]", lines[first])  # the first heading is one word
    rows = _rows(lines, first, delimiter[0] if delimiter else ",", name)
    return Grid(rows, name, first + 1) if rows else None


def _rows(lines: list[str], first: int, delimiter: str, name: str) -> list[list[Box]]:
    reader = csv.reader(lines[first:], delimiter=delimiter, skipinitialspace=True)
    rows = []
    try:
        for cells in reader:
            row = [Box(cell.strip().removeprefix("'"), name, first + reader.line_num) for cell in cells]
            if any(box.text for box in row):
                rows.append(row)
    except csv.Error as error:
        raise InputError(str(error)) from None
    return rows
