"""A row for each case and size, and for each method the columns IT, CPU and RES, after any swept parameters."""

from gavebench.report.document import Sheet, Symbolic
from gavebench.report.layouts.entries import entries
from gavebench.store.notation import symbol
from gavebench.store.records import Records, TableInfo
from gavebench.store.rows import Row, by_case, by_method, sizes_of


def transposed_table(info: TableInfo, rows: list[Row], records: Records) -> Sheet:
    texts, cases = entries(rows, info.bold), by_case(rows)
    has_cases = any(cases)
    columns = [
        (label, name)
        for label, own in by_method(rows).items()
        for name in texts[own[0].cell.key]
        if name not in map(symbol, own[0].cell.fixed)
    ]
    groups = []
    for case, of_case in cases.items():
        found = {(row.cell.problem.n, row.cell.method.label): texts[row.cell.key] for row in of_case}
        group = [
            [""] * has_cases + [Symbolic(size), *(found.get((n, label), {}).get(name, "") for label, name in columns)]
            for n, size in sizes_of(of_case).items()
        ]
        group[0][:has_cases] = [Symbolic(case)] * has_cases
        groups.append(group)
    stubs = ["Case"] * has_cases + ["n"]
    header, above = [*stubs, *(name for _, name in columns)], [""] * len(stubs) + [label for label, _ in columns]
    return Sheet(info.caption, header, groups, stubs=len(stubs), above=above)
