"""Find the cell that each published row is about, and account for the rows that have none."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from difflib import SequenceMatcher, get_close_matches
from pathlib import Path

from gavebench.config.loading import SHIPPED, ConfigFile
from gavebench.config.published import PublishedRow, PublishedValues, read_published
from gavebench.config.schema import PublishedSource
from gavebench.config.values import Parameters
from gavebench.errors import InputError, suggest
from gavebench.methods.registry import METHODS
from gavebench.parameters.notation import settings_text
from gavebench.parameters.tolerances import DEFAULT_TOL
from gavebench.planning.building import constants_of
from gavebench.solver import find_method
from gavebench.store import Cell
from gavebench.usercode.places import Places

PAPERS_VALUES = SHIPPED / "published.csv"
_MOST_NAMED = 12
_LOOKS_ALIKE = 0.75  # difflib's ratio for one wrong letter in a name of four
_DESCRIPTIVE = {"example", "problem"}
# Columns that hold a result or a remark. Any other number may be a setting that changes the result.
_NO_SETTING = re.compile(
    r"(cpu|published|count)_.*|err(or)?|inner|factorizations|solves|samples|spread|noisy|threads|complementarity|rate"
    r"|speed-?up|relative_residual|instances|reproduces|consistent|ruled_out|yardstick|page|no\.?|#|row|year",
    re.IGNORECASE,
)


@dataclass
class Matches:
    rows: int = 0
    by_cell: dict[str, list[PublishedValues]] = field(default_factory=lambda: defaultdict(list))
    unmatched: dict[str, list[PublishedRow]] = field(default_factory=lambda: defaultdict(list))
    """By the cause."""
    notes: list[str] = field(default_factory=list)
    faulty: int = 0
    """Rows that seem meant for a cell of the study and cannot be replayed, which leaves its check incomplete."""


def published_file(about: PublishedSource, places: Places) -> Path:
    path = places.path(about.file)
    return PAPERS_VALUES if not path.exists() and about.file == PAPERS_VALUES.name else path


def match_published(
    source: ConfigFile,
    places: Places,
    cells: list[Cell],
    methods: Collection[str],
    is_left_out: Callable[[PublishedRow], bool],
) -> Matches:
    """`methods` are the study's names and labels. A row that the flags leave out needs no remark."""
    if (about := source.config.published) is None:
        return Matches()
    for name in about.it_offset if isinstance(about.it_offset, dict) else ():
        if name.lower() not in methods:
            cause = f"the study has no method {name.lower()!r}; {suggest(name, sorted(methods))}"
            raise source.error(("published", "it_offset"), cause)
    path = published_file(about, places)
    with source.blaming(("published", "file"), f"{path}: "):
        rows = read_published(path)
    is_shipped = path.is_file() and path.read_bytes() == PAPERS_VALUES.read_bytes()
    matches, tol = Matches(len(rows)), about.tol or (DEFAULT_TOL if is_shipped else None)
    names = {name.lower() for cell in cells for name in (cell.method.name, cell.method.label)}
    measured = {name for number in source.config.numbers for name in source.config.table(number).columns}
    not_replayed: list[str] = []  # a reason for each
    for row in rows:
        method = (row.method or "").lower()
        if method in map(str.lower, about.other_methods):
            continue
        fitting = _fitting(row, cells)
        if len({(cell.problem.identity, cell.case_label, cell.method.label) for cell in fitting}) > 1:
            matches.unmatched[f"fits {len(fitting)} cells, such as {fitting[0].name} and {fitting[1].name}"].append(row)
            continue
        if not fitting and not is_left_out(row):
            nearest = max(cells, key=lambda cell: _likeness(row, cell))
            cause = f"({describe_row(row)}) matches no cell; the nearest is {nearest.name}"
            if method not in {*names, *METHODS} and get_close_matches(method, names, cutoff=_LOOKS_ALIKE):
                cause += f". If {row.method} is not misspelt but another method, list it in published.other_methods"
                matches.faulty += 1
            matches.unmatched[cause].append(row)
        for cell in fitting:
            other_protocol = _other_protocol(row, cell, tol, is_shipped)
            if reason := other_protocol or _fault(row, cell, measured):
                matches.unmatched[f"is not replayed: {reason}"].append(row)
                matches.faulty += not other_protocol
                not_replayed.append(reason)
            else:
                matches.by_cell[cell.key].append(_values(row, cell, about))
    if is_shipped:  # its rows were not typed in for this study, so they are no fault of it
        matches.notes, matches.faulty = _on_shipped(matches, not_replayed), 0
    else:
        matches.notes = [f"{about.file}{note}" for note in _on_own(rows, matches.unmatched, cells)]
    return matches


def _values(row: PublishedRow, cell: Cell, about: PublishedSource) -> PublishedValues:
    offset = about.it_offset
    if isinstance(offset, dict):
        by_name = {name.lower(): steps for name, steps in offset.items()}
        offset = by_name.get(cell.method.label.lower(), by_name.get(cell.method.name, 0))
    solved = None if row.solved is None else (row.solved[0], row.solved[1] or cell.problem.instances)
    return row.values.model_copy(update={"parameters": _own(row, cell), "it_offset": offset, "solved": solved})


def _on_shipped(matches: Matches, not_replayed: list[str]) -> list[str]:
    """A changed copy of the paper's config leaves out many of its rows, on purpose."""
    notes = [f"Some published values are not replayed: {reason}." for reason in sorted(set(not_replayed))]
    if others := sum(map(len, matches.unmatched.values())) - len(not_replayed):
        notes.append(f"{others} of the paper's {matches.rows} printed rows match no cell of this study.")
    return notes


