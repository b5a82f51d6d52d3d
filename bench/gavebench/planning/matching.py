"""Give each cell its published values, and account for the rows that have no cell."""

from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from difflib import SequenceMatcher, get_close_matches

from gavebench.config.loading import SHIPPED, ConfigFile
from gavebench.config.schema import PublishedSource
from gavebench.errors import InputError, suggest
from gavebench.grouping import grouped
from gavebench.methods.registry import METHODS
from gavebench.parameters.notation import settings_text
from gavebench.parameters.tolerances import DEFAULT_TOL
from gavebench.planning import placing
from gavebench.planning.joining import Piece, joined
from gavebench.planning.placing import key_of, method_key
from gavebench.printed.entries import UNNAMED
from gavebench.printed.pairing import read_published
from gavebench.printed.published import Doubt, Published, PublishedRow, PublishedValues
from gavebench.store import Cell
from gavebench.usercode.places import Places

PAPERS_VALUES = SHIPPED / "published.csv"
_MOST_NAMED = 12
_LOOKS_ALIKE = 0.75  # difflib's ratio for one wrong letter in a name of four


@dataclass
class Matches:
    published: Published = field(default_factory=Published)
    rows: int = 0
    by_cell: dict[str, list[PublishedValues]] = field(default_factory=lambda: defaultdict(list))
    unmatched: dict[str, list[PublishedRow]] = field(default_factory=lambda: defaultdict(list))
    """By the cause."""
    doubts: list[Doubt] = field(default_factory=list)
    """The entries that were not read, in the tables that were asked for."""
    notes: list[str] = field(default_factory=list)
    faulty: int = 0
    """Rows that seem meant for a cell of the study and cannot be replayed, which leaves its check incomplete."""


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
    path = places.path(about.file)
    with source.blaming(("published", "file"), f"{path}: "):
        if path.name == PAPERS_VALUES.name and not path.exists():
            advice = "`gavebench config --out FILE` writes Li and Yin's values beside the config"
            raise InputError(f"there is no such file. {advice}")
        published = read_published(path, source.config)
    is_shipped = path.is_file() and path.read_bytes() == PAPERS_VALUES.read_bytes()
    matcher = _Matcher(source, about, cells, methods, is_shipped)
    matches = matcher.match(published, is_left_out)
    if is_shipped:  # its rows were not typed in for this study, so they are no fault of it
        matches.notes = _on_shipped(matches, matcher.not_replayed)
        matches.faulty = 0
    else:
        matches.notes = [f"{about.file}{note}" for note in _on_own(matches, cells)]
    return matches


class _Matcher:
    def __init__(
        self, source: ConfigFile, about: PublishedSource, cells: list[Cell], methods: Collection[str], is_shipped: bool
    ) -> None:
        config = source.config
        self.not_replayed: list[str] = []  # a reason for each
        self._about = about
        self._cells = cells
        self._is_shipped = is_shipped
        self._chosen_methods = {name for cell in cells for name in (cell.method.name, *placing.labels_of(cell))}
        self._other_methods = set(map(key_of, about.other_methods))
        self._methods = {*map(key_of, methods), *self._chosen_methods, *self._other_methods}
        self._cases = {key_of(label) for number in config.numbers for label in config.table(number).by_case}
        self._columns = {name for number in config.numbers for name in config.table(number).shown_values}
        self._matches = Matches()

    def match(self, published: Published, is_left_out: Callable[[PublishedRow], bool]) -> Matches:
        matches = self._matches
        matches.published = published
        matches.rows = len(published.rows)
        pieces: dict[str, list[Piece]] = defaultdict(list)
        for printed in published.rows:
            row = placing.with_names_placed(printed, self._methods, self._cases)
            if method_key(row.method or "", self._methods) in self._other_methods:
                continue
            printed_names = [name for name, source in row.values.sources.items() if not source.is_label]
            if not row.fault and all(map(placing.is_not_judged, printed_names)):  # such as a row of norms
                matches.rows -= 1
                continue
            for cell in self._cells_of(row, is_left_out):
                pieces[cell.key].append(self._piece(row, cell))
        self._join(pieces)

        tables = {cell.table for cell in self._cells}
        matches.doubts = [doubt for doubt in published.doubts if not doubt.paired or tables.intersection(doubt.paired)]
        matches.faulty += len(matches.doubts)
        return matches

    def _cells_of(self, row: PublishedRow, is_left_out: Callable[[PublishedRow], bool]) -> list[Cell]:
        fitting = placing.fitting_cells(row, self._cells, self._methods)
        different = {(cell.problem.identity, cell.case_label, cell.method.label) for cell in fitting}
        is_of_one_method = len({cell.method.label for cell in fitting}) == 1
        if is_of_one_method and not row.is_list and placing.has_only_settings(row, fitting[0]):
            return fitting  # a table of parameters may give them once for all sizes
        if len(different) > 1:
            cause = f"fits {len(fitting)} cells, such as {fitting[0].name} and {fitting[1].name}"
            self._matches.unmatched[cause].append(row)
            return []
        if not fitting and not is_left_out(row):
            nearest = max(self._cells, key=lambda cell: _likeness(row, cell))
            cause = f"({describe_row(row)}) matches no cell; the nearest is {nearest.name}"
            method = key_of(row.method or "")
            is_unknown = method not in {*self._chosen_methods, *METHODS}
            if is_unknown and get_close_matches(method, self._chosen_methods, cutoff=_LOOKS_ALIKE):
                cause += f". If {row.method} is not misspelt but another method, list it in published.other_methods"
                self._matches.faulty += 1
            self._matches.unmatched[cause].append(row)
        return fitting

    def _piece(self, row: PublishedRow, cell: Cell) -> Piece:
        offset = self._about.it_offset
        if isinstance(offset, dict):
            by_name = {name.lower(): steps for name, steps in offset.items()}
            offset = by_name.get(cell.method.label.lower(), by_name.get(cell.method.name, 0))
        other_protocol = self._other_protocol(row, cell)
        fault = other_protocol or placing.fault_of(row, cell, self._columns)
        return Piece(placing.values_for(row, cell, offset), [row], fault, other_protocol is not None)

    def _other_protocol(self, row: PublishedRow, cell: Cell) -> str | None:
        """Why the row is about another experiment. A user's file is for the study's tolerance unless it says not."""
        settings = placing.settings_for(row, cell)
        file_tol = self._about.tol or (DEFAULT_TOL if self._is_shipped else cell.stopping.tol)
        if (tol := settings.get("tol", file_tol)) != cell.stopping.tol:
            return f"they are for tol = {tol}, and the study has {cell.stopping.tol:g}"
        if (test := settings.get("test", cell.stopping.test)) != cell.stopping.test:
            return f"they are for the test {test}, and the study has {cell.stopping.test}"
        is_changed = cell.start or cell.stopping.test != "relative" or cell.parameters.keys() - {"omega"}
        if self._is_shipped and (is_changed or cell.problem.solution or cell.problem.rhs):
            return "the study has another start, stopping test, shift or right-hand side"
        return None

    def _join(self, pieces: dict[str, list[Piece]]) -> None:
        matches = self._matches
        placed = {id(piece.rows[0]): piece.rows[0] for own in pieces.values() for piece in own}
        leading: set[int] = set()
        used: set[int] = set()
        for key, own in pieces.items():
            for result in own if own[0].rows[0].is_list else joined(own):
                leading.add(id(result.rows[0]))
                used.update(map(id, result.rows))
                if result.fault is None:
                    matches.by_cell[key].append(result.values)
                    continue
                matches.unmatched[f"is not replayed: {result.fault}"].append(result.rows[0])
                matches.faulty += not result.is_other_protocol
                self.not_replayed.append(result.fault)
        matches.rows -= len(used - leading)
        for row in (row for identity, row in placed.items() if identity not in used):
            matches.unmatched["has no IT or RES that goes with it"].append(row)


