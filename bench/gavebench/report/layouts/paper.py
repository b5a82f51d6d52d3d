"""The paper's layout: for each method its parameters and measures, with a column for each size."""

from gavebench.grouping import grouped
from gavebench.report.document import Sheet, named, symbolic
from gavebench.report.layouts.entries import entries, without_dashes
from gavebench.results import Results, Row


def table(results: Results, rows: list[Row]) -> Sheet:
    texts, groups = entries(results, rows), []
    sizes = dict(sorted((row.cell.problem.n, row.cell.problem.size_label) for row in rows))
    for of_case in grouped(rows, lambda row: row.cell.case_key).values():
        for position, own in enumerate(grouped(of_case, lambda row: row.label).values()):
            columns = {row.cell.problem.n: texts[row] for row in own}
            group = [
                ["", "", name, *(columns.get(n, {}).get(name, "") for n in sizes)]
                for name in without_dashes(results, texts, own)
            ]
            group[0][:2] = symbolic(own[0].cell.case_text if position == 0 else ""), named(own[0].cell.method)
            groups.append(group)
    return Sheet("", ["Case", "Method", "n", *map(symbolic, sizes.values())], groups, stubs=3)
