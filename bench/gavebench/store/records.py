"""The stored results. docs/results-format.md describes every field."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import ConfigDict, Field

from gavebench.store.cells import Cell, Model, Parameters, Published, Search

FORMAT = 2
CONVERGED, CUT_SHORT, TIME_LIMIT, ERROR = "converged", "cut short", "time limit", "error"
PARTLY_SOLVED = "partly solved"
Key: TypeAlias = frozenset[tuple[str, object]]


def key_of(parameters: Parameters | None) -> Key:
    return frozenset((parameters or {}).items())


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


class TableInfo(Model):
    caption: str
    layout: str = "paper"
    rows: str | None = None
    """The parameter whose values are the rows of a parameter table."""
    bold: bool = False


class RunInfo(Model):
    """run.json."""

    format: int = FORMAT
    config: dict[str, Any]
    tables: dict[int, TableInfo]
    cells: list[Cell]
    notes: list[str] = []
    """On printed values that were not used."""
    machine: Machine
    code: Code
    starts: list[Start]


class Outcome(Model):
    cell: str
    parameters: Parameters | None
    status: str
    it: int | float | None = None
    res: float | None = None
    backend: str = ""
    message: str = ""
    solved: int | None = None
    """How many instances, where `it` and `res` are means over those."""


class Point(Outcome):
    """One point of a sweep."""

    kind: Literal["point"] = "point"
    relative: float | None = None


class Optimum(Outcome):
    """The end of a sweep. `parameters` is None if nothing converged."""

    kind: Literal["optimum"] = "optimum"
    search: Search
    ruled_out: bool | None = None
    """Whether every other point is known to be worse. None where that was not recorded."""


class Solution(Outcome):
    """What a timed solve found."""

    kind: Literal["solution"] = "solution"
    instance: int = 0
    relative: float | None = None
    """The true relative residual, whatever the stopping test."""
    history: list[float] = []
    error: float | None = None
    complementarity: float | None = None


class Sample(Outcome):
    """The times of one solve, in seconds. Further measurements need no new format."""

    model_config = ConfigDict(extra="allow")

    kind: Literal["sample"] = "sample"
    instance: int = 0
    round: int | None = None
    """Shared by the samples that were taken side by side."""
    cpu: float = Field(gt=0)
    factorization: float
    iteration: float
    process: float
    yardstick: float | None = Field(default=None, gt=0)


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
    parameters: Parameters
    results: list[CheckedCondition]


Record: TypeAlias = Annotated[Point | Optimum | Solution | Sample | Retime | Conditions, Field(discriminator="kind")]


class Records:
    """The records of a run, by cell key and then by parameters. A later record takes an earlier one's place."""

    def __init__(self, records: Iterable[Record] = ()) -> None:
        self.keys: set[str] = set()
        self.points: dict[str, dict[Key, Point]] = defaultdict(dict)
        self.optima: dict[str, Optimum] = {}
        self.solutions: dict[str, dict[tuple[Key, int], Solution]] = defaultdict(dict)
        self.samples: dict[str, list[Sample]] = defaultdict(list)
        self.retimed: list[Sample] = []
        self.conditions: dict[str, dict[Key, Conditions]] = defaultdict(dict)
        self.samples_taken = 0
        for record in records:
            self.add(record)

    def add(self, record: Record) -> None:
        self.keys.add(record.cell)
        match record:
            case Point():
                self.points[record.cell][key_of(record.parameters)] = record
            case Optimum():
                self.optima[record.cell] = record
            case Solution():
                self.solutions[record.cell][key_of(record.parameters), record.instance] = record
            case Sample():
                self.samples[record.cell].append(record)
                self.samples_taken += 1
            case Retime():
                self.retimed += self.samples.pop(record.cell, [])
                self.solutions.pop(record.cell, None)
            case Conditions():
                self.conditions[record.cell][key_of(record.parameters)] = record

    def samples_at(self, cell: Cell, parameters: Parameters | None) -> list[Sample]:
        return [sample for sample in self.samples[cell.key] if sample.parameters == parameters]

    def own_parameters(self, cell: Cell) -> Parameters | None:
        """None until a sweep has found some."""
        if not cell.swept:
            return cell.fixed
        return optimum.parameters if (optimum := self.optima.get(cell.key)) else None

    def replayed_parameters(self, cell: Cell, printed: Published) -> Parameters | None:
        """What the paper prints, with our own values for what it does not."""
        known = (self.own_parameters(cell) or cell.fixed) | printed.parameters
        return {name: known[name] for name in [*cell.parameters, *known]} if known.keys() >= set(cell.swept) else None

    def parameters_to_time(self, cell: Cell) -> list[Parameters]:
        wanted = [self.own_parameters(cell), *(self.replayed_parameters(cell, row) for row in cell.published)]
        return list({key_of(each): each for each in wanted if each is not None}.values())
