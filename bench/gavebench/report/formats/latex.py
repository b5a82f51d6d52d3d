"""Write tables.tex, a whole document that pdflatex compiles with its standard packages."""

from collections.abc import Iterable

from gavebench.report.document import TableSet
from gavebench.report.formats.latex_text import escape

_FLOATS_BETWEEN_BREAKS = 6  # LaTeX can hold back only so many floats
_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath,amssymb,array,booktabs,graphicx,longtable}
\begin{document}
"""


def collection(table_sets: Iterable[TableSet]) -> str:
    """Write a document that inputs setup.tex and the tables' files. Each set of tables has a section."""
    lines = [r"\input{setup.tex}"]
    for table_set in table_sets:
        lines.append(rf"\section*{{{escape(table_set.title)}}}")
        for position, name in enumerate(table_set.sheets, 1):
            lines.append(_numbered_input(table_set.folder, name))
            if position % _FLOATS_BETWEEN_BREAKS == 0 or position == len(table_set.sheets):
                lines.append(r"\clearpage")
    lines.append(r"\end{document}")
    return _PREAMBLE + "\n".join(lines) + "\n"


def _numbered_input(folder: str, name: str) -> str:
    """Input a table's file under the table's own number. The name "2" gives Table 2, and "2-parameters" Table 2a."""
    number, _, suffix = name.partition("-")
    table = rf"\input{{{folder}/table-{name}.tex}}"
    if suffix:
        table = rf"{{\renewcommand{{\thetable}}{{{number}a}}{table}}}"
    return rf"\setcounter{{table}}{{{int(number) - 1}}}{table}"
