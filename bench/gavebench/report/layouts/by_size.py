"""A row for each method, and for each size a group of columns: the parameters that vary, and then the measures."""

from gavebench.grouping import grouped
from gavebench.parameters.notation import symbol
from gavebench.report.document import Sheet, named, symbolic
from gavebench.report.layouts.entries import entries, parameter_texts, problem_entries, without_dashes
from gavebench.results import Results, Row


def table(results: Results, rows: list[Row]) -> Sheet:
    texts = entries(results, rows)
    for row in rows:
        for name in row.cell.fixed:
            texts[row].pop(symbol(name), None)
    parameters = {heading for row in rows for heading in parameter_texts(row)}
    headings = sorted(without_dashes(texts, rows), key=lambda heading: heading not in parameters)
    shared = problem_entries(results, rows)
    sizes = dict(sorted((row.cell.problem.n, row.cell.problem.size_label) for row in rows))

    groups = []
    for of_case in grouped(rows, lambda row: row.cell.case_key).values():
        group: list[list[str]] = []
        for own in grouped(of_case, lambda row: row.label).values():
            cell = own[0].cell
            by_size = {row.cell.problem.n: texts[row] for row in own}
            line: list[str] = [symbolic("" if group else cell.case_text), named(cell.method)]
            for n in sizes:
                line += [by_size.get(n, {}).get(heading, "") for heading in headings]
                line += ["" if group else values.get((*cell.case_place, n), "") for values in shared.values()]
            group.append(line)
        groups.append(group)

    above = ["", ""]
    header = ["Case", "Method"]
    for label in sizes.values():
        header += [*headings, *shared]
        above += [symbolic(f"n = {label}")] * (len(headings) + len(shared))
    return Sheet("", header, groups, stubs=2, above=above)
