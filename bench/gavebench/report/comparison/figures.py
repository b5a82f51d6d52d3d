"""A comparison's charts, which show the ratios that the verdicts rest on.

A ratio is either in real time or relative to the yardstick. These two bases never share a chart.
"""

from dataclasses import replace
from typing import NamedTuple

from gavebench.grouping import grouped
from gavebench.report.figures.charts import Axis, Chart, Series
from gavebench.results.comparisons import Pairing

# The axis of ratios reaches at least from a half to two, so that a small change looks small.
_LOWER_LIMIT = 0.48
_UPPER_LIMIT = 2.1
_MARGIN = 1.1
"""The axis reaches beyond the outermost marks by this factor."""
_FACTOR_BETWEEN_SIDES = 1.04
"""On the logarithmic axis of n, this keeps the marks of two sides apart."""
_GAP_BETWEEN_SIDES = 0.12
"""This does the same on the axis of methods, whose places are 1 apart."""


class _DrawnSide(NamedTuple):
    """A later side, which is drawn as one series."""

    look: int
    """It picks the colour and the marker, which are the same in every chart."""
    pairing: Pairing


def comparison_charts(pairings: list[Pairing]) -> list[Chart]:
    """Make two charts for each basis: one of the methods' mean ratios, and one of the cells' ratios."""
    base = pairings[0].base.name
    drawn_sides = [_DrawnSide(look, pairing) for look, pairing in enumerate(pairings) if pairing.pairs]
    charts: list[Chart] = []
    for is_relative, sides in grouped(drawn_sides, lambda side: side.pairing.is_relative).items():
        title = "time relative to the yardstick" if is_relative else "real time"
        suffix = ""
        if charts:  # the first basis has taken the plain names
            suffix = "-relative" if is_relative else "-real"
        of_methods = _chart_of_methods(title, sides, base)
        of_cells = _chart_of_cells(title, sides, base)
        charts.append(replace(of_methods, name=f"overall{suffix}"))
        charts.append(replace(of_cells, name=f"ratios{suffix}"))
    return charts


def _chart_of_methods(title: str, sides: list[_DrawnSide], base: str) -> Chart:
    """Plot the mean ratio of all cells at place 0, and that of each method at places 1, 2 and so on."""
    place_by_label: dict[str, int] = {}
    for side in sides:
        for label in side.pairing.by_method:
            place_by_label.setdefault(label, len(place_by_label) + 1)

    all_series = []
    for side, offset in zip(sides, _centred_offsets(len(sides)), strict=True):
        pairing = side.pairing
        places = [0]
        ratios = [pairing.judged()]
        for label, pairs in pairing.by_method.items():
            places.append(place_by_label[label])
            ratios.append(pairing.judged(pairs))
        x = [place + _GAP_BETWEEN_SIDES * offset for place in places]
        y = [ratio.value for ratio in ratios]
        intervals = [ratio.interval or (ratio.value, ratio.value) for ratio in ratios]
        all_series.append(Series(side.look, pairing.other.name, x, y, role="points", ranges=intervals))

    ticks = {float(place): label for place, label in enumerate(["all", *place_by_label])}
    x_axis = Axis("", limits=(-0.5, len(place_by_label) + 0.5), ticks=ticks)
    caption = f"Each side's time over that of {base}, by method, with its 95% interval."
    return Chart(title, x_axis, _ratio_axis(all_series, base), all_series, rule=1, caption=caption)


def _chart_of_cells(title: str, sides: list[_DrawnSide], base: str) -> Chart:
    """Plot the ratio of each cell against n."""
    all_series = []
    size_labels: dict[float, str] = {}
    for side, offset in zip(sides, _centred_offsets(len(sides)), strict=True):
        pairing = side.pairing
        x = []
        y = []
        for pair in pairing.pairs:
            problem = pair.base.cell.problem
            size_labels[float(problem.n)] = problem.size_label
            x.append(problem.n * _FACTOR_BETWEEN_SIDES**offset)
            y.append(pairing.judged([pair]).value)
        all_series.append(Series(side.look, pairing.other.name, x, y, role="points"))

    x_axis = Axis("n", is_log=True, ticks=dict(sorted(size_labels.items())))
    caption = f"Each cell's time over that of {base}."
    return Chart(title, x_axis, _ratio_axis(all_series, base), all_series, rule=1, caption=caption)


def _centred_offsets(number: int) -> list[float]:
    """Spread so many marks around 0, as −1, 0 and 1 for three."""
    middle = (number - 1) / 2
    return [position - middle for position in range(number)]


def _ratio_axis(all_series: list[Series], base: str) -> Axis:
    values: list[float] = []
    for series in all_series:
        values.extend(series.y)
        for interval in series.ranges:
            values.extend(interval)
    lower = min(_LOWER_LIMIT, min(values) / _MARGIN)
    upper = max(_UPPER_LIMIT, max(values) * _MARGIN)
    return Axis(f"ratio to {base}", is_log=True, limits=(lower, upper))
