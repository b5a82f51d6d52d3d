"""Write a table for a manuscript or a slide. It needs only booktabs.

We cut it into parts that a page of an article holds at footnote size. LaTeX then takes the largest type that fits.
`latex_sizes.py` estimates the sizes and cuts the parts, and `latex_tabular.py` writes one part.
"""

import re
from dataclasses import replace

from gavebench.methods.statuses import CUT_SHORT, NOT_RUN
from gavebench.report.document import Sheet, Text
from gavebench.report.formats import latex_fitting, latex_sizes
from gavebench.report.formats.latex_sizes import Part
from gavebench.report.formats.latex_tabular import tabular
from gavebench.report.formats.latex_text import escape

_SPARE_LINES = 3  # for the space round a caption, or for the title of a slide
_NO_FAILURES = (NOT_RUN, CUT_SHORT)  # a result with such a status is missing, but its method did not fail
_MARKS = "ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏ"
_AMS_COMMAND = re.compile(r"\\(mathbb|mathfrak|boldsymbol|binom)")


def table(sheet: Sheet) -> str:
    """Write one float, with the parts of a wide table stacked. A table that no page holds goes on in further floats."""
    if sheet.is_float and latex_sizes.is_wide(sheet):
        sheet = _with_failures_as_marks(sheet)
    parts = latex_sizes.in_parts(sheet)
    caption_lines = latex_sizes.lines_of_caption(sheet)
    is_small = latex_sizes.fits_anywhere(parts, caption_lines)

    lines = []
    if not is_small:
        lines.append(latex_fitting.FIT)
    if not sheet.is_float:
        lines.append(_body(parts, caption_lines, is_small))
        return _with_packages(lines)

    environment = "table"
    if not latex_sizes.is_narrow(parts):
        environment = "table*"
        lines.append(latex_fitting.WIDE_FLOAT)
    for position, page in enumerate(latex_sizes.in_pages(parts, caption_lines)):
        lines.append(rf"\begin{{{environment}}}[!htbp]")
        lines.append(r"\centering\setlength{\emergencystretch}{5em}")
        if position == 0:
            lines += _caption(sheet)
        else:
            lines.append(_continued_caption(sheet))
        spacing = _spacing(page) if is_small else ""  # a larger table has it in its body
        lines.append(rf"\smallskip{spacing}")
        lines.append(_body(page, caption_lines, is_small))
        lines.append(rf"\end{{{environment}}}")
    return _with_packages(lines)


def _body(parts: list[Part], caption_lines: int, is_small: bool) -> str:
    """Write the parts of one page. A small table has only one part, and keeps the document's size of type."""
    tabulars = [tabular(part) for part in parts]
    if is_small:
        return tabulars[0]
    return latex_fitting.fitted(tabulars, _spacing(parts), free_lines=caption_lines + _SPARE_LINES)


def _spacing(parts: list[Part]) -> str:
    """Write the command that sets the gap between columns. All parts of a table have the same gap."""
    half_gap = parts[0].gap / 2
    return rf"\setlength{{\tabcolsep}}{{{half_gap}em}}"


def _caption(sheet: Sheet) -> list[str]:
    lines = [rf"\caption{{{escape(sheet.whole_caption, may_wrap=True)}}}"]
    if sheet.label:
        lines.append(rf"\label{{{sheet.label}}}")
    return lines


def _continued_caption(sheet: Sheet) -> str:
    """Write the caption of a further float. It has the first one's number, and no line in the list of tables."""
    caption = escape(sheet.caption.rstrip("."), may_wrap=True)
    return rf"\addtocounter{{table}}{{-1}}\caption[]{{{caption} (continued)}}"


def _with_packages(lines: list[str]) -> str:
    """Join the lines, below a comment that names the packages which they need."""
    text = "\n".join(lines)
    packages = "booktabs, amsmath and amssymb" if _AMS_COMMAND.search(text) else "booktabs"
    return f"% Needs {packages}.\n{text}\n"


def _with_failures_as_marks(sheet: Sheet) -> Sheet:
    """Move the reasons for failures into the caption, and leave marks. A reason is wider than any number."""
    marks = _marks_by_status(sheet)
    groups = []
    for group in sheet.groups:
        groups.append([_marked_row(row, marks) for row in group])

    failed = [mark + status for status, mark in marks.items() if status not in _NO_FAILURES]
    missing = [mark + status for status, mark in marks.items() if status in _NO_FAILURES]
    remarks = list(sheet.remarks)
    if failed:
        remarks.append(f"The method failed: {', '.join(failed)}.")
    if missing:
        remarks.append(f"There is no result: {', '.join(missing)}.")
    return replace(sheet, groups=groups, remarks=tuple(remarks))


def _marks_by_status(sheet: Sheet) -> dict[str, str]:
    """Give a mark to each status that stands in the table, as long as there are marks left."""
    statuses = []
    for row in sheet.rows:
        for cell in row:
            status = Text(cell).failure
            if status and status not in statuses:
                statuses.append(status)
    return dict(zip(statuses, _MARKS, strict=False))


def _marked_row(row: list[str], marks: dict[str, str]) -> list[str]:
    marked = []
    for cell in row:
        status = Text(cell).failure
        if status in marks:
            marked.append(f"–{marks[status]}")
        else:
            marked.append(cell)
    return marked
