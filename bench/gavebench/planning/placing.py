"""Which cells a published row is about, and what it says of each."""

import re
from collections.abc import Collection
from pathlib import PurePath

from gavebench.config.values import Parameters
from gavebench.errors import InputError
from gavebench.methods.registry import METHODS
from gavebench.parameters.formulas import QUANTITIES
from gavebench.planning.building import constants_of
from gavebench.printed.entries import UNNAMED
from gavebench.printed.grid import spelling
from gavebench.printed.headings import parameter_of
from gavebench.printed.latex_text import shown_text
from gavebench.printed.published import UNREAD, PublishedRow, PublishedValues
from gavebench.solver import find_method
from gavebench.store import Cell

DESCRIPTIVE = {"example", "problem"}
_COUNTS = {"inner", "factorizations", "solves"}
# Headings of a result that is not judged, or of a remark. Any other number may be a setting that changes the result.
_NOT_JUDGED = re.compile(
    r"(cpu|published|count)[_,].*|error|samples|spread|noisy|threads|complementarity|rate|speed-?up|relative_residual"
    rf"|instances|reproduces|consistent|ruled_out|yardstick|page|no\.?|#|row|year|h|nnz|{UNNAMED}'*",
    re.IGNORECASE,
)
_QUANTITIES = {spelling(name) for pair in QUANTITIES.items() for name in pair}
_ORNAMENTS = re.compile(r"\((ours|new|proposed|this \w+)\)|\[[^]]+\]|\b(iteration|method)\b|[*†]", re.IGNORECASE)


def key_of(name: str) -> str:
    """Names are matched in any letter case and any typography."""
    return spelling(name).lower()


def method_key(name: str, known: Collection[str]) -> str:
    """A table may mark its authors' method, as in SSMN* or SSMN (ours)."""
    return key_of(name) if key_of(name) in known else key_of(_ORNAMENTS.sub("", name))


def labels_of(cell: Cell) -> set[str]:
    return {key_of(cell.method.label), key_of(shown_text(f"${cell.method.math}$"))} - {""}


def with_names_placed(row: PublishedRow, methods: Collection[str], cases: Collection[str]) -> PublishedRow:
    """Find the method and the case among its labels. `methods` and `cases` are the study's, by `key_of`."""
    method = row.method
    case = row.case
    others = []
    for name in [*row.names, *row.titles]:
        if method is None and method_key(name, methods) in methods:
            method = name
        elif case is None and key_of(name) in cases:
            case = name
        else:
            others.append(name)
    if method is None and others:
        method = others.pop(0)
    if method is None:
        words = {key_of(word) for word in re.findall(r"[\w-]+", row.caption) if not word.islower()}
        in_caption = words.intersection(methods)
        method = in_caption.pop() if len(in_caption) == 1 else None
    names = [name for name in others if name not in row.titles]
    return row.model_copy(update={"method": method, "case": case, "names": names})


def fitting_cells(row: PublishedRow, cells: list[Cell], methods: Collection[str]) -> list[Cell]:
    if row.method is not None:
        method = method_key(row.method, methods)
        cells = [cell for cell in cells if method in labels_of(cell) or method == key_of(cell.method.name)]
    fitting = [cell for cell in cells if is_about_problem(row, cell)]
    if row.method is None:
        return fitting
    for is_meant in (lambda cell: cell.method.label == row.method, lambda cell: method in labels_of(cell)):
        if labelled := list(filter(is_meant, fitting)):
            fitting = labelled
            break
    agreeing = [cell for cell in fitting if _agrees_with_fixed(row, cell)]
    return agreeing or fitting


def _agrees_with_fixed(row: PublishedRow, cell: Cell) -> bool:
    return all(cell.fixed.get(name, value) == value for name, value in replayed_parameters(row, cell).items())


def is_about_problem(row: PublishedRow, cell: Cell) -> bool:
    """A row that names its problem is matched by that, and not by its table's number."""
    problem = cell.problem
    if row.paired and cell.table not in row.paired:
        return False
    if row.n not in (None, problem.n) or row.size not in (None, problem.size):
        return False
    if row.side is not None and row.side != (problem.size or problem.n) and row.side**2 != problem.n:
        return False
    if cell.case_label and key_of(row.case or cell.case_label) != key_of(cell.case_label):
        return False
    own_names = {key_of(PurePath(name).stem) for name in [problem.family or "", *problem.files.values()]}
    if not own_names.issuperset(map(key_of, row.names)):
        return False

    settings = settings_for(row, cell)
    constants = constants_of(problem)
    if any(settings[name] != constants[name] for name in settings.keys() & constants.keys() - parameter_names(cell)):
        return False
    if "example" not in settings:
        return row.table in (None, cell.table)
    example = f"example{settings['example']}"
    if key_of(cell.case_label) == example:
        return True
    if problem.family in ("example1", "example2"):
        return problem.family == example
    return row.is_list and "mu" not in settings and row.table in (None, cell.table)


def parameter_names(cell: Cell) -> set[str]:
    return set(find_method(cell.method.name).defaults)


def known_names(cell: Cell) -> set[str]:
    return parameter_names(cell) | set(constants_of(cell.problem)) | {"tol", "test"}


