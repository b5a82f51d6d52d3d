"""IT over a sweep: the curves of methods with a like parameter in one figure, and heat maps for two parameters."""

import math
from collections.abc import Iterator
from dataclasses import replace

from gavebench.config.schema import Figures
from gavebench.config.values import Value, listed
from gavebench.grouping import grouped
from gavebench.methods.statuses import CUT_SHORT
from gavebench.parameters.notation import number_text, symbol
from gavebench.report.figures.charts import Axis, Chart, Series, at_sizes, case_name, line_of, series_of, title_of
from gavebench.results import Results, Row, Source
from gavebench.results.best import best_points
from gavebench.store import Outcome

_HEIGHT = 5  # times the largest of the curves' least IT: further up they would hide their valleys
_LEAST_SHARE = 1 / 3  # of a shared axis, which each method's range must fill


def charts(results: Results, rows: list[Row], style: Figures) -> Iterator[Chart]:
    """Each comes at the place of the first method that needs it."""
    for of_case in grouped(at_sizes(rows, style) or rows, lambda row: row.cell.case_key).values():
        n = results.info.drawn_size([row.cell for row in of_case])
        at_size = [row for row in of_case if row.cell.problem.n == n and row.solved_count]
        swept = [row for row in at_size if row.source is Source.SWEEP]
        found = {row: heat_map(results, row) for row in swept if len(row.cell.swept) > 1}
        for own in _sharing_an_axis(swept):
            if of_one := [row for row in own if len(row.cell.swept) == 1]:
                found[min(of_one, key=_is_flat)] = curves(results, own, [row for row in at_size if row not in swept])
        yield from (replace(found[row], gets_a_file=not _is_flat(row)) for row in swept if row in found)


def _is_flat(row: Row) -> bool:
    """Whether every point of its sweep has the same height. One that was cut short lies higher."""
    return bool(row.points) and all(_height(row, point) == _height(row, row.outcome) for point in row.points)


def _sharing_an_axis(rows: list[Row]) -> list[list[Row]]:
    groups: list[list[Row]] = []
    for row in rows:
        if group := next((group for group in groups if _are_alike([*group, row])), None):
            group.append(row)
        else:
            groups.append([row])
    return groups


def _are_alike(rows: list[Row]) -> bool:
    if len({(row.cell.swept[0], row.minimized) for row in rows}) > 1:
        return False
    values = [listed(row.cell.parameters[row.cell.swept[0]]) for row in rows]
    if any(isinstance(value, str | bool) for own in values for value in own):
        return all(own == values[0] for own in values)
    lows, highs = [float(min(own)) for own in values], [float(max(own)) for own in values]
    return all(high - low >= _LEAST_SHARE * (max(highs) - min(lows)) for low, high in zip(lows, highs, strict=True))


def _height(row: Row, point: Outcome) -> float:
    """NaN unless the point solves as much as the best."""
    if point.solved_count(row.cell) < row.solved_count:
        return math.nan
    return point.counts.get(row.minimized, point.it or 0)


def curves(results: Results, rows: list[Row], published: list[Row]) -> Chart:
    name, measure = rows[0].cell.swept[0], rows[0].minimized
    values = list(dict.fromkeys(value for row in rows for value in listed(row.cell.parameters[name])))
    has_words = any(isinstance(value, str | bool) for value in values)

    def place(value: Value) -> float:
        return values.index(value) if has_words else float(value)

    series, lines = [], []
    for row in rows:
        # A line joins the points that have an IT, and breaks where one failed.
        tried = best_points(row, [name])
        ended: dict[Value, Outcome] = {at: point for (at,), (point, _) in tried.items() if point.status != CUT_SHORT}
        curve = {at: _height(row, point) for at, point in (ended or {row.parameters[name]: row.outcome}).items()}
        shown = sorted(curve, key=place)
        series.append(line := series_of(results, row, list(map(place, shown)), [curve[at] for at in shown]))
        printed = [
            each
            for each in published
            if each.cell.key == row.cell.key and each.published and name in each.published.parameters
        ]
        printed = [each for each in printed if not has_words or each.parameters[name] in values]
        for role, marked in (("optimum", [row]), ("published", printed)):
            if marked:
                x, y = (
                    [place(each.parameters[name]) for each in marked],
                    [_height(each, each.outcome) for each in marked],
                )
                series.append(replace(line, label="", x=x, y=y, role=role))
        for at in (at for at in shown if not math.isnan(curve[at])):
            marks = {
                "optimum": int(at == row.parameters[name]),
                "published": sum(each.parameters[name] == at for each in printed),
            }
            lines.append(line_of(row) | {name: at, measure: curve[at]} | marks)
    marked_top = max(max(each.y) for each in series if each.role != "line")
    top = min(
        _HEIGHT * max(_height(row, row.outcome) for row in rows),
        1.05 * max((float(line[measure]) for line in lines), default=0),
    )
    low, high = min(map(place, values)), max(map(place, values))
    margin, ticks = 0.03 * (high - low) or 0.5, {float(k): str(value) for k, value in enumerate(values) if has_words}
    x_axis = Axis(symbol(name), limits=(low - margin, high + margin), ticks=ticks)
    y_axis = Axis("IT" if measure == "it" else measure, limits=(0, max(top, 1.1 * marked_top) + 1), is_whole=True)
    caption = (
        f"{y_axis.label} over the sweep, with any further parameter at its best. "
        f"There is no {y_axis.label} where a point failed, or was cut short far above the best."
    )
    subject = f"{case_name(results, rows[0])} {name} {rows[0].label}"
    return Chart(title_of(rows[0]), x_axis, y_axis, series, name=subject, caption=caption, lines=lines)


def heat_map(results: Results, row: Row) -> Chart:
    names, measure, optimum = row.cell.swept[:2], row.minimized, row.optimum
    across, up = (listed(row.cell.parameters[name]) for name in names)
    best, points = tuple(row.parameters[name] for name in names), best_points(row, names)
    # The few points above this were only tried before the best was known.
    highest = _height(row, row.outcome) * (optimum.max_iter_factor or math.inf if optimum else math.inf)
    heat, lines = [[math.nan] * len(across) for _ in up], []
    marks = {role: Series(0, "", [], [], role) for role in ("optimum", "failed", "cut short")}
    outcomes: dict[tuple[Value, ...], Outcome] = {at: point for at, (point, _) in points.items()}
    for (x, y), point in (outcomes or {best: row.outcome}).items():
        height, column, line = _height(row, point), across.index(x), up.index(y)
        role = (
            "optimum" if (x, y) == best else "cut short" if point.status == CUT_SHORT or height > highest else "failed"
        )
        if height <= highest or (x, y) == best:
            heat[line][column] = height
            lines.append(line_of(row) | {names[0]: x, names[1]: y, measure: height, "optimum": int((x, y) == best)})
        if role == "optimum" or not height <= highest:
            marks[role].x.append(column)
            marks[role].y.append(line)
    x_axis, y_axis = (
        Axis(symbol(name), ticks=dict(enumerate(map(number_text, own))))
        for name, own in zip(names, (across, up), strict=True)
    )
    label, title = "IT" if measure == "it" else measure, title_of(row, row.label)
    caption = f"{label} of {row.label} over its sweep. A point is cut short far above the best."
    shown = [series for series in marks.values() if series.x]
    subject = f"{case_name(results, row)} {row.label} {' '.join(names)}"
    return Chart(title, x_axis, y_axis, shown, heat=heat, heat_label=label, name=subject, caption=caption, lines=lines)
