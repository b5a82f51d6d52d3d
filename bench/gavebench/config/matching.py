"""Find the cell that each printed row is about, and account for the rows that have none."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from difflib import SequenceMatcher, get_close_matches

from gavebench.config.building import constants_of
from gavebench.config.published import PrintedFile, PrintedRow
from gavebench.errors import InputError
from gavebench.methods.registry import METHODS
from gavebench.solver import find_method
from gavebench.store.cells import Cell, Parameters, Published
from gavebench.store.notation import settings_text

_MOST_NAMED = 12
_LOOKS_ALIKE = 0.75  # difflib's ratio for one slip in a name of four letters
_DESCRIPTIVE = {"example", "problem"}
# Columns that hold a result or a remark, as in results.csv. Any other number may be a setting that changes the result.
_NO_SETTING = re.compile(
    r"(cpu|published|count)_.*|err(or)?|inner|factorizations|solves|samples|spread|noisy|threads|complementarity"
    r"|relative_residual|instances|reproduces|consistent|ruled_out|yardstick|page|no\.?|#|row|year",
    re.IGNORECASE,
)


@dataclass
class Matches:
    by_cell: dict[str, list[Published]] = field(default_factory=lambda: defaultdict(list))
    notes: list[str] = field(default_factory=list)
    faulty: int = 0
    """Rows that seem meant for a cell of the study and cannot be replayed, which leaves its check incomplete."""


def match(file: PrintedFile, cells: list[Cell], left_out: Callable[[PrintedRow], bool], measured: set[str]) -> Matches:
    """`left_out` tells the rows that the command line's choices exclude, which need no remark."""
    matches, unmatched = Matches(), defaultdict(list)
    names = {name.lower() for cell in cells for name in (cell.method.name, cell.method.label)}
    for row in file.rows:
        method = (row.method or "").lower()
        if method in file.other_methods:
            continue
        fitting = _fitting(row, cells)
        if len({(cell.problem.identity, cell.method.label) for cell in fitting}) > 1:
            unmatched[f"fits {len(fitting)} cells, such as {fitting[0].name} and {fitting[1].name}"].append(row)
            continue
        if not fitting and not left_out(row):
            nearest = max(cells, key=lambda cell: _likeness(row, cell))
            cause = f"({_describe(row)}) matches no cell; the nearest is {nearest.name}"
            if method not in {*names, *METHODS} and get_close_matches(method, names, cutoff=_LOOKS_ALIKE):
                cause += f". If {row.method} is not a slip but another method, list it in published.other_methods"
                matches.faulty += 1
            unmatched[cause].append(row)
        for cell in fitting:
            if other_protocol := _other_protocol(file, row, cell):
                unmatched[f"is not replayed: {other_protocol}"].append(row)
            elif fault := _fault(row, cell, measured):
                unmatched[f"is not replayed: {fault}"].append(row)
                matches.faulty += 1
            else:
                matches.by_cell[cell.key].append(_published(file, row, cell))
    if file.is_shipped:  # its rows were not typed in for this study, so they are no fault of it
        matches.notes, matches.faulty = _on_shipped(file, unmatched), 0
    else:
        matches.notes = _on_own(file, unmatched, cells)
    return matches


def _published(file: PrintedFile, row: PrintedRow, cell: Cell) -> Published:
    offset = file.it_offset
    if isinstance(offset, dict):
        offset = offset.get(cell.method.label.lower(), offset.get(cell.method.name, 0))
    solved = None if row.solved is None else (row.solved[0], row.solved[1] or cell.problem.instances)
    return row.values.model_copy(update={"parameters": _own(row, cell), "it_offset": offset, "solved": solved})


def _on_shipped(file: PrintedFile, unmatched: dict[str, list[PrintedRow]]) -> list[str]:
    """A changed copy of the paper's config leaves out many of its rows, on purpose."""
    causes = {cause.partition(": ")[2] for cause in unmatched if cause.startswith("is not")}
    notes = [f"Some published values are not replayed: {cause}." for cause in sorted(causes)]
    if others := sum(len(rows) for cause, rows in unmatched.items() if not cause.startswith("is not")):
        notes.append(f"{others} of the paper's {len(file.rows)} printed rows match no cell of this study.")
    return notes


