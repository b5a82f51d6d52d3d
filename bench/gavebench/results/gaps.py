"""What a table of the config asks for, and the run lacks."""

from dataclasses import dataclass

from gavebench.grouping import grouped
from gavebench.parameters.grids import combinations
from gavebench.results import Results, Row
from gavebench.store import key_of


@dataclass(frozen=True)
class Gap:
    """A part of a claim that was not tested. If it names no part, it is the whole table."""

    table: int
    rival: str = ""
    methods: tuple[str, ...] = ()
    sizes: tuple[int, ...] = ()
    cases: int = 0
    rows: tuple[Row, ...] = ()
    """The rows that are not run, not judged or not timed."""

    @property
    def names_a_part(self) -> bool:
        return bool(self.methods or self.sizes or self.cases or self.rows)


def missing_from(number: int, results: Results) -> Gap:
    """Find the methods, sizes and cases that have no row in a table. If it has no row at all, the gap is the table."""
    config = results.info.config
    rows = results.tables.get(number)
    if not rows or number not in config.numbers:
        return Gap(number)

    rows_by_case = grouped(rows, lambda row: (row.cell.case_label, key_of(row.cell.problem.parameters)))
    missing_sizes: set[int] = set()
    missing_cases = 0
    for case_label, table in config.table(number).by_case.items():
        for parameters in combinations(table.axes):
            rows_of_case = rows_by_case.get((case_label, key_of(parameters)))
            if rows_of_case is None:
                missing_cases += 1
            elif table.family:
                present_sizes = {row.cell.problem.size for row in rows_of_case}
                missing_sizes.update(size for size in table.sizes if size not in present_sizes)

    present_labels = {row.label for row in rows}
    missing_methods = tuple(label for label in results.methods[number] if label not in present_labels)
    return Gap(number, methods=missing_methods, sizes=tuple(sorted(missing_sizes)), cases=missing_cases)
