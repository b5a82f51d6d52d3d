"""The look that all figures share: a paper's width, and series told apart by shape, not by colour."""

import io
import warnings
from collections.abc import Callable
from typing import Any

import matplotlib.style
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import Locator, NullFormatter, StrMethodFormatter

from gavebench.report.document import Picture

_STYLE = {
    "font.size": 9,
    "axes.titlesize": 9,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "legend.handlelength": 3,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "lines.linewidth": 1.2,
    "lines.markersize": 4.5,
    "pdf.fonttype": 42,  # publishers refuse the default, Type 3
}
_COLOURS = ("#000000", "#0072b2", "#d55e00", "#009e73", "#777777", "#a04a86", "#9a7200")
_MARKERS = "os^vDPX<>"
_DASHES = ("-", "--", "-.", ":", (0, (6, 1, 1, 1, 1, 1)))
_LONGEST_LABEL = 40


def series(index: int, **changes: Any) -> dict[str, Any]:
    return {
        "color": _COLOURS[index % len(_COLOURS)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "linestyle": _DASHES[index % len(_DASHES)],
        **changes,
    }


def plain(text: str) -> str:
    """Matplotlib reads $…$ as mathematics, and leaves a label that starts with _ out of the legend."""
    text = " ".join(text.split())
    text = text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"
    return " " * text.startswith("_") + text.replace("$", r"\$")


def decimal_ticks(axis: Axis, locator: Locator) -> None:
    """Label a log axis 0.5, 1, 2, and not in powers."""
    axis.set_major_locator(locator)
    axis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(NullFormatter())


def picture(path: str, caption: str, height: float, draw: Callable[[Figure], None]) -> Picture:
    # The default style first: a user's own matplotlibrc must not change the output, or send labels to TeX.
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(6.3, height), layout="constrained")
        draw(figure)
        png, pdf = io.BytesIO(), io.BytesIO()
        figure.savefig(png, format="png", dpi=200)
        figure.set_layout_engine("none")  # the layout is settled, and is a third of the cost
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return Picture(path, caption, png.getvalue(), pdf.getvalue())
