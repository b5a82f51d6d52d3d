"""The paper's layout: for each method its parameters, IT, CPU and RES, with a column for each size."""

from gavebench.report.document import Sheet, Symbolic
from gavebench.report.layouts.entries import entries
from gavebench.store.records import Records, TableInfo
from gavebench.store.rows import Row, by_case, by_method, sizes_of


def paper_table(info: TableInfo, rows: list[Row], records: Records) -> Sheet:
    sizes, texts, cases = sizes_of(rows), entries(rows, info.bold), by_case(rows)
    has_cases = any(cases)
    groups = []
    for case, of_case in cases.items():
        for position, (label, own) in enumerate(by_method(of_case).items()):
            columns = {row.cell.problem.n: texts[row.cell.key] for row in own}
            names = dict.fromkeys(name for column in columns.values() for name in column)
            group = [
                [""] * (1 + has_cases) + [name, *(columns.get(n, {}).get(name, "") for n in sizes)] for name in names
            ]
            group[0][: 1 + has_cases] = [Symbolic("" if position else case)] * has_cases + [label]
            groups.append(group)
    header = ["Case"] * has_cases + ["Method", "n", *map(Symbolic, sizes.values())]
    return Sheet(info.caption, header, groups, stubs=1 + has_cases)
