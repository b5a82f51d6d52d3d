"""The texts that a table prints for each result. A layout takes them from `entries` and `problem_entries`."""

import math
from collections.abc import Collection

from gavebench.config.presentation import column_parts
from gavebench.parameters.formulas import QUANTITIES
from gavebench.parameters.notation import SHOWN_DIGITS, number_text, res_text, symbol
from gavebench.report.document import Text, bold, symbolic
from gavebench.report.formats.latex_math import formula
from gavebench.results import Results, Row, Source, State
from gavebench.results.best import best_entries
from gavebench.results.columns import MEASURES
from gavebench.store.cells import Cell, Place
from gavebench.store.info import TableInfo

DASH = "–"  # stands where there is no value
FAR_MARK = "†"  # follows a result that met its test, but is far from a solution
_PAPERS_DECIMALS = 4  # of a time in seconds
_MOST_DECIMALS = 6
_SHIFTS = {
    "identity": Text("ωI", math=r"\omega I"),
    "diagonal": Text("ωD", math=r"\omega D"),
    "mhat": Text("ωM̂", math=r"\omega \hat M"),
}

Entries = dict[Row, dict[str, str]]
"""For each row, its texts by heading. An example is `texts[row] == {"ω_exp": "5.1", "IT": "12", "CPU": "0.0010"}`."""

ProblemEntries = dict[str, dict[Place, str]]
"""For each heading, the text of each problem. An example is `quantities["‖A‖₂"][cell.place] == "11.8380"`."""


# What a layout calls.


def table_info(results: Results, rows: list[Row]) -> TableInfo:
    """Look up the settings of the table that these rows belong to."""
    return results.info.tables[rows[0].cell.table]


def entries(results: Results, rows: list[Row], *, with_parameters: bool = True) -> Entries:
    """Give the texts of each row: first its parameters, and then the measures that the table's `columns` ask for."""
    info = table_info(results, rows)
    columns = _columns_of_methods(results, rows)
    decimals = _decimals_of_times(rows)
    best = best_entries(rows, results.accuracy, decimals) if info.bold else set()
    shows_parameters = with_parameters and not has_parameters_apart(results, rows)

    texts: Entries = {}
    for row in rows:
        texts[row] = parameter_texts(row) if shows_parameters else {}
        for column, text in measure_texts(results, row, columns, decimals).items():
            heading = info.headings.get(column) or heading_of(column)
            is_best = (row, _main_measure(column)) in best
            texts[row][heading] = bold(text, is_best)
    return texts


def problem_entries(results: Results, rows: list[Row]) -> ProblemEntries:
    """Give the texts of the quantities, such as ‖A‖₂, that are the same for all methods on a problem."""
    quantities: ProblemEntries = {}
    for name in _shared_quantities(results, rows):
        text_by_place = {row.cell.place: DASH for row in rows}
        for row in rows:
            if row.quantities:
                text_by_place[row.cell.place] = quantity_text(results, row, name)
        quantities[heading_of(name)] = text_by_place
    return quantities


def headings_of(texts: Entries, rows: list[Row]) -> list[str]:
    """List each heading that any of these rows has, once."""
    headings: list[str] = []
    for row in rows:
        headings += [heading for heading in texts[row] if heading not in headings]
    return headings


def shown_headings(texts: Entries, rows: list[Row], left_out: Collection[str] = ()) -> list[str]:
    """List the headings under which these rows have more than dashes.

    If all the rows failed, only the heading with the reason is listed. If they have nothing but dashes, all headings
    are listed, or else the rows would leave the table.
    """
    headings = [heading for heading in headings_of(texts, rows) if heading not in left_out]
    have_all_failed = not any(row.outcome.met_test for row in rows)
    if have_all_failed:
        first_texts = texts[rows[0]]
        return [heading for heading in headings if Text(first_texts.get(heading, "")).failure]

    with_values = []
    for heading in headings:
        if any(texts[row].get(heading, DASH) != DASH for row in rows):
            with_values.append(heading)
    return with_values or headings


def has_parameters_apart(results: Results, rows: list[Row]) -> bool:
    """Whether the parameters of these rows go into a table of their own. Published parameters never do."""
    return table_info(results, rows).parameters_apart and rows[0].source is not Source.PUBLISHED


# The columns of a table.


def heading_of(column: str) -> str:
    """Give the heading of a column that the config names, such as "CPU" for "cpu"."""
    parts = column_parts(column)
    if len(parts) > 1:
        _, count_name = parts
        return f"IT ({count_name})"
    if column in QUANTITIES:
        latex = r"\nu" if column == "nu" else formula(column)
        return Text(QUANTITIES[column], symbolic=True, math=latex)
    if column in MEASURES:
        measure = MEASURES[column]
        return Text(measure.heading, is_time=measure.form == "time")
    return column


def _main_measure(column: str) -> str:
    """Give "it" for a column like "it(inner)". Any other column shows only the measure of its name."""
    return column_parts(column)[0]


def _columns_of_methods(results: Results, rows: list[Row]) -> list[str]:
    """List the table's columns, without the quantities that all methods share."""
    columns = table_info(results, rows).columns
    if not columns:
        columns = ["it", "cpu", "res"]
        if any(row.cell.problem.instances > 1 for row in rows):
            columns.append("solved")
    shared = _shared_quantities(results, rows)
    columns = [column for column in columns if column not in shared]
    return columns or ["it"]


