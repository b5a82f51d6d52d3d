"""IT for each value of one parameter, with a column for each method and size. Other parameters are at their best."""

from gavebench.report.document import Marked, Sheet, Symbolic
from gavebench.report.layouts.entries import FAR_MARK, failure
from gavebench.store.cells import Value, listed
from gavebench.store.notation import it_text, settings_text, symbol
from gavebench.store.records import CONVERGED, PARTLY_SOLVED, Outcome, Records, TableInfo
from gavebench.store.rows import FAR_ABOVE, NOT_RUN, Row, by_case, by_method

_ANY = "any"  # the row of the methods that lack the parameter


def parameter_table(info: TableInfo, rows: list[Row], records: Records) -> Sheet:
    name = info.rows or ""
    ordered = [row for of_case in by_case(rows).values() for own in by_method(of_case).values() for row in own]
    columns = [_column(row, name, records, info.bold) for row in ordered]
    values = list(dict.fromkeys(value for column in columns for value in column))
    numbers = sorted(value for value in values if not isinstance(value, str))
    lines = [
        [str(value), *(column.get(value, "") for column in columns)]
        for value in [*numbers, *(value for value in values if isinstance(value, str))]
    ]
    above = [", ".join(filter(None, [settings_text(row.cell.case), row.cell.method.label])) for row in ordered]
    header: list[str] = [Symbolic(symbol(name)), *(Symbolic(f"n = {row.cell.problem.size_label}") for row in ordered)]
    others = ", ".join(dict.fromkeys(symbol(other) for row in rows for other in row.cell.swept if other != name))
    caption = f"{info.caption.rstrip('.')}. The entries are IT" + f", at the best {others}" * bool(others) + "."
    return Sheet(caption, header, [lines], stubs=1, above=["", *above])


def _column(row: Row, name: str, records: Records, bold: bool) -> dict[Value, str]:
    cell = row.cell
    if name not in cell.swept:
        return {cell.fixed.get(name, _ANY): _text(row.outcome, row.far_from_solution)}
    points = sorted(records.points[cell.key].values(), key=lambda point: _rank(point), reverse=True)
    best = {(point.parameters or {})[name]: point for point in points}
    column = dict.fromkeys(listed(cell.parameters[name]), failure(NOT_RUN))
    for value, point in best.items():
        text = _text(point, (point.relative or 0) > FAR_ABOVE * cell.stopping.tol)
        is_least = bold and point.status == CONVERGED and _rank(point)[:2] == _rank(points[-1])[:2]
        column[value] = Marked(text) if is_least and FAR_MARK not in text else text
    return column


def _rank(outcome: Outcome) -> tuple[int, float, float]:
    solved = (outcome.solved or 1) * (outcome.status in (CONVERGED, PARTLY_SOLVED))
    return -solved, outcome.it or 0, outcome.res or 0


def _text(outcome: Outcome, is_far: bool) -> str:
    if outcome.status not in (CONVERGED, PARTLY_SOLVED):
        return failure(outcome.status)
    return (
        it_text(outcome.it)
        + f" ({outcome.solved} solved)" * (outcome.status == PARTLY_SOLVED)
        + f" {FAR_MARK}" * is_far
    )
