"""The parameters alone: a row for each parameter of each method, and a column for each size."""

from gavebench.grouping import grouped
from gavebench.report.document import Sheet, named, symbolic
from gavebench.report.layouts.entries import parameter_texts
from gavebench.results import Row


def table(rows: list[Row]) -> Sheet:
    """It has no rows if no method has a parameter."""
    sizes = dict(sorted((row.cell.problem.n, row.cell.problem.size_label) for row in rows))
    groups = []
    for of_case in grouped(rows, lambda row: row.cell.case_key).values():
        group: list[list[str]] = []
        for own in grouped(of_case, lambda row: row.label).values():
            cell = own[0].cell
            by_size = {row.cell.problem.n: parameter_texts(row) for row in own}
            headings = dict.fromkeys(heading for texts in by_size.values() for heading in texts)
            for position, heading in enumerate(headings):
                case = symbolic("" if group else cell.case_text)
                method = "" if position else named(cell.method)
                values = [by_size.get(n, {}).get(heading, "") for n in sizes]
                group.append([case, method, heading, *values])
        if group:
            groups.append(group)
    return Sheet("", ["Case", "Method", "n", *map(symbolic, sizes.values())], groups, stubs=3)
