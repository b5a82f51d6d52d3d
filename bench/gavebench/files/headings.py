"""Tell titles, headers and row labels from data. A line that could be data counts as data."""

import re

from gavebench.files.numbers import Line, is_error_value, to_number

CORNERS = ("", "index", "unnamed: 0")  # what pandas writes above its index column
_NOT_A_NAME = re.compile(
    r"nan.{0,5}|n[./]?[ad]\.?|inf(inity)?|null|none|nil|missing|undefined|indeterminate|err(or)?|true|false"
    r"|\w+ ?: ?[57]\d\d"  # LibreOffice's errors, such as Err:502
    r"|\w?[-+−]?\d*[.,]\d+([ed][-+]?\d+)?|\w[-+−]\d+",  # a number with a stray letter in front
    re.IGNORECASE,
)
_LOOK_ALIKES = str.maketrans("lIOoОо", "110000")


def cells_of(line: Line, delimiter: str | None) -> list[str]:
    pieces = re.findall(r'"[^"]*"|\S+', line.text) if delimiter is None else line.text.split(delimiter)
    return [cell.strip().strip('"') for cell in pieces]


def is_number(cell: str) -> bool:
    return to_number(cell) is not None or to_number(cell, decimal_comma=True) is not None


def is_word(cell: str) -> bool:
    """A name, as opposed to a number that is mistyped or missing."""
    if not re.match(r"[^\W\d]|[(\[\ufffd][^\d\s.-]", cell):
        return False
    return not (_NOT_A_NAME.fullmatch(cell) or is_number(cell.translate(_LOOK_ALIKES)))


def counts_up(labels: list[str], bases: tuple[int, ...] = (0, 1)) -> bool:
    for base in bases:
        if labels == [str(number) for number in range(base, base + len(labels))]:
            return True
    return False


def is_numbered(header: list[str]) -> bool:
    """V1, V2, V3 and the like: names of a matrix's columns."""
    parts = [re.fullmatch(r"(\D*)(\d+)", name) for name in header]
    return all(parts) and len({p[1] for p in parts if p}) == 1 and counts_up([p[2] for p in parts if p])


def is_heading(lines: list[Line], index: int, delimiter: str | None) -> bool:
    cells = cells_of(lines[index], delimiter)
    if len(cells) > 1 and cells[0].lower() in CORNERS:
        return _is_above_labels(lines[index], cells, lines[index + 1 :], delimiter)
    while cells and not cells[-1]:  # a spreadsheet pads a title to the table's width
        cells.pop()
    if cells and cells[0].lower() == "i" and len(cells) > 1 and all(map(is_word, cells[1:])):
        return True
    # A word before numbers is a row's label or a typing error, and the row must not be lost.
    data = sum(not is_word(cell) and (bool(re.search(r"\d", cell)) or is_error_value(cell)) for cell in cells)
    is_full_row = len(cells) == len(cells_of(lines[-1], delimiter))
    could_be_data = 2 * data >= len(cells) if is_full_row else data >= max(len(cells) - 1, 2)
    # As in "about 1.5". A whole number is more likely a title's, as in "Table 1".
    could_be_data |= len(cells) == 2 and is_number(cells[1]) and not cells[1].isdigit() and not is_full_row
    return bool(cells) and is_word(cells[0]) and not could_be_data


def has_row_labels(header: Line | None, lines: list[Line], delimiter: str | None) -> bool:
    first = cells_of(lines[0], delimiter)
    if len(first) < 2:
        return False
    labels = _labels(lines, delimiter)
    if all(map(is_word, labels)):
        return True
    if header is None:
        return False
    names = cells_of(header, delimiter)
    if len(names) == len(first):
        return names[0].lower() in CORNERS and (counts_up(labels) or _is_quoted_alone(lines[0]))
    if len(names) != len(first) - 1:
        return False
    # Between spaces, a title of the right length looks like a header that is one name short.
    is_header = delimiter is not None or '"' in header.text or is_numbered(names)
    return _is_quoted_alone(lines[0]) or (is_header and counts_up(labels))


def _is_above_labels(line: Line, cells: list[str], below: list[Line], delimiter: str | None) -> bool:
    names = cells[1:]
    if all(is_word(name) or name in ("I", "l") for name in names if name) and any(names):
        return True
    labels = _labels(below, delimiter)
    if cells[0] or line.text.lstrip().startswith('""'):
        return counts_up(names)
    # With numbers alone, an empty first cell may be a lost entry. pandas counts from 0; from 1 takes more proof.
    bases = (0, 1) if len(labels) > 3 else (0,)
    return len(labels) > 1 and counts_up(names, bases) and (counts_up(labels, bases) or all(map(is_word, labels)))


def _labels(lines: list[Line], delimiter: str | None) -> list[str]:
    return [line.text.split(delimiter, 1)[0].strip().strip('"') for line in lines]


def _is_quoted_alone(line: Line) -> bool:
    """R quotes a row's name, and not its numbers."""
    return line.text.lstrip().startswith('"') and line.text.count('"') == 2 and "," not in line.text.split('"')[1]
