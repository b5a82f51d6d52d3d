"""The paper's layout. Each method has a group of lines, with its parameters and measures. Each size has a column.

Case   Method  n      10²     20²
---------------------------------
μ = 4  MN      ω_exp  5.1     5.1
               IT     12      12
               CPU    0.0010  0.0030
---------------------------------
       SSMN    ω_exp  ...
"""

from gavebench.report.document import Sheet, named, symbolic
from gavebench.report.layouts.arranging import Line, by_case, by_method, lines_over_sizes, size_labels, with_names
from gavebench.report.layouts.entries import ProblemEntries, entries, problem_entries, shown_headings
from gavebench.results import Results, Row
from gavebench.store import Cell


def table(results: Results, rows: list[Row]) -> Sheet:
    """Arrange the rows of one table."""
    texts = entries(results, rows)
    quantities = problem_entries(results, rows)
    sizes = size_labels(rows)

    groups = []
    for case_rows in by_case(rows):
        cell = case_rows[0].cell
        case: str = symbolic(cell.case_text)
        if quantities:
            lines = _quantity_lines(cell, quantities, sizes)
            groups.append(with_names([case, "all"], lines))
            case = ""  # only the first group of a case names it
        for method_rows in by_method(case_rows):
            method = named(method_rows[0].cell.method)
            headings = shown_headings(texts, method_rows)
            lines = lines_over_sizes(method_rows, texts, headings, sizes)
            groups.append(with_names([case, method], lines))
            case = ""

    size_headings = [symbolic(label) for label in sizes.values()]
    header = ["Case", "Method", "n", *size_headings]
    return Sheet(caption="", header=header, groups=groups, stubs=3)


def _quantity_lines(cell: Cell, quantities: ProblemEntries, sizes: dict[int, str]) -> list[Line]:
    """Make a line for each quantity, such as ‖A‖₂, that all methods share on the case of this cell."""
    lines = []
    for heading, text_by_place in quantities.items():
        line = [heading]
        for n in sizes:
            place = (cell.table, cell.case_key, n)
            line.append(text_by_place.get(place, ""))
        lines.append(line)
    return lines
