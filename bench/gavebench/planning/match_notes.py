"""The notes that tell the user which published values are not replayed or not judged."""

from typing import TypeAlias

from gavebench.parameters.notation import settings_text
from gavebench.planning.candidates import Candidate
from gavebench.planning.replaying import DESCRIPTIVE
from gavebench.printed.entries import UNNAMED
from gavebench.printed.published import Doubt, Published, PublishedRow, PublishedValues

RowsByCause: TypeAlias = dict[str, list[PublishedRow]]
_MOST_NAMED = 12  # causes, or entries that were not read, with a note of their own


def notes_on_shipped_file(row_count: int, unmatched: RowsByCause, not_replayed: list[str]) -> list[str]:
    """Sum up what is left of Li and Yin's rows. A changed copy of their config leaves out many, on purpose."""
    notes = [f"Some published values are not replayed: {reason}." for reason in sorted(set(not_replayed))]
    unmatched_count = sum(len(rows) for rows in unmatched.values())
    without_cell = unmatched_count - len(not_replayed)
    if without_cell:
        notes.append(f"{without_cell} of the paper's {row_count} printed rows match no cell of this study.")
    return notes


def notes_on_own_file(content: Published, unmatched: RowsByCause, doubts: list[Doubt]) -> list[str]:
    """Name each row, entry and table that is left over. Each note is to follow the file's name."""
    if not content.rows and not doubts:
        return [" holds no printed values."]

    causes = list(unmatched)
    notes = [f": {_places(unmatched[cause])} {cause}." for cause in causes[:_MOST_NAMED]]
    further_rows = []
    for cause in causes[_MOST_NAMED:]:
        further_rows += unmatched[cause]
    if further_rows:
        descriptions = "; ".join(describe_row(row) for row in further_rows)
        notes.append(f": {_places(further_rows)} is not replayed either ({descriptions}).")

    notes += [f": at {doubt.place}, {doubt.cause}." for doubt in doubts[:_MOST_NAMED]]
    if len(doubts) > _MOST_NAMED:
        notes.append(f": {len(doubts) - _MOST_NAMED} more entries are not read.")
    if content.unpaired:
        notes.append(f": no table of the config stands for {'; '.join(content.unpaired)}.")
    return notes


def notes_on_columns(
    content: Published, candidates: list[Candidate], values_by_cell: dict[str, list[PublishedValues]]
) -> list[str]:
    """Name each column that is neither a setting nor judged. Each note is to follow the file's name."""
    setting_names = _setting_names(candidates)
    unused_columns = set()
    for row in content.rows:
        for name in row.settings:
            letter, _, _ = name.partition("_")  # as in α_MN
            if name not in setting_names and letter not in setting_names:
                unused_columns.add(name)

    notes = []
    if UNNAMED in unused_columns:
        unused_columns.remove(UNNAMED)
        notes.append(": a number in brackets is not judged, since its heading does not name it.")
    for results in values_by_cell.values():
        for values in results:
            unused_columns.difference_update(values.counts)
    if unused_columns:
        names = ", ".join(sorted(unused_columns))
        notes.append(f": no setting has the name of the column {names}, and it is not judged.")
    return notes


def notes_on_captions(content: Published, candidates: list[Candidate]) -> list[str]:
    """Name each table whose caption states what no cell has a setting for, such as a start. No words are quoted."""
    setting_names = _setting_names(candidates)
    tables = {candidate.cell.table for candidate in candidates}
    places = []
    for row in content.rows:
        is_asked_for = not row.paired or not tables.isdisjoint(row.paired)
        if is_asked_for and not setting_names.issuperset(row.stated):
            places.append(row.part)
    return [
        f"The caption or note of the table at {place} has an equation that is not used. Check it against the config."
        for place in dict.fromkeys(places)
    ]


def _setting_names(candidates: list[Candidate]) -> set[str]:
    names = {*DESCRIPTIVE, "parameter"}
    for candidate in candidates:
        names.update(candidate.setting_names)
    return names


def describe_row(row: PublishedRow) -> str:
    """Say which solve a row is about, as in "Table 1, μ = 4, n = 100, MN"."""
    table = f"Table {row.table}" if row.table else ""
    problem_settings = {name: value for name, value in row.settings.items() if name in ("example", "mu")}
    parts = [table, row.case, *row.names, settings_text(problem_settings), _size_text(row), row.method]
    return ", ".join(part for part in parts if part)


def _size_text(row: PublishedRow) -> str:
    if row.n:
        return f"n = {row.n}"
    if row.size:
        return f"m = {row.size}"
    if row.side:
        return f"{row.side}×{row.side}"
    return ""


def _places(rows: list[PublishedRow]) -> str:
    """Say where the rows are printed. In a list that is a line. In a manuscript it may be in another file."""
    if not rows[0].is_list:
        places = dict.fromkeys(row.place for row in rows)
        return f"the result at {', '.join(places)}"
    if len(rows) == 1:
        return f"line {rows[0].values.line}"
    lines = ", ".join(str(row.values.line) for row in rows)
    return f"each of the lines {lines}"
