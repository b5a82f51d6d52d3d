"""From a config and the command line's choices to the cells to run."""

from collections.abc import Sequence
from dataclasses import dataclass

from gavebench.config.cases import Case, cases_of
from gavebench.config.loading import ConfigFile
from gavebench.config.matching import Matches, match
from gavebench.config.plugins import plugin_digest
from gavebench.config.published import PrintedRow, load_published
from gavebench.config.schema import Config, MethodConfig, TableConfig, stored_values
from gavebench.config.yaml_tree import Location
from gavebench.errors import InputError, is_built_in, suggest
from gavebench.grids import combinations
from gavebench.linalg import Factorizer
from gavebench.methods.stopping import check_test
from gavebench.solver import find_method
from gavebench.store.cells import Cell, MethodSpec, RandomStart, Stopping, Values, listed
from gavebench.store.records import TableInfo

_MOST_CELLS = 10_000


@dataclass(frozen=True)
class Plan:
    config: Config
    tables: dict[int, TableInfo]
    cells: list[Cell]
    notes: list[str]
    misspelt_rows: int


def make_plan(
    source: ConfigFile, tables: Sequence[int] = (), sizes: Sequence[int] = (), methods: Sequence[str] = ()
) -> Plan:
    """`tables` and `methods` choose among the config's; `sizes` replaces its sizes."""
    config, wanted = source.config, {name.lower() for name in methods}
    with source.blaming(("backend",)):
        Factorizer(config.backend)
    numbers = [table.number or index + 1 for index, table in enumerate(config.tables)]
    for number in set(tables).difference(numbers):
        raise InputError(f"--tables: {source.path} has no table {number}; it has {', '.join(map(str, numbers))}")

    infos: dict[int, TableInfo] = {}
    cells: list[Cell] = []
    known: set[str] = set()
    for index, number in enumerate(numbers):
        if number in numbers[:index]:
            raise source.error(("tables", index), f"there is already a table {number}")
        entries = _methods(source, index)
        known |= {name for entry in entries for name in entry.names}
        if not tables or number in tables:
            subject, cases = cases_of(source, index, sizes)
            infos[number] = _table_info(source, index, subject, entries)
            chosen = [entry for entry in entries if not wanted or entry.names & wanted]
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

    printed = load_published(source)
    matches = match(printed, cells, left_out) if printed else Matches()
    cells = [cell.model_copy(update={"published": matches.by_cell[cell.key]}) for cell in cells]
    return Plan(config, infos, cells, matches.notes, matches.misspelt)


@dataclass(frozen=True)
class _Entry:
    """A method as one table has it."""

    at: Location
    given: MethodConfig
    spec: MethodSpec
    parameters: dict[str, Values]

    @property
    def names(self) -> set[str]:
        return {self.spec.name, self.spec.label.lower()}


def _methods(source: ConfigFile, index: int) -> list[_Entry]:
    config, table = source.config, source.config.tables[index]
    at: Location = ("tables", index, "methods") if table.methods else ("methods",)
    entries: list[_Entry] = []
    for position, method in enumerate(table.methods or config.methods):
        with source.blaming((*at, position)):
            entries.append(_Entry((*at, position), method, *_method(method, table, config)))
            if any(entries[-1].spec.label == other.spec.label for other in entries[:-1]):
                raise InputError(f"{entries[-1].spec.label!r} is listed twice; give one of them another label")
    return entries


def _method(method: MethodConfig, table: TableConfig, config: Config) -> tuple[MethodSpec, dict[str, Values]]:
    given = ({} if method.omega is None else {"omega": method.omega}) | method.parameters
    if method.name.lower() == "auto":
        if given:
            raise InputError(f"auto has no {next(iter(given))}; it has no parameters")
        return MethodSpec(name="auto", label=method.label or "auto"), {}
    entry = find_method(method.name)
    if "omega" in entry.defaults:
        given = {"omega": config.omega if table.omega is None else table.omega} | given
    parameters = {name: stored_values(values) for name, values in given.items()}
    axes = {name: listed(values) for name, values in parameters.items()}
    entry.check_values(axes)
    first = combinations(axes)[0]
    for name, values in axes.items() if is_built_in(entry.make) else ():
        for value in values:
            entry.build(first | {name: value})  # which refuses a value out of range
    return MethodSpec(name=entry.name, label=method.label or entry.label, digest=plugin_digest(entry.make)), parameters


def _table_info(source: ConfigFile, index: int, subject: str, entries: list[_Entry]) -> TableInfo:
    config, table = source.config, source.config.tables[index]
    layout, rows = table.layout or config.layout, table.rows or config.rows
    if layout == "parameter":
        swept = [name for entry in entries for name, values in entry.parameters.items() if len(listed(values)) > 1]
        if not swept or rows not in (None, *swept):
            cause = f"no method sweeps {rows}; {suggest(rows, swept)}" if swept and rows else "no method sweeps one"
            raise source.error(("tables", index), f"a parameter table needs a parameter for its rows, and {cause}")
        rows = rows or swept[0]
    elif table.rows:
        raise source.error(("tables", index, "rows"), "this goes with `layout: parameter`")
    bold = config.bold if table.bold is None else table.bold
    return TableInfo(caption=table.caption or f"Numerical results for {subject}", layout=layout, rows=rows, bold=bold)


def _cells(
    source: ConfigFile, index: int, number: int, case: Case, entries: list[_Entry], info: TableInfo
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
            method=entry.spec,
            parameters=entry.parameters,
            start=_start(entry.given.start, table.start, config.start),
            stopping=stopping,
            backend=config.backend,
            threads=config.timing.threads,
            whole_curve=info.layout == "parameter",
        )
        for problem in case.sizes
        for entry in entries
    ]
    for entry, cell in zip(entries, cells, strict=False):
        if entry.spec.name != "auto":
            with source.blaming(entry.at, f"in Table {number}, "):
                find_method(entry.spec.name).check_problem(case.trial, cell.choices())
    return cells


def _start(*nearest_first: list[float] | RandomStart | None) -> list[float] | RandomStart | None:
    start = next((start for start in nearest_first if start is not None), None)
    if isinstance(start, RandomStart):
        return RandomStart(**start.model_dump())
    return start if start and any(start) else None
