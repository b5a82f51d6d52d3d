"""The chart of IT against one swept parameter, with a curve for each method."""

import math
from dataclasses import replace

from gavebench.config.values import Value, listed
from gavebench.methods.statuses import CUT_SHORT
from gavebench.parameters.notation import symbol
from gavebench.report.figures.charts import Axis, Chart, DataLine, Series, case_name, line_of, series_of, title_of
from gavebench.results import Results, Row
from gavebench.results.best import best_points
from gavebench.results.cautions import has_words
from gavebench.store import Outcome

_HEIGHT = 5  # times the largest of the curves' least IT. Further up, the curves would hide their valleys
_MARGIN = 0.03  # of the parameter's range, at each end of the axis


def height_of(row: Row, point: Outcome) -> float:
    """Give IT at a point, or the count that the sweep minimises. It is NaN if the point solves less than the best."""
    if point.solved_count(row.cell) < row.solved_count:
        return math.nan
    return point.counts.get(row.minimized, point.it or 0)


def height_label(row: Row) -> str:
    """Name what `height_of` gives."""
    return "IT" if row.minimized == "it" else row.minimized


class _Scale:
    """Places the values of the swept parameter on the horizontal axis. Words stand at 0, 1, 2 and so on."""

    def __init__(self, rows: list[Row]) -> None:
        self.parameter = rows[0].cell.swept[0]
        all_values = []
        for row in rows:
            all_values += listed(row.cell.parameters[self.parameter])
        self._values = list(dict.fromkeys(all_values))
        self._has_words = has_words(self._values)

    def has_place_for(self, value: Value) -> bool:
        return not self._has_words or value in self._values

    def place(self, value: Value) -> float:
        return self._values.index(value) if self._has_words else float(value)

    def axis(self) -> Axis:
        places = [self.place(value) for value in self._values]
        low = min(places)
        high = max(places)
        margin = _MARGIN * (high - low) if high > low else 0.5
        ticks = {}
        if self._has_words:
            ticks = {float(k): str(value) for k, value in enumerate(self._values)}
        return Axis(symbol(self.parameter), limits=(low - margin, high + margin), ticks=ticks)


def curves(results: Results, rows: list[Row], published: list[Row]) -> Chart:
    """Make the chart of these rows over their first swept parameter. Rings mark the best and the published values."""
    scale = _Scale(rows)
    series = []
    lines = []
    for row in rows:
        heights = _heights(row, scale)
        places = [scale.place(value) for value in heights]
        curve = series_of(results, row, places, list(heights.values()))
        series.append(curve)
        series.append(_marks(curve, "optimum", [row], scale))
        replays = _replays(row, published, scale)
        if replays:
            series.append(_marks(curve, "published", replays, scale))
        lines += _lines(row, heights, replays, scale.parameter)

    first_row = rows[0]
    label = height_label(first_row)
    caption = (
        f"{label} over the sweep, with any further parameter at its best. "
        f"There is no {label} where a point failed, or was cut short far above the best."
    )
    return Chart(
        title=title_of(first_row),
        x=scale.axis(),
        y=Axis(label, limits=(0, _top(rows, series, lines)), is_whole=True),
        series=series,
        name=f"{case_name(results, first_row)} {scale.parameter} {first_row.label}",
        caption=caption,
        lines=lines,
    )


def _heights(row: Row, scale: _Scale) -> dict[Value, float]:
    """Give the curve's height at each value, from left to right.

    The curve passes over a point that was cut short. It breaks at one that failed, whose height is NaN.
    """
    heights = {}
    for (value,), best in best_points(row, [scale.parameter]).items():
        if best.point.status != CUT_SHORT:
            heights[value] = height_of(row, best.point)
    if not heights:
        best_value = row.parameters[scale.parameter]
        heights[best_value] = height_of(row, row.outcome)
    return {value: heights[value] for value in sorted(heights, key=scale.place)}


def _replays(row: Row, published: list[Row], scale: _Scale) -> list[Row]:
    """Find the rows of the same cell that were solved at a published value of the swept parameter."""
    replays = []
    for replay in published:
        if replay.cell.key != row.cell.key or replay.published is None:
            continue
        is_printed = scale.parameter in replay.published.parameters
        if is_printed and scale.has_place_for(replay.parameters[scale.parameter]):
            replays.append(replay)
    return replays


def _marks(curve: Series, role: str, rows: list[Row], scale: _Scale) -> Series:
    """Mark the result of each row, in the look of the curve."""
    x = [scale.place(row.parameters[scale.parameter]) for row in rows]
    y = [height_of(row, row.outcome) for row in rows]
    return replace(curve, label="", x=x, y=y, role=role)


def _lines(row: Row, heights: dict[Value, float], replays: list[Row], parameter: str) -> list[DataLine]:
    """List the points of one curve, for the CSV file."""
    published_values = [replay.parameters[parameter] for replay in replays]
    lines = []
    for value, height in heights.items():
        if math.isnan(height):
            continue
        is_optimum = value == row.parameters[parameter]
        line = line_of(row)
        line[parameter] = value
        line[row.minimized] = height
        line["optimum"] = 1 if is_optimum else 0
        line["published"] = published_values.count(value)
        lines.append(line)
    return lines


def _top(rows: list[Row], series: list[Series], lines: list[DataLine]) -> float:
    """Choose the top of the vertical axis. It shows every mark, and the curves up to `_HEIGHT` times their best."""
    measure = rows[0].minimized
    highest_best = max(height_of(row, row.outcome) for row in rows)
    highest_point = max((float(line[measure]) for line in lines), default=0)
    highest_mark = max(max(marks.y) for marks in series if marks.role != "line")
    top_of_curves = min(_HEIGHT * highest_best, 1.05 * highest_point)
    return max(top_of_curves, 1.1 * highest_mark) + 1
