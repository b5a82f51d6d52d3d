"""Say what a published row asks of a cell, or why it cannot be replayed on that cell."""

import re

from gavebench.config.values import Value
from gavebench.errors import InputError
from gavebench.parameters.formulas import QUANTITIES
from gavebench.parameters.tolerances import DEFAULT_TOL
from gavebench.planning.candidates import Candidate
from gavebench.planning.joining import Piece
from gavebench.planning.resolved import KnownNames, ResolvedPublished
from gavebench.printed.entries import UNNAMED
from gavebench.printed.grid import spelling
from gavebench.printed.headings import parameter_of
from gavebench.printed.published import UNREAD, PublishedRow, PublishedValues
from gavebench.store import Cell

DESCRIPTIVE = {"example", "problem"}  # the headings that say which problem a row is about
_COUNTS = {"inner", "factorizations", "solves"}
# Headings of a result that is not judged, or of a remark. Any other number may be a setting that changes the result.
_NOT_JUDGED = re.compile(
    r"(cpu|published|count)[_,].*|error|samples|spread|noisy|threads|complementarity|rate|speed-?up|relative_residual"
    rf"|instances|reproduces|consistent|ruled_out|yardstick|page|no\.?|#|row|year|h|nnz|{UNNAMED}'*",
    re.IGNORECASE,
)
_QUANTITIES = {spelling(name) for name in [*QUANTITIES, *QUANTITIES.values()]}  # by their names and their symbols


def is_not_judged(name: str) -> bool:
    """Whether a heading stands for a remark, a norm, or a result that we do not compare."""
    return bool(_NOT_JUDGED.fullmatch(name)) or spelling(name) in _QUANTITIES


def piece_of(row: PublishedRow, candidate: Candidate, published: ResolvedPublished) -> Piece:
    """Read what the row says of one cell that it is about."""
    other_protocol = _other_protocol(row, candidate, published)
    fault = other_protocol or _fault_of(row, candidate, published.names)
    offset = _offset_for(candidate.cell, published.about.it_offset)
    values = _values_for(row, candidate, offset)
    return Piece(values, [row], fault, is_other_protocol=other_protocol is not None)


def _offset_for(cell: Cell, it_offset: int | dict[str, int]) -> int:
    """The steps that are added to our IT before it is compared. A method's label counts before its name."""
    if isinstance(it_offset, int):
        return it_offset
    offsets = {name.lower(): steps for name, steps in it_offset.items()}
    label = cell.method.label.lower()
    if label in offsets:
        return offsets[label]
    return offsets.get(cell.method.name, 0)


def _values_for(row: PublishedRow, candidate: Candidate, it_offset: int) -> PublishedValues:
    """Sort the row's numbers into parameters to replay, counts to judge, and values of formulas."""
    cell = candidate.cell
    settings = candidate.settings_in(row)
    sources = {candidate.name_for(name, row): source for name, source in row.values.sources.items()}
    not_counts = candidate.setting_names | DESCRIPTIVE | cell.measure_digests.keys()

    counts = {}
    derived = {}
    for name, source in sources.items():
        is_number = name in settings and not isinstance(settings[name], str | bool)
        if not is_number:
            continue
        if name not in not_counts and not is_not_judged(name):
            counts[name] = source.text
        if name in cell.formulas and not row.is_typed:
            derived[name] = source.text

    solved = None
    if row.solved is not None:
        solved_count, printed_total = row.solved
        solved = (solved_count, printed_total or cell.problem.instances)

    changes = {
        "parameters": candidate.replayed_parameters(row),
        "counts": counts,
        "derived": derived,
        "solved": solved,
        "it_offset": it_offset,
        "sources": {name: source for name, source in sources.items() if source.serial >= 0},
    }
    return row.values.model_copy(update=changes)


