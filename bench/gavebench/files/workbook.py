"""Excel workbooks. A sheet is read as delimited text would be, so its line numbers are its rows."""

import re
import zipfile
from functools import partial
from typing import IO, Any

from gavebench.errors import InputError
from gavebench.files.layouts import read_numbers
from gavebench.files.numbers import require_room
from gavebench.files.request import Request, pick_part
from gavebench.files.sources import require_parsable


def read_workbook(stream: IO[bytes], request: Request) -> Any:
    import openpyxl

    require_parsable(sum(member.file_size for member in zipfile.ZipFile(stream).infolist()) // 4)  # mostly markup
    values, formulas = (openpyxl.load_workbook(stream, read_only=True, data_only=only) for only in (True, False))
    is_stale = _asks_to_be_recalculated(stream)
    sheets = {sheet.title: _cells(sheet) for sheet in values.worksheets}
    parts = {
        title: partial(_read_sheet, cells, formulas[title], is_stale)
        for title, cells in sheets.items()
        if cells or _cells(formulas[title])
    }
    return pick_part(parts, "sheet", request)


def _asks_to_be_recalculated(stream: IO[bytes]) -> bool:
    """openpyxl reports this flag as set wherever the file does not mention it, so the file itself is asked."""
    return bool(re.search(rb"fullCalcOnLoad=[\"'](1|true)", zipfile.ZipFile(stream).read("xl/workbook.xml")))


def _cells(sheet: Any) -> dict[tuple[int, int], Any]:
    sheet.reset_dimensions()  # some programs state a wrong size, which would cut the sheet short
    return {(cell.row, cell.column): cell for row in sheet.iter_rows() for cell in row if cell.value is not None}


def _read_sheet(cells: dict[tuple[int, int], Any], formulas: Any, is_stale: bool, request: Request) -> Any:
    for place, cell in _cells(formulas).items():
        if place not in cells:
            raise InputError(f"{cell.coordinate} has a formula with no stored value; open the workbook and save it")
        if is_stale and cell.data_type == "f" and cells[place].value in (0, ""):
            raise InputError(
                f"{cell.coordinate} has a formula that was never worked out: the workbook stores 0 for it and asks to "
                "be recalculated. Open it in a spreadsheet, recalculate and save it, or write the values"
            )
    rows = sorted({row for row, _ in cells})
    with_numbers = {row for (row, _), cell in cells.items() if not isinstance(cell.value, str)} or set(rows)
    columns = [column for row, column in cells if row in with_numbers]
    span = range(min(columns), max(columns) + 1)
    require_room((len(rows), len(span)))
    lines = {}
    for row in rows:
        lines[row] = "|".join(_text(cells.get((row, column))) for column in span)
    for (row, column), cell in cells.items():
        if column not in span:  # a title beside the block, or numbers stored as text
            lines[row] = f"{_text(cell)}|{lines[row]}" if column < span[0] else f"{lines[row]}|{_text(cell)}"
    return read_numbers("\n".join(lines.get(row, "") for row in range(1, rows[-1] + 1)), request)


def _text(cell: Any) -> str:
    if cell is None:
        return ""
    value = int(cell.value) if isinstance(cell.value, bool) else cell.value
    return " ".join(str(value).replace("|", " ").replace(";", " ").split())
