"""The paper's layout: for each method its parameters and measures, with a column for each size."""

from gavebench.grouping import grouped
from gavebench.report.document import Sheet, named, symbolic
from gavebench.report.layouts.entries import entries, problem_entries, without_dashes
from gavebench.results import Results, Row


def table(results: Results, rows: list[Row]) -> Sheet:
    texts, groups = entries(results, rows), list[list[list[str]]]()
    sizes = dict(sorted((row.cell.problem.n, row.cell.problem.size_label) for row in rows))
    shared = problem_entries(results, rows)
    for of_case in grouped(rows, lambda row: row.cell.case_key).values():
        first, place = len(groups), of_case[0].cell.case_place
        if shared:
            groups.append([["", "", name, *(own.get((*place, n), "") for n in sizes)] for name, own in shared.items()])
            groups[-1][0][1] = "all"
        for own in grouped(of_case, lambda row: row.label).values():
            columns, names = {row.cell.problem.n: texts[row] for row in own}, without_dashes(texts, own)
            groups.append([["", "", name, *(columns.get(n, {}).get(name, "") for n in sizes)] for name in names])
            groups[-1][0][1] = named(own[0].cell.method)
        groups[first][0][0] = symbolic(of_case[0].cell.case_text)
    return Sheet("", ["Case", "Method", "n", *map(symbolic, sizes.values())], groups, stubs=3)
