"""Draw a chart: a paper's width and font, and series that can be told apart in grey."""

import io
import math
import re
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, NullLocator, StrMethodFormatter
from PIL import Image

from gavebench.config.mathtext import for_matplotlib
from gavebench.config.schema import Figures
from gavebench.report.document import Text
from gavebench.report.figures.charts import Axis, Chart, Series
from gavebench.report.formats import latex_text
from gavebench.report.formats.typesetting import pieces
from gavebench.system.encoding import without_controls

_COLOURS = ("#000000", "#0072b2", "#d55e00", "#009e73", "#a04a86", "#777777", "#9a7200", "#56b4e9")
_MARKERS = "os^vDPX<>ph*d"
_DASHES = ("-", "--", "-.", ":", (0, (6, 1, 1, 1, 1, 1)), (0, (8, 2)), (0, (2, 2)), (0, (1, 3)))
_MARKS = {"optimum": ("o", "best on the grid"), "published": ("s", "at the published value")}
_MISSING = {"failed": "x", "cut short": "."}  # the marks on a heat map where it has no value
_GREY = "#999999"
_HANDLE = 4.6  # ems of a legend's entry besides its text
_MARKERS_A_LINE = 9
_TWO_PANELS = 11.0  # centimetres, from which panels stand side by side
_DOTS_PER_INCH = 200


class _ShownFigure(Figure):
    """Shows itself in a notebook, and keeps its fonts wherever it is drawn."""

    style: Figures

    def draw(self, renderer: Any) -> None:
        with _looks(self.style):
            super().draw(renderer)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with _looks(self.style):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        stream = io.BytesIO()
        self.savefig(stream, format="png", dpi=150)
        return stream.getvalue()


def figure_of(panels: list[Chart]) -> Figure:
    style = panels[0].style
    with _looks(style):
        width, em = style.width / 2.54, style.font_size / 72
        across = 2 if len(panels) > 1 and style.width >= _TWO_PANELS else 1
        down = math.ceil(len(panels) / across)
        entries = _legend_entries(panels, room=width / em - _HANDLE - 3)
        columns = _legend_columns([label for label, _ in entries], room=width / em)
        title_lines = max(len(_lines(panel.title, width / across / em - 4)) for panel in panels)
        panel_height = max(min(0.6 * width / across, 3.2), 13 * em) + (0.8 + 1.2 * title_lines) * em
        legend_lines = math.ceil(sum(1 + label.count("\n") for label, _ in entries) / columns)
        figure = _ShownFigure(figsize=(width, down * panel_height + 1.4 * em * legend_lines))
        figure.style = style
        figure.set_layout_engine("constrained")
        for position, panel in enumerate(panels, 1):
            _draw_panel(figure.add_subplot(down, across, position), panel, width / across / em)
        if entries:
            labels, handles = zip(*entries, strict=True)
            figure.legend(handles, labels, loc="outside lower center", ncols=columns)
    return figure


def files_of(chart: Chart, formats: list[str]) -> dict[str, bytes]:
    figure, files = figure_of([chart]), {}
    undated = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
    for kind in formats:
        if kind == "png":
            files[kind] = _small_png(figure)
        else:
            stream = io.BytesIO()
            figure.savefig(stream, format=kind, dpi=_DOTS_PER_INCH, metadata=undated.get(kind))
            files[kind] = stream.getvalue()
        figure.set_layout_engine("none")  # the layout is settled, and is a third of the cost
    return files


def _small_png(figure: Figure) -> bytes:
    """With a palette of 256 colours a figure looks the same at a third of the size, and the page embeds them all."""
    full, small = io.BytesIO(), io.BytesIO()
    figure.savefig(full, format="png", dpi=_DOTS_PER_INCH, pil_kwargs={"compress_level": 0})
    with Image.open(full) as image:
        reduced = image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
    reduced.save(small, "png", dpi=(_DOTS_PER_INCH, _DOTS_PER_INCH))
    return small.getvalue()