def _shared_quantities(results: Results, rows: list[Row]) -> list[str]:
    """List the shown quantities that have one text on each problem, whichever method's row gives it."""
    measured = [row for row in rows if row.quantities]
    places = {row.cell.place for row in measured}
    shared = []
    for name in rows[0].cell.shown_quantities:
        if any(name in row.outcome.counts for row in rows):  # a method has a count of this name
            continue
        distinct_entries = {(row.cell.place, quantity_text(results, row, name)) for row in measured}
        if len(distinct_entries) == len(places):
            shared.append(name)
    return shared


def _decimals_of_times(rows: list[Row]) -> int:
    """Choose so many decimals that the least time has two digits, within the limits above."""
    times = [row.seconds() for row in rows]
    least_time = min((seconds for seconds in times if seconds), default=1.0)
    decimals = 1 - math.floor(math.log10(least_time))
    decimals = max(decimals, _PAPERS_DECIMALS)
    return min(decimals, _MOST_DECIMALS)


# The texts of one row.


def parameter_texts(row: Row) -> dict[str, str]:
    """Give the text of each parameter by its heading. The heading of a swept ω is ω_exp."""
    cell = row.cell
    values = cell.fixed | row.parameters
    texts: dict[str, str] = {}
    for name in cell.parameters | values:
        suffix = "_exp" if name in cell.swept else ""
        heading = symbolic(symbol(name) + suffix)
        if name in values:
            texts[heading] = parameter_value(cell, name, values[name])
        else:
            texts[heading] = DASH
    return texts


def parameter_value(cell: Cell, name: str, value: object) -> Text:
    """Write one parameter's value. A built-in method's shift is mathematics, and no matrix is called by its file."""
    is_from_file = name in cell.matrix_digests
    if name == "shift" and cell.method.has_shift:
        if is_from_file:
            return Text("ωP", symbolic=True, math=r"\omega P")
        return Text(_SHIFTS[str(value)], plain=str(value))
    if is_from_file:
        return Text("given")
    return typed_value(value)


def measure_texts(results: Results, row: Row, columns: list[str], decimals: int = _PAPERS_DECIMALS) -> dict[str, str]:
    """Give the text of each column by its name. Whichever columns are shown, one tells if the row is not solved."""
    texts = {column: _measure_text(results, row, column, decimals) for column in columns}
    first_column = columns[0]
    if not row.outcome.met_test:
        it_columns = [column for column in columns if _main_measure(column) == "it"]
        column = it_columns[0] if it_columns else first_column
        texts[column] = failure(row.outcome.status)
    elif row.state is State.FAR:
        column = "res" if "res" in columns else first_column
        texts[column] = far(texts[column])
    elif row.state is State.PARTLY_SOLVED and "solved" not in columns:
        entry = Text(texts[first_column])
        texts[first_column] = Text(f"{entry} ({row.solved_count} solved)", is_number=True, is_time=entry.is_time)
    return texts


def _measure_text(results: Results, row: Row, column: str, decimals: int) -> str:
    value = results.values[row].get(column)
    if column == "solved":
        if not row.is_run:
            return DASH
        return Text(f"{value}/{row.cell.problem.instances}", is_number=True)

    parts = column_parts(column)
    if len(parts) > 1:  # such as "it(inner)"
        steps, count = [_measure_text(results, row, part, decimals) for part in parts]
        if count == DASH:
            return steps
        return Text(f"{steps} ({count})", is_number=True)

    is_users_measure = column in row.cell.measure_digests
    if column in row.cell.shown_quantities or (is_users_measure and row.outcome.met_test):
        return quantity_text(results, row, column)
    if value is None or not row.outcome.met_test:
        return DASH
    form = MEASURES[column].form if column in MEASURES else "count"
    if form == "time":
        return Text(f"{value:.{decimals}f}", is_number=True, is_time=True, decimals=decimals)
    return number(value, form)


def quantity_text(results: Results, row: Row, name: str) -> str:
    """Write a norm, an eigenvalue or a user's measure. A very small or very large one gets an exponent."""
    value = results.values[row].get(name)
    if value is None:
        return DASH
    if isinstance(value, int):
        return number(value, "count")
    if 0.01 <= abs(value) < 1e4:
        return number(value, ".4f")
    return number(value, ".2e")


# Single texts.


def failure(status: str) -> Text:
    """Write the entry of a result that has no numbers, such as "– (diverged)"."""
    return Text(f"{DASH} ({status})", failure=status)


def far(entry: str) -> Text:
    """Mark the entry of a result that is far from a solution."""
    return Text(f"{entry} {FAR_MARK}", mark=FAR_MARK, before=entry, is_number=True, is_time=Text(entry).is_time)


def typed_value(value: object, digits: int = SHOWN_DIGITS) -> Text:
    """Write a parameter's value as it was typed. A long number is cut to so many digits."""
    text = number_text(value, digits)
    if isinstance(value, str | bool):
        return Text(text)
    if "e" in text:
        return Text(text, is_number=True)
    _, _, fraction = text.partition(".")
    return Text(text, is_number=True, decimals=len(fraction))


def number(value: float, form: str = "count") -> Text:
    """Write a number in a form such as ".3f", ".2e" or "count". One that would look like zero gets an exponent."""
    if form == "count":
        form = ".0f" if isinstance(value, int) else ".2f"  # a count that is not whole is a mean over instances
    decimals = int(form.strip(".ef"))
    would_look_like_zero = 0 < abs(value) < 10.0**-decimals
    if form.endswith("e") or would_look_like_zero:
        return Text(res_text(value), is_number=True)
    return Text(f"{value:.{decimals}f}", is_number=True, decimals=decimals)
