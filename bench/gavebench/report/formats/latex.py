"""Whole LaTeX documents, which pdflatex compiles with its standard packages."""

from collections.abc import Iterable

from gavebench.report.document import Block, Bullets, Heading, Paragraph, Picture, Sheet, bold, unfolded
from gavebench.report.formats.latex_text import escape

_FLOATS_BETWEEN_BREAKS = 6
_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath,amssymb,array,booktabs,graphicx,longtable}
\begin{document}
"""


def collection(sections: Iterable[tuple[str, str, dict[str, Sheet]]]) -> str:
    """A document that inputs setup.tex and the tables' files. A section has a title, a folder and its tables."""
    lines = [r"\input{setup.tex}"]
    for title, folder, sheets in sections:
        lines.append(f"\\section*{{{escape(title)}}}")
        for position, name in enumerate(sheets, 1):
            number, _, part = name.partition("-")
            table = rf"\input{{{folder}/table-{name}.tex}}"
            if part:  # the parameters of Table 2 are Table 2a
                table = rf"{{\renewcommand{{\thetable}}{{{number}a}}{table}}}"
            lines.append(rf"\setcounter{{table}}{{{int(number) - 1}}}{table}")
            if position % _FLOATS_BETWEEN_BREAKS == 0 or position == len(sheets):
                lines.append(r"\clearpage")
    return _whole("\n".join(lines))


def document(blocks: list[Block]) -> str:
    return _whole("\\raggedright\\setlength{\\parskip}{1ex}\n" + "\n\n".join(map(_block, unfolded(blocks))))


def _whole(body: str) -> str:
    return f"{_PREAMBLE}{body}\n\\end{{document}}\n"


def _block(block: Block) -> str:
    match block:
        case Heading():
            return f"\\{'sub' * min(block.level - 1, 2)}section*{{{escape(block.text)}}}"
        case Paragraph():
            return escape(bold(block.text, bool(block.tone)), may_wrap=True)
        case Bullets():
            items = "".join(f"\\item {escape(item, may_wrap=True)}\n" for item in block.items)
            return f"\\begin{{itemize}}\\setlength{{\\itemsep}}{{0pt}}\n{items}\\end{{itemize}}"
        case Sheet():
            return _long_table(block)
        case Picture():
            return f"\\includegraphics{{{block.path.removesuffix('.png')}.pdf}}\n\n{escape(block.caption)}"
    raise TypeError(block)


def _long_table(sheet: Sheet) -> str:
    wrapping = rf">{{\raggedright\arraybackslash}}p{{{0.88 / len(sheet.header):.2f}\linewidth}}"
    columns = (wrapping if sheet.prose else "l") * len(sheet.header)
    # An unseen row of the widest cells lines the header up at the first pass of pdflatex.
    widest = _row([max(column, key=len) for column in zip(sheet.header, *sheet.rows, strict=True)])
    caption = f"\\caption*{{{escape(sheet.whole_caption)}}} \\\\\n" if sheet.caption else ""
    small = r"\footnotesize\setlength{\tabcolsep}{4pt}\setlength{\LTcapwidth}{\linewidth}"
    groups = []
    for group in sheet.groups:
        groups.append("".join(f"{_row(row)} \\\\\n" for row in group))
    body = "\\midrule\n".join(groups)
    rows = f"\\toprule\n{_row(sheet.header)} \\\\\n\\midrule\\endhead\n{body}\\bottomrule\n"
    return f"{{{small}\n\\begin{{longtable}}{{{columns}}}\n{widest} \\kill\n{caption}{rows}\\end{{longtable}}}}"


def _row(cells: list[str]) -> str:
    return " & ".join(map(escape, cells))