def _on_shipped(matches: Matches, not_replayed: list[str]) -> list[str]:
    """A changed copy of the paper's config leaves out many of its rows, on purpose."""
    notes = [f"Some published values are not replayed: {reason}." for reason in sorted(set(not_replayed))]
    if others := sum(map(len, matches.unmatched.values())) - len(not_replayed):
        notes.append(f"{others} of the paper's {matches.rows} printed rows match no cell of this study.")
    return notes


def _on_own(matches: Matches, cells: list[Cell]) -> list[str]:
    rows = matches.published.rows
    if not rows and not matches.doubts:
        return [" holds no printed values."]
    unmatched = matches.unmatched
    causes = list(unmatched)
    notes = [f": {_lines(unmatched[cause])} {cause}." for cause in causes[:_MOST_NAMED]]
    if rest := [row for cause in causes[_MOST_NAMED:] for row in unmatched[cause]]:
        notes.append(f": {_lines(rest)} is not replayed either ({'; '.join(map(describe_row, rest))}).")
    notes += [f": at {doubt.place}, {doubt.cause}." for doubt in matches.doubts[:_MOST_NAMED]]
    if len(matches.doubts) > _MOST_NAMED:
        notes.append(f": {len(matches.doubts) - _MOST_NAMED} more entries are not read.")
    if matches.published.unpaired:
        notes.append(f": no table of the config stands for {'; '.join(matches.published.unpaired)}.")

    known = placing.DESCRIPTIVE.union({"parameter"}, *map(placing.known_names, cells))
    judged = {name for own in matches.by_cell.values() for values in own for name in values.counts}
    printed = {name for row in rows for name in row.settings if name.partition("_")[0] not in known}
    if UNNAMED in printed:
        notes.append(": a number in brackets is not judged, since its heading does not name it.")
    if unused := sorted(printed - known - judged - {UNNAMED}):
        notes.append(f": no setting has the name of the column {', '.join(unused)}, and it is not judged.")
    return notes


def _likeness(row: PublishedRow, cell: Cell) -> tuple[float, bool, bool, float]:
    method = (row.method or "").lower()[:100]
    names = cell.method.name, cell.method.label.lower()
    spelling = max(SequenceMatcher(None, method, name).ratio() for name in names)
    is_in_table = cell.table in (row.table, *row.paired)
    return spelling, placing.is_about_problem(row, cell), is_in_table, -abs((row.n or 0) - cell.problem.n)


def describe_row(row: PublishedRow) -> str:
    problem = settings_text({name: value for name, value in row.settings.items() if name in ("example", "mu")})
    size = (row.n and f"n = {row.n}") or (row.size and f"m = {row.size}") or (row.side and f"{row.side}×{row.side}")
    parts = row.table and f"Table {row.table}", row.case, *row.names, problem, size, row.method
    return ", ".join(str(part) for part in parts if part)


def _lines(rows: list[PublishedRow]) -> str:
    """A line of a list is a row. Elsewhere the place has its file, which may be another."""
    if not rows[0].is_list:
        return f"the result at {', '.join(grouped(rows, lambda row: row.place))}"
    numbers = [str(row.values.line) for row in rows]
    return f"line {numbers[0]}" if len(rows) == 1 else f"each of the lines {', '.join(numbers)}"
