"""The stored results. docs/results-format.md describes every field."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import ConfigDict, Field

from gavebench.methods.merit import Merit, is_far, merit_of
from gavebench.methods.statuses import PARTLY_SOLVED, Status
from gavebench.store.cells import Cell, Model, Parameters, Published, Search

FORMAT = 3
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
    columns: list[str] = []
    """The measurements that a cell shows. Empty for the usual ones."""


class RunInfo(Model):
    """run.json."""

    format: int = FORMAT
    config: dict[str, Any]
    tables: dict[int, TableInfo]
    cells: list[Cell]
    shelved: list[Cell] = []
    """Cells that have left the config. Their work is kept in case they come back."""
    notes: list[str] = []
    """On printed values that were not used."""
    printed_rows: int = 0
    faulty_rows: int = 0
    """Printed rows that seem meant for a cell, and cannot be checked."""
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
    """How many instances, where the measurements are means over those."""
    relative: float | None = None
    """The true relative residual, whatever the stopping test."""
    counts: dict[str, int | float] = {}
    derived: dict[str, float] = {}
    """The values of the parameters that are given by a formula."""

    @property
    def met_test(self) -> bool:
        """On at least one instance, so that it has an IT and a RES."""
        return self.status in (Status.CONVERGED, PARTLY_SOLVED)

    def is_far(self, tol: float) -> bool:
        return self.met_test and is_far(self.relative, tol)

    def solved_count(self, tol: float) -> int:
        if not self.met_test or self.is_far(tol):
            return 0
        return 1 if self.solved is None else self.solved

    def merit(self, tol: float) -> Merit:
        return merit_of(self.solved_count(tol), self.it if self.met_test else None, self.res)

    def shared_fields(self) -> dict[str, Any]:
        """Those that every kind of outcome has."""
        return {name: value for name, value in self if name in Outcome.model_fields}


class Point(Outcome):
    """One point of a sweep."""

    kind: Literal["point"] = "point"


class Optimum(Outcome):
    """The end of a sweep. `parameters` is None if nothing converged."""

    kind: Literal["optimum"] = "optimum"
    search: Search
    ruled_out: bool | None = None
    """Whether every other point is known to be worse. None where that was not recorded."""
    slack: int | None = 1
    """How many times the best point's steps the others were allowed. None if there was no limit."""


class Solution(Outcome):
    """What a timed solve found."""

    kind: Literal["solution"] = "solution"
    instance: int = 0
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


class Quantities(Model):
    """The norms and eigenvalues that the cell's formulas name. None stands for infinity."""

    kind: Literal["quantities"] = "quantities"
    cell: str
    instance: int
    values: dict[str, float | None]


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


Record: TypeAlias = Annotated[
    Point | Optimum | Solution | Sample | Retime | Quantities | Conditions, Field(discriminator="kind")
]


class Records:
    """The records of a run, by cell key and then by parameters. A later record takes an earlier one's place."""

    def __init__(self, records: Iterable[Record] = ()) -> None:
        self.in_order: list[Record] = []
        self.quantities: dict[str, dict[int, Quantities]] = defaultdict(dict)
        self.points: dict[str, dict[Key, Point]] = defaultdict(dict)
        self.optima: dict[str, Optimum] = {}
        self.solutions: dict[str, dict[tuple[Key, int], Solution]] = defaultdict(dict)
        self.samples: dict[str, list[Sample]] = defaultdict(list)
        self.conditions: dict[str, dict[Key, Conditions]] = defaultdict(dict)
        self.next_round = 0
        for record in records:
            self.add(record)

    def add(self, record: Record) -> None:
        self.in_order.append(record)
        match record:
            case Point():
                self.points[record.cell][key_of(record.parameters)] = record
            case Optimum():
                self.optima[record.cell] = record
            case Solution():
                self.solutions[record.cell][key_of(record.parameters), record.instance] = record
            case Sample():
                self.samples[record.cell].append(record)
                self.next_round = max(self.next_round, record.round or 0) + 1
            case Retime():
                self.samples.pop(record.cell, None)
                self.solutions.pop(record.cell, None)
            case Quantities():
                self.quantities[record.cell][record.instance] = record
            case Conditions():
                self.conditions[record.cell][key_of(record.parameters)] = record

    def samples_at(self, cell: Cell, parameters: Parameters | None) -> list[Sample]:
        return [sample for sample in self.samples[cell.key] if sample.parameters == parameters]

    def known_quantities(self, cell: Cell) -> dict[int, dict[str, float | None]]:
        """By instance."""
        return {instance: record.values for instance, record in self.quantities[cell.key].items()}

    def own_parameters(self, cell: Cell) -> Parameters | None:
        """None until a sweep has found some."""
        if not cell.swept:
            return cell.fixed
        return optimum.parameters if (optimum := self.optima.get(cell.key)) else None

    def replayed_parameters(self, cell: Cell, printed: Published) -> Parameters | None:
        """What the paper prints, with our own values for what it does not."""
        known = (self.own_parameters(cell) or cell.fixed) | printed.parameters
        if not known.keys() >= set(cell.swept):
            return None
        return {name: known[name] for name in [*cell.axes, *known]}

    def parameters_to_time(self, cell: Cell) -> list[Parameters]:
        wanted = [self.own_parameters(cell), *(self.replayed_parameters(cell, row) for row in cell.published)]
        return list({key_of(each): each for each in wanted if each is not None}.values())
