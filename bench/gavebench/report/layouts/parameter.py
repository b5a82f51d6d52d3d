"""The layout `parameter`. Each value of one parameter has a line, and each method at each size has a column.

The entries are IT, with the other parameters at their best.

         MN                SSMN
    ω    n = 10²  n = 20²  n = 10²  n = 20²
    ---------------------------------------
    4.5  13       13       47       48
    5.0  12       12       ...
"""

from gavebench.config.values import Value, listed
from gavebench.grouping import grouped
from gavebench.methods.statuses import NOT_RUN
from gavebench.parameters.notation import digits_to_tell_apart, symbol
from gavebench.report.document import Sheet, Text, bold, joined, named, symbolic
from gavebench.report.layouts.arranging import Line
from gavebench.report.layouts.entries import (
    DASH,
    failure,
    far,
    heading_of,
    number,
    parameter_value,
    quantity_text,
    table_info,
    typed_value,
)
from gavebench.results import Results
from gavebench.results.best import best_points
from gavebench.results.rows import Row, State, state_of
from gavebench.store import Cell, Outcome

_ANY = "any"  # names the line of the methods that lack the parameter
_MEASURES_OF_A_POINT = ("it", "res")  # besides the counts. A point of a sweep is not timed

_Column = dict[Value, str]
"""The entry at each value of the parameter."""


def table(results: Results, rows: list[Row]) -> Sheet:
    """Arrange the rows of one table. The table's key `rows` names the parameter."""
    info = table_info(results, rows)
    parameter = info.rows or ""
    measures = _measures(info.shown_values, rows)
    columns = {}
    for method_rows in grouped(rows, lambda row: row.cell.line).values():  # a method's sizes stand side by side
        for row in method_rows:
            columns[row] = _column(row, parameter, measures, with_bold=info.bold)

    groups = []
    quantity_lines = _quantity_lines(results, list(columns))
    if quantity_lines:
        groups.append(quantity_lines)
    groups.append(_value_lines(columns, parameter))

    above = [""]
    header: Line = [symbolic(symbol(parameter))]
    for row in columns:
        case = f"{row.cell.case_text}, " if row.cell.case_text else ""
        above.append(named(row.cell.method, before=case))
        header.append(symbolic(f"n = {row.cell.problem.size_label}"))
    remark = _on_entries(rows, parameter, measures)
    return Sheet(caption="", header=header, groups=groups, stubs=1, above=above, remarks=(remark,))


def _measures(wanted: list[str], rows: list[Row]) -> list[str]:
    """Choose those of the wanted measures that the points of a sweep have. If there is none, IT is shown."""
    available = set(_MEASURES_OF_A_POINT)
    for row in rows:
        for point in row.points:
            available.update(point.counts)
    measures = [name for name in wanted if name in available]
    return measures or ["it"]


def _column(row: Row, parameter: str, measures: list[str], *, with_bold: bool) -> _Column:
    """Make the column of one method on one problem. It has a single entry if the parameter is not swept."""
    cell = row.cell
    if parameter not in cell.swept:
        value = cell.fixed.get(parameter, _ANY)
        return {value: _entry(row.outcome, cell, measures)}
    column: _Column = dict.fromkeys(listed(cell.parameters[parameter]), failure(NOT_RUN))
    for (value,), best in best_points(row, [parameter]).items():
        entry = _entry(best.point, cell, measures)
        column[value] = bold(entry, with_bold and best.is_least)
    return column


def _entry(outcome: Outcome, cell: Cell, measures: list[str]) -> str:
    """Write the measures of one point as one text, such as "12 / 5.20e-08"."""
    if not outcome.met_test:
        return failure(outcome.status)
    texts = {name: number(count) for name, count in outcome.counts.items()}
    texts["it"] = number(outcome.it or 0)
    texts["res"] = number(outcome.res or 0, ".2e")
    parts = [texts.get(name, DASH) for name in measures]
    entry = parts[0] if len(parts) == 1 else Text(" / ".join(parts), is_number=True)

    state = state_of(outcome, cell)
    if state is State.FAR:
        return far(entry)
    if state is State.SOLVED:
        return entry
    return Text(f"{entry} ({outcome.solved_count(cell)} solved)", is_number=True)


def _value_lines(columns: dict[Row, _Column], parameter: str) -> list[Line]:
    lines = []
    for value, label in _value_labels(columns, parameter).items():
        entries = [column.get(value, "") for column in columns.values()]
        lines.append([label, *entries])
    return lines


def _value_labels(columns: dict[Row, _Column], parameter: str) -> dict[Value, str]:
    """Give a label to each value that any column has. Numbers come first, in rising order, and then words."""
    all_values: list[Value] = []
    for column in columns.values():
        all_values.extend(column)
    distinct = dict.fromkeys(all_values)
    numbers = sorted(value for value in distinct if not isinstance(value, str))
    words = [value for value in distinct if isinstance(value, str)]

    digits = digits_to_tell_apart(numbers)
    labels: dict[Value, str] = {value: typed_value(value, digits) for value in [*numbers, *words]}
    for row, column in columns.items():
        for value in column:
            if isinstance(value, str) and parameter in row.cell.parameters:  # it may name a shift or a file
                labels[value] = parameter_value(row.cell, parameter, value)
    return labels


def _quantity_lines(results: Results, rows: list[Row]) -> list[Line]:
    """Make a line for each norm or eigenvalue that the table shows."""
    lines = []
    for name in rows[0].cell.shown_quantities:
        texts = [quantity_text(results, row, name) for row in rows]
        lines.append([heading_of(name), *texts])
    return lines


def _on_entries(rows: list[Row], parameter: str, measures: list[str]) -> str:
    """Say what the entries are, as in "The entries are IT / RES, at the best α."."""
    headings = []
    for name in measures:
        heading = name.upper() if name in _MEASURES_OF_A_POINT else name
        headings.append(heading)
    sentence = "The entries are " + " / ".join(headings)

    other_parameters = []
    for row in rows:
        other_parameters += [symbol(name) for name in row.cell.swept if name != parameter]
    if other_parameters:
        sentence += f", at the best {joined(dict.fromkeys(other_parameters))}"
    return sentence + "."