def name_for(name: str, row: PublishedRow, cell: Cell) -> str:
    """The cell's name for a printed setting. For example, α_MN is the α of MN."""
    names = parameter_names(cell)
    letter, _, index = name.partition("_")
    if name not in names and letter in names and index and key_of(index) in key_of(row.method or ""):
        return letter
    if name.lower() in ("parameter", "parameters") and len(cell.parameters) == 1:
        return next(iter(cell.parameters))
    return name


def has_only_settings(row: PublishedRow, cell: Cell) -> bool:
    return {name_for(name, row, cell) for name in row.values.sources} <= known_names(cell)


def settings_for(row: PublishedRow, cell: Cell) -> Parameters:
    """The row's own, and those of its caption that the cell has a use for."""
    known = known_names(cell) if row.stated else set()
    stated = {name: values[0] for name, values in row.stated.items() if name in known and len(values) == 1}
    numbers = {name: value for name, value in stated.items() if not isinstance(value, str)}
    return numbers | {name_for(name, row, cell): value for name, value in row.settings.items()}


def replayed_parameters(row: PublishedRow, cell: Cell) -> Parameters:
    """A table rounds a formula's value, and may show defaults. Neither is a choice that is to be replayed."""
    own = {name: value for name, value in settings_for(row, cell).items() if name in parameter_names(cell)}
    if not row.is_typed:
        own = {name: value for name, value in own.items() if cell.method.defaults.get(name) != value}
        own = {name: value for name, value in own.items() if name not in cell.formulas}
    return {name: float(value) if name == "omega" and isinstance(value, int) else value for name, value in own.items()}


def is_not_judged(name: str) -> bool:
    return bool(_NOT_JUDGED.fullmatch(name)) or spelling(name) in _QUANTITIES


def values_for(row: PublishedRow, cell: Cell, it_offset: int) -> PublishedValues:
    settings = settings_for(row, cell)
    sources = {name_for(name, row, cell): source for name, source in row.values.sources.items()}
    numbers = {name: sources[name].text for name in sources if not isinstance(settings.get(name, ""), str | bool)}
    shown = known_names(cell) | DESCRIPTIVE | cell.measure_digests.keys()
    changes = {
        "parameters": replayed_parameters(row, cell),
        "counts": {name: text for name, text in numbers.items() if name not in shown and not is_not_judged(name)},
        "derived": {name: text for name, text in numbers.items() if name in cell.formulas and not row.is_typed},
        "solved": None if row.solved is None else (row.solved[0], row.solved[1] or cell.problem.instances),
        "it_offset": it_offset,
        "sources": {name: source for name, source in sources.items() if source.serial >= 0},
    }
    return row.values.model_copy(update=changes)


def fault_of(row: PublishedRow, cell: Cell, columns: Collection[str]) -> str | None:
    """A row is never replayed by ignoring one of its settings. `columns` are those that the config's tables show."""
    if row.fault:
        return row.fault
    settings = settings_for(row, cell)
    for name in sorted(row.stated.keys() & known_names(cell) - settings.keys()):
        if len(row.stated[name]) > 1:
            return f"its caption gives more than one {name}"
        if name not in cell.formulas and row.stated[name] != [_configured(name, cell)]:
            return f"the {name} in its caption or its note is not read"
    if row.is_shift and "omega" in parameter_names(cell):
        shift = settings.get("shift", _configured("shift", cell))
        if shift != "identity":
            return f"it has Ω as a multiple of I, and the shift of {cell.method.label} is not the identity"
    for name in sorted(settings.keys() & known_names(cell)):
        if settings[name] == UNREAD:
            return f"its {name} is not read"
    for name in sorted(settings.keys() - known_names(cell) - DESCRIPTIVE - _COUNTS - set(columns)):
        if _may_be_a_setting(name, row, cell):
            return f"its {name} is not read" if settings[name] == UNREAD else f"{cell.method.label} has no {name}"
    if row.solved and row.solved[0] > (row.solved[1] or cell.problem.instances):
        return f"it has {row.solved[0]:g} solved, of {cell.problem.instances}; write it as {row.solved[0]:g}/N"
    given = {name: [value] for name, value in replayed_parameters(row, cell).items()}
    try:
        find_method(cell.method.name).check_values({name: [] for name in cell.parameters} | given)
    except InputError as error:
        return str(error)
    return None


def _configured(name: str, cell: Cell) -> object:
    """The value that the cell has for a setting. None if it has no such setting."""
    defaults = find_method(cell.method.name).defaults
    values = {"test": cell.stopping.test, **constants_of(cell.problem), **defaults, **cell.parameters}
    return values.get(name)


def _may_be_a_setting(name: str, row: PublishedRow, cell: Cell) -> bool:
    source = row.values.sources[name]
    if any(name in entry.defaults for entry in METHODS.values()):
        return True
    if is_not_judged(name) or source.in_brackets:
        return False
    if isinstance(row.settings[name], str | bool):
        return not row.is_list
    if row.is_typed or source.is_label:
        return True
    # A symbol may be the paper's name for a parameter that we have not found.
    lacks_a_parameter = not cell.parameters.keys() <= settings_for(row, cell).keys()
    return lacks_a_parameter and (parameter_of(name) is not None or len(name) == 1 or "param" in name.lower())
