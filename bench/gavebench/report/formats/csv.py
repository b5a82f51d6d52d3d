"""CSV."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise, zip_longest

from gavebench.report.document import Sheet, Symbolic


def table(sheet: Sheet) -> str:
    return _text(cells(sheet))


def cells(sheet: Sheet) -> list[list[str]]:
    """The header and the rows. Each row is named in full, since CSV has no rules to group rows by."""
    header = [f"{top} {_spelt(text)}".strip() for top, text in zip_longest(sheet.above, sheet.header, fillvalue="")]
    rows = [list(map(_spelt, row)) for row in sheet.rows]
    for above, row in pairwise(rows):
        row[: sheet.stubs] = [own or inherited for own, inherited in zip(row[: sheet.stubs], above, strict=False)]
    return [header, *rows]


def _spelt(text: str) -> str:
    if not isinstance(text, Symbolic):
        return text
    named = re.sub("[α-ω]", lambda letter: unicodedata.name(letter[0]).split()[-1].lower(), text)
    return named.replace("²", "^2").replace("−", "-").replace("lamda", "lambda")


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
    text = " ".join(cell.split())
    return (
        f"'{text}" if text.startswith(("=", "+", "-", "@")) and not re.fullmatch(r"-[\d.]+(e[-+]\d+)?", text) else text
    )
