"""A table for a manuscript or a slide. It needs only booktabs.

We cut it into parts that a page of an article holds at footnote size. LaTeX then takes the largest type that fits.
"""

import math
import re
from dataclasses import replace
from operator import itemgetter

from gavebench.methods.statuses import CUT_SHORT, NOT_RUN
from gavebench.report.document import Sheet, Text
from gavebench.report.formats import latex_fitting, table_parts
from gavebench.report.formats.latex_text import escape, width

# The room in the tightest of the standard article's layouts, at footnote size: widths in ems, and heights in points.
_PAGE_WIDTH, _ONE_OF_TWO_COLUMNS = 38.5, 19.3
_PAGE_POINTS, _LINE_POINTS, _CAPTION_LINE_POINTS = 505, 12.0, 14.5
_SLIDE_LINES = 13  # a table that is no longer, with its caption, fits any slide
_SPARE_LINES = 3  # for the space round a caption, or for the title of a slide
_WIDEST_CELL = 11.0  # a wider one wraps
# The gap between two columns and the widest cell, in ems. The later pairs are used if they give fewer parts.
_SPACINGS = ((0.9, _WIDEST_CELL), (0.6, _WIDEST_CELL), (0.6, 7.0))
_CHARACTERS_A_LINE = 42  # of a caption in a narrow column
_NO_FAILURES = NOT_RUN, CUT_SHORT
_MARKS = "ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏ"

Part = tuple[Sheet, list[float]]
"""Some of a table's columns and rows, with the widths of those columns."""


def table(sheet: Sheet) -> str:
    """One float, with the parts of a wide table stacked. Only a table that no page holds goes on in further floats."""
    if sheet.is_float and sum(_column_widths(sheet, *_SPACINGS[0])) > _PAGE_WIDTH:
        sheet = _with_failures_as_marks(sheet)
    gap, parts = _in_parts(sheet)
    caption_lines = 1 + len(sheet.whole_caption) // _CHARACTERS_A_LINE
    lines = sum(_height(*part) for part in parts)
    is_narrow = all(sum(own) <= _ONE_OF_TWO_COLUMNS for _, own in parts)
    fits_anywhere = is_narrow and len(parts) == 1 and lines + caption_lines <= _SLIDE_LINES
    spacing = rf"\setlength{{\tabcolsep}}{{{gap / 2}em}}"

    def body(page: list[Part]) -> list[str]:
        tabulars = [_tabular(*part, gap) for part in page]
        if fits_anywhere:
            return tabulars[0]
        return latex_fitting.fitted(tabulars, spacing, caption_lines + _SPARE_LINES)

    found = [] if fits_anywhere else [latex_fitting.FIT]
    if not sheet.is_float:
        return _with_packages(found + body(parts))

    kind = "table" if is_narrow else "table*"
    if not is_narrow:
        found.append(latex_fitting.WIDE_FLOAT)
    room = max((_PAGE_POINTS - caption_lines * _CAPTION_LINE_POINTS) / _LINE_POINTS, 12)
    pages = [parts] if lines <= room else _pages(parts, room)
    for number, page in enumerate(pages):
        found += [rf"\begin{{{kind}}}[!htbp]", r"\centering\setlength{\emergencystretch}{5em}"]
        found += _continued_caption(sheet) if number else _caption(sheet)
        found.append(r"\smallskip" + (spacing if fits_anywhere else ""))
        found += [*body(page), rf"\end{{{kind}}}"]
    return _with_packages(found)


def _in_parts(sheet: Sheet) -> tuple[float, list[Part]]:
    """The gap between columns, and the parts. The spacing is the loosest that gives the fewest parts."""
    cuts = []
    for gap, widest_cell in _SPACINGS:
        widths = _column_widths(sheet, gap, widest_cell)
        parts = []
        for columns in table_parts.by_columns(sheet, widths, _PAGE_WIDTH):
            parts.append((sheet.with_columns(columns), [widths[k] for k in columns]))
        is_too_wide = any(sum(own) > _PAGE_WIDTH for _, own in parts)
        cuts.append(((is_too_wide, len(parts)), gap, parts))
    _, gap, parts = min(cuts, key=itemgetter(0))
    return gap, parts


def _caption(sheet: Sheet) -> list[str]:
    label = rf"\label{{{sheet.label}}}" if sheet.label else ""
    return [rf"\caption{{{escape(sheet.whole_caption, may_wrap=True)}}}", label]


def _continued_caption(sheet: Sheet) -> list[str]:
    """It has the first one's number, and no line in the list of tables."""
    caption = escape(sheet.caption.rstrip("."), may_wrap=True)
    return [rf"\addtocounter{{table}}{{-1}}\caption[]{{{caption} (continued)}}"]


def _with_packages(lines: list[str]) -> str:
    text = "".join(f"{line}\n" for line in lines if line)
    uses_ams = re.search(r"\\(mathbb|mathfrak|boldsymbol|binom)", text)
    return f"% Needs booktabs{', amsmath and amssymb' if uses_ams else ''}.\n{text}"


def _pages(parts: list[Part], room: float) -> list[list[Part]]:
    pages: list[list[Part]] = [[]]
    for part, widths in parts:
        heights = {id(row): _lines(row, widths) for row in part.rows}
        for piece in table_parts.by_rows(part, heights, room - _height(replace(part, groups=[]), widths)):
            if pages[-1] and sum(_height(*each) for each in pages[-1]) + _height(piece, widths) > room:
                pages.append([])
            pages[-1].append((piece, widths))
    return pages


