"""IT for each value of one parameter, with a column for each method and size. Other parameters are at their best."""

from gavebench.methods.statuses import NOT_RUN
from gavebench.report.document import Marked, Sheet, Symbolic, joined, named
from gavebench.report.layouts.entries import DASH, FAR_MARK, failure
from gavebench.store.cells import Cell, Value, listed
from gavebench.store.notation import it_text, number_text, res_text, settings_text, symbol
from gavebench.store.records import Outcome, Records, TableInfo
from gavebench.store.rows import Row, by_case, by_method

_ANY = "any"  # the row of the methods that lack the parameter


def parameter_table(info: TableInfo, rows: list[Row], records: Records) -> Sheet:
    name = info.rows or ""
    # A point of a sweep is not timed, so of the table's columns it has only these.
    counts = {count for row in rows for point in records.points[row.cell.key].values() for count in point.counts}
    measures = [each for each in info.columns if each in ("it", "res", *counts)] or ["it"]
    ordered = [row for of_case in by_case(rows).values() for own in by_method(of_case).values() for row in own]
    columns = [_column(row, name, records, info.bold, measures) for row in ordered]
    values = list(dict.fromkeys(value for column in columns for value in column))
    numbers = sorted(value for value in values if not isinstance(value, str))
    words = [value for value in values if isinstance(value, str)]
    lines = []
    for value in [*numbers, *words]:
        lines.append([number_text(value), *(column.get(value, "") for column in columns)])
    above = [named(row.cell.method, f"{settings_text(row.cell.case)}, " if row.cell.case else "") for row in ordered]
    header: list[str] = [Symbolic(symbol(name)), *(Symbolic(f"n = {row.cell.problem.size_label}") for row in ordered)]
    shown = " / ".join(each.upper() if each in ("it", "res") else each for each in measures)
    caption = f"{info.caption.rstrip('.')}. The entries are {shown}"
    if others := list(dict.fromkeys(symbol(other) for row in rows for other in row.cell.swept if other != name)):
        caption += f", at the best {joined(others)}"
    return Sheet(caption + ".", header, [lines], stubs=1, above=["", *above])


def _column(row: Row, name: str, records: Records, bold: bool, measures: list[str]) -> dict[Value, str]:
    cell, tol = row.cell, row.cell.stopping.tol
    if name not in cell.swept:
        return {cell.fixed.get(name, _ANY): _text(row.outcome, cell, measures)}
    worst_first = sorted(records.points[cell.key].values(), key=lambda point: point.merit(tol), reverse=True)
    best = {(point.parameters or {})[name]: point for point in worst_first}
    column = dict.fromkeys(listed(cell.parameters[name]), failure(NOT_RUN))
    for value, point in best.items():
        merit, least = point.merit(tol), worst_first[-1].merit(tol)
        is_least = point.solved_count(tol) and (merit.minus_solved, merit.steps) == (least.minus_solved, least.steps)
        text = _text(point, cell, measures)
        column[value] = Marked(text) if bold and is_least else text
    return column


def _text(outcome: Outcome, cell: Cell, measures: list[str]) -> str:
    if not outcome.met_test:
        return failure(outcome.status)
    known = {name: it_text(count) for name, count in outcome.counts.items()}
    known |= {"it": it_text(outcome.it), "res": res_text(outcome.res)}
    text = " / ".join(known.get(name, DASH) for name in measures)
    if outcome.is_far(cell.stopping.tol):
        return f"{text} {FAR_MARK}"
    solved = outcome.solved_count(cell.stopping.tol)
    return text if solved == cell.problem.instances else f"{text} ({solved} solved)"
