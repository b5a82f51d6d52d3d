"""Give each cell its published values, and account for the rows that have no cell."""

from collections import defaultdict
from dataclasses import dataclass, field
from difflib import get_close_matches

from gavebench.planning.candidates import Candidate, key_of, method_key
from gavebench.planning.joining import Piece, joined
from gavebench.planning.match_notes import (
    describe_row,
    notes_on_captions,
    notes_on_columns,
    notes_on_own_file,
    notes_on_shipped_file,
)
from gavebench.planning.placing import fitting_cells, nearest_cell, with_names_placed
from gavebench.planning.replaying import is_not_judged, piece_of
from gavebench.planning.resolved import ResolvedPublished
from gavebench.printed.published import Doubt, Published, PublishedRow, PublishedValues

_LOOKS_ALIKE = 0.75  # difflib's ratio for one wrong letter in a name of four


@dataclass
class Matches:
    """What became of each row of the published values."""

    published: Published = field(default_factory=Published)
    rows: int = 0
    """How many results are printed. Rows that were joined count as one."""
    by_cell: dict[str, list[PublishedValues]] = field(default_factory=lambda: defaultdict(list))
    """The values to replay, by the key of their cell."""
    unmatched: dict[str, list[PublishedRow]] = field(default_factory=lambda: defaultdict(list))
    """The rows that are not replayed, by the cause."""
    doubts: list[Doubt] = field(default_factory=list)
    """The entries that were not read, in the tables that were asked for."""
    notes: list[str] = field(default_factory=list)
    caption_notes: list[str] = field(default_factory=list)
    """Those of the notes that `verify` shows too. For the others it has verdicts of its own."""
    faulty: int = 0
    """Rows that seem meant for a cell of the study and cannot be replayed, which leaves its check incomplete."""


def match_published(published: ResolvedPublished, candidates: list[Candidate]) -> Matches:
    """Match the published rows to the study's cells, and write a note on all that is left over."""
    matcher = _Matcher(published, candidates)
    matches = matcher.match()
    if published.is_shipped:
        matches.notes = notes_on_shipped_file(matches.rows, matches.unmatched, matcher.not_replayed)
        matches.faulty = 0  # its rows were not typed in for this study, so they are no fault of it
    else:
        notes = notes_on_own_file(published.content, matches.unmatched, matches.doubts)
        notes += notes_on_columns(published.content, candidates, matches.by_cell)
        matches.notes = [published.about.file + note for note in notes]
        matches.caption_notes = notes_on_captions(published.content, candidates)
        matches.notes += matches.caption_notes
    return matches


