"""Write tables and records as CSV that is safe to open in a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest

from gavebench.parameters.notation import in_ascii
from gavebench.report.document import Sheet, Text
from gavebench.report.formats.table_parts import named_in_full
from gavebench.system.encoding import without_controls

_FORMULA_STARTS = ("=", "+", "-", "@")
_NEGATIVE_NUMBER = re.compile(r"-[\d.]+(e[-+]\d+)?")


def table(sheet: Sheet) -> str:
    """Write a sheet, without its caption."""
    return _csv_text(cells(sheet))


def cells(sheet: Sheet) -> list[list[str]]:
    """List the header and the rows. Each row is named in full, since CSV has no rules to group rows by."""
    header = []
    for upper, lower in zip_longest(sheet.above, sheet.header, fillvalue=""):
        heading = f"{_plain(upper)} {_plain(lower)}"
        header.append(heading.strip())
    rows = []
    for row in sheet.rows:
        rows.append([_plain(cell) for cell in row])
    return [header, *named_in_full(rows, sheet.filled or sheet.stubs)]


def records(rows: Sequence[Mapping[str, object]]) -> str:
    """Write a line for each record. The header has every name that any record has."""
    names: dict[str, None] = {}
    for row in rows:
        names.update(dict.fromkeys(row))
    lines: list[list[object]] = [list(names)]
    for row in rows:
        lines.append([row.get(name) for name in names])
    return _csv_text(lines)


def _plain(text: str) -> str:
    """Give the form of a text that a program can read: times are in seconds, and our own symbols are in ASCII."""
    plain = Text(text).plain or text
    if Text(plain).symbolic:
        return in_ascii(plain)
    return plain


def _csv_text(rows: Iterable[Iterable[object]]) -> str:
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    for row in rows:
        writer.writerow([_harmless(cell) for cell in row])
    return stream.getvalue()


def _harmless(cell: object) -> object:
    """Put an apostrophe before text that starts like a formula. Without it, a spreadsheet would run the text."""
    if not isinstance(cell, str):
        return cell
    text = " ".join(without_controls(cell).split())
    if text.startswith(_FORMULA_STARTS) and not _NEGATIVE_NUMBER.fullmatch(text):
        return f"'{text}"
    return text
