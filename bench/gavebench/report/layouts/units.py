"""Print a table's numbers as `notation` and `time_unit` ask. Each text remembers its plain form, for CSV."""

import re
from dataclasses import replace
from decimal import Decimal

from gavebench.config.schema import Presentation
from gavebench.report.document import Sheet, Text

_WITH_EXPONENT = re.compile(r"(?P<digits>-?\d+(?:\.\d+)?)e(?P<exponent>[-+]\d+)")
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def in_units(sheet: Sheet, look: Presentation) -> Sheet:
    def converted(row: list[str]) -> list[str]:
        return [_converted(Text(cell), look) for cell in row]

    groups = [list(map(converted, group)) for group in sheet.groups]
    return replace(sheet, header=converted(sheet.header), groups=groups)


def _converted(cell: Text, look: Presentation) -> Text:
    text = str(cell)
    decimals = cell.decimals
    if cell.is_time and look.time_unit == "ms":
        text = _in_milliseconds(text) if cell.is_number else f"{text} (ms)"
        decimals = decimals and decimals - 3
    elif cell.is_number and look.notation == "power":
        text = _WITH_EXPONENT.sub(_as_power, text)
    if text == cell:
        return cell
    before = _converted(Text(cell.before), look)
    return Text(text, **vars(cell) | {"plain": cell, "decimals": decimals, "before": before})


def _in_milliseconds(text: str) -> str:
    """With the same digits, so that the formats agree. A remark may follow the number."""
    seconds, space, remark = text.partition(" ")
    return f"{Decimal(seconds).scaleb(3):f}{space}{remark}"


def _as_power(number: re.Match[str]) -> str:
    if float(number["digits"]) == 0:
        return "0"
    exponent = str(int(number["exponent"])).translate(_RAISED)
    return f"{number['digits'].replace('-', '−')}×10{exponent}"