def _on_own(rows: list[PublishedRow], unmatched: dict[str, list[PublishedRow]], cells: list[Cell]) -> list[str]:
    if not rows:
        return [" holds no printed values."]
    causes = list(unmatched)
    notes = [f": {_lines(unmatched[cause])} {cause}." for cause in causes[:_MOST_NAMED]]
    if rest := [row for cause in causes[_MOST_NAMED:] for row in unmatched[cause]]:
        notes.append(f": {_lines(rest)} is not replayed either ({'; '.join(map(describe_row, rest))}).")
    known = _DESCRIPTIVE.union(*(_known_names(cell) for cell in cells))
    if unused := sorted({name for row in rows for name in row.settings} - known):
        notes.append(f": no setting has the name of the column {', '.join(unused)}, and it is not judged.")
    return notes


def _fitting(row: PublishedRow, cells: list[Cell]) -> list[Cell]:
    fitting = [cell for cell in cells if _is_about_problem(row, cell)]
    if row.method is None:
        return fitting
    labelled = [cell for cell in fitting if cell.method.label.lower() == row.method.lower()]
    fitting = labelled or [cell for cell in fitting if cell.method.name == row.method.lower()]
    agreeing = [cell for cell in fitting if _agrees_with_fixed(row, cell)]
    return agreeing or fitting


def _agrees_with_fixed(row: PublishedRow, cell: Cell) -> bool:
    return all(cell.fixed.get(name, value) == value for name, value in _own(row, cell).items())


def _is_about_problem(row: PublishedRow, cell: Cell) -> bool:
    """A row that names its problem is matched by that, and not by its table's number."""
    problem, settings = cell.problem, row.settings
    if row.n not in (None, problem.n) or row.size not in (None, problem.size):
        return False
    if cell.case_label and (row.case or cell.case_label).lower() != cell.case_label.lower():
        return False
    constants = constants_of(problem)
    if any(settings[name] != constants[name] for name in settings.keys() & constants.keys() - _parameter_names(cell)):
        return False
    if "example" in settings and problem.family in ("example1", "example2"):
        return problem.family == f"example{settings['example']}"
    if "example" in settings and "mu" in settings:
        return False
    return row.table in (None, cell.table)


def _parameter_names(cell: Cell) -> set[str]:
    return set(find_method(cell.method.name).defaults)


def _known_names(cell: Cell) -> set[str]:
    return _parameter_names(cell) | set(constants_of(cell.problem)) | {"tol", "test"}


def _own(row: PublishedRow, cell: Cell) -> Parameters:
    """Our own files round a formula's value, and also show defaults. Neither is a choice that is to be replayed."""
    own = {name: value for name, value in row.settings.items() if name in _parameter_names(cell)}
    if row.is_own:
        own = {name: value for name, value in own.items() if cell.method.defaults.get(name) != value}
        own = {name: value for name, value in own.items() if name not in cell.formulas}
    return {name: float(value) if name == "omega" and isinstance(value, int) else value for name, value in own.items()}


def _other_protocol(row: PublishedRow, cell: Cell, file_tol: float | None, is_shipped: bool) -> str | None:
    """Why the row is about another experiment. A user's own file is for the study's tolerance unless it says not."""
    if (tol := row.settings.get("tol", file_tol or cell.stopping.tol)) != cell.stopping.tol:
        return f"they are for tol = {tol}, and the study has {cell.stopping.tol:g}"
    if (test := row.settings.get("test", cell.stopping.test)) != cell.stopping.test:
        return f"they are for the test {test}, and the study has {cell.stopping.test}"
    is_changed = cell.start or cell.stopping.test != "relative" or cell.parameters.keys() - {"omega"}
    if is_shipped and (is_changed or cell.problem.solution or cell.problem.rhs):
        return "the study has another start, stopping test, shift or right-hand side"
    return None


def _fault(row: PublishedRow, cell: Cell, measured: set[str]) -> str | None:
    """A row is never replayed by ignoring one of its settings."""
    of_any_method = {name for entry in METHODS.values() for name in entry.defaults}
    for name in sorted(row.settings.keys() - _known_names(cell) - _DESCRIPTIVE - measured):
        is_number = not isinstance(row.settings[name], str | bool)
        if name in of_any_method or (is_number and not row.is_own and not _NO_SETTING.fullmatch(name)):
            return f"{cell.method.label} has no {name}"
    if row.solved and row.solved[0] > (row.solved[1] or cell.problem.instances):
        return f"it has {row.solved[0]:g} solved, of {cell.problem.instances}; write it as {row.solved[0]:g}/N"
    own, entry = _own(row, cell), find_method(cell.method.name)
    try:
        entry.check_values({name: [] for name in cell.parameters} | {name: [value] for name, value in own.items()})
    except InputError as error:
        return str(error)
    return None


def _likeness(row: PublishedRow, cell: Cell) -> tuple[float, bool, bool, float]:
    method = (row.method or "").lower()
    spelling = max(
        SequenceMatcher(None, method, name).ratio() for name in (cell.method.name, cell.method.label.lower())
    )
    return spelling, _is_about_problem(row, cell), row.table == cell.table, -abs((row.n or 0) - cell.problem.n)


def describe_row(row: PublishedRow) -> str:
    problem = settings_text({name: value for name, value in row.settings.items() if name in ("example", "mu")})
    parts = row.table and f"Table {row.table}", row.case, problem, row.n and f"n = {row.n}", row.method
    return ", ".join(str(part) for part in parts if part)


def _lines(rows: list[PublishedRow]) -> str:
    numbers = [str(row.values.line) for row in rows]
    return f"line {numbers[0]}" if len(rows) == 1 else f"each of the lines {', '.join(numbers)}"
