"""Write whole LaTeX documents, which pdflatex compiles with its standard packages."""

from collections.abc import Iterable

from gavebench.report.document import Block, Bullets, Heading, Paragraph, Picture, Sheet, bold, unfolded
from gavebench.report.formats.latex_text import escape

_FLOATS_BETWEEN_BREAKS = 6  # LaTeX can hold back only so many floats
_PROSE_SHARE = 0.88  # of the line's width, for all columns of a table of sentences. The gaps take the rest
_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath,amssymb,array,booktabs,graphicx,longtable}
\begin{document}
"""


def collection(sections: Iterable[tuple[str, str, dict[str, Sheet]]]) -> str:
    """Write a document that inputs setup.tex and the tables' files. A section has a title, a folder and its tables."""
    lines = [r"\input{setup.tex}"]
    for title, folder, sheets in sections:
        lines.append(rf"\section*{{{escape(title)}}}")
        for position, name in enumerate(sheets, 1):
            lines.append(_numbered_input(folder, name))
            if position % _FLOATS_BETWEEN_BREAKS == 0 or position == len(sheets):
                lines.append(r"\clearpage")
    return _with_preamble("\n".join(lines))


def _numbered_input(folder: str, name: str) -> str:
    """Input a table's file under the table's own number. The name "2" gives Table 2, and "2-parameters" Table 2a."""
    number, _, suffix = name.partition("-")
    table = rf"\input{{{folder}/table-{name}.tex}}"
    if suffix:
        table = rf"{{\renewcommand{{\thetable}}{{{number}a}}{table}}}"
    return rf"\setcounter{{table}}{{{int(number) - 1}}}{table}"


def document(blocks: list[Block]) -> str:
    """Write a whole report."""
    texts = [_block(block) for block in unfolded(blocks)]
    return _with_preamble("\\raggedright\\setlength{\\parskip}{1ex}\n" + "\n\n".join(texts))


def _with_preamble(body: str) -> str:
    return f"{_PREAMBLE}{body}\n\\end{{document}}\n"


def _block(block: Block) -> str:
    match block:
        case Heading():
            depth = min(block.level - 1, 2)
            command = "sub" * depth + "section"
            return rf"\{command}*{{{escape(block.text)}}}"
        case Paragraph():
            return escape(bold(block.text, bool(block.tone)), may_wrap=True)
        case Bullets():
            items = [rf"\item {escape(item, may_wrap=True)}" for item in block.items]
            return "\n".join([r"\begin{itemize}\setlength{\itemsep}{0pt}", *items, r"\end{itemize}"])
        case Sheet():
            return _long_table(block)
        case Picture():
            path = block.path.removesuffix(".png") + ".pdf"
            return f"\\includegraphics{{{path}}}\n\n{escape(block.caption)}"
    raise TypeError(block)


def _long_table(sheet: Sheet) -> str:
    """Write a table that is no float, and may run over several pages."""
    column_type = "l"
    if sheet.prose:
        share = _PROSE_SHARE / len(sheet.header)
        column_type = rf">{{\raggedright\arraybackslash}}p{{{share:.2f}\linewidth}}"
    column_types = column_type * len(sheet.header)
    # An unseen row of the widest cells lines the header up at the first pass of pdflatex.
    widest_cells = [max(column, key=len) for column in zip(sheet.header, *sheet.rows, strict=True)]

    lines = [
        r"{\footnotesize\setlength{\tabcolsep}{4pt}\setlength{\LTcapwidth}{\linewidth}",
        rf"\begin{{longtable}}{{{column_types}}}",
        rf"{_row(widest_cells)} \kill",
    ]
    if sheet.caption:
        lines.append(rf"\caption*{{{escape(sheet.whole_caption)}}} \\")
    lines += [r"\toprule", rf"{_row(sheet.header)} \\", r"\midrule\endhead"]
    for position, group in enumerate(sheet.groups):
        if position > 0:
            lines.append(r"\midrule")
        lines += [rf"{_row(row)} \\" for row in group]
    lines += [r"\bottomrule", r"\end{longtable}}"]
    return "\n".join(lines)


def _row(cells: list[str]) -> str:
    return " & ".join(escape(cell) for cell in cells)
