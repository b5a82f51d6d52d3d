"""Write one part of a table as a tabular. Long texts wrap, and the points of numbers line up."""

from gavebench.report.document import Text
from gavebench.report.formats.latex_sizes import WIDEST_CELL, Part, aligned_decimals, lines_of_cell
from gavebench.report.formats.latex_text import escape, width

_SLACK = 0.01  # ems. Rounding must not wrap the text that gave its column its width


def tabular(part: Part) -> str:
    """Write the environment. The columns that name a row are flush left, and the others flush right."""
    sheet = part.sheet
    column_count = len(sheet.header)
    alignment = "l" * sheet.stubs + "r" * (column_count - sheet.stubs)
    rooms = [min(column_width - part.gap, WIDEST_CELL) for column_width in part.widths]
    decimals = []
    for k in range(column_count):
        column = [row[k] for row in sheet.rows]
        decimals.append(aligned_decimals(column))

    lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule"]
    if sheet.above:
        lines += _upper_header(part)
    headings = [_heading(text, room) for text, room in zip(sheet.header, rooms, strict=True)]
    lines.append(_row(headings))
    for group in sheet.groups:
        lines.append(r"\midrule")
        for position, row in enumerate(group):
            cells = []
            for k in range(sheet.stubs):
                cells_below = [later_row[k] for later_row in group[position + 1 :]]
                cells.append(_stub(row[k], cells_below, rooms[k]))
            for k in range(sheet.stubs, len(row)):
                cells.append(_entry(Text(row[k]), decimals[k], rooms[k]))
            lines.append(_row(cells))
    lines += [r"\bottomrule", r"\end{tabular}"]
    return "\n".join(lines)


def _row(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _upper_header(part: Part) -> list[str]:
    """Write the headings that span several columns, and a rule under each."""
    cells = []
    rules = ""
    start = 0
    for span in part.sheet.spans:
        end = start + span.width
        room = sum(part.widths[start:end]) - part.gap
        heading = _wrapped(span.text, room, centred=True)
        cells.append(rf"\multicolumn{{{span.width}}}{{c}}{{{heading}}}")
        if span.text:
            rules += rf"\cmidrule(lr){{{start + 1}-{end}}}"
        start = end
    if not rules:
        return [_row(cells)]
    return [_row(cells), rules]


def _heading(text: str, room: float) -> str:
    if text == "n":
        return "$n$"
    return _wrapped(text, room)


def _stub(text: str, cells_below: list[str], room: float) -> str:
    """Write a cell that names a row. If it wraps, it runs down into the empty cells below, where there are enough."""
    wrapped = _wrapped(text, room)
    further_lines = lines_of_cell(text, room + _SLACK) - 1
    has_room_below = further_lines <= len(cells_below) and not any(cells_below[:further_lines])
    if further_lines > 0 and has_room_below:
        return rf"\smash{{{wrapped}}}"
    return wrapped


def _entry(cell: Text, decimals: int, room: float) -> str:
    """Write a cell of results. A plain number gets unseen zeros, up to the decimals of its column."""
    if cell.mark:  # it hangs out of the column, so that the digits still line up
        return escape(cell.before) + r"\rlap{$^\dagger$}"
    if cell.decimals is None:
        return _wrapped(cell, room)
    text = escape(Text(cell.replace("-", "−"), bold=cell.bold))
    if cell.decimals >= decimals:
        return text
    padding = "0" * (decimals - cell.decimals)
    if cell.decimals == 0:
        padding = "." + padding
    return rf"{text}\phantom{{{padding}}}"


def _wrapped(text: str, room: float, *, centred: bool = False) -> str:
    """Write a text as it is if it fits the room, and otherwise as a small paragraph."""
    if width(text) <= room + _SLACK:
        return escape(text)
    paragraph = rf"\hspace{{0pt}}{escape(text, may_wrap=True)}\strut"
    if centred:
        return rf"\parbox[b]{{{room:.1f}em}}{{\centering{paragraph}}}"
    return rf"\parbox[t]{{{room:.1f}em}}{{\raggedright{paragraph}}}"
