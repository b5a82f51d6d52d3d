"""The paper's layout: for each method its parameters and measurements, with a column for each size."""

from gavebench.report.document import Sheet, Symbolic, named
from gavebench.report.layouts.entries import entries
from gavebench.store.records import Records, TableInfo
from gavebench.store.rows import Row, by_case, by_method, sizes_of


def paper_table(info: TableInfo, rows: list[Row], records: Records) -> Sheet:
    sizes, texts, cases = sizes_of(rows), entries(rows, info), by_case(rows)
    groups = []
    for case, of_case in cases.items():
        for position, own in enumerate(by_method(of_case).values()):
            columns = {row.cell.problem.n: texts[row.cell.key] for row in own}
            names = dict.fromkeys(name for column in columns.values() for name in column)
            group = []
            for name in names:
                group.append(["", "", name, *(columns.get(n, {}).get(name, "") for n in sizes)])
            group[0][:2] = Symbolic(case if position == 0 else ""), named(own[0].cell.method)
            groups.append(group)
    header = ["Case", "Method", "n", *map(Symbolic, sizes.values())]
    sheet = Sheet(info.caption, header, groups, stubs=3)
    return sheet if any(cases) else sheet.without_first_column()
