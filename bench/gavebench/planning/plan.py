"""From a config and the command line's choices to the cells to run."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from gavebench.config.loading import ConfigFile
from gavebench.config.schema import Config, Presentation, Selection, labels_matching
from gavebench.config.values import listed
from gavebench.config.yaml_tree import Location
from gavebench.errors import InputError, blaming, suggest
from gavebench.linalg import Factorizer
from gavebench.methods.measures import MEASURES
from gavebench.methods.stopping import RELATIVE, TESTS, check_test
from gavebench.parameters.formulas import QUANTITIES
from gavebench.planning.building import digest_of_numbers
from gavebench.planning.cases import Case, cases_of, subject_of
from gavebench.planning.file_names import with_relative_names
from gavebench.planning.matching import Matches, match_published
from gavebench.planning.placing import key_of, method_key
from gavebench.planning.table_methods import TableMethod, check_method, methods_of
from gavebench.printed.published import PublishedRow
from gavebench.store import Cell, TableInfo
from gavebench.usercode.identity import Digests
from gavebench.usercode.origins import users_errors
from gavebench.usercode.places import Places
from gavebench.usercode.plugins import Plugin

_MOST_CELLS = 10_000


@dataclass(frozen=True)
class Plan:
    source: ConfigFile
    places: Places
    plugins: tuple[Plugin, ...]
    tables: dict[int, TableInfo]
    cells: list[Cell]
    matches: Matches

    @property
    def config(self) -> Config:
        return self.source.config


def make_plan(source: ConfigFile, flags: Selection | None = None, plugins: Iterable[Plugin] = ()) -> Plan:
    """The plugins must have been loaded."""
    source, places = with_relative_names(source, plugins)
    flags = flags or Selection()
    return plan_for(source, places, tuple(plugins), _selections(source, flags))


def plan_for(source: ConfigFile, places: Places, plugins: tuple[Plugin, ...], chosen: dict[int, Selection]) -> Plan:
    """Of these tables, each with its own choice of sizes and methods."""
    config, digests = source.config, Digests()
    with source.blaming(("backend",)):
        Factorizer(config.backend)
    methods = {number: methods_of(source, number, places, digests) for number in config.numbers}
    _check_claims(source, methods)
    _check_labels(source, methods)
    wanted = _chosen_methods(methods, chosen)

    cases, count = {number: list[Case]() for number in wanted}, 0
    for number in wanted:
        for case in cases_of(source, number, chosen[number].sizes, places):
            cases[number].append(case)
            if (count := count + len(wanted[number]) * (len(case.sizes) or 1)) > _MOST_CELLS:
                raise source.error(("tables",), f"the study has more than {_MOST_CELLS:,} cells")

    tables = {number: _table_info(source, number, subject_of(cases[number]), methods[number]) for number in wanted}
    cells: list[Cell] = []
    for number, own in cases.items():
        while own:  # a case holds problems, which are freed in turn
            cells += _cells(number, own.pop(0), wanted[number], digests)

    known = {name for own in methods.values() for method in own for name in method.names}

    def is_left_out(row: PublishedRow) -> bool:
        is_of_other_table = len(chosen) < len(methods) and chosen.keys().isdisjoint([row.table, *row.paired])
        is_of_other_size = any(each.sizes for each in chosen.values()) and all(
            cell.problem.n != row.n for cell in cells
        )
        keys = set(map(key_of, known))
        is_of_a_method = any(each.methods for each in chosen.values()) and method_key(row.method or "", keys) in keys
        return is_of_other_table or is_of_other_size or is_of_a_method

    matches = match_published(source, places, cells, known, is_left_out)
    if any(config.table(number).instances > 1 for number in wanted) and all(c.problem.instances == 1 for c in cells):
        matches.notes.append("`instances` is not used: no problem, start or solution is random.")
    cells = [cell.model_copy(update={"published": matches.by_cell[cell.key]}) for cell in cells]
    return Plan(source, places, plugins, tables, cells, matches)


def _selections(source: ConfigFile, flags: Selection) -> dict[int, Selection]:
    """The flags narrow the config's own `only`."""
    numbers = source.config.numbers
    for index, number in enumerate(numbers):
        if number in numbers[:index]:
            raise source.error(("tables", index), f"there is already a table {number}")
    with blaming("--tables"):
        flags.require_known("tables", numbers)
    for part in source.config.only:
        with source.blaming(("only",)):
            part.require_known("tables", numbers)
    chosen = {}
    for number in numbers:
        for part in source.config.only or [Selection()]:
            if part.takes("tables", number) and flags.takes("tables", number):
                chosen[number] = Selection(sizes=flags.sizes or part.sizes, methods=flags.methods or part.methods)
    if not chosen:
        raise source.error(("only",), "it leaves none of the tables that --tables asks for")
    return chosen


def _chosen_methods(
    methods: dict[int, list[TableMethod]], chosen: dict[int, Selection]
) -> dict[int, list[TableMethod]]:
    known = sorted({name for own in methods.values() for method in own for name in method.names})
    wanted = {}
    for number, selection in chosen.items():
        with blaming("--methods"):
            selection.require_known("methods", known)
        if own := [method for method in methods[number] if selection.takes("methods", *method.names)]:
            wanted[number] = own
    if not wanted:
        raise InputError("--methods: no chosen table has any of these methods")
    return wanted