def _height(sheet: Sheet, widths: list[float]) -> float:
    """In lines, with its rules and the space above it."""
    rules = table_parts.RULE * (len(sheet.groups) + (4 if sheet.above else 3))
    above = _lines(sheet.above, [_WIDEST_CELL] * len(sheet.above))
    return above + sum(_lines(row, widths) for row in [sheet.header, *sheet.rows]) + rules


def _with_failures_as_marks(sheet: Sheet) -> Sheet:
    """A reason in a cell is wider than any number. In a wide table it goes to the caption."""
    statuses = dict.fromkeys(Text(cell).failure for row in sheet.rows for cell in row)
    if not (marks := dict(zip(filter(None, statuses), _MARKS, strict=False))):
        return sheet

    def marked(row: list[str]) -> list[str]:
        return [f"–{marks[status]}" if (status := Text(cell).failure) in marks else cell for cell in row]

    failed = [mark + status for status, mark in marks.items() if status not in _NO_FAILURES]
    missing = [mark + status for status, mark in marks.items() if status in _NO_FAILURES]
    remarks = list(sheet.remarks)
    if failed:
        remarks.append(f"The method failed: {', '.join(failed)}.")
    if missing:
        remarks.append(f"There is no result: {', '.join(missing)}.")
    return replace(sheet, groups=[list(map(marked, group)) for group in sheet.groups], remarks=tuple(remarks))


def _tabular(sheet: Sheet, widths: list[float], gap: float) -> list[str]:
    alignment = "l" * sheet.stubs + "r" * (len(sheet.header) - sheet.stubs)
    lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", *_spanning_header(sheet, widths, gap)]
    rooms = [min(each - gap, _WIDEST_CELL) for each in widths]
    header = ["$n$" if text == "n" else _wrapped(text, room) for text, room in zip(sheet.header, rooms, strict=True)]
    lines.append(" & ".join(header) + r" \\")
    decimals = [_decimals([row[k] for row in sheet.rows]) for k in range(len(sheet.header))]
    for group in sheet.groups:
        lines.append(r"\midrule")
        for position, row in enumerate(group):
            stubs = [_stub(row[k], [below[k] for below in group[position + 1 :]], rooms[k]) for k in range(sheet.stubs)]
            entries = [_entry(Text(row[k]), decimals[k], rooms[k]) for k in range(sheet.stubs, len(row))]
            lines.append(" & ".join(stubs + entries) + r" \\")
    return [*lines, r"\bottomrule", r"\end{tabular}"]


def _spanning_header(sheet: Sheet, widths: list[float], gap: float) -> list[str]:
    cells, rules, column = [], "", 0
    for text, count in sheet.spans:
        room = sum(widths[column : column + count]) - gap
        cells.append(rf"\multicolumn{{{count}}}{{c}}{{{_wrapped(text, room, centred=True)}}}")
        if text:
            rules += rf"\cmidrule(lr){{{column + 1}-{column + count}}}"
        column += count
    return [" & ".join(cells) + r" \\", rules] if cells else []


def _stub(text: str, below: list[str], room: float) -> str:
    """A name that wraps runs down into the empty cells below it, if there are enough."""
    wrapped, further = _wrapped(text, room), _lines([text], [room + 0.01]) - 1
    return rf"\smash{{{wrapped}}}" if 0 < further <= len(below) and not any(below[:further]) else wrapped


def _wrapped(text: str, room: float, centred: bool = False) -> str:
    if width(text) <= room + 0.01:
        return escape(text)
    place, shape = ("b", r"\centering") if centred else ("t", r"\raggedright")
    return rf"\parbox[{place}]{{{room:.1f}em}}{{{shape}\hspace{{0pt}}{escape(text, may_wrap=True)}\strut}}"


def _decimals(column: list[str]) -> int:
    """The most digits after a point, if all the column's numbers are plain. Then the points line up."""
    found = [text.decimals for text in map(Text, column) if text.is_number]
    return 0 if None in found else max(filter(None, found), default=0)


def _entry(cell: Text, decimals: int, room: float) -> str:
    if cell.mark:  # it hangs, so that the digits still line up
        return escape(cell.before) + r"\rlap{$^\dagger$}"
    if cell.decimals is None:
        return _wrapped(cell, room)
    padding = "0" * (decimals - cell.decimals)
    text = escape(Text(cell.replace("-", "−"), bold=cell.bold))
    return text + rf"\phantom{{{'' if cell.decimals else '.'}{padding}}}" if padding else text


def _lines(row: list[str], widths: list[float]) -> int:
    # Wrapped lines are ragged, and hold a fifth less than they could.
    shares = [width(cell) / min(room, _WIDEST_CELL) for cell, room in zip(row, widths, strict=True)]
    return max((1 if share <= 1 else math.ceil(1.25 * share) for share in shares), default=0)


def _column_widths(sheet: Sheet, gap: float, widest_cell: float) -> list[float]:
    """Each with its gap. Columns grow to hold the heading over them, up to the width at which that wraps."""
    widths = []
    for heading, *cells in zip(sheet.header, *sheet.rows, strict=True):
        decimals = _decimals(cells)
        padding = [
            0.0
            if each.decimals is None
            else 0.5 * max(decimals - each.decimals, 0) + 0.28 * (decimals > 0 == each.decimals)
            for each in map(Text, cells)
        ]
        widest = max([width(heading), *(width(cell) + more for cell, more in zip(cells, padding, strict=True))])
        longest_word = max(width(word) for cell in [heading, *cells] for word in cell.split(", "))
        widths.append(min(widest, max(widest_cell, longest_word), _WIDEST_CELL) + gap)
    column = 0
    for text, count in sheet.spans:
        lacking = min(width(text), _WIDEST_CELL) + gap - sum(widths[column : column + count])
        widths[column + count - 1] += max(lacking, 0)
        column += count
    return widths
