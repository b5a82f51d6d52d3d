"""IT for each value of one parameter, with a column for each method and size. Other parameters are at their best."""

from gavebench.config.values import Value, listed
from gavebench.grouping import grouped
from gavebench.methods.statuses import NOT_RUN
from gavebench.parameters.notation import digits_to_tell_apart, symbol
from gavebench.report.document import Sheet, Text, bold, joined, named, symbolic
from gavebench.report.layouts.entries import (
    DASH,
    failure,
    far,
    heading_of,
    number,
    parameter_value,
    quantity_text,
    value,
)
from gavebench.results import Results
from gavebench.results.best import best_points
from gavebench.results.rows import Row, State, state_of
from gavebench.store import Cell, Outcome

_ANY = "any"  # the row of the methods that lack the parameter


def table(results: Results, rows: list[Row]) -> Sheet:
    info = results.info.tables[rows[0].cell.table]
    name = info.rows or ""
    # A point of a sweep is not timed, so of the table's columns it has only these.
    counts = {count for row in rows for point in row.points for count in point.counts}
    measures = [each for each in info.shown_values if each in ("it", "res", *counts)] or ["it"]
    ordered = [row for own in grouped(rows, lambda row: row.cell.line).values() for row in own]
    columns = [_column(row, name, info.bold, measures) for row in ordered]
    values = list(dict.fromkeys(each for column in columns for each in column))
    values = [
        *sorted(each for each in values if not isinstance(each, str)),
        *(each for each in values if isinstance(each, str)),
    ]
    digits = digits_to_tell_apart(values)
    texts = {each: value(each, digits) for each in values}
    for row, column in zip(ordered, columns, strict=True):
        if name in row.cell.parameters:
            texts |= {each: parameter_value(row.cell, name, each) for each in column if isinstance(each, str)}
    lines = [[texts[each], *(column.get(each, "") for column in columns)] for each in values]
    above = [named(row.cell.method, f"{row.cell.case_text}, " if row.cell.case_text else "") for row in ordered]
    header: list[str] = [symbolic(symbol(name)), *(symbolic(f"n = {row.cell.problem.size_label}") for row in ordered)]
    remark = "The entries are " + " / ".join(each.upper() if each in ("it", "res") else each for each in measures)
    if others := list(dict.fromkeys(symbol(other) for row in rows for other in row.cell.swept if other != name)):
        remark += f", at the best {joined(others)}"
    shown = rows[0].cell.shown_quantities
    quantities = [[heading_of(each), *(quantity_text(results, row, each) for row in ordered)] for each in shown]
    groups = [quantities, lines] if quantities else [lines]
    return Sheet("", header, groups, stubs=1, above=["", *above], remarks=(remark + ".",))


def _column(row: Row, name: str, is_bold: bool, measures: list[str]) -> dict[Value, str]:
    cell = row.cell
    if name not in cell.swept:
        return {cell.fixed.get(name, _ANY): _text(row.outcome, cell, measures)}
    column: dict[Value, str] = dict.fromkeys(listed(cell.parameters[name]), failure(NOT_RUN))
    for (at,), (point, is_least) in best_points(row, [name]).items():
        column[at] = bold(_text(point, cell, measures), is_bold and is_least)
    return column


def _text(outcome: Outcome, cell: Cell, measures: list[str]) -> str:
    if not outcome.met_test:
        return failure(outcome.status)
    known = {name: number(count) for name, count in outcome.counts.items()}
    known |= {"it": number(outcome.it or 0), "res": number(outcome.res or 0, ".2e")}
    parts = [known.get(name, DASH) for name in measures]
    text = parts[0] if len(parts) == 1 else Text(" / ".join(parts), is_number=True)
    if (state := state_of(outcome, cell)) is State.FAR:
        return far(text)
    return text if state is State.SOLVED else Text(f"{text} ({outcome.solved_count(cell)} solved)", is_number=True)
