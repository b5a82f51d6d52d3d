"""CSV."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence

from gavebench.report.document import Sheet


def table(sheet: Sheet) -> str:
    """Each row names its method, since CSV has no rules to group rows by. The symbols are spelt in ASCII."""
    header = [text.replace("²", "^2") for text in sheet.header]
    rows = [[group[0][0], row[1].replace("ω", "omega"), *row[2:]] for group in sheet.groups for row in group]
    return _text([header, *rows])


def records(rows: Sequence[Mapping[str, object]]) -> str:
    return _text([rows[0].keys(), *(row.values() for row in rows)])


def _text(rows: Iterable[Iterable[object]]) -> str:
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(map(_inert, row) for row in rows)
    return stream.getvalue()


def _inert(cell: object) -> object:
    """A spreadsheet runs text that starts like a formula, unless an apostrophe leads it."""
    if not isinstance(cell, str):
        return cell
    text = " ".join(cell.split())
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text
