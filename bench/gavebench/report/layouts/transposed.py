"""A row for each case and size, and for each method its measurements, after the parameters that vary."""

from gavebench.report.document import Sheet, Symbolic, named
from gavebench.report.layouts.entries import entries
from gavebench.store.notation import symbol
from gavebench.store.records import Records, TableInfo
from gavebench.store.rows import Row, by_case, by_method, sizes_of


def transposed_table(info: TableInfo, rows: list[Row], records: Records) -> Sheet:
    texts, cases = entries(rows, info), by_case(rows)
    columns = []
    for own in by_method(rows).values():
        cell = own[0].cell
        fixed = [symbol(name) for name in cell.fixed]
        columns += [(named(cell.method), name) for name in texts[cell.key] if name not in fixed]
    groups = []
    for case, of_case in cases.items():
        found = {(row.cell.problem.n, row.cell.method.label): texts[row.cell.key] for row in of_case}
        group = []
        for n, size in sizes_of(of_case).items():
            group.append(["", Symbolic(size), *(found.get((n, label), {}).get(name, "") for label, name in columns)])
        group[0][0] = Symbolic(case)
        groups.append(group)
    header, above = ["Case", "n", *(name for _, name in columns)], ["", "", *(label for label, _ in columns)]
    sheet = Sheet(info.caption, header, groups, stubs=2, above=above)
    return sheet if any(cases) else sheet.without_first_column()
