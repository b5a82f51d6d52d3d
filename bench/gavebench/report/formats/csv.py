"""CSV."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise, zip_longest

from gavebench.parameters.notation import in_ascii
from gavebench.report.document import Sheet, Text
from gavebench.system.encoding import without_controls


def table(sheet: Sheet) -> str:
    return _text(cells(sheet))


def cells(sheet: Sheet) -> list[list[str]]:
    """The header and the rows. Each row is named in full, since CSV has no rules to group rows by."""
    headings = zip_longest(sheet.above, sheet.header, fillvalue="")
    header = [f"{_spelt(top)} {_spelt(text)}".strip() for top, text in headings]
    rows = [list(map(_spelt, row)) for row in sheet.rows]
    filled = sheet.filled or sheet.stubs
    for above, row in pairwise(rows):
        row[:filled] = [own or inherited for own, inherited in zip(row[:filled], above, strict=False)]
    return [header, *rows]


def _spelt(text: str) -> str:
    text = Text(text).plain or text
    return in_ascii(text) if Text(text).symbolic else text


def records(rows: Sequence[Mapping[str, object]]) -> str:
    names = list(dict.fromkeys(name for row in rows for name in row))
    lines: list[list[object]] = [list(names)]
    for row in rows:
        lines.append([row.get(name) for name in names])
    return _text(lines)


def _text(rows: Iterable[Iterable[object]]) -> str:
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(map(_inert, row) for row in rows)
    return stream.getvalue()


def _inert(cell: object) -> object:
    """A spreadsheet runs text that starts like a formula, unless an apostrophe leads it."""
    if not isinstance(cell, str):
        return cell
    text = " ".join(without_controls(cell).split())
    return (
        f"'{text}" if text.startswith(("=", "+", "-", "@")) and not re.fullmatch(r"-[\d.]+(e[-+]\d+)?", text) else text
    )
