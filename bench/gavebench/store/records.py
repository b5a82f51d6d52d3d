"""The stored results, format 1. docs/results-format.md describes every field."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import Field

from gavebench.store.cells import Cell, Grid, Search
from gavebench.store.fields import Model

FORMAT = 1
CONVERGED, CUT_SHORT, TIME_LIMIT, ERROR = "converged", "cut short", "time limit", "error"


class Machine(Model):
    label: str = ""
    id: str = ""
    cpu: str = ""
    cores: int | None = None
    memory: int | None = None
    system: str = ""
    python: str = ""
    libraries: dict[str, str] = {}
    blas: list[str] = []


class Code(Model):
    version: str = ""
    commit: str = ""
    digest: str = ""


class Start(Model):
    time: str
    load: float | None
    workers: int


class RunInfo(Model):
    """run.json."""

    format: int = FORMAT
    config: dict[str, Any]
    captions: dict[int, str]
    cells: list[Cell]
    machine: Machine
    code: Code
    starts: list[Start]


class Outcome(Model):
    cell: str
    omega: float | None
    status: str
    it: int | None = None
    res: float | None = None
    backend: str = ""
    message: str = ""


class Point(Outcome):
    """One ω of a sweep."""

    kind: Literal["point"] = "point"
    omega: float


class Optimum(Outcome):
    """The end of a sweep. `omega` is None if nothing converged."""

    kind: Literal["optimum"] = "optimum"
    search: Search


class Solution(Outcome):
    """What a timed solve found."""

    kind: Literal["solution"] = "solution"
    history: list[float] = []
    error: float | None = None
    complementarity: float | None = None


class Sample(Outcome):
    """The times of one solve, in seconds."""

    kind: Literal["sample"] = "sample"
    cpu: float = Field(gt=0)
    factorization: float
    iteration: float
    process: float


class Retime(Model):
    """The cell's earlier samples no longer count."""

    kind: Literal["retime"] = "retime"
    cell: str


class CheckedCondition(Model):
    name: str
    verdict: str
    statement: str
    left: tuple[float | None, float | None] | None
    right: tuple[float | None, float | None] | None
    least_omega: float | None


class Conditions(Model):
    kind: Literal["conditions"] = "conditions"
    cell: str
    omega: float
    results: list[CheckedCondition]


Record: TypeAlias = Annotated[Point | Optimum | Solution | Sample | Retime | Conditions, Field(discriminator="kind")]


class Records:
    """The records of a run, by cell key. A later record takes the place of an earlier one."""

    def __init__(self, records: Iterable[Record] = ()) -> None:
        self.keys: set[str] = set()
        self.points: dict[str, dict[float, Point]] = defaultdict(dict)
        self.optima: dict[str, Optimum] = {}
        self.solutions: dict[str, dict[float | None, Solution]] = defaultdict(dict)
        self.samples: dict[str, list[Sample]] = defaultdict(list)
        self.conditions: dict[str, dict[float, Conditions]] = defaultdict(dict)
        for record in records:
            self.add(record)

    def add(self, record: Record) -> None:
        self.keys.add(record.cell)
        match record:
            case Point():
                self.points[record.cell][record.omega] = record
            case Optimum():
                self.optima[record.cell] = record
            case Solution():
                self.solutions[record.cell][record.omega] = record
            case Sample():
                self.samples[record.cell].append(record)
            case Retime():
                self.samples.pop(record.cell, None)
                self.solutions.pop(record.cell, None)
            case Conditions():
                self.conditions[record.cell][record.omega] = record

    def samples_at(self, cell: Cell, omega: float | None) -> list[Sample]:
        return [sample for sample in self.samples[cell.key] if sample.omega == omega]

    def omegas_to_time(self, cell: Cell) -> list[float | None]:
        """The cell's own ω, once that is known, and the published one."""
        omegas: list[float | None] = []
        if not isinstance(cell.omega, Grid):
            omegas.append(cell.omega)
        elif (optimum := self.optima.get(cell.key)) and optimum.omega is not None:
            omegas.append(optimum.omega)
        if cell.published and cell.published.omega not in omegas:
            omegas.append(cell.published.omega)
        return omegas