class _Matcher:
    """Goes through the rows once, and fills in a `Matches`."""

    def __init__(self, published: ResolvedPublished, candidates: list[Candidate]) -> None:
        self.not_replayed: list[str] = []
        """The reason for each result that has a cell and is not replayed."""
        self._published = published
        self._candidates = candidates
        self._matches = Matches(published.content, rows=len(published.content.rows))

        # All these names are in the form of `key_of`.
        self._cases = {key_of(label) for label in published.names.cases}
        self._study_methods = {key_of(name) for name in published.names.methods}
        self._other_methods = {key_of(name) for name in published.about.other_methods}
        self._chosen_methods: set[str] = set()
        for candidate in candidates:
            self._chosen_methods.add(candidate.cell.method.name)
            self._chosen_methods.update(candidate.labels)
        self._methods = self._study_methods | self._chosen_methods | self._other_methods

    def match(self) -> Matches:
        matches = self._matches
        pieces_by_cell: dict[str, list[Piece]] = defaultdict(list)
        for printed_row in matches.published.rows:
            row = with_names_placed(printed_row, self._methods, self._cases)
            if method_key(row.method or "", self._methods) in self._other_methods:
                continue
            if _has_nothing_to_judge(row):
                matches.rows -= 1
                continue
            for candidate in self._cells_of(row):
                pieces_by_cell[candidate.cell.key].append(piece_of(row, candidate, self._published))
        self._join(pieces_by_cell)

        tables = {candidate.cell.table for candidate in self._candidates}
        for doubt in matches.published.doubts:
            if not doubt.paired or tables.intersection(doubt.paired):
                matches.doubts.append(doubt)
                matches.faulty += 1
        return matches

    def _cells_of(self, row: PublishedRow) -> list[Candidate]:
        """Find the row's cells. It may have several, if several tables show the same solve."""
        fitting = fitting_cells(row, self._candidates, self._methods)
        if not fitting:
            if not self._is_left_out(row):
                self._note_missing_cell(row)
            return []

        cells = [candidate.cell for candidate in fitting]
        labels = {cell.method.label for cell in cells}
        if len(labels) == 1 and not row.is_list and _has_only_settings(row, fitting[0]):
            return fitting  # a table of parameters may give them once for all sizes
        solves = {(cell.problem.identity, cell.case_label, cell.method.label) for cell in cells}
        if len(solves) > 1:
            cause = f"fits {len(cells)} cells, such as {cells[0].name} and {cells[1].name}"
            self._matches.unmatched[cause].append(row)
            return []
        return fitting

    def _is_left_out(self, row: PublishedRow) -> bool:
        """Whether the flags may be the reason that the row has no cell. Such a row needs no remark."""
        chosen = self._published.chosen
        is_of_chosen_table = any(number in chosen for number in [row.table, *row.paired])
        if not self._published.are_all_tables_chosen and not is_of_chosen_table:
            return True

        are_sizes_chosen = any(selection.sizes for selection in chosen.values())
        if are_sizes_chosen and all(candidate.cell.problem.n != row.n for candidate in self._candidates):
            return True

        are_methods_chosen = any(selection.methods for selection in chosen.values())
        return are_methods_chosen and method_key(row.method or "", self._study_methods) in self._study_methods

    def _note_missing_cell(self, row: PublishedRow) -> None:
        nearest = nearest_cell(row, self._candidates)
        cause = f"({describe_row(row)}) matches no cell; the nearest is {nearest.cell.name}"
        method = key_of(row.method or "")
        is_known = method in self._chosen_methods or method in self._published.names.registered_methods
        if not is_known and get_close_matches(method, self._chosen_methods, cutoff=_LOOKS_ALIKE):
            cause += f". If {row.method} is not misspelt but another method, list it in published.other_methods"
            self._matches.faulty += 1
        self._matches.unmatched[cause].append(row)

    def _join(self, pieces_by_cell: dict[str, list[Piece]]) -> None:
        """Join each cell's pieces into results. A row is known by its `id` here, since two rows may be equal."""
        placed_rows: dict[int, PublishedRow] = {}
        leading_rows: set[int] = set()  # each is the first row of a result
        used_rows: set[int] = set()
        for key, pieces in pieces_by_cell.items():
            for piece in pieces:
                placed_rows[id(piece.rows[0])] = piece.rows[0]
            is_list = pieces[0].rows[0].is_list  # in a list, each row is a whole result
            results = pieces if is_list else joined(pieces)
            for result in results:
                leading_rows.add(id(result.rows[0]))
                used_rows.update(id(row) for row in result.rows)
                self._note_result(key, result)

        self._matches.rows -= len(used_rows - leading_rows)
        for identity, row in placed_rows.items():
            if identity not in used_rows:
                self._matches.unmatched["has no IT or RES that goes with it"].append(row)

    def _note_result(self, key: str, result: Piece) -> None:
        if result.fault is None:
            self._matches.by_cell[key].append(result.values)
            return
        self._matches.unmatched[f"is not replayed: {result.fault}"].append(result.rows[0])
        self.not_replayed.append(result.fault)
        if not result.is_other_protocol:
            self._matches.faulty += 1


def _has_nothing_to_judge(row: PublishedRow) -> bool:
    """Whether the row was read in full and holds only remarks, as a row of norms does."""
    printed_names = [name for name, source in row.values.sources.items() if not source.is_label]
    return not row.fault and all(is_not_judged(name) for name in printed_names)


def _has_only_settings(row: PublishedRow, candidate: Candidate) -> bool:
    names = {candidate.name_for(printed_name, row) for printed_name in row.values.sources}
    return names <= candidate.setting_names
