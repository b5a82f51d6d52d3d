"""IT over a sweep: the curves of all methods that share a parameter on one pair of axes, and heat maps for two."""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any

from gavebench.methods.statuses import CUT_SHORT
from gavebench.report.figures.charts import Axis, Panel, Series
from gavebench.store.cells import Value, listed
from gavebench.store.notation import number_text, settings_code, symbol
from gavebench.store.records import Point, Records
from gavebench.store.rows import Row, by_case, grouped, published_rows

_HEIGHT = 5  # times the largest of the curves' least IT: further up they would hide their valleys


def sweep_panels(
    rows: list[Row], records: Records, looks: dict[str, int]
) -> Iterator[tuple[Panel, list[dict[str, Any]]]]:
    """`rows` are of one table and size."""
    replays = grouped([row for row in published_rows(rows) if row.solved_count], lambda row: row.cell.key)
    for case, swept in by_case([row for row in rows if row.source == "sweep" and row.solved_count]).items():
        for name, own in grouped(swept, lambda row: row.cell.swept[0]).items():
            if any(len(row.cell.swept) == 1 for row in own):
                yield _curves(case, name, own, replays, records, looks)
        for row in swept:
            if len(row.cell.swept) > 1:
                yield _heat_map(case, row, records)


def _best_steps(row: Row, records: Records, names: list[str]) -> dict[tuple[Value, ...], float]:
    """The least IT at each value of these parameters, among the points that solve as much as the best."""
    least: dict[tuple[Value, ...], float] = {}
    for point in records.points[row.cell.key].values():
        if point.solved_count(row.cell.stopping.tol) >= row.solved_count:
            at = _at(point, names)
            least[at] = min(least.get(at, math.inf), point.it or 0)
    return least


def _at(point: Point, names: list[str]) -> tuple[Value, ...]:
    return tuple((point.parameters or {})[name] for name in names)


def _curves(
    case: str, name: str, rows: list[Row], replays: dict[str, list[Row]], records: Records, looks: dict[str, int]
) -> tuple[Panel, list[dict[str, Any]]]:
    values = list(dict.fromkeys(value for row in rows for value in listed(row.cell.parameters[name])))
    has_words = any(isinstance(value, str | bool) for value in values)

    def place(value: Value) -> float:
        return values.index(value) if has_words else float(value)

    series, lines = [], []
    for row in rows:
        method, steps = row.cell.method, _best_steps(row, records, [name])
        # A line joins the points that have an IT, and breaks where one failed.
        failed = {_at(point, [name]) for point in records.points[row.cell.key].values() if point.status != CUT_SHORT}
        shown = sorted((value for (value,) in steps.keys() | failed), key=place)
        curve = [steps.get((value,), math.nan) for value in shown]
        series.append(Series(looks[method.label], method.label, list(map(place, shown)), curve, math=method.math))
        printed = [each for each in replays.get(row.cell.key, []) if each.printed and name in each.printed.parameters]
        printed = [each for each in printed if not has_words or each.parameters[name] in values]
        for role, marked in (("optimum", [row]), ("published", printed)):
            if marked:
                x, y = [place(each.parameters[name]) for each in marked], [each.merit.steps for each in marked]
                series.append(Series(looks[method.label], "", x, y, role))
        published = [each.parameters[name] for each in printed]
        for value in shown:
            if (value,) in steps:
                marks = {"optimum": int(value == row.parameters[name]), "published": int(value in published)}
                lines.append(_line(row) | {name: value, "it": steps[value,]} | marks)
    top = min(_HEIGHT * max(row.merit.steps for row in rows), 1.05 * max(float(line["it"]) for line in lines))
    top = max(top, *(1.1 * max(each.y) for each in series if each.role != "line"))
    low, high = min(map(place, values)), max(map(place, values))
    margin = 0.03 * (high - low) or 0.5
    x_axis = Axis(
        symbol(name),
        limits=(low - margin, high + margin),
        ticks={k: str(value) for k, value in enumerate(values)} if has_words else {},
    )
    return Panel(case, x_axis, Axis("IT", limits=(0, top + 1), is_whole=True), series), lines


def _heat_map(case: str, row: Row, records: Records) -> tuple[Panel, list[dict[str, Any]]]:
    names = row.cell.swept[:2]
    across, up = (listed(row.cell.parameters[name]) for name in names)
    steps, best = _best_steps(row, records, names), tuple(row.parameters[name] for name in names)
    optimum = records.optima.get(row.cell.key)
    if optimum is not None and (slack := optimum.slack or 0) > 1:  # the few slower ones were only tried early
        steps = {at: count for at, count in steps.items() if count <= slack * row.merit.steps}
    steps.setdefault(best, row.merit.steps)
    heat = []
    for y in up:
        heat.append([steps.get((x, y), math.nan) for x in across])
    x_axis = Axis(symbol(names[0]), ticks=dict(enumerate(map(number_text, across))))
    y_axis = Axis(symbol(names[1]), ticks=dict(enumerate(map(number_text, up))))
    mark = Series(0, "", [across.index(best[0])], [up.index(best[1])], "optimum")
    lines = [
        _line(row) | {names[0]: x, names[1]: y, "it": steps[x, y], "optimum": int((x, y) == best)}
        for x, y in product(across, up)
        if (x, y) in steps
    ]
    title = ", ".join(filter(None, [row.cell.method.label, case]))
    return Panel(title, x_axis, y_axis, [mark], heat=heat), lines


def _line(row: Row) -> dict[str, Any]:
    return {"case": settings_code(row.cell.case), "n": row.cell.problem.n, "method": row.cell.method.label}