def _other_protocol(row: PublishedRow, candidate: Candidate, published: ResolvedPublished) -> str | None:
    """Say why the row is about another experiment. A user's file is for the study's tolerance unless it names one."""
    cell = candidate.cell
    stopping = cell.stopping
    settings = candidate.settings_in(row)

    usual_tol = DEFAULT_TOL if published.is_shipped else stopping.tol
    tol = settings.get("tol", published.about.tol or usual_tol)
    if tol != stopping.tol:
        return f"they are for tol = {tol}, and the study has {stopping.tol:g}"
    test = settings.get("test", stopping.test)
    if test != stopping.test:
        return f"they are for the test {test}, and the study has {stopping.test}"

    if not published.is_shipped:
        return None
    has_other_parameters = any(name != "omega" for name in cell.parameters)
    has_other_vector = cell.start or cell.problem.solution or cell.problem.rhs
    if has_other_parameters or has_other_vector or stopping.test != "relative":
        return "the study has another start, stopping test, shift or right-hand side"
    return None


def _fault_of(row: PublishedRow, candidate: Candidate, names: KnownNames) -> str | None:
    """Say why the row cannot be replayed. A row is never replayed by ignoring one of its settings."""
    return (
        row.fault
        or _fault_of_caption(row, candidate)
        or _fault_of_shift(row, candidate)
        or _fault_of_settings(row, candidate, names)
        or _fault_of_solved(row, candidate.cell)
        or _fault_of_parameters(row, candidate)
    )


def _fault_of_caption(row: PublishedRow, candidate: Candidate) -> str | None:
    """Find a setting in the caption that the row does not take over, and that the cell may not have."""
    stated_names = row.stated.keys() & candidate.setting_names
    for name in sorted(stated_names - candidate.settings_in(row).keys()):
        if len(row.stated[name]) > 1:
            return f"its caption gives more than one {name}"
        if name not in candidate.cell.formulas and row.stated[name] != [candidate.configured(name)]:
            return f"the {name} in its caption or its note is not read"
    return None


def _fault_of_shift(row: PublishedRow, candidate: Candidate) -> str | None:
    if not row.is_shift or "omega" not in candidate.parameter_names:
        return None
    shift = candidate.settings_in(row).get("shift", candidate.configured("shift"))
    if shift == "identity":
        return None
    return f"it has Ω as a multiple of I, and the shift of {candidate.cell.method.label} is not the identity"


def _fault_of_settings(row: PublishedRow, candidate: Candidate, names: KnownNames) -> str | None:
    """Find a setting whose value was not read, or that the cell does not have."""
    settings = candidate.settings_in(row)
    for name in sorted(settings.keys() & candidate.setting_names):
        if settings[name] == UNREAD:
            return f"its {name} is not read"

    explained_names = candidate.setting_names | DESCRIPTIVE | _COUNTS | names.columns
    for name in sorted(settings.keys() - explained_names):
        if name in names.registered_parameters or _looks_like_a_setting(name, row, candidate):
            if settings[name] == UNREAD:
                return f"its {name} is not read"
            return f"{candidate.cell.method.label} has no {name}"
    return None


def _looks_like_a_setting(name: str, row: PublishedRow, candidate: Candidate) -> bool:
    """Whether a heading that we do not know may stand for a setting, and not for a result or a remark."""
    source = row.values.sources[name]
    if is_not_judged(name) or source.in_brackets:
        return False
    if isinstance(row.settings[name], str | bool):
        return not row.is_list
    if row.is_typed or source.is_label:
        return True
    # A symbol may be the paper's name for a parameter that we have not found.
    missing_parameters = candidate.cell.parameters.keys() - candidate.settings_in(row).keys()
    is_like_a_parameter = parameter_of(name) is not None or len(name) == 1 or "param" in name.lower()
    return bool(missing_parameters) and is_like_a_parameter


def _fault_of_solved(row: PublishedRow, cell: Cell) -> str | None:
    if row.solved is None:
        return None
    solved_count, printed_total = row.solved
    instances = cell.problem.instances
    if solved_count > (printed_total or instances):
        return f"it has {solved_count:g} solved, of {instances}; write it as {solved_count:g}/N"
    return None


def _fault_of_parameters(row: PublishedRow, candidate: Candidate) -> str | None:
    """Let the method refuse a printed value. The config's own values have been checked already."""
    axes: dict[str, list[Value]] = {name: [] for name in candidate.cell.parameters}
    for name, value in candidate.replayed_parameters(row).items():
        axes[name] = [value]
    try:
        candidate.method.check_values(axes)
    except InputError as error:
        return str(error)
    return None
