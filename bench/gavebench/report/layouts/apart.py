"""The table of parameters alone. Each parameter of each method has a line, and each size has a column."""

from gavebench.report.document import Sheet, named, symbolic
from gavebench.report.layouts.arranging import Line, by_case, by_method, lines_over_sizes, size_labels, with_names
from gavebench.report.layouts.entries import headings_of, parameter_texts
from gavebench.results import Row


def table(rows: list[Row]) -> Sheet:
    """Arrange the parameters of one table. The sheet has no lines if no method has a parameter."""
    sizes = size_labels(rows)
    texts = {row: parameter_texts(row) for row in rows}

    groups = []
    for case_rows in by_case(rows):
        lines: list[Line] = []
        for method_rows in by_method(case_rows):
            method = named(method_rows[0].cell.method)
            headings = headings_of(texts, method_rows)
            lines += with_names([method], lines_over_sizes(method_rows, texts, headings, sizes))
        if lines:
            case = symbolic(case_rows[0].cell.case_text)
            groups.append(with_names([case], lines))

    size_headings = [symbolic(label) for label in sizes.values()]
    header = ["Case", "Method", "n", *size_headings]
    return Sheet(caption="", header=header, groups=groups, stubs=3)
