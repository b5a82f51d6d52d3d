"""Turn plain texts into labels for matplotlib. Every room is in ems."""

import textwrap

from gavebench.config.mathtext import for_matplotlib
from gavebench.report.document import Text
from gavebench.report.formats.latex_text import width
from gavebench.report.formats.typesetting import pieces
from gavebench.system.encoding import without_controls

_USUAL_ROOM = 14
_SHORTEST_END = 2  # characters that a shortened text keeps at each end
_SHORTEST_LINE = 5  # characters


def shortened(text: str, room: float = _USUAL_ROOM) -> str:
    """Make a label of one line. If the text does not fit the room, its middle is left out."""
    whole = _on_one_line(text)
    short = whole
    end_length = len(whole) // 2
    while width(short) > room and end_length > _SHORTEST_END:
        end_length -= 1
        short = f"{whole[:end_length]}…{whole[-end_length:]}"
    return typeset(short)


def wrapped(text: str, room: float) -> str:
    """Make a label of several lines. Nothing is left out, since it may differ from another label in any letter."""
    return "\n".join(typeset(_on_one_line(line)) for line in lines_of(text, room))


def lines_of(text: str, room: float) -> list[str]:
    """Break a text into the longest lines that fit the room. If even short lines do not fit, it stays whole."""
    if not text:
        return []
    for line_length in reversed(range(_SHORTEST_LINE, len(text) + 1)):
        lines = textwrap.wrap(text, line_length)
        widest = max((width(line) for line in lines), default=0)
        if widest <= room:
            return lines
    return [text]


def typeset(text: str, math: str = "") -> str:
    """Write a text, or its form as mathematics, so that matplotlib reads only our own $…$ as mathematics."""
    label = ""
    for piece in pieces(Text(text, math=math)):
        if piece.is_math:
            label += f"${for_matplotlib(piece.text)}$"
        else:
            label += piece.text.replace("$", r"\$")
    label = label.replace(r"\exp}", r"\mathrm{exp}}")
    if label.startswith("_"):  # matplotlib would leave it out of the legend
        return f" {label}"
    return label


def _on_one_line(text: str) -> str:
    return " ".join(without_controls(text).split())
