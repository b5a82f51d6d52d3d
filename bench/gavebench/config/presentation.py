"""The keys of a config that say how tables and figures look."""

import re
from typing import Annotated, Any, Literal, get_args

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer

from gavebench.config.sections import Name, Names, Section, Sizes
from gavebench.config.values import AnyCase, Number, OneOrMore

_CENTIMETRES = {"cm": 1.0, "mm": 0.1, "in": 2.54, "pt": 2.54 / 72.27, "bp": 2.54 / 72}  # in one of each unit
_LENGTH = re.compile(rf"(?P<number>\d+\.?\d*|\.\d+) *(?P<unit>{'|'.join(_CENTIMETRES)})")
_IT_WITH_COUNT = re.compile(r"(?i:it) *\((?P<count>.+)\)")
_USUAL_COLUMNS = ("it", "cpu", "res", "solved", "error", "speedup", "rate")


def column_parts(column: str) -> list[str]:
    """List the values that a column shows. `it(inner)` shows IT and the count `inner`, and any other shows one."""
    match = _IT_WITH_COUNT.fullmatch(column)
    if match is None:
        return [column]
    return ["it", match["count"].strip()]


def _column(name: str) -> str:
    """Give a column its usual spelling. The name of a count keeps its letter case."""
    _, *counts = column_parts(name)
    if counts:
        return f"it({counts[0]})"
    if name.lower() in _USUAL_COLUMNS:
        return name.lower()
    return name


def _centimetres(text: Any) -> float:
    """Read a figure's width, which has a unit."""
    match = _LENGTH.fullmatch(str(text).strip().lower())
    if match is None:
        raise ValueError(f"{text!r} is not a length; give it with a unit, such as 8.4cm, 84mm, 3.3in or 240pt")
    width = float(match["number"]) * _CENTIMETRES[match["unit"]]
    if not 4 <= width <= 60:
        raise ValueError(f"{text} is outside the widths from 4cm to 60cm")
    return width


FigureKind = Literal["sweep", "history", "cpu", "profile"]
_FigureFormat = Annotated[Literal["pdf", "png", "svg", "eps"], AnyCase]
_Width = Annotated[float, BeforeValidator(_centimetres), PlainSerializer(lambda width: f"{width}cm")]
_Points = Annotated[Number, BeforeValidator(lambda size: str(size).removesuffix("pt"))]
_Column = Annotated[Name, AfterValidator(_column)]


class Figures(Section):
    """Which figures are drawn, and how they look."""

    width: _Width = 11.5
    """In centimetres."""
    font_size: _Points = Field(default=9.0, ge=4, le=30)
    formats: Annotated[list[_FigureFormat], OneOrMore] = ["pdf", "png"]
    sizes: Sizes = []
    methods: Names = []
    kinds: Annotated[list[Annotated[FigureKind, AnyCase]], OneOrMore] = list(get_args(FigureKind))


class Presentation(Section):
    """How a table and its figures look."""

    layout: Annotated[Literal["paper", "by-size", "transposed", "methods", "parameter"], AnyCase] = "paper"
    rows: str | None = None
    parameters_apart: bool = False
    notation: Annotated[Literal["e", "power"], AnyCase] = "e"
    time_unit: Annotated[Literal["s", "ms"], AnyCase] = "s"
    bold: bool = False
    columns: Annotated[list[_Column], Field(max_length=30), OneOrMore] = []
    baseline: Name | None = None
    figures: Figures = Figures()
    float: bool = True

    @property
    def shown_values(self) -> list[str]:
        """The names of the values in all columns."""
        names = []
        for column in self.columns:
            names += column_parts(column)
        return names
