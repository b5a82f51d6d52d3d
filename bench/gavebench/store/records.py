"""records.jsonl: the stored results. docs/results-format.md describes every field."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from enum import StrEnum
from itertools import count, takewhile
from statistics import fmean
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import ConfigDict, Field

from gavebench.config.schema import Search
from gavebench.config.values import Model, Parameters
from gavebench.methods.merit import Merit, is_far, merit_of
from gavebench.methods.statuses import CUT_SHORT, ERROR, NO_ANSWER, PARTLY_SOLVED, Status
from gavebench.printed.published import PublishedValues
from gavebench.store.cells import Cell

Key: TypeAlias = frozenset[tuple[str, object]]


def key_of(parameters: Parameters | None) -> Key:
    return frozenset((parameters or {}).items())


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
    unanswered: int | None = None
    """How many of several instances ended by an error or for lack of time."""
    relative: float | None = None
    """The true relative residual, whatever the stopping test."""
    unit: float | None = None
    """The size of what the stopping test measures, if its RES has units."""
    counts: dict[str, int | float] = {}
    derived: dict[str, float] = {}
    """The values of the parameters that are given by a formula."""

    @property
    def met_test(self) -> bool:
        """On at least one instance, so that it has an IT and a RES."""
        return self.status in (Status.CONVERGED, PARTLY_SOLVED)

    def solved_count(self, cell: Cell) -> int:
        if not self.met_test or is_far(self.relative, cell.stopping.tol, self.unit):
            return 0
        return 1 if self.solved is None else self.solved

    def merit(self, cell: Cell) -> Merit:
        steps = self.it if self.met_test else None
        return merit_of(self.solved_count(cell), steps, self.res, self.counts.get(cell.minimize, 0))

    def is_unjudged(self, best: "Outcome", cell: Cell) -> bool:
        """Whether this point of a sweep ended, by an error or for lack of time, while it could still beat the best."""
        instances, solved = cell.problem.instances, self.solved_count(cell)
        unanswered = self.unanswered or (instances if self.status in NO_ANSWER else 0)
        if not unanswered or self.status == CUT_SHORT or self.parameters == best.parameters:
            return False
        # At best it would have solved these too, with no further step.
        share = 1 if instances == 1 else solved / (solved + unanswered)
        minimized = share * self.counts.get(cell.minimize, 0)
        return merit_of(solved + unanswered, share * (self.it or 0), None, minimized) < best.merit(cell)

    def shared_fields(self) -> dict[str, Any]:
        """Those that every kind of outcome has."""
        return {name: value for name, value in self if name in Outcome.model_fields}


def over_instances(outcomes: Sequence[Outcome], cell: Cell) -> Outcome:
    """One outcome for all instances. The means are over those solved or, if there are none, those that met the test."""
    if len(outcomes) == 1:
        return Outcome(**outcomes[0].shared_fields())
    solved = [outcome for outcome in outcomes if outcome.solved_count(cell)]
    shown = solved or [outcome for outcome in outcomes if outcome.met_test]
    unanswered = [outcome for outcome in outcomes if outcome.status in NO_ANSWER]
    fields: dict[str, Any] = {"cell": cell.key, "parameters": outcomes[0].parameters, "solved": len(solved)}
    fields["unanswered"] = len(unanswered) or None
    if not shown:
        failures = [outcome for outcome in outcomes if outcome.status == ERROR] or outcomes
        status, message = Counter((each.status, each.message) for each in failures).most_common(1)[0][0]
        return Outcome(**fields, status=status, message=message)
    return Outcome(
        **fields,
        status=Status.CONVERGED.value if len(shown) == len(outcomes) else PARTLY_SOLVED,
        message=next((each.message for each in [*unanswered, *outcomes] if each.message), ""),
        it=fmean(each.it or 0 for each in shown),
        res=fmean(each.res or 0 for each in shown),
        relative=max((each.relative for each in shown if each.relative is not None), default=None),
        unit=min((each.unit for each in shown if each.unit is not None), default=None),
        backend=shown[0].backend,
        counts=_means([each.counts for each in shown]),
        derived=_means([each.derived for each in shown]),
    )


def _means(mappings: list[dict[str, Any]]) -> dict[str, float]:
    names = dict.fromkeys(name for mapping in mappings for name in mapping)
    return {name: math.fsum(mapping.get(name, 0) for mapping in mappings) / len(mappings) for name in names}


class Point(Outcome):
    """One point of a sweep."""

    kind: Literal["point"] = "point"


class Optimum(Outcome):
    """The end of a sweep. `parameters` is None if nothing converged."""

    kind: Literal["optimum"] = "optimum"
    search: Search
    ruled_out: bool | None = None
    """Whether every other point is known to be worse. None where that was not recorded."""
    max_iter_factor: int | None = 1
    """How many times the best point's steps the drawn points were allowed. None if there was no limit."""


class Solution(Outcome):
    """What a solve to the end found."""

    kind: Literal["solution"] = "solution"
    instance: int = 0
    history: list[float] = []
    error: float | None = None
    solution_size: float = 1.0
    """The largest entry of the known solution, which gives `error` its scale."""
    complementarity: float | None = None
    stops_late: bool = False
    """Whether a whole solver goes on after its x has met the study's test."""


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
    waited: float | None = None
    """For a core, while other processes had them."""
    warm_up: dict[str, int | float] = {}
    """The counts of an untimed solve just before, or of its first step."""


class Trial(Model):
    """A solve with the data changed in the last bits. It shows whether a result depends on rounding."""

    kind: Literal["trial"] = "trial"
    cell: str
    number: int
    """The seed of the change."""
    solution: Solution


