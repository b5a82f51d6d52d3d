"""From a config and the command line's choices to the cells to run."""

from collections.abc import Sequence
from dataclasses import dataclass

from gavebench.config.cases import Case, cases_of
from gavebench.config.entrants import Entrant, check_entrant, entrants_of
from gavebench.config.loading import ConfigFile
from gavebench.config.matching import Matches, match
from gavebench.config.published import PrintedRow, load_published
from gavebench.config.schema import Config
from gavebench.errors import InputError, suggest
from gavebench.linalg import Factorizer
from gavebench.methods.stopping import check_test
from gavebench.store.cells import Cell, Stopping, is_random, listed
from gavebench.store.records import TableInfo

_MOST_CELLS = 10_000


@dataclass(frozen=True)
class Plan:
    source: ConfigFile
    tables: dict[int, TableInfo]
    cells: list[Cell]
    notes: list[str]
    printed_rows: int
    faulty_rows: int

    @property
    def config(self) -> Config:
        return self.source.config


def table_numbers(config: Config) -> list[int]:
    return [table.number or index + 1 for index, table in enumerate(config.tables)]


def make_plan(
    source: ConfigFile, tables: Sequence[int] = (), sizes: Sequence[int] = (), methods: Sequence[str] = ()
) -> Plan:
    """`tables` and `methods` choose among the config's; `sizes` replaces its sizes."""
    config, wanted, numbers = source.config, {name.lower() for name in methods}, table_numbers(source.config)
    with source.blaming(("backend",)):
        Factorizer(config.backend)
    for number in set(tables).difference(numbers):
        raise InputError(f"--tables: {source.path} has no table {number}; it has {', '.join(map(str, numbers))}")

    infos: dict[int, TableInfo] = {}
    cells: list[Cell] = []
    known: set[str] = set()
    digests: dict[object, str] = {}
    for index, number in enumerate(numbers):
        if number in numbers[:index]:
            raise source.error(("tables", index), f"there is already a table {number}")
        entrants = entrants_of(source, index, digests)
        known |= {name for entrant in entrants for name in entrant.names}
        if not tables or number in tables:
            subject, cases = cases_of(source, index, sizes, any(is_random(entrant.start) for entrant in entrants))
            infos[number] = _table_info(source, index, subject, entrants)
            chosen = [entrant for entrant in entrants if not wanted or entrant.names & wanted]
            cells += [cell for case in cases for cell in _cells(source, index, number, case, chosen, infos[number])]
        if len(cells) > _MOST_CELLS:
            raise source.error(("tables",), f"the study has more than {_MOST_CELLS:,} cells")
    for name in methods:
        if name.lower() not in known or not cells:
            raise InputError(f"--methods: no chosen table has {name!r}; {suggest(name, sorted(known))}")

    def left_out(row: PrintedRow) -> bool:
        return (
            (bool(tables) and row.table not in tables)
            or (bool(sizes) and all(cell.problem.n != row.n for cell in cells))
            or (bool(wanted) and (row.method or "").lower() in known)
        )

    printed = load_published(source, known)
    measured = {name for info in infos.values() for name in info.columns}
    matches = match(printed, cells, left_out, measured) if printed else Matches()
    cells = [cell.model_copy(update={"published": matches.by_cell[cell.key]}) for cell in cells]
    notes = matches.notes
    if config.instances > 1 and all(cell.problem.instances == 1 for cell in cells):
        notes = [*notes, "`instances` is not used: no problem, start or solution is random."]
    return Plan(source, infos, cells, notes, len(printed.rows) if printed else 0, matches.faulty)


def _table_info(source: ConfigFile, index: int, subject: str, entrants: list[Entrant]) -> TableInfo:
    config, table = source.config, source.config.tables[index]
    layout, rows = table.layout or config.layout, table.rows or config.rows
    if layout == "parameter":
        swept = [name for each in entrants for name, values in each.parameters.items() if len(listed(values)) > 1]
        if not swept or rows not in (None, *swept):
            cause = f"no method sweeps {rows}; {suggest(rows, swept)}" if swept and rows else "no method sweeps one"
            raise source.error(("tables", index), f"a parameter table needs a parameter for its rows, and {cause}")
        rows = rows or swept[0]
    elif table.rows:
        raise source.error(("tables", index, "rows"), "this goes with `layout: parameter`")
    return TableInfo(
        caption=table.caption or f"Numerical results for {subject}",
        layout=layout,
        rows=rows,
        bold=config.bold if table.bold is None else table.bold,
        columns=list(dict.fromkeys(table.columns or config.columns or [])),
    )


def _cells(
    source: ConfigFile, index: int, number: int, case: Case, entrants: list[Entrant], info: TableInfo
) -> list[Cell]:
    config, table = source.config, source.config.tables[index]
    own_rule = table.stopping.model_dump(exclude_unset=True) if table.stopping else {}
    stopping = Stopping(**config.stopping.model_dump() | own_rule)
    with source.blaming(("tables", index, "stopping", "test") if "test" in own_rule else ("stopping", "test")):
        check_test(stopping.test, case.trial)
    cells = [
        Cell(
            table=number,
            case=case.varying,
            problem=problem,
            method=entrant.spec,
            parameters=entrant.parameters,
            matrices=entrant.matrices,
            matrix_digests=entrant.matrix_digests,
            start=entrant.start,
            stopping=stopping,
            backend=config.backend,
            threads=config.timing.threads,
            whole_curve=info.layout == "parameter",
        )
        for problem in case.sizes
        for entrant in entrants
    ]
    for entrant, cell in zip(entrants, cells, strict=False):
        with source.blaming(entrant.at, f"in Table {number}, "):
            check_entrant(cell, case)
    return cells
