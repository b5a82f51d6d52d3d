"""The layout `methods`. Each problem has a group, with a line for each method. Its parameters stand in one column.

Case   n    Method  Parameters  IT  CPU
------------------------------------------
μ = 4  10²  MN      ω = 5.1     12  0.0010
            SSMN    ω = 19.5    9   0.0008
------------------------------------------
       20²  MN      ...
"""

from gavebench.parameters.notation import settings_text
from gavebench.report.document import Sheet, named, symbolic
from gavebench.report.layouts.arranging import by_problem, with_names
from gavebench.report.layouts.entries import DASH, entries, parameter_value, problem_entries, shown_headings
from gavebench.results import Results, Row


def table(results: Results, rows: list[Row]) -> Sheet:
    """Arrange the rows of one table."""
    texts = entries(results, rows, with_parameters=False)
    headings = shown_headings(texts, rows)
    quantities = problem_entries(results, rows)

    groups = []
    previous_case = None
    for problem_rows in by_problem(rows):
        cell = problem_rows[0].cell
        quantity_texts = [text_by_place[cell.place] for text_by_place in quantities.values()]
        lines = []
        for row in problem_rows:
            measures = [texts[row][heading] for heading in headings]
            lines.append([named(row.cell.method), _parameters(row), *measures, *quantity_texts])
            quantity_texts = [""] * len(quantities)  # they are the problem's, so only its first line shows them

        case = "" if cell.case_key == previous_case else symbolic(cell.case_text)
        size = symbolic(cell.problem.size_label)
        groups.append(with_names([case, size], lines))
        previous_case = cell.case_key

    header = ["Case", "n", "Method", "Parameters", *headings, *quantities]
    # Four columns name a line. An empty text means "as above" in three of them, but not under "Parameters".
    return Sheet(caption="", header=header, groups=groups, stubs=4, filled=3)


def _parameters(row: Row) -> str:
    """Write all parameters of a row as one text, such as "ω = 4.3, α = 1.1"."""
    if row.outcome.parameters is None:
        return DASH
    parameters = row.parameters | row.cell.method.defaults
    for name, value in parameters.items():
        if isinstance(value, str):  # it may name a shift or a file
            parameters[name] = parameter_value(row.cell, name, value)
    return symbolic(settings_text(parameters))
