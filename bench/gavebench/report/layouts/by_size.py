"""The layout `by-size`. Each method has a line. Each size has columns for the parameters that vary and the measures.

               n = 10²            n = 20²
Case   Method  ω_exp  IT  CPU     ω_exp  IT  CPU
---------------------------------------------------
μ = 4  MN      5.1    12  0.0010  5.1    12  0.0030
       SSMN    ...
"""

from gavebench.parameters.notation import symbol
from gavebench.report.document import Sheet, named, symbolic
from gavebench.report.layouts.arranging import Line, by_case, by_method, size_labels, with_names
from gavebench.report.layouts.entries import Entries, entries, parameter_texts, problem_entries, shown_headings
from gavebench.results import Results, Row


def table(results: Results, rows: list[Row]) -> Sheet:
    """Arrange the rows of one table."""
    texts = _entries_without_fixed_parameters(results, rows)
    headings = _parameters_first(shown_headings(texts, rows), rows)
    quantities = problem_entries(results, rows)
    sizes = size_labels(rows)

    groups = []
    for case_rows in by_case(rows):
        cell = case_rows[0].cell
        lines: list[Line] = []
        for method_rows in by_method(case_rows):
            texts_by_size = {row.cell.problem.n: texts[row] for row in method_rows}
            line: Line = [named(method_rows[0].cell.method)]
            for n in sizes:
                texts_at_size = texts_by_size.get(n, {})  # the method may lack this size
                line += [texts_at_size.get(heading, "") for heading in headings]
                if lines:  # the quantities are the problem's, so only its first line shows them
                    line += [""] * len(quantities)
                else:
                    place = (cell.table, cell.case_key, n)
                    line += [text_by_place.get(place, "") for text_by_place in quantities.values()]
            lines.append(line)
        groups.append(with_names([symbolic(cell.case_text)], lines))

    above = ["", ""]
    header = ["Case", "Method"]
    for label in sizes.values():
        for heading in [*headings, *quantities]:
            above.append(symbolic(f"n = {label}"))
            header.append(heading)
    return Sheet(caption="", header=header, groups=groups, stubs=2, above=above)


def _entries_without_fixed_parameters(results: Results, rows: list[Row]) -> Entries:
    texts = entries(results, rows)
    for row in rows:
        for name in row.cell.fixed:
            texts[row].pop(symbol(name), None)
    return texts


def _parameters_first(headings: list[str], rows: list[Row]) -> list[str]:
    """Move the headings of parameters before those of measures. Otherwise a later method's would come last."""
    parameter_headings: set[str] = set()
    for row in rows:
        parameter_headings.update(parameter_texts(row))
    parameters = [heading for heading in headings if heading in parameter_headings]
    measures = [heading for heading in headings if heading not in parameter_headings]
    return parameters + measures