def _label_of(name: str, methods: Sequence[TableMethod]) -> str:
    by_label = {method.spec.label: method.spec.name for method in methods}
    if not (labels := labels_matching(name, by_label)):
        raise InputError(f"no method is called {name!r}; {suggest(name, by_label)}")
    if len(labels) > 1:
        raise InputError(f"{name!r} could be {' or '.join(map(repr, labels))}; give the label")
    return labels[0]


def _check_claims(source: ConfigFile, methods: dict[int, list[TableMethod]]) -> None:
    everywhere = [method for own in methods.values() for method in own]
    for position, claim in enumerate(source.config.claims):
        near = [method for number in claim.tables for method in methods.get(number, [])]
        labels = []
        for key, name in [
            *(("method", name) for name in [claim.method] if name),
            *(("against", n) for n in claim.against),
        ]:
            with source.blaming(("claims", position, key)):
                is_near = any(name.lower() in method.names for method in near)
                labels.append(_label_of(name, near if is_near else everywhere))
                if claim.method and labels[0] in labels[1:]:
                    raise InputError(f"{name!r} is the claim's own method")


def _check_labels(source: ConfigFile, methods: dict[int, list[TableMethod]]) -> None:
    """A study's `baseline` and `figures.methods` need not be in every table, but a table's own must be in it."""
    everywhere = [method for own in methods.values() for method in own]
    scopes: list[tuple[Location, Presentation, list[TableMethod]]] = [((), source.config, everywhere)]
    for index, table in enumerate(source.config.tables):
        scopes.append((("tables", index), table, methods[source.config.numbers[index]]))
    for at, settings, known in scopes:
        with source.blaming((*at, "figures", "methods")):
            for name in settings.figures.methods:
                _label_of(name, known)
        with source.blaming((*at, "baseline")):
            if settings.baseline:
                _label_of(settings.baseline, known)


def _table_info(source: ConfigFile, number: int, subject: str, methods: list[TableMethod]) -> TableInfo:
    index, table = source.config.numbers.index(number), source.config.table(number)
    rows = table.rows
    if table.layout == "parameter":
        swept = [name for each in methods for name, values in each.parameters.items() if len(listed(values)) > 1]
        if not swept or rows not in (None, *swept):
            cause = f"no method sweeps {rows}; {suggest(rows, swept)}" if swept and rows else "no method sweeps one"
            raise source.error(("tables", index), f"a parameter table needs a parameter for its rows, and {cause}")
        rows = rows or swept[0]
    elif source.config.tables[index].rows:
        raise source.error(("tables", index, "rows"), "this goes with `layout: parameter`")
    baseline = table.baseline or methods[0].spec.label
    if "speedup" in table.columns:
        with source.blaming(("tables", index), "speedup needs the baseline in this table, but "):
            baseline = _label_of(baseline, methods)
    columns = list(dict.fromkeys(table.columns))
    shown = {name: vars(table)[name] for name in Presentation.model_fields}
    shown |= {"rows": rows, "columns": columns, "baseline": baseline}
    return TableInfo(
        **shown,
        caption=table.caption or f"Numerical results for {subject}",
        headings={name: MEASURES.find(name).label for name in columns if name.lower() in MEASURES},
    )


def _cells(number: int, case: Case, methods: list[TableMethod], digests: Digests) -> Iterator[Cell]:
    source, table, config = case.source, case.table, case.source.config
    trial, is_study_test = case.trials[0], table.stopping.test == config.stopping.test
    with source.blaming(("stopping", "test") if is_study_test else (*case.at, "stopping", "test")), users_errors():
        check_test(table.stopping.test, trial)
    has_start = any(table.start_of(method.config) for method in methods)
    has_zero_rhs = any(each.scale == 0 for each in case.trials)
    if has_start and has_zero_rhs and TESTS.find(table.stopping.test).name == RELATIVE:
        cause = "the right side is zero, so the relative residual of the start is not defined"
        raise source.error(case.at, f"{cause}. Give `stopping: {{test: absolute}}`")
    measures = {name: digests.of(MEASURES.find(name)) for name in table.columns if name.lower() in MEASURES}
    matrix_digests = [{name: digest_of_numbers([each]) for name, each in own.matrices.items()} for own in methods]
    for problem in case.problems:
        for method, own_digests in zip(methods, matrix_digests, strict=True):
            cell = Cell(
                table=number,
                case_label=case.label,
                case=case.varying,
                problem=problem,
                method=method.spec,
                parameters=method.parameters,
                matrices=method.matrices,
                matrix_digests=own_digests,
                start=table.start_of(method.config),
                stopping=table.stopping,
                test_digest=digests.of(TESTS.find(table.stopping.test)),
                measure_digests=measures,
                shown_quantities=[name for name in table.columns if name in QUANTITIES and name not in measures],
                minimize=method.config.minimize or table.minimize,
                backend=config.backend,
                threads=config.timing.threads,
                repeats=config.timing.least_repeats,
                whole_curve=table.layout == "parameter",
            )
            if problem is case.problems[0]:
                with source.blaming(method.at, f"in Table {number}, "):
                    check_method(cell, case)
            yield cell
