"""A table for a manuscript. It needs only booktabs, and fits an article of one or two columns at 10 to 12 points."""

import math
import re
from dataclasses import replace

from gavebench.report.document import Sheet
from gavebench.report.formats import splitting
from gavebench.report.formats.latex_text import escape, width

# The room in ems of each font, in the tightest of the standard article's layouts.
_ONE_OF_TWO_COLUMNS = 19.3
_FONTS = {"": 32.5, r"\small": 35.0, r"\footnotesize": 38.5}
_GAP = 0.9  # between two columns
_WIDEST_CELL = 11.0  # a wider one wraps
_MOST_LINES = 33  # a float cannot break across pages
_CHARACTERS_A_LINE = 42  # of a caption in a narrow column
_DECIMAL = re.compile(r"[-−]?\d+(\.\d+)?")
_FAR_MARK = " †"
_FAILURE, _MARKS = re.compile(r"– \([a-z ]+\)"), "ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏ"


def table(sheet: Sheet) -> str:
    room = max(_FONTS.values())
    if sum(_column_widths(sheet)) > room:
        sheet = _with_failures_as_marks(sheet)
    widths = _column_widths(sheet)
    parts = splitting.by_columns(sheet, widths, room)
    widest = max(splitting.total(widths, columns) for columns in parts)
    font = next((name for name, fits in _FONTS.items() if widest <= fits), r"\footnotesize")
    kind = "table" if widest <= _ONE_OF_TWO_COLUMNS else "table*"

    floats: list[str] = []
    for columns in parts:
        narrow, own_widths = sheet.with_columns(columns), [widths[k] for k in columns]
        heights = {id(row): _lines(row) for row in narrow.rows}
        headings = _lines(narrow.header) + _lines(narrow.above) + len(sheet.caption) // _CHARACTERS_A_LINE
        for page in splitting.by_rows(narrow, heights, max(_MOST_LINES - headings, 8)):
            if floats:
                page = replace(page, caption=f"{sheet.caption.partition('. ')[0].rstrip('.')} (continued)", label="")
            floats.append(_float(page, own_widths, kind, font, is_first=not floats))
    uses_ams = any(re.search(r"\\(mathbb|mathfrak|boldsymbol|binom)", each) for each in floats)
    return f"% Needs booktabs{', amsmath and amssymb' if uses_ams else ''}.\n" + "".join(floats)


def _with_failures_as_marks(sheet: Sheet) -> Sheet:
    """A reason in a cell is wider than any number. In a wide table it goes to the caption."""
    cells = (cell for row in sheet.rows for cell in row[sheet.stubs :])
    marks = dict(zip(dict.fromkeys(filter(_FAILURE.fullmatch, cells)), _MARKS, strict=False))
    if not marks:
        return sheet

    def marked(row: list[str]) -> list[str]:
        return row[: sheet.stubs] + [f"–{marks[cell]}" if cell in marks else cell for cell in row[sheet.stubs :]]

    key = ", ".join(f"{mark}{cell[3:-1]}" for cell, mark in marks.items())
    groups = [list(map(marked, group)) for group in sheet.groups]
    return replace(sheet, groups=groups, caption=f"{sheet.caption.rstrip('.')}. No solution: {key}.")


def _float(sheet: Sheet, widths: list[float], kind: str, font: str, is_first: bool) -> str:
    alignment = "l" * sheet.stubs + "r" * (len(sheet.header) - sheet.stubs)
    caption = escape(sheet.caption, may_wrap=True)
    lines = [
        rf"\begin{{{kind}}}[!htbp]",
        r"\centering\setlength{\emergencystretch}{5em}",
        # A later part has the first one's number, and no line in the list of tables.
        rf"\caption{{{caption}}}" if is_first else rf"\addtocounter{{table}}{{-1}}\caption[]{{{caption}}}",
        rf"\label{{{sheet.label}}}" if sheet.label else "",
        rf"\smallskip{font}\setlength{{\tabcolsep}}{{{_GAP / 2}em}}",
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        *_spanning_header(sheet, widths),
        " & ".join(map(_heading, sheet.header)) + r" \\",
    ]
    decimals = [_decimals(_column(sheet.rows, k)) for k in range(len(sheet.header))]
    for group in sheet.groups:
        lines.append(r"\midrule")
        for position, row in enumerate(group):
            stubs = [_stub(row[k], _column(group[position + 1 :], k)) for k in range(sheet.stubs)]
            entries = [_entry(row[k], decimals[k]) for k in range(sheet.stubs, len(row))]
            lines.append(" & ".join(stubs + entries) + r" \\")
    lines += [r"\bottomrule", r"\end{tabular}", rf"\end{{{kind}}}"]
    return "".join(f"{line}\n" for line in lines if line)


