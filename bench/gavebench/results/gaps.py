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
    """That are not run, not judged or not timed."""

    @property
    def names_a_part(self) -> bool:
        return bool(self.methods or self.sizes or self.cases or self.rows)


def missing_from(number: int, results: Results) -> Gap:
    """The methods, sizes and cases that have no row in a table that has some."""
    config, rows = results.info.config, results.tables.get(number)
    if not rows or number not in config.numbers:
        return Gap(number)
    present = grouped(rows, lambda row: (row.cell.case_label, key_of(row.cell.problem.parameters)))
    sizes, cases = set[int](), 0
    for label, table in config.table(number).by_case.items():
        for parameters in combinations(table.axes):
            if (own := present.get((label, key_of(parameters)))) is None:
                cases += 1
            elif table.family:
                sizes.update(set(table.sizes).difference(row.cell.problem.size for row in own))
    labels = {row.label for row in rows}
    methods = tuple(label for label in results.methods[number] if label not in labels)
    return Gap(number, methods=methods, sizes=tuple(sorted(sizes)), cases=cases)
