"""Draw charts with matplotlib, at a paper's width and in its font.

This file arranges a figure and saves it. `panel.py` draws one pair of axes, and `legend.py` the legend below them.
"""

import io
import math
from typing import Any

from matplotlib.figure import Figure
from PIL import Image

from gavebench.config.presentation import Figures
from gavebench.report.figures.charts import Chart
from gavebench.report.figures.drawing.legend import Legend
from gavebench.report.figures.drawing.looks import in_style
from gavebench.report.figures.drawing.panel import draw_panel, lines_of_title

_CENTIMETRES_AN_INCH = 2.54
_POINTS_AN_INCH = 72
_TWO_PANELS = 11.0  # the width in centimetres from which panels stand side by side
_HEIGHT_TO_WIDTH = 0.6  # of a panel, within the two limits below
_GREATEST_HEIGHT = 3.2  # inches
_LEAST_HEIGHT = 13  # ems
_DOTS_PER_INCH = 200
_NOTEBOOK_DOTS_PER_INCH = 150
# Without a date, the same chart gives the same bytes.
_UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


class _ShownFigure(Figure):
    """A figure that shows itself in a notebook, and keeps its fonts wherever it is drawn."""

    style: Figures

    def draw(self, renderer: Any) -> None:
        with in_style(self.style):
            super().draw(renderer)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with in_style(self.style):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        stream = io.BytesIO()
        self.savefig(stream, format="png", dpi=_NOTEBOOK_DOTS_PER_INCH)
        return stream.getvalue()


def figure_of(panels: list[Chart]) -> Figure:
    """Draw the charts as panels of one figure, above a legend that they share."""
    style = panels[0].style
    width = style.width / _CENTIMETRES_AN_INCH  # this and the other lengths are in inches
    em = style.font_size / _POINTS_AN_INCH
    has_two_columns = len(panels) > 1 and style.width >= _TWO_PANELS
    columns = 2 if has_two_columns else 1
    rows = math.ceil(len(panels) / columns)
    panel_width = width / columns

    with in_style(style):
        legend = Legend(panels, ems=width / em)
        height = rows * _panel_height(panels, panel_width, em) + 1.4 * em * legend.lines
        figure = _ShownFigure(figsize=(width, height))
        figure.style = style
        figure.set_layout_engine("constrained")
        for position, panel in enumerate(panels, 1):
            axes = figure.add_subplot(rows, columns, position)
            draw_panel(axes, panel, ems=panel_width / em)
        legend.draw(figure)
    return figure


def _panel_height(panels: list[Chart], panel_width: float, em: float) -> float:
    """Choose one height for all panels, with room for the longest title."""
    axes_height = min(_HEIGHT_TO_WIDTH * panel_width, _GREATEST_HEIGHT)
    axes_height = max(axes_height, _LEAST_HEIGHT * em)
    title_lines = max(lines_of_title(panel, ems=panel_width / em) for panel in panels)
    title_height = (0.8 + 1.2 * title_lines) * em
    return axes_height + title_height


def files_of(chart: Chart, formats: list[str]) -> dict[str, bytes]:
    """Draw a chart, and give the content of its file in each format, such as "png" or "pdf"."""
    figure = figure_of([chart])
    files = {}
    for image_format in formats:
        if image_format == "png":
            files[image_format] = _small_png(figure)
        else:
            stream = io.BytesIO()
            figure.savefig(stream, format=image_format, dpi=_DOTS_PER_INCH, metadata=_UNDATED.get(image_format))
            files[image_format] = stream.getvalue()
        figure.set_layout_engine("none")  # the layout is settled, and is a third of the cost
    return files


def _small_png(figure: Figure) -> bytes:
    """Save a figure with a palette of 256 colours. It looks the same at a third of the size, and the page embeds it."""
    full = io.BytesIO()
    figure.savefig(full, format="png", dpi=_DOTS_PER_INCH, pil_kwargs={"compress_level": 0})
    with Image.open(full) as image:
        reduced = image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
    small = io.BytesIO()
    reduced.save(small, "png", dpi=(_DOTS_PER_INCH, _DOTS_PER_INCH))
    return small.getvalue()
