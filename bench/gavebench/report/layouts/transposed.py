"""A row for each case and size, and for each method its measures, after the parameters that vary."""

from gavebench.grouping import grouped
from gavebench.parameters.notation import symbol
from gavebench.report.document import Sheet, named, symbolic
from gavebench.report.layouts.entries import entries, problem_entries, without_dashes
from gavebench.results import Results, Row


def table(results: Results, rows: list[Row]) -> Sheet:
    texts, columns, groups = entries(results, rows), list[tuple[str, str]](), []
    shared = problem_entries(results, rows)
    for own in grouped(rows, lambda row: row.label).values():
        fixed = [symbol(name) for name in own[0].cell.fixed]
        columns += [(named(own[0].cell.method), name) for name in without_dashes(texts, own, left_out=fixed)]
    for of_case in grouped(rows, lambda row: row.cell.case_key).values():
        group: list[list[str]] = []
        for size, beside in grouped(of_case, lambda row: row.cell.problem.size_label).items():
            found = {row.label: texts[row] for row in beside}
            stubs: list[str] = [symbolic("" if group else of_case[0].cell.case_text), symbolic(size)]
            stubs += [own[beside[0].cell.place] for own in shared.values()]
            group.append([*stubs, *(found.get(label, {}).get(name, "") for label, name in columns)])
        groups.append(group)
    columns = [("", name) for name in ("Case", "n", *shared)] + columns
    above, header = [label for label, _ in columns], [name for _, name in columns]
    return Sheet("", header, groups, stubs=2, above=above)
