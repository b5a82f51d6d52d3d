"""What a figure shows, as data. Two charts that are equal give the same picture."""

from dataclasses import dataclass, field
from typing import Any

from gavebench.store.records import RunInfo


@dataclass(frozen=True)
class Style:
    width: float = 12.0
    """In centimetres."""
    font_size: float = 9.0
    formats: list[str] = field(default_factory=lambda: ["pdf", "png"])
    sizes: list[int] | None = None

    @classmethod
    def of(cls, info: RunInfo) -> "Style":
        return cls(**info.config.get("figures", {}))


@dataclass(frozen=True)
class Series:
    look: int
    """Picks its colour, marker and line."""
    label: str
    x: list[float]
    y: list[float]
    role: str = "line"
    """Or "steps", "points", "printed" for a paper's values, or the marks "optimum" and "published"."""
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
class Panel:
    title: str
    x: Axis
    y: Axis
    series: list[Series]
    rule: float | None = None
    """The height of a thin line: a tolerance, or a ratio of 1."""
    heat: list[list[float]] | None = None
    """IT by row and column, for a heat map."""


@dataclass(frozen=True)
class Chart:
    name: str
    caption: str
    panels: list[Panel]
    lines: list[dict[str, Any]]
    """Its data, for the CSV file."""
