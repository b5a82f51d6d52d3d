"""One row for each cell and source of its parameters, derived from the records."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean, median
from typing import Any, TypeVar

from gavebench.store.cells import Cell, Parameters, Published
from gavebench.store.folder import Run
from gavebench.store.notation import rounds_to, settings_text
from gavebench.store.records import CONVERGED, PARTLY_SOLVED, Outcome, Records, Sample, Solution, key_of

K = TypeVar("K")
NOT_RUN = "not run"
WIDE_SPREAD = 0.25  # (slowest − fastest) / median
FAR_ABOVE = 100  # times the tolerance


@dataclass(frozen=True)
class Row:
    cell: Cell
    source: str
    """Where the parameters come from: "sweep", "published" or "fixed"."""
    outcome: Outcome
    solutions: list[Solution]
    """One for each instance that has been timed."""
    samples: list[Sample]
    printed: Published | None
    ruled_out: bool | None = None

    @property
    def parameters(self) -> Parameters:
        return self.outcome.parameters or {}

    @property
    def converged(self) -> bool:
        return self.outcome.status == CONVERGED

    @property
    def has_values(self) -> bool:
        return self.outcome.status in (CONVERGED, PARTLY_SOLVED)

    def worst(self, measure: str) -> float | None:
        found = (getattr(solution, measure) for solution in self.solutions if solution.status == CONVERGED)
        return max((value for value in found if value is not None), default=None)

    @property
    def far_from_solution(self) -> bool:
        return (self.worst("relative") or 0) > FAR_ABOVE * self.cell.stopping.tol

    @property
    def good_samples(self) -> list[Sample]:
        solved = {solution.instance for solution in self.solutions if solution.status == CONVERGED}
        return [sample for sample in self.samples if sample.status == CONVERGED and sample.instance in solved]

    def times(self, part: str = "cpu", *, relative: bool = False) -> list[float]:
        """One for each repeat: the mean over the solved instances. `relative` counts in yardsticks."""
        by_instance = defaultdict(list)
        for sample in self.good_samples:
            if (seconds := getattr(sample, part)) is not None and (unit := sample.yardstick if relative else 1):
                by_instance[sample.instance].append(seconds / unit)
        return list(map(fmean, zip(*by_instance.values(), strict=False)))

    def median(self, part: str = "cpu") -> float | None:
        return median(times) if (times := self.times(part)) else None

    @property
    def spread(self) -> float | None:
        return (max(times) - min(times)) / median(times) if len(times := self.times()) > 1 else None

    @property
    def noisy(self) -> bool:
        return (self.spread or 0) > WIDE_SPREAD

    @property
    def reproduces(self) -> bool | None:
        """Whether our IT and RES round to those printed. None if nothing was replayed, or neither is printed."""
        if self.source != "published" or self.printed is None or self.outcome.status == NOT_RUN:
            return None
        if self.printed.failed:
            return not self.has_values and self.outcome.status != "error"
        pairs = (self.outcome.it, self.printed.it), (self.outcome.res, self.printed.res)
        checks = [rounds_to(ours, theirs) for ours, theirs in pairs if theirs is not None]
        return self.has_values and all(checks) if checks else None

    @property
    def name(self) -> str:
        return ", ".join(filter(None, [self.cell.name, settings_text(self.parameters)]))


def over_instances(outcomes: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """The fields of one outcome for all instances: the means are over those that were solved."""
    if len(outcomes) == 1:
        return outcomes[0]
    if not (solved := [outcome for outcome in outcomes if outcome["status"] == CONVERGED]):
        status, message = Counter((each["status"], each.get("message", "")) for each in outcomes).most_common(1)[0][0]
        return {"status": status, "message": message, "solved": 0}
    means = {name: fmean(outcome[name] for outcome in solved) for name in ("it", "res")}
    status = CONVERGED if len(solved) == len(outcomes) else PARTLY_SOLVED
    return means | {"status": status, "solved": len(solved), "backend": solved[0]["backend"]}


def rows_of(run: Run) -> list[Row]:
    return [row for cell in run.info.cells for row in _rows(cell, run.records)]


def own_rows(rows: list[Row]) -> list[Row]:
    return [row for row in rows if row.source != "published"]


def published_rows(rows: list[Row]) -> list[Row]:
    return [row for row in rows if row.source == "published"]


def grouped(rows: list[Row], key: Callable[[Row], K]) -> dict[K, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return dict(groups)


def by_table(rows: list[Row]) -> dict[int, list[Row]]:
    return dict(sorted(grouped(rows, lambda row: row.cell.table).items()))


def by_case(rows: list[Row]) -> dict[str, list[Row]]:
    return grouped(rows, lambda row: settings_text(row.cell.case))


def by_method(rows: list[Row]) -> dict[str, list[Row]]:
    return grouped(rows, lambda row: row.cell.method.label)


def sizes_of(rows: list[Row]) -> dict[int, str]:
    return dict(sorted((row.cell.problem.n, row.cell.problem.size_label) for row in rows))


def steps_saved(rows: list[Row]) -> list[tuple[Row, float]]:
    """Each swept row, with how many fewer steps it takes than the best of our runs at published parameters."""
    replayed = grouped(
        [row for row in published_rows(rows) if row.converged and row.printed and row.printed.parameters],
        lambda row: row.cell.key,
    )
    return [
        (row, min(other.outcome.it or 0 for other in replayed[row.cell.key]) - (row.outcome.it or 0))
        for row in rows
        if row.source == "sweep" and row.converged and row.cell.key in replayed
    ]


def _rows(cell: Cell, records: Records) -> Iterator[Row]:
    optimum = records.optima.get(cell.key) if cell.swept else None

    def row(source: str, parameters: Parameters | None, printed: Published | None) -> Row:
        places = [(key_of(parameters), index) for index in range(cell.problem.instances) if parameters is not None]
        solutions = [solution for place in places if (solution := records.solutions[cell.key].get(place))]
        fields: dict[str, Any] = {"status": NOT_RUN}
        if len(solutions) == cell.problem.instances:
            fields = over_instances([each.model_dump(include=set(Outcome.model_fields)) for each in solutions])
        elif optimum and (source == "sweep" or parameters is None):
            fields = optimum.model_dump(include=set(Outcome.model_fields))
        outcome = Outcome.model_validate(fields | {"cell": cell.key, "parameters": parameters})
        ruled_out = optimum.ruled_out if optimum and source == "sweep" else None
        if optimum and source == "sweep" and ruled_out is None:
            ruled_out = len(records.points[cell.key]) >= len(cell.choices())
        return Row(cell, source, outcome, solutions, records.samples_at(cell, parameters), printed, ruled_out)

    only_printed = cell.published[0] if len(cell.published) == 1 else None
    yield row("sweep" if cell.swept else "fixed", records.own_parameters(cell), only_printed)
    for printed in cell.published:
        yield row("published", records.replayed_parameters(cell, printed), printed)
