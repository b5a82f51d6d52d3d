"""The legend, which stands below the panels. It names the methods first, and then the marks."""

import math
import re
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from gavebench.report.figures.charts import Chart, Series
from gavebench.report.figures.drawing import labels
from gavebench.report.figures.drawing.looks import look_of
from gavebench.report.formats.latex_text import width

_HANDLE = 4.6  # ems of an entry besides its text
_MARGINS = 3  # ems beside the widest entry
_RING_LABELS = {"optimum": "best on the grid", "published": "at the published value"}
_RING_COLOUR = "#555555"  # in a panel each ring has its method's colour, but one entry stands for all
_NO_VALUE_ROLES = ("failed", "cut short")


class _Entry(NamedTuple):
    """A text of the legend, and the sample of a line that stands before it."""

    label: str
    handle: Line2D


class Legend:
    """The legend of some panels, in as many columns as fit a figure that is `ems` wide."""

    def __init__(self, panels: list[Chart], ems: float) -> None:
        self._entries = _entries(panels, room=ems - _HANDLE - _MARGINS)
        self._columns = _most_columns(self._entries, room=ems)

    @property
    def lines(self) -> int:
        """The height of the legend, in lines of text."""
        all_lines = sum(1 + entry.label.count("\n") for entry in self._entries)
        return math.ceil(all_lines / self._columns)

    def draw(self, figure: Figure) -> None:
        if not self._entries:
            return
        handles = [entry.handle for entry in self._entries]
        texts = [entry.label for entry in self._entries]
        figure.legend(handles, texts, loc="outside lower center", ncols=self._columns)


def _entries(panels: list[Chart], room: float) -> list[_Entry]:
    """Make one entry for each method and each kind of mark, however many panels have it."""
    all_series = []
    for panel in panels:
        all_series += panel.series
    # The looks of the first table's methods count up from 0, and those of the others count down from −1.
    all_series.sort(key=lambda series: (series.look < 0, abs(series.look)))

    methods = {}
    marks = {}
    for series in all_series:
        handle = Line2D([], [], **look_of(series))
        if series.role in _RING_LABELS:
            handle.set_color(_RING_COLOUR)
            marks[series.role] = _Entry(_RING_LABELS[series.role], handle)
        elif series.role in _NO_VALUE_ROLES:
            marks[series.role] = _Entry(series.role, handle)
        elif series.label:
            label = _method_label(series, room)
            methods[series.label, label] = _Entry(label, handle)
    return [*methods.values(), *marks.values()]


def _method_label(series: Series, room: float) -> str:
    suffix = ", paper" if series.role == "printed" else ""
    if series.math:
        return labels.typeset(series.label, series.math) + suffix
    return labels.wrapped(series.label, room) + suffix


def _most_columns(entries: list[_Entry], room: float) -> int:
    """Find the most columns that fit the room. Matplotlib fills one column after another."""
    widths = np.array([_label_width(entry.label) + _HANDLE for entry in entries])
    for rows in range(1, len(entries)):
        columns = math.ceil(len(entries) / rows)
        column_widths = [column.max() for column in np.array_split(widths, columns)]
        if sum(column_widths) <= room:
            return columns
    return 1


def _label_width(label: str) -> float:
    """Estimate the width of a label's longest line, in ems."""
    visible = re.sub(r"\\(?!math)[A-Za-z]+", "x", label)  # a symbol is about as wide as a letter
    visible = re.sub(r"\\math\w+|[${}^_]", "", visible)
    return max(width(line) for line in visible.split("\n"))
