"""What a figure shows, as data. Two charts that are equal give the same picture."""

from dataclasses import dataclass, field
from typing import Any

from gavebench.config.presentation import Figures
from gavebench.parameters.notation import settings_code, settings_text
from gavebench.report.document import comma_separated
from gavebench.results import Results, Row

DataLine = dict[str, Any]
"""One line of a figure's CSV file: its values by heading."""


@dataclass(frozen=True)
class Series:
    """One curve, or one set of marks."""

    look: int
    """A number that picks its colour, marker and line."""
    label: str
    x: list[float]
    y: list[float]
    role: str = "line"
    """"line", "steps", "points" or "printed" (a paper's), or a mark: "optimum", "published", "failed", "cut short"."""
    ranges: list[tuple[float, float]] = field(default_factory=list)
    """The two ends of a vertical bar at each x, if it has bars."""
    math: str = ""
    """The label as mathematics, if the config gives that."""


@dataclass(frozen=True)
class Axis:
    """One axis. Limits and ticks that are not given are left to the drawing."""

    label: str
    is_log: bool = False
    limits: tuple[float, float] | None = None
    ticks: dict[float, str] = field(default_factory=dict)
    """The label at each place."""
    is_whole: bool = False
    """Whether its ticks must be whole numbers."""


@dataclass(frozen=True)
class Chart:
    """One pair of axes, with what is drawn on them."""

    title: str
    x: Axis
    y: Axis
    series: list[Series]
    rule: float | None = None
    """The height of a thin line: a tolerance, or a ratio of 1."""
    heat: list[list[float]] | None = None
    """The values of a heat map, by row and column."""
    heat_label: str = "IT"
    name: str = field(default="", repr=False)
    """The name of its files. Until `charts_of` has settled that, it says how the chart differs from its kind."""
    caption: str = field(default="", repr=False)
    lines: list[DataLine] = field(default_factory=list, repr=False)
    """Its data, for the CSV file."""
    gets_a_file: bool = True
    """False if it shows nothing, as a flat line does."""
    style: Figures = field(default=Figures(), repr=False)


def drawn_rows(results: Results, rows: list[Row], style: Figures) -> list[Row]:
    """Keep the rows of the methods that `figures.methods` names. If it names none, keep all."""
    if not style.methods:
        return list(rows)
    tables = {row.cell.table for row in rows}
    labels = {results.label_of(name, tables) for name in style.methods}
    return [row for row in rows if row.label in labels]


def at_sizes(rows: list[Row], style: Figures) -> list[Row]:
    """Keep the rows at the sizes that `figures.sizes` names. If it names none, keep none."""
    return [row for row in rows if row.cell.problem.size in style.sizes]


def series_of(results: Results, row: Row, x: list[float], y: list[float], role: str = "line") -> Series:
    """Make a series of this row's method. A method has the same look in every figure of a run."""
    method = row.cell.method
    position = results.labels.index(method.label)
    look = results.info.looks.get(method.label, position)
    return Series(look, method.label, x, y, role=role, math=method.math)


def case_name(results: Results, row: Row) -> str:
    """Say, for a file's name, how this row's case differs from its table's first. A later case cannot change that."""
    cell = row.cell
    first_cell = results.tables[cell.table][0].cell
    label = "" if cell.case_label == first_cell.case_label else cell.case_label
    differences = {}
    for name, value in cell.problem.parameters.items():
        if name in cell.case and value != first_cell.problem.parameters.get(name):
            differences[name] = value
    return f"{label} {settings_text(differences)}"


def title_of(row: Row) -> str:
    """Name this row's problem, as in "μ = 4, n = 100²"."""
    return comma_separated(row.cell.case_text, f"n = {row.cell.problem.size_label}")


def line_of(row: Row) -> DataLine:
    """Begin a line of a figure's CSV file with the columns that name this row."""
    parts = [row.cell.case_label, settings_code(row.cell.case, exact=True)]
    case = ";".join(part for part in parts if part)
    return {"case": case, "n": row.cell.problem.n, "method": row.label}
