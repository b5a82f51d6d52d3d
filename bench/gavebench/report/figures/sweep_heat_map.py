"""The chart of one method's IT over two swept parameters."""

import math

from gavebench.config.values import Value, listed
from gavebench.methods.statuses import CUT_SHORT
from gavebench.parameters.notation import number_text, symbol
from gavebench.report.figures.charts import Axis, Chart, Series, case_name, line_of, title_of
from gavebench.report.figures.sweep_curves import height_label, height_of
from gavebench.results import Results, Row
from gavebench.results.best import best_points
from gavebench.store import Outcome


def heat_map(results: Results, row: Row) -> Chart:
    """Make the map over a row's first two swept parameters. Marks show the best point, and those without a value."""
    x_name, y_name = row.cell.swept[:2]
    x_values = listed(row.cell.parameters[x_name])
    y_values = listed(row.cell.parameters[y_name])
    best = (row.parameters[x_name], row.parameters[y_name])
    greatest_height = _greatest_height(row)

    heat = [[math.nan] * len(x_values) for _ in y_values]
    marks = {role: Series(look=0, label="", x=[], y=[], role=role) for role in ("optimum", "failed", "cut short")}
    lines = []
    for (x, y), point in _points(row, [x_name, y_name]).items():
        i = y_values.index(y)
        j = x_values.index(x)
        height = height_of(row, point)
        is_best = (x, y) == best
        if is_best or height <= greatest_height:
            heat[i][j] = height
            line = line_of(row) | {x_name: x, y_name: y, row.minimized: height}
            line["optimum"] = 1 if is_best else 0
            lines.append(line)

        if is_best:
            role = "optimum"
        elif height <= greatest_height:
            continue  # it has a colour, and needs no mark
        elif point.status == CUT_SHORT or height > greatest_height:
            role = "cut short"
        else:
            role = "failed"
        marks[role].x.append(j)
        marks[role].y.append(i)

    label = height_label(row)
    return Chart(
        title=f"{row.label}, {title_of(row)}",
        x=_axis(x_name, x_values),
        y=_axis(y_name, y_values),
        series=[series for series in marks.values() if series.x],
        heat=heat,
        heat_label=label,
        name=f"{case_name(results, row)} {row.label} {x_name} {y_name}",
        caption=f"{label} of {row.label} over its sweep. A point is cut short far above the best.",
        lines=lines,
    )


def _points(row: Row, names: list[str]) -> dict[tuple[Value, ...], Outcome]:
    """Give the best point at each pair of values. A row that has no points gives only its own result."""
    points: dict[tuple[Value, ...], Outcome] = {}
    for values, best in best_points(row, names).items():
        points[values] = best.point
    if not points:
        own_values = tuple(row.parameters[name] for name in names)
        points[own_values] = row.outcome
    return points


def _greatest_height(row: Row) -> float:
    """Find the height at which the sweep cuts points short. The few above it were tried before the best was known."""
    factor = math.inf
    if row.optimum is not None and row.optimum.max_iter_factor:
        factor = row.optimum.max_iter_factor
    return height_of(row, row.outcome) * factor


def _axis(name: str, values: list[Value]) -> Axis:
    ticks: dict[float, str] = {position: number_text(value) for position, value in enumerate(values)}
    return Axis(symbol(name), ticks=ticks)
