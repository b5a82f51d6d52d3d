"""Print a table's numbers as `notation` and `time_unit` ask. Each text remembers its plain form, for CSV."""

import re
from dataclasses import replace
from decimal import Decimal

from gavebench.config.presentation import Presentation
from gavebench.report.document import Sheet, Text

_WITH_EXPONENT = re.compile(r"(?P<digits>-?\d+(?:\.\d+)?)e(?P<exponent>[-+]\d+)")
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_PLACES_TO_MILLISECONDS = 3  # by which the decimal point moves


def in_units(sheet: Sheet, look: Presentation) -> Sheet:
    """Convert the headers and all entries of a sheet."""
    groups = []
    for group in sheet.groups:
        groups.append([_converted_line(line, look) for line in group])
    above = _converted_line(sheet.above, look)
    header = _converted_line(sheet.header, look)
    return replace(sheet, above=above, header=header, groups=groups)


def _converted_line(line: list[str], look: Presentation) -> list[str]:
    return [_converted(Text(text), look) for text in line]


def _converted(original: Text, look: Presentation) -> Text:
    text = str(original)
    decimals = original.decimals
    if original.is_time and look.time_unit == "ms":
        text = _in_milliseconds(text) if original.is_number else f"{text} (ms)"
        if decimals:
            decimals -= _PLACES_TO_MILLISECONDS
    elif original.is_number and look.notation == "power":
        text = _WITH_EXPONENT.sub(_as_power, text)
    if text == original:
        return original

    converted = Text(text, **vars(original))  # it stays bold, keeps its mark, and so on
    before = _converted(Text(original.before), look)
    return Text(converted, plain=original, decimals=decimals, before=before)


def _in_milliseconds(text: str) -> str:
    """Move the decimal point and keep the digits, so that all formats agree. A remark may follow the number."""
    seconds, space, remark = text.partition(" ")
    milliseconds = Decimal(seconds).scaleb(_PLACES_TO_MILLISECONDS)
    return f"{milliseconds:f}{space}{remark}"


def _as_power(number: re.Match[str]) -> str:
    """Write 6.25e-08 as 6.25×10⁻⁸."""
    if float(number["digits"]) == 0:
        return "0"
    digits = number["digits"].replace("-", "−")
    exponent = int(number["exponent"])
    return f"{digits}×10{str(exponent).translate(_RAISED)}"