def _column(rows: list[list[str]], k: int) -> list[str]:
    return [row[k] for row in rows]


def _spanning_header(sheet: Sheet, widths: list[float]) -> list[str]:
    cells, rules, column = [], "", 0
    for text, count in sheet.spans:
        room = sum(widths[column : column + count]) - _GAP
        cells.append(rf"\multicolumn{{{count}}}{{c}}{{{_wrapped(text, room, centred=True)}}}")
        if text:
            rules += rf"\cmidrule(lr){{{column + 1}-{column + count}}}"
        column += count
    return [" & ".join(cells) + r" \\", rules] if cells else []


def _stub(text: str, below: list[str]) -> str:
    """A name that wraps runs down into the empty cells below it, if there are enough."""
    wrapped, further = _wrapped(text, _WIDEST_CELL), _lines([text]) - 1
    return rf"\smash{{{wrapped}}}" if 0 < further <= len(below) and not any(below[:further]) else wrapped


def _heading(text: str) -> str:
    return "$n$" if text == "n" else _wrapped(text, _WIDEST_CELL)


def _wrapped(text: str, room: float, centred: bool = False) -> str:
    if width(text) <= room + 0.01:
        return escape(text)
    place, shape = ("b", r"\centering") if centred else ("t", r"\raggedright")
    return rf"\parbox[{place}]{{{room:.1f}em}}{{{shape}\hspace{{0pt}}{escape(text, may_wrap=True)}\strut}}"


def _decimals(column: list[str]) -> int:
    """The most digits after a point, if the column has one kind of plain number. Then the points line up."""
    numbers = [cell for cell in column if any(map(str.isdigit, cell))]
    if not all(map(_DECIMAL.fullmatch, numbers)):
        return 0
    return max((len(cell.partition(".")[2]) for cell in numbers), default=0)


def _entry(cell: str, decimals: int) -> str:
    if cell.endswith(_FAR_MARK):  # the mark hangs, so that the digits still line up
        return escape(cell.removesuffix(_FAR_MARK)) + r"\rlap{$^\dagger$}"
    if not _DECIMAL.fullmatch(cell):
        return _wrapped(cell, _WIDEST_CELL)
    padding = "0" * (decimals - len(cell.partition(".")[2]))
    if padding and "." not in cell:
        padding = "." + padding
    text = escape(type(cell)(cell.replace("-", "−")))
    return text + rf"\phantom{{{padding}}}" if padding else text


def _lines(row: list[str]) -> int:
    # Wrapped lines are ragged, and hold a fifth less than they could.
    return max(
        (1 if width(cell) <= _WIDEST_CELL else math.ceil(1.25 * width(cell) / _WIDEST_CELL) for cell in row), default=0
    )


def _column_widths(sheet: Sheet) -> list[float]:
    """Each with its gap. Columns grow to hold the heading over them, up to the width at which that wraps."""
    widths = []
    for heading, *cells in zip(sheet.header, *sheet.rows, strict=True):
        widest = max([width(heading), *map(width, cells)])
        if decimals := _decimals(cells):
            whole_parts = [type(cell)(cell.partition(".")[0]) for cell in cells if _DECIMAL.fullmatch(cell)]
            widest = max(widest, max(map(width, whole_parts)) + width("." + "0" * decimals))
        widths.append(min(widest, _WIDEST_CELL) + _GAP)
    column = 0
    for text, count in sheet.spans:
        lacking = min(width(text), _WIDEST_CELL) + _GAP - sum(widths[column : column + count])
        widths[column + count - 1] += max(lacking, 0)
        column += count
    return widths
