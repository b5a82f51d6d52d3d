"""Find the cells that a published row is about."""

import re
from collections.abc import Collection
from difflib import SequenceMatcher
from pathlib import PurePath
from typing import NamedTuple

from gavebench.planning.candidates import Candidate, key_of, method_key
from gavebench.printed.published import PublishedRow
from gavebench.store import ProblemSpec

_LONGEST_NAME = 100  # characters of a printed name that are compared with ours


def with_names_placed(row: PublishedRow, methods: Collection[str], cases: Collection[str]) -> PublishedRow:
    """Find the method and the case among the row's labels. `methods` and `cases` are the study's, by `key_of`."""
    method = row.method
    case = row.case
    unplaced = []
    for name in [*row.names, *row.titles]:
        if method is None and method_key(name, methods) in methods:
            method = name
        elif case is None and key_of(name) in cases:
            case = name
        else:
            unplaced.append(name)
    if method is None and unplaced:
        method = unplaced.pop(0)
    if method is None:
        method = _method_in_caption(row.caption, methods)
    names = [name for name in unplaced if name not in row.titles]
    return row.model_copy(update={"method": method, "case": case, "names": names})


def _method_in_caption(caption: str, methods: Collection[str]) -> str | None:
    """The key of the one method that the caption names. None if it names none, or several."""
    words = re.findall(r"[\w-]+", caption)
    keys = {key_of(word) for word in words if not word.islower()}
    named_methods = keys.intersection(methods)
    return named_methods.pop() if len(named_methods) == 1 else None


def fitting_cells(row: PublishedRow, candidates: list[Candidate], methods: Collection[str]) -> list[Candidate]:
    """Keep the cells that have the row's problem and its method. Where several do, keep those that fit best."""
    if row.method is None:
        return [candidate for candidate in candidates if _is_about_problem(row, candidate)]

    method = method_key(row.method, methods)
    fitting = []
    for candidate in candidates:
        has_method = method in candidate.labels or method == key_of(candidate.cell.method.name)
        if has_method and _is_about_problem(row, candidate):
            fitting.append(candidate)

    # A label as it is printed counts most, then a label in any spelling, and then a method's name.
    with_exact_label = [candidate for candidate in fitting if candidate.cell.method.label == row.method]
    with_label = [candidate for candidate in fitting if method in candidate.labels]
    fitting = with_exact_label or with_label or fitting

    agreeing = [candidate for candidate in fitting if _agrees_with_fixed_parameters(row, candidate)]
    return agreeing or fitting


def _agrees_with_fixed_parameters(row: PublishedRow, candidate: Candidate) -> bool:
    fixed = candidate.cell.fixed
    replayed = candidate.replayed_parameters(row)
    return all(fixed[name] == replayed[name] for name in fixed.keys() & replayed.keys())


def _is_about_problem(row: PublishedRow, candidate: Candidate) -> bool:
    """Whether the row has the cell's problem. A row that names its example is matched by that, and not by its table."""
    cell = candidate.cell
    problem = cell.problem
    if row.paired and cell.table not in row.paired:
        return False
    if not _has_size(row, problem):
        return False
    if row.case and cell.case_label and key_of(row.case) != key_of(cell.case_label):
        return False
    if not _has_only_names_of(row, problem):
        return False

    settings = candidate.settings_in(row)
    problem_settings = (settings.keys() & candidate.constants.keys()) - candidate.parameter_names
    if any(settings[name] != candidate.constants[name] for name in problem_settings):
        return False

    may_be_in_table = row.table in (None, cell.table)
    if "example" not in settings:
        return may_be_in_table
    example = f"example{settings['example']}"
    if key_of(cell.case_label) == example:
        return True
    if problem.family in ("example1", "example2"):
        return problem.family == example
    return row.is_list and "mu" not in settings and may_be_in_table


def _has_size(row: PublishedRow, problem: ProblemSpec) -> bool:
    """Whether each size that the row prints is the problem's. A size such as 32×32 may be a grid or a matrix."""
    if row.n not in (None, problem.n) or row.size not in (None, problem.size):
        return False
    if row.side is None:
        return True
    return row.side == (problem.size or problem.n) or row.side**2 == problem.n


def _has_only_names_of(row: PublishedRow, problem: ProblemSpec) -> bool:
    """Whether each label that is left in the row names the problem's family or one of its files."""
    sources = [problem.family or "", *problem.files.values()]
    problem_names = {key_of(PurePath(source).stem) for source in sources}
    return all(key_of(name) in problem_names for name in row.names)


class Likeness(NamedTuple):
    """How much a cell looks like a row. More is better, and an earlier field counts before a later one."""

    spelling_of_method: float
    has_problem: bool
    is_in_table: bool
    nearness_of_n: int


def nearest_cell(row: PublishedRow, candidates: list[Candidate]) -> Candidate:
    """Find the cell that a row which fits no cell was most likely meant for."""
    printed_method = (row.method or "").lower()[:_LONGEST_NAME]

    def likeness(candidate: Candidate) -> Likeness:
        cell = candidate.cell
        to_name = SequenceMatcher(None, printed_method, cell.method.name).ratio()
        to_label = SequenceMatcher(None, printed_method, cell.method.label.lower()).ratio()
        return Likeness(
            spelling_of_method=max(to_name, to_label),
            has_problem=_is_about_problem(row, candidate),
            is_in_table=cell.table in (row.table, *row.paired),
            nearness_of_n=-abs((row.n or 0) - cell.problem.n),
        )

    return max(candidates, key=likeness)