class LimitFound(Model):
    """Where a solve that had ended far from the known solution gets to at a much tighter tolerance."""

    kind: Literal["limit"] = "limit"
    cell: str
    parameters: Parameters
    instance: int
    error: float | None
    """‖z − z*‖∞ there. None if that tolerance was not met."""
    halfway: float | None = None
    """The relative residual halfway from there to the known solution."""


class Retime(Model):
    """The cell's earlier samples no longer count."""

    kind: Literal["retime"] = "retime"
    cell: str


class QuantityValues(Model):
    """The norms and eigenvalues that the cell's formulas name."""

    kind: Literal["quantities"] = "quantities"
    cell: str
    instance: int
    values: dict[str, float | None]
    message: str = ""
    """Why one has no value."""


class Measured(Model):
    """The user's measures of one solve."""

    kind: Literal["measured"] = "measured"
    cell: str
    parameters: Parameters
    instance: int
    values: dict[str, int | float | None]
    message: str = ""


class Outside(StrEnum):
    """What users' code may depend on, and where a change cannot be seen."""

    ENVIRONMENT = "environment"
    PROCESS = "process"


class Reads(Model):
    """The files that users' code had read when it worked on the cell, each with a digest."""

    kind: Literal["reads"] = "reads"
    cell: str
    files: dict[str, str]
    modules: list[str] = []
    """Those of the files that Python has run as source code."""
    uses_working_folder: bool = False
    outside: list[Outside] = []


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
    Point | Optimum | Solution | Sample | Trial | LimitFound | Retime | QuantityValues | Measured | Reads | Conditions,
    Field(discriminator="kind"),
]


class Records:
    """The records of a run, by cell key and then by parameters. A later record takes an earlier one's place."""

    def __init__(self, records: Iterable[Record] = ()) -> None:
        self.in_order: list[Record] = []
        self.quantities: dict[str, dict[int, QuantityValues]] = defaultdict(dict)
        self.points: dict[str, dict[Key, Point]] = defaultdict(dict)
        self.optima: dict[str, Optimum] = {}
        self.solutions: dict[str, dict[tuple[Key, int], Solution]] = defaultdict(dict)
        self.samples: dict[str, list[Sample]] = defaultdict(list)
        self.trials: dict[str, dict[tuple[Key, int], dict[int, Solution]]] = defaultdict(dict)
        self.limits: dict[str, dict[tuple[Key, int], LimitFound]] = defaultdict(dict)
        self.measured: dict[str, dict[tuple[Key, int], Measured]] = defaultdict(dict)
        self.reads: dict[str, set[tuple[str, str]]] = defaultdict(set)
        self.outside: dict[str, set[Outside]] = defaultdict(set)
        self.modules: dict[str, set[str]] = defaultdict(set)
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
            case Trial():
                place = key_of(record.solution.parameters), record.solution.instance
                self.trials[record.cell].setdefault(place, {})[record.number] = record.solution
            case LimitFound():
                self.limits[record.cell][key_of(record.parameters), record.instance] = record
            case Retime():
                self.limits.pop(record.cell, None)
                self.trials.pop(record.cell, None)
                self.samples.pop(record.cell, None)
                self.solutions.pop(record.cell, None)
            case QuantityValues():
                self.quantities[record.cell][record.instance] = record
            case Measured():
                self.measured[record.cell][key_of(record.parameters), record.instance] = record
            case Reads():
                self.reads[record.cell].update(record.files.items())
                self.modules[record.cell].update(record.modules)
                self.outside[record.cell].update(record.outside)
            case Conditions():
                self.conditions[record.cell][key_of(record.parameters)] = record

    def starts_with(self, earlier: "Records") -> bool:
        return self.in_order[: len(earlier.in_order)] == earlier.in_order

    def has_seen(self, reads: Reads) -> bool:
        """Whether earlier records say all that this one does."""
        return (
            self.reads[reads.cell].issuperset(reads.files.items())
            and self.modules[reads.cell].issuperset(reads.modules)
            and self.outside[reads.cell].issuperset(reads.outside)
        )

    def solutions_at(self, cell: Cell, parameters: Parameters) -> list[Solution]:
        """One for each instance that has been solved."""
        found = (self.solutions[cell.key].get((key_of(parameters), k)) for k in range(cell.problem.instances))
        return list(filter(None, found))

    def trials_at(self, cell: Cell, parameters: Parameters) -> list[list[Solution]]:
        """For each instance, its trials from number 0 up to the first that is missing."""
        found = []
        for instance in range(cell.problem.instances):
            by_number = self.trials[cell.key].get((key_of(parameters), instance), {})
            found.append([by_number[number] for number in takewhile(by_number.__contains__, count())])
        return found

    def samples_at(self, cell: Cell, parameters: Parameters | None) -> list[Sample]:
        return [sample for sample in self.samples[cell.key] if sample.parameters == parameters]

    def own_parameters(self, cell: Cell) -> Parameters | None:
        """None until a sweep has found some."""
        if not cell.swept:
            return cell.fixed
        return optimum.parameters if (optimum := self.optima.get(cell.key)) else None

    def published_parameters(self, cell: Cell, published: PublishedValues) -> Parameters | None:
        """What the paper prints, with our own values for what it does not."""
        known = (self.own_parameters(cell) or cell.fixed) | published.parameters
        if not known.keys() >= set(cell.swept):
            return None
        return {name: known[name] for name in [*cell.axes, *known]}

    def shown_parameters(self, cell: Cell) -> list[Parameters]:
        """Those of each of the cell's results in the tables."""
        wanted = [self.own_parameters(cell), *(self.published_parameters(cell, row) for row in cell.published)]
        return list({key_of(each): each for each in wanted if each is not None}.values())
