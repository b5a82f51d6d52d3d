"""The fonts of a figure, and the colours, markers and dashes by which its series can be told apart even in grey."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style

from gavebench.config.presentation import Figures
from gavebench.report.figures.charts import Series

_COLOURS = ("#000000", "#0072b2", "#d55e00", "#009e73", "#a04a86", "#777777", "#9a7200", "#56b4e9")
_MARKERS = "os^vDPX<>ph*d"
_DASHES = ("-", "--", "-.", ":", (0, (6, 1, 1, 1, 1, 1)), (0, (8, 2)), (0, (2, 2)), (0, (1, 3)))

_RING = {"linestyle": "", "markerfacecolor": "none", "markeredgewidth": 0.8, "zorder": 4}
_NO_VALUE = {"linestyle": "", "color": "#333333", "markersize": 3, "markeredgewidth": 0.6}  # on a heat map
# How a series of each role differs from a plain line of its method.
_CHANGES_BY_ROLE: dict[str, dict[str, Any]] = {
    "steps": {"drawstyle": "steps-post"},
    "points": {"linestyle": "", "markerfacecolor": "none"},
    "printed": {"markerfacecolor": "white", "linewidth": 0.5, "markeredgewidth": 0.6},
    "optimum": {**_RING, "marker": "o", "markersize": 7.5},
    "published": {**_RING, "marker": "s", "markersize": 10.5},
    "failed": {**_NO_VALUE, "marker": "x"},
    "cut short": {**_NO_VALUE, "marker": "."},
}


def look_of(series: Series) -> dict[str, Any]:
    """Give the keywords of matplotlib's `plot` for a series."""
    plain_line = {
        "color": _COLOURS[series.look % len(_COLOURS)],
        "marker": _MARKERS[series.look % len(_MARKERS)],
        "linestyle": _DASHES[series.look % len(_DASHES)],
    }
    return plain_line | _CHANGES_BY_ROLE.get(series.role, {})


@contextmanager
def in_style(style: Figures) -> Iterator[None]:
    """Apply our settings of matplotlib within a `with` block."""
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
