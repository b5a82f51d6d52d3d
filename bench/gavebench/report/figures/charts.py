"""What a figure shows, as data. Two charts that are equal give the same picture."""

from dataclasses import dataclass, field
from typing import Any

from gavebench.config.schema import Figures
from gavebench.parameters.notation import settings_code, settings_text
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
    """False if it shows nothing, as a flat line does."""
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
    look = results.info.looks.get(method.label, results.labels.index(method.label))
    return Series(look, method.label, x, y, math=method.math, **more)


def case_name(results: Results, row: Row) -> str:
    """For a file's name: how the case differs from its table's first. A later case does not change that."""
    cell, first = row.cell, results.tables[row.cell.table][0].cell
    own = {name: value for name, value in cell.problem.parameters.items() if name in cell.case}
    own = {name: value for name, value in own.items() if value != first.problem.parameters.get(name)}
    return f"{'' if cell.case_label == first.case_label else cell.case_label} {settings_text(own)}"


def title_of(row: Row, *before: str) -> str:
    return ", ".join(filter(None, [*before, row.cell.case_text, f"n = {row.cell.problem.size_label}"]))


def line_of(row: Row) -> dict[str, Any]:
    case = ";".join(filter(None, [row.cell.case_label, settings_code(row.cell.case, exact=True)]))
    return {"case": case, "n": row.cell.problem.n, "method": row.label}
