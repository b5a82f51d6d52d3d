"""What a figure shows, as data. Two charts that are equal give the same picture."""

from dataclasses import dataclass, field
from typing import Any

from gavebench.config.schema import Figures
from gavebench.parameters.notation import settings_code
from gavebench.results import Results, Row


@dataclass(frozen=True)
class Series:
    look: int
    """Picks its colour, marker and line."""
    label: str
    x: list[float]
    y: list[float]
    role: str = "line"
    """Or "steps", "points", "printed" (a paper's), or a mark: "optimum", "published", "failed", "cut short"."""
    ranges: list[tuple[float, float]] = field(default_factory=list)
    math: str = ""


@dataclass(frozen=True)
class Axis:
    label: str
    is_log: bool = False
    limits: tuple[float, float] | None = None
    ticks: dict[float, str] = field(default_factory=dict)
    is_whole: bool = False


@dataclass(frozen=True)
class Chart:
    title: str
    x: Axis
    y: Axis
    series: list[Series]
    rule: float | None = None
    """The height of a thin line: a tolerance, or a ratio of 1."""
    heat: list[list[float]] | None = None
    """By row and column, for a heat map."""
    heat_label: str = "IT"
    name: str = field(default="", repr=False)
    """Of its files. Until `charts_of` has settled that, it says what tells the chart from the others of its kind."""
    caption: str = field(default="", repr=False)
    lines: list[dict[str, Any]] = field(default_factory=list, repr=False)
    """Its data, for the CSV file."""
    gets_a_file: bool = True
    style: Figures = field(default=Figures(), repr=False)


def drawn_rows(results: Results, rows: list[Row], style: Figures) -> list[Row]:
    """Those of the methods that `figures` names, if it names any."""
    tables = {row.cell.table for row in rows}
    labels = {results.label_of(name, tables) for name in style.methods}
    return [row for row in rows if not style.methods or row.label in labels]


def at_sizes(rows: list[Row], style: Figures) -> list[Row]:
    """Empty unless `figures` names some of their sizes."""
    return [row for row in rows if row.cell.problem.size in style.sizes]


def series_of(results: Results, row: Row, x: list[float], y: list[float], **more: Any) -> Series:
    """A method has one look in every figure of a run."""
    method = row.cell.method
    return Series(results.labels.index(method.label), method.label, x, y, math=method.math, **more)


def line_of(row: Row) -> dict[str, Any]:
    case = ";".join(filter(None, [row.cell.case_label, settings_code(row.cell.case, exact=True)]))
    return {"case": case, "n": row.cell.problem.n, "method": row.label}