def _on_own(file: PrintedFile, unmatched: dict[str, list[PrintedRow]], cells: list[Cell]) -> list[str]:
    if not file.rows:
        return [f"{file.name} holds no printed values."]
    causes = list(unmatched)
    notes = [f"{file.name}: {_lines(unmatched[cause])} {cause}." for cause in causes[:_MOST_NAMED]]
    rest: list[PrintedRow] = []
    for cause in causes[_MOST_NAMED:]:
        rest += unmatched[cause]
    if rest:
        notes.append(f"{file.name}: {_lines(rest)} is not replayed either ({'; '.join(map(_describe, rest))}).")
    known = _DESCRIPTIVE.union(*(_known_names(cell) for cell in cells))
    if unused := sorted({name for row in file.rows for name in row.settings} - known):
        notes.append(f"{file.name}: no setting has the name of the column {', '.join(unused)}, and it is not judged.")
    return notes


def _fitting(row: PrintedRow, cells: list[Cell]) -> list[Cell]:
    fitting = [cell for cell in cells if _is_about_problem(row, cell)]
    if row.method is None:
        return fitting
    labelled = [cell for cell in fitting if cell.method.label.lower() == row.method.lower()]
    fitting = labelled or [cell for cell in fitting if cell.method.name == row.method.lower()]
    agreeing = [cell for cell in fitting if _agrees_with_fixed(row, cell)]
    return agreeing or fitting


def _agrees_with_fixed(row: PrintedRow, cell: Cell) -> bool:
    return all(cell.fixed.get(name, value) == value for name, value in _own(row, cell).items())


def _is_about_problem(row: PrintedRow, cell: Cell) -> bool:
    """A row that names its problem is matched by that, and not by its table's number."""
    problem, settings = cell.problem, row.settings
    if row.n not in (None, problem.n) or row.size not in (None, problem.size):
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


def _own(row: PrintedRow, cell: Cell) -> Parameters:
    own = {name: value for name, value in row.settings.items() if name in _parameter_names(cell)}
    return {name: float(value) if name == "omega" and isinstance(value, int) else value for name, value in own.items()}


def _other_protocol(file: PrintedFile, row: PrintedRow, cell: Cell) -> str | None:
    """Why the row is about another experiment. A user's own file is for the study's tolerance unless it says not."""
    tol = row.settings.get("tol", file.tol or cell.stopping.tol)
    if tol != cell.stopping.tol:
        return f"they are for tol = {tol}, and the study has {cell.stopping.tol:g}"
    if (test := row.settings.get("test", cell.stopping.test)) != cell.stopping.test:
        return f"they are for the test {test}, and the study has {cell.stopping.test}"
    is_changed = cell.start or cell.stopping.test != "relative" or cell.parameters.keys() - {"omega"}
    if file.is_shipped and (is_changed or cell.problem.solution or cell.problem.rhs):
        return "the study has another start, stopping test, shift or right-hand side"
    return None


def _fault(row: PrintedRow, cell: Cell, measured: set[str]) -> str | None:
    """A row is never replayed by ignoring one of its settings."""
    of_any_method = {name for entry in METHODS.values() for name in entry.defaults}
    for name in sorted(row.settings.keys() - _known_names(cell) - _DESCRIPTIVE - measured):
        is_number = not isinstance(row.settings[name], str | bool)
        if name in of_any_method or (is_number and not _NO_SETTING.fullmatch(name)):
            return f"{cell.method.label} has no {name}"
    if row.solved and row.solved[0] > (row.solved[1] or cell.problem.instances):
        return f"it has {row.solved[0]:g} solved, of {cell.problem.instances}; write it as {row.solved[0]:g}/N"
    own, entry = _own(row, cell), find_method(cell.method.name)
    try:
        entry.check_values({name: [] for name in cell.parameters} | {name: [value] for name, value in own.items()})
    except InputError as error:
        return str(error)
    return None


def _likeness(row: PrintedRow, cell: Cell) -> tuple[float, bool, bool, float]:
    method = (row.method or "").lower()
    spelling = max(
        SequenceMatcher(None, method, name).ratio() for name in (cell.method.name, cell.method.label.lower())
    )
    return spelling, _is_about_problem(row, cell), row.table == cell.table, -abs((row.n or 0) - cell.problem.n)


def _describe(row: PrintedRow) -> str:
    problem = settings_text({name: value for name, value in row.settings.items() if name in ("example", "mu")})
    parts = []
    if row.table:
        parts.append(f"Table {row.table}")
    if problem:
        parts.append(problem)
    if row.n:
        parts.append(f"n = {row.n}")
    if row.method:
        parts.append(row.method)
    return ", ".join(parts)


def _lines(rows: list[PrintedRow]) -> str:
    return f"line {rows[0].line}" if len(rows) == 1 else "each of the lines " + ", ".join(str(r.line) for r in rows)
