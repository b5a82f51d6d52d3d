"""The layout `transposed`. Each problem has a line. Each method has columns for its varying parameters and measures.

            MN                 SSMN
Case   n    ω_exp  IT  CPU     ω_exp  IT  CPU
------------------------------------------------
μ = 4  10²  5.1    12  0.0010  19.5   9   0.0008
       20²  ...
"""

from typing import NamedTuple

from gavebench.parameters.notation import symbol
from gavebench.report.document import Sheet, named, symbolic
from gavebench.report.layouts.arranging import Line, by_case, by_method, by_problem, with_names
from gavebench.report.layouts.entries import Entries, entries, problem_entries, shown_headings
from gavebench.results import Results, Row


class _Column(NamedTuple):
    """One parameter or measure of one method."""

    method: str
    heading: str


def table(results: Results, rows: list[Row]) -> Sheet:
    """Arrange the rows of one table."""
    texts = entries(results, rows)
    quantities = problem_entries(results, rows)
    columns = _method_columns(rows, texts)

    groups = []
    for case_rows in by_case(rows):
        lines = []
        for problem_rows in by_problem(case_rows):
            cell = problem_rows[0].cell
            texts_by_method = {row.label: texts[row] for row in problem_rows}
            line: Line = [symbolic(cell.problem.size_label)]
            line += [text_by_place[cell.place] for text_by_place in quantities.values()]
            for column in columns:
                method_texts = texts_by_method.get(column.method, {})  # the method may lack this problem
                line.append(method_texts.get(column.heading, ""))
            lines.append(line)
        case = symbolic(case_rows[0].cell.case_text)
        groups.append(with_names([case], lines))

    header = ["Case", "n", *quantities]
    above = [""] * len(header)
    for column in columns:
        above.append(column.method)
        header.append(column.heading)
    return Sheet(caption="", header=header, groups=groups, stubs=2, above=above)


def _method_columns(rows: list[Row], texts: Entries) -> list[_Column]:
    """List the columns of all methods. A fixed parameter has none."""
    columns = []
    for method_rows in by_method(rows):
        cell = method_rows[0].cell
        fixed_parameters = [symbol(name) for name in cell.fixed]
        for heading in shown_headings(texts, method_rows, left_out=fixed_parameters):
            columns.append(_Column(named(cell.method), heading))
    return columns
