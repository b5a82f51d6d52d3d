"""Estimate how much room a table takes in LaTeX, and cut it into parts and pages.

Widths are in ems and heights are in lines, both at footnote size.
"""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from gavebench.report.document import Sheet, Text
from gavebench.report.formats import table_parts
from gavebench.report.formats.latex_text import width

# The room in the tightest of the standard article's layouts.
_PAGE_WIDTH = 38.5
_ONE_OF_TWO_COLUMNS = 19.3
_PAGE_POINTS = 505  # the height of the page
_LINE_POINTS = 12.0
_CAPTION_LINE_POINTS = 14.5
_CHARACTERS_A_LINE = 42  # of a caption in a narrow column
_FEWEST_LINES_A_PAGE = 12  # however long the caption is
_SLIDE_LINES = 13  # a table that is no longer, with its caption, fits any slide

WIDEST_CELL = 11.0  # a wider one wraps
_DIGIT_WIDTH = 0.5
_POINT_WIDTH = 0.28
_RAGGEDNESS = 1.25  # wrapped lines are ragged, and hold a fifth less than they could


class _Spacing(NamedTuple):
    """The gap between two columns, and the width from which a cell wraps."""

    gap: float
    widest_cell: float


_LOOSE = _Spacing(gap=0.9, widest_cell=WIDEST_CELL)
_TIGHT = _Spacing(gap=0.6, widest_cell=WIDEST_CELL)
_TIGHTEST = _Spacing(gap=0.6, widest_cell=7.0)


@dataclass(frozen=True)
class Part:
    """Some of a table's columns and rows, which are set as one tabular."""

    sheet: Sheet
    widths: list[float]
    """The width of each column, with its gap."""
    gap: float

    @property
    def width(self) -> float:
        return sum(self.widths)

    @property
    def height(self) -> float:
        """The number of lines that the part takes, with its rules and the space above it."""
        sheet = self.sheet
        rules = len(sheet.groups) + 3
        if sheet.above:
            rules += 1
        upper_header_lines = lines_of_row(sheet.above, [WIDEST_CELL] * len(sheet.above))
        row_lines = sum(lines_of_row(row, self.widths) for row in [sheet.header, *sheet.rows])
        return upper_header_lines + row_lines + table_parts.RULE * rules


def is_wide(sheet: Sheet) -> bool:
    """Whether a table with the usual spacing is wider than the page."""
    return sum(_column_widths(sheet, _LOOSE)) > _PAGE_WIDTH


def is_narrow(parts: list[Part]) -> bool:
    """Whether each part fits one column of a page that has two."""
    return all(part.width <= _ONE_OF_TWO_COLUMNS for part in parts)


def fits_anywhere(parts: list[Part], caption_lines: int) -> bool:
    """Whether a table is so small that every page and slide holds it, in the document's own size of type."""
    if len(parts) > 1 or not is_narrow(parts):
        return False
    return parts[0].height + caption_lines <= _SLIDE_LINES


def lines_of_caption(sheet: Sheet) -> int:
    """Estimate how many lines the caption takes in a narrow column."""
    return 1 + len(sheet.whole_caption) // _CHARACTERS_A_LINE


def lines_of_row(row: list[str], widths: list[float]) -> int:
    """Estimate how many lines a row takes, when its cells wrap at these widths."""
    lines = [lines_of_cell(cell, room) for cell, room in zip(row, widths, strict=True)]
    return max(lines, default=0)


def lines_of_cell(cell: str, room: float) -> int:
    """Estimate how many lines a cell takes, when it wraps at this width."""
    share = width(cell) / min(room, WIDEST_CELL)
    if share <= 1:
        return 1
    return math.ceil(_RAGGEDNESS * share)


def aligned_decimals(column: list[str]) -> int:
    """Find the most digits after a point in a column. This is 0 if one of its numbers has no point to line up."""
    most = 0
    for cell in column:
        text = Text(cell)
        if not text.is_number:
            continue
        if text.decimals is None:
            return 0
        most = max(most, text.decimals)
    return most


def in_parts(sheet: Sheet) -> list[Part]:
    """Cut a table into parts that fit the page's width. The spacing is the loosest that gives the fewest parts."""
    cuts = [_cut(sheet, spacing) for spacing in (_LOOSE, _TIGHT, _TIGHTEST)]
    fitting_cuts = []
    for parts in cuts:
        if all(part.width <= _PAGE_WIDTH for part in parts):
            fitting_cuts.append(parts)
    return min(fitting_cuts or cuts, key=len)


def in_pages(parts: list[Part], caption_lines: int) -> list[list[Part]]:
    """Share the parts out among pages. A part that no page holds is cut between its rows."""
    free_points = _PAGE_POINTS - caption_lines * _CAPTION_LINE_POINTS
    room = max(free_points / _LINE_POINTS, _FEWEST_LINES_A_PAGE)
    if sum(part.height for part in parts) <= room:
        return [parts]

    pieces = []
    for part in parts:
        header_only = replace(part, sheet=replace(part.sheet, groups=[]))
        row_height = partial(lines_of_row, widths=part.widths)
        for sheet in table_parts.by_rows(part.sheet, row_height, room - header_only.height):
            pieces.append(replace(part, sheet=sheet))

    pages = []
    for positions in table_parts.greedy_runs([piece.height for piece in pieces], room):
        pages.append([pieces[k] for k in positions])
    return pages


def _cut(sheet: Sheet, spacing: _Spacing) -> list[Part]:
    widths = _column_widths(sheet, spacing)
    parts = []
    for columns in table_parts.by_columns(sheet, widths, _PAGE_WIDTH):
        part_widths = [widths[k] for k in columns]
        parts.append(Part(sheet.with_columns(columns), part_widths, spacing.gap))
    return parts


def _column_widths(sheet: Sheet, spacing: _Spacing) -> list[float]:
    """Estimate each column's width, with its gap."""
    widths = []
    for heading, *cells in zip(sheet.header, *sheet.rows, strict=True):
        widths.append(_column_width(heading, cells, spacing.widest_cell) + spacing.gap)

    # The last column under an upper heading grows to hold that heading, up to the width at which it wraps.
    start = 0
    for span in sheet.spans:
        end = start + span.width
        needed = min(width(span.text), WIDEST_CELL) + spacing.gap
        lacking = needed - sum(widths[start:end])
        widths[end - 1] += max(lacking, 0)
        start = end
    return widths


def _column_width(heading: str, cells: list[str], widest_cell: float) -> float:
    """Estimate the width of one column's texts. They wrap at `widest_cell`, unless that would break a phrase."""
    decimals = aligned_decimals(cells)
    unwrapped = width(heading)
    for cell in cells:
        unwrapped = max(unwrapped, width(cell) + _padding(Text(cell), decimals))

    longest_phrase = 0.0
    for text in [heading, *cells]:
        for phrase in text.split(", "):
            longest_phrase = max(longest_phrase, width(phrase))
    wrapped = max(widest_cell, longest_phrase)
    return min(unwrapped, wrapped, WIDEST_CELL)


def _padding(cell: Text, decimals: int) -> float:
    """Find the space after a number that lines its point up with numbers that have so many decimals."""
    if cell.decimals is None or cell.decimals >= decimals:
        return 0.0
    padding = _DIGIT_WIDTH * (decimals - cell.decimals)
    if cell.decimals == 0:
        padding += _POINT_WIDTH
    return padding