@contextmanager
def _looks(style: Figures) -> Iterator[None]:
    settings = {
        "font.family": ["STIXGeneral", "DejaVu Serif"],  # both come with matplotlib
        "mathtext.fontset": "stix",
        "font.size": style.font_size,
        "axes.titlesize": style.font_size,
        "axes.linewidth": 0.6,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.frameon": False,
        "legend.handlelength": 2.8,
        "legend.columnspacing": 1.0,
        "legend.labelspacing": 0.3,
        "legend.borderpad": 0.1,
        "lines.linewidth": 1.0,
        "lines.markersize": 3.8,
        "pdf.fonttype": 42,  # publishers refuse the default, Type 3
        "ps.fonttype": 42,
        "svg.hashsalt": "gavebench",
    }
    # The default style first: a user's own matplotlibrc must not change the output, or send labels to TeX.
    with matplotlib.style.context(["default", settings]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def _text(text: str, math_form: str = "", room: float = 14) -> str:
    """Matplotlib reads $…$ as mathematics, and leaves a label that starts with _ out of the legend."""
    text = " ".join(without_controls(text).split())
    whole, half = text, len(text) // 2
    while latex_text.width(text) > room and half > 2:  # `room` is in ems
        half -= 1
        text = f"{whole[:half]}…{whole[-half:]}"
    parts = [
        f"${for_matplotlib(each.text)}$" if each.is_math else each.text.replace("$", r"\$")
        for each in pieces(Text(text, math=math_form))
    ]
    shown = "".join(parts).replace(r"\exp}", r"\mathrm{exp}}")
    return f" {shown}" if shown.startswith("_") else shown


def _lines(text: str, room: float) -> list[str]:
    """Each fits the room, in ems. A label is never shortened, since it may differ from another in any letter."""
    for letters in range(len(text), 4, -1):
        if max(map(latex_text.width, lines := textwrap.wrap(text, letters)), default=0) <= room:
            return lines
    return [text] if text else []


def _wrapped(text: str, room: float) -> str:
    return "\n".join(_text(line, room=math.inf) for line in _lines(text, room))


def _legend_columns(labels: list[str], room: float) -> int:
    """The most that fit. Matplotlib fills one column after another."""
    visible = (re.sub(r"\\math\w+|[${}^_]", "", re.sub(r"\\(?!math)[A-Za-z]+", "x", label)) for label in labels)
    widths = [max(map(latex_text.width, label.split("\n"))) + _HANDLE for label in visible]
    for rows in range(1, len(widths)):
        columns = math.ceil(len(widths) / rows)
        if sum(part.max() for part in np.array_split(np.array(widths), columns)) <= room:
            return columns
    return 1


def _look(series: Series) -> dict[str, Any]:
    look = {
        "color": _COLOURS[series.look % len(_COLOURS)],
        "marker": _MARKERS[series.look % len(_MARKERS)],
        "linestyle": _DASHES[series.look % len(_DASHES)],
    }
    match series.role:
        case "failed" | "cut short":
            small = {"markersize": 3, "markeredgewidth": 0.6}
            return small | {"color": "#333333", "marker": _MISSING[series.role], "linestyle": ""}
        case "printed":
            return look | {"markerfacecolor": "white", "linewidth": 0.5, "markeredgewidth": 0.6}
        case "points":
            return look | {"linestyle": "", "markerfacecolor": "none"}
        case "steps":
            return look | {"drawstyle": "steps-post"}
        case "optimum" | "published":
            size = 7.5 if series.role == "optimum" else 10.5
            ring = {"markerfacecolor": "none", "markersize": size, "markeredgewidth": 0.8, "zorder": 4}
            return look | ring | {"marker": _MARKS[series.role][0], "linestyle": ""}
    return look


def _legend_entries(panels: list[Chart], room: float) -> list[tuple[str, Line2D]]:
    """It stands below the axes, and names the methods first."""
    entries, marks = {}, {}
    for series in sorted(
        (each for panel in panels for each in panel.series), key=lambda each: (each.look < 0, abs(each.look))
    ):
        if series.role in _MARKS:
            look = _look(series)
            look["color"] = "#555555"
            marks[_MARKS[series.role][1]] = Line2D([], [], **look)
        elif series.role in _MISSING:
            marks[series.role] = Line2D([], [], **_look(series))
        elif series.label:
            label = _text(series.label, series.math) if series.math else _wrapped(series.label, room)
            label += ", paper" if series.role == "printed" else ""
            entries[series.label, label] = label, Line2D([], [], **_look(series))
    return [*entries.values(), *marks.items()]


def _draw_panel(axes: Axes, panel: Chart, ems: float) -> None:
    axes.set_title(_wrapped(panel.title, ems - 4))
    if panel.heat is not None:
        _draw_heat(axes, np.array(panel.heat), panel.heat_label)
    if panel.rule is not None:
        axes.axhline(panel.rule, color=_GREY, linewidth=0.5)
    for series in panel.series:
        look = _look(series)
        if series.role == "steps":
            look["markevery"] = (0.02 * (series.look % 10), 0.2)  # the first and the gap, in shares of the axes
        elif series.role == "line" and (every := len(series.x) // _MARKERS_A_LINE) > 1:
            stagger = (series.look * every // 3) % every  # in case curves coincide
            look["markevery"] = (every // 2 + stagger, every)
        if panel.heat is not None and series.role == "optimum":
            look["color"] = "white"
        axes.plot(series.x, series.y, gid=series.label, **look)
        if series.ranges:
            axes.vlines(series.x, *zip(*series.ranges, strict=True), color=look["color"], linewidth=0.6)
    axes.set(xscale="log" if panel.x.is_log else "linear", yscale="log" if panel.y.is_log else "linear")
    axes.set(xlim=panel.x.limits, ylim=panel.y.limits)
    _set_axis(axes.xaxis, panel.x, most_ticks=max(int(ems / 4), 3))
    _set_axis(axes.yaxis, panel.y, most_ticks=6)


def _draw_heat(axes: Axes, steps: Any, label: str) -> None:
    least, greatest = np.nanmin(steps), np.nanmax(steps)
    top = max(min(greatest, 3 * least), least + 1)
    image = axes.imshow(steps, origin="lower", aspect="auto", vmin=least, vmax=top, interpolation="none")
    axes.set_facecolor("#dddddd")
    ticks, extend = MaxNLocator(5, integer=True), "max" if greatest > top else "neither"
    axes.figure.colorbar(image, ax=axes, label=_text(label), ticks=ticks, extend=extend)


def _set_axis(drawn: Any, axis: Axis, most_ticks: int) -> None:
    drawn.set_label_text(f"${axis.label}$" if axis.label == "n" else _text(axis.label, room=24))
    low, high = sorted(drawn.get_view_interval())
    if axis.ticks:
        places = _spaced(list(axis.ticks), axis.is_log, most_ticks)
        drawn.set_ticks(places, [_text(axis.ticks[place]) for place in places])
        drawn.set_minor_locator(NullLocator())
    elif axis.is_log and high < 1000 * low:  # 0.5, 1, 2, and not powers
        drawn.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,)))
        if high < 4 * low:
            drawn.set_major_locator(MaxNLocator(min(most_ticks, 5), steps=[1, 2.5, 5, 10]))
        drawn.set_major_formatter(StrMethodFormatter("{x:g}"))
        drawn.set_minor_formatter(NullFormatter())
    elif not axis.is_log:
        drawn.set_major_locator(MaxNLocator(most_ticks, integer=axis.is_whole, steps=[1, 2, 2.5, 5, 10]))


def _spaced(places: list[float], is_log: bool, most: int) -> list[float]:
    """Those that leave room for their labels, from the last one down."""
    positions = np.log(places) if is_log else np.array(places)
    gap, kept = 0.8 * np.ptp(positions) / most, [len(places) - 1]
    for index in reversed(range(len(places) - 1)):
        if positions[kept[-1]] - positions[index] >= gap:
            kept.append(index)
    return [places[index] for index in reversed(kept)]
