"""Find the cell that each printed row is about, and account for the rows that have none."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from difflib import SequenceMatcher, get_close_matches

from gavebench.config.published import PrintedFile, PrintedRow
from gavebench.errors import InputError
from gavebench.methods.registry import METHODS
from gavebench.solver import find_method
from gavebench.store.cells import Cell, Parameters, Published
from gavebench.store.notation import settings_text

_MOST_NAMED = 12
_DESCRIPTIVE = {"example", "problem"}


@dataclass
class Matches:
    by_cell: dict[str, list[Published]] = field(default_factory=lambda: defaultdict(list))
    notes: list[str] = field(default_factory=list)
    misspelt: int = 0
    """Rows that seem meant for a method of the study, and so leave its check incomplete."""


def match(file: PrintedFile, cells: list[Cell], left_out: Callable[[PrintedRow], bool]) -> Matches:
    """`left_out` tells the rows that the command line's choices exclude, which need no remark."""
    matches, unmatched = Matches(), defaultdict(list)
    names = {name.lower() for cell in cells for name in (cell.method.name, cell.method.label)}
    for row in file.rows:
        fitting = _fitting(row, cells)
        if not fitting and left_out(row):
            continue
        if is_ambiguous := len({(cell.problem.identity, cell.method.label) for cell in fitting}) > 1:
            unmatched[f"fits {len(fitting)} cells, such as {fitting[0].name} and {fitting[1].name}"].append(row)
        elif not fitting:
            nearest = max(cells, key=lambda cell: _likeness(row, cell))
            unmatched[f"({_describe(row)}) matches no cell; the nearest is {nearest.name}"].append(row)
            method = (row.method or "").lower()
            matches.misspelt += method not in {*names, *METHODS} and bool(get_close_matches(method, names, cutoff=0.75))
        for cell in () if is_ambiguous else fitting:
            if cause := _not_replayed(file, row, cell):
                unmatched[f"is not replayed: {cause}"].append(row)
            else:
                matches.by_cell[cell.key].append(row.values.model_copy(update={"parameters": _own(row, cell)}))

    if file.is_shipped:  # a changed copy of the paper's config leaves out many of its rows, on purpose
        causes = {cause.partition(": ")[2] for cause in unmatched if cause.startswith("is not")}
        matches.notes += [f"Some published values are not replayed: {cause}." for cause in sorted(causes)]
        if others := sum(len(rows) for cause, rows in unmatched.items() if not cause.startswith("is not")):
            matches.notes.append(f"{others} of the paper's {len(file.rows)} printed rows match no cell of this study.")
        return matches
    lines = [f"{file.name}: {_lines(rows)} {cause}." for cause, rows in unmatched.items()]
    matches.notes += lines[:_MOST_NAMED]
    if rest := [row for rows in list(unmatched.values())[_MOST_NAMED:] for row in rows]:
        matches.notes.append(f"{file.name}: {_lines(rest)} is not replayed either ({'; '.join(map(_describe, rest))}).")
    known = _DESCRIPTIVE.union(*(_parameter_names(cell) | set(cell.problem.parameters) for cell in cells))
    if unused := sorted({name for row in file.rows for name in row.settings} - known):
        matches.notes.append(f"{file.name}: nothing in the study has the name of the column {', '.join(unused)}.")
    matches.notes += [f"{file.name} holds no printed values."] * (not file.rows)
    return matches


def _fitting(row: PrintedRow, cells: list[Cell]) -> list[Cell]:
    fitting = [cell for cell in cells if _is_about_problem(row, cell)]
    if row.method is None:
        return fitting
    labelled = [cell for cell in fitting if cell.method.label.lower() == row.method.lower()]
    fitting = labelled or [cell for cell in fitting if cell.method.name == row.method.lower()]
    agreeing = [cell for cell in fitting if all(cell.fixed.get(k, v) == v for k, v in _own(row, cell).items())]
    return agreeing or fitting


def _is_about_problem(row: PrintedRow, cell: Cell) -> bool:
    """A row that names its problem is matched by that, and not by its table's number."""
    problem, settings = cell.problem, row.settings
    if row.n not in (None, problem.n) or row.size not in (None, problem.size):
        return False
    shared = settings.keys() & problem.parameters.keys() - _parameter_names(cell)
    if any(settings[name] != problem.parameters[name] for name in shared):
        return False
    if "example" in settings and problem.family in ("example1", "example2"):
        return problem.family == f"example{settings['example']}"
    if "example" in settings and "mu" in settings:
        return False
    return row.table in (None, cell.table)


def _parameter_names(cell: Cell) -> set[str]:
    return set() if cell.method.name == "auto" else set(find_method(cell.method.name).defaults)


def _own(row: PrintedRow, cell: Cell) -> Parameters:
    own = {name: value for name, value in row.settings.items() if name in _parameter_names(cell)}
    return {name: float(value) if name == "omega" and isinstance(value, int) else value for name, value in own.items()}


def _not_replayed(file: PrintedFile, row: PrintedRow, cell: Cell) -> str | None:
    tol = file.tol or (1e-7 if cell.stopping.test == "relative" else cell.stopping.tol)
    if tol != cell.stopping.tol:
        return f"they are for tol = {tol:g}, which `published.tol` states, and the study has {cell.stopping.tol:g}"
    is_changed = cell.start or cell.stopping.test != "relative" or cell.parameters.keys() - {"omega"}
    if file.is_shipped and is_changed:
        return "the study has another start, stopping test or shift"
    if "omega" in row.settings and "omega" not in _parameter_names(cell):
        return f"{cell.method.label} has no omega"
    try:
        if own := _own(row, cell):
            find_method(cell.method.name).check_values({k: [v] for k, v in (cell.choices()[0] | own).items()})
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
    parts = row.table and f"Table {row.table}", problem, row.n and f"n = {row.n}", row.method
    return ", ".join(map(str, filter(None, parts)))


def _lines(rows: list[PrintedRow]) -> str:
    return f"line {rows[0].line}" if len(rows) == 1 else "each of the lines " + ", ".join(str(r.line) for r in rows)
