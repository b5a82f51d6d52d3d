"""Settle how a table looks: its rows, its baseline, its headings and its caption."""

from dataclasses import dataclass

from gavebench.config.loading import ConfigFile, TableEntry
from gavebench.config.presentation import Presentation
from gavebench.config.schema import TableConfig
from gavebench.config.values import listed
from gavebench.errors import suggest
from gavebench.methods.measures import MEASURES
from gavebench.parameters.words import may_name_a_file, setting_in_words
from gavebench.planning.resolved import ResolvedMethod
from gavebench.planning.resolving.cases import CaseOutline
from gavebench.planning.resolving.method_names import label_of
from gavebench.problems.families import Family
from gavebench.store import ProblemSpec, TableInfo


@dataclass(frozen=True)
class Arrangement:
    """The two keys of a table's look that refer to its methods."""

    rows: str | None
    """The parameter that has a row for each of its values, in a parameter table."""
    baseline: str
    """The method that a speedup is measured against."""


def arrangement_of(source: ConfigFile, table: TableEntry, methods: list[ResolvedMethod]) -> Arrangement:
    """Check `rows` and `baseline` against all the table's methods, and give them their defaults."""
    settings = table.settings
    rows = settings.rows
    if settings.layout == "parameter":
        rows = _parameter_of_rows(source, table, methods)
    elif table.written.rows:
        raise source.error((*table.at, "rows"), "this goes with `layout: parameter`")

    baseline = settings.baseline or methods[0].spec.label
    if "speedup" in settings.columns:
        with source.blaming(table.at, "speedup needs the baseline in this table, but "):
            baseline = label_of(baseline, methods)
    return Arrangement(rows, baseline)


def _parameter_of_rows(source: ConfigFile, table: TableEntry, methods: list[ResolvedMethod]) -> str:
    """The swept parameter that `rows` names, or else the first one."""
    swept = []
    for method in methods:
        swept += [name for name, values in method.parameters.items() if len(listed(values)) > 1]

    rows = table.settings.rows
    if swept and rows is None:
        return swept[0]
    if rows is not None and rows in swept:
        return rows
    cause = "no method sweeps one"
    if swept and rows:
        cause = f"no method sweeps {rows}; {suggest(rows, swept)}"
    raise source.error(table.at, f"a parameter table needs a parameter for its rows, and {cause}")


def table_info(settings: TableConfig, arrangement: Arrangement, subject: str) -> TableInfo:
    """Collect what a run stores about a table. `subject` serves for the caption if the config gives none."""
    columns = list(dict.fromkeys(settings.columns))
    keys = {name: getattr(settings, name) for name in Presentation.model_fields}
    keys["rows"] = arrangement.rows
    keys["baseline"] = arrangement.baseline
    keys["columns"] = columns
    keys["caption"] = settings.caption or f"Numerical results for {subject}"
    keys["headings"] = {name: MEASURES.find(name).label for name in columns if name.lower() in MEASURES}
    return TableInfo.model_validate(keys)


def subject_of(cases: list[CaseOutline], first_problem: ProblemSpec) -> str:
    """Say what a table is about, in words and symbols. The text has no name of a file or of a variable."""
    specs = [case.spec for case in cases]
    family = cases[0].family
    if family is not None and not any(spec.files for spec in specs):
        return _subject_of_family(family, specs)

    matrix_files = {spec.files.get("M") or spec.files.get("A") for spec in specs}
    if len(matrix_files) > 1:
        return f"{len(specs)} problems"
    kind = "LCP" if "M" in first_problem.files else "equation"
    return f"the given {kind} with n = {first_problem.n}"


def _subject_of_family(family: Family, specs: list[ProblemSpec]) -> str:
    """Name the family, with the parameters that all the cases share."""
    shared_settings = []
    for name, value in specs[0].parameters.items():
        is_shared = all(spec.parameters.get(name) == value for spec in specs)
        if is_shared and not may_name_a_file(value):
            shared_settings.append(setting_in_words(name, value, is_built_in=family.is_built_in))

    label = family.label
    if label.lower() == family.name:
        label = label.replace("_", " ")
    if not shared_settings:
        return label
    return f"{label} with {', '.join(shared_settings)}"
