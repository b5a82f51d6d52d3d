"""Draw one chart on one pair of axes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, NullLocator, StrMethodFormatter

from gavebench.report.figures.charts import Axis, Chart, Series
from gavebench.report.figures.drawing import labels
from gavebench.report.figures.drawing.looks import look_of

_RULE_COLOUR = "#999999"
_NO_VALUE_COLOUR = "#dddddd"  # on a heat map
_TITLE_MARGINS = 4  # ems
_AXIS_LABEL_ROOM = 24  # ems
_EMS_A_TICK = 4  # on the horizontal axis
_MOST_VERTICAL_TICKS = 6
_MARKERS_A_LINE = 9  # a longer curve has markers on only some of its points


def lines_of_title(chart: Chart, ems: float) -> int:
    """Count the lines of a chart's title, in a panel that is `ems` wide."""
    return len(labels.lines_of(chart.title, ems - _TITLE_MARGINS))


def draw_panel(axes: Axes, chart: Chart, ems: float) -> None:
    """Draw a chart in a panel that is `ems` wide."""
    axes.set_title(labels.wrapped(chart.title, ems - _TITLE_MARGINS))
    if chart.heat is not None:
        _draw_heat(axes, chart.heat, chart.heat_label)
    if chart.rule is not None:
        axes.axhline(chart.rule, color=_RULE_COLOUR, linewidth=0.5)
    for series in chart.series:
        _draw_series(axes, series, is_on_heat=chart.heat is not None)

    axes.set(xscale=_scale(chart.x), yscale=_scale(chart.y))
    axes.set(xlim=chart.x.limits, ylim=chart.y.limits)
    most_horizontal_ticks = max(int(ems / _EMS_A_TICK), 3)
    _label_axis(axes.xaxis, chart.x, most_horizontal_ticks)
    _label_axis(axes.yaxis, chart.y, _MOST_VERTICAL_TICKS)


def _scale(axis: Axis) -> str:
    return "log" if axis.is_log else "linear"


def _draw_series(axes: Axes, series: Series, *, is_on_heat: bool) -> None:
    look = look_of(series)
    # Each method's markers start at another place, so that they can be seen where curves coincide.
    stride = len(series.x) // _MARKERS_A_LINE
    if series.role == "steps":
        first_marker = 0.02 * (series.look % 10)
        look["markevery"] = (first_marker, 0.2)  # the first and the gap, in shares of the axes
    elif series.role == "line" and stride > 1:
        stagger = (series.look * stride // 3) % stride
        look["markevery"] = (stride // 2 + stagger, stride)
    if is_on_heat and series.role == "optimum":
        look["color"] = "white"
    axes.plot(series.x, series.y, gid=series.label, **look)

    if series.ranges:
        lows = [low for low, _ in series.ranges]
        highs = [high for _, high in series.ranges]
        axes.vlines(series.x, lows, highs, color=look["color"], linewidth=0.6)


def _draw_heat(axes: Axes, heat: list[list[float]], label: str) -> None:
    """Draw a heat map. Its colours end at three times the least value, so that the valley can be seen."""
    values = np.array(heat)
    least = np.nanmin(values)
    greatest = np.nanmax(values)
    top = min(greatest, 3 * least)
    top = max(top, least + 1)
    image = axes.imshow(values, origin="lower", aspect="auto", vmin=least, vmax=top, interpolation="none")
    axes.set_facecolor(_NO_VALUE_COLOUR)
    ticks = MaxNLocator(5, integer=True)
    arrow = "max" if greatest > top else "neither"
    axes.figure.colorbar(image, ax=axes, label=labels.shortened(label), ticks=ticks, extend=arrow)


def _label_axis(drawn_axis: Any, axis: Axis, most_ticks: int) -> None:
    """Give one of matplotlib's axes its label and its ticks."""
    if axis.label == "n":
        drawn_axis.set_label_text("$n$")
    else:
        drawn_axis.set_label_text(labels.shortened(axis.label, _AXIS_LABEL_ROOM))

    low, high = sorted(drawn_axis.get_view_interval())
    if axis.ticks:
        places = _spaced_ticks(axis, most_ticks)
        drawn_axis.set_ticks(places, [labels.shortened(axis.ticks[place]) for place in places])
        drawn_axis.set_minor_locator(NullLocator())
    elif not axis.is_log:
        drawn_axis.set_major_locator(MaxNLocator(most_ticks, integer=axis.is_whole, steps=[1, 2, 2.5, 5, 10]))
    elif high < 1000 * low:  # a short logarithmic axis reads 0.5, 1, 2. A longer one keeps matplotlib's powers
        if high < 4 * low:
            drawn_axis.set_major_locator(MaxNLocator(min(most_ticks, 5), steps=[1, 2.5, 5, 10]))
        elif high < 100 * low:
            drawn_axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        else:
            drawn_axis.set_major_locator(LogLocator(subs=(1,)))
        drawn_axis.set_major_formatter(StrMethodFormatter("{x:g}"))
        drawn_axis.set_minor_formatter(NullFormatter())


def _spaced_ticks(axis: Axis, most_ticks: int) -> list[float]:
    """Choose those of an axis's own ticks that leave room for their labels. The last one is always chosen."""
    places = list(axis.ticks)
    positions = np.log(places) if axis.is_log else np.array(places)
    least_gap = 0.8 * np.ptp(positions) / most_ticks
    last = len(places) - 1
    chosen = [last]
    for k in reversed(range(last)):
        right_neighbour = chosen[-1]
        if positions[right_neighbour] - positions[k] >= least_gap:
            chosen.append(k)
    return [places[k] for k in reversed(chosen)]
