"""One row for each cell and source of its parameters, derived from the records."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean, median
from typing import Any, TypeVar

from gavebench.methods.merit import Merit
from gavebench.methods.statuses import NOT_RUN, PARTLY_SOLVED, Status
from gavebench.store.cells import Cell, Parameters, Published
from gavebench.store.folder import Run
from gavebench.store.notation import settings_text
from gavebench.store.records import Outcome, Records, Sample, Solution, key_of

K = TypeVar("K")
WIDE_SPREAD = 0.25  # (slowest − fastest) / median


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
        """With the values of the formulas, in the config's order."""
        known = {**(self.outcome.parameters or {}), **self.outcome.derived}
        return {name: known[name] for name in [*self.cell.parameters, *known] if name in known}

    @property
    def is_finished(self) -> bool:
        return self.outcome.status != NOT_RUN

    @property
    def solved_count(self) -> int:
        return self.outcome.solved_count(self.cell.stopping.tol)

    @property
    def is_solved(self) -> bool:
        """On every instance."""
        return self.solved_count == self.cell.problem.instances

    @property
    def is_far(self) -> bool:
        return self.outcome.is_far(self.cell.stopping.tol)

    @property
    def merit(self) -> Merit:
        return self.outcome.merit(self.cell.stopping.tol)

    @cached_property
    def solved(self) -> dict[int, Solution]:
        """By instance."""
        return {each.instance: each for each in self.solutions if each.solved_count(self.cell.stopping.tol)}

    @cached_property
    def shown(self) -> dict[int, Solution]:
        """The instances that its numbers are of: those solved or, if there are none, those that met the test."""
        return self.solved or {each.instance: each for each in self.solutions if each.met_test}

    @cached_property
    def good_samples(self) -> list[Sample]:
        return [sample for sample in self.samples if sample.met_test and sample.instance in self.shown]

    def times(self, part: str = "cpu", *, relative: bool = False) -> list[float]:
        """One for each repeat: the mean over the instances. `relative` counts in yardsticks."""
        by_instance = defaultdict(list)
        for sample in self.good_samples:
            seconds, unit = vars(sample)[part], sample.yardstick if relative else 1
            if seconds is not None and unit:
                by_instance[sample.instance].append(seconds / unit)
        return list(map(fmean, zip(*by_instance.values(), strict=False)))

    def median(self, part: str = "cpu") -> float | None:
        times = self.times(part)
        return median(times) if times else None

    @property
    def spread(self) -> float | None:
        times = self.times()
        return (max(times) - min(times)) / median(times) if len(times) > 1 else None

    @property
    def noisy(self) -> bool:
        return (self.spread or 0) > WIDE_SPREAD

    @cached_property
    def measurements(self) -> dict[str, float | None]:
        """By the names that `columns` and results.csv use."""
        solutions = self.shown.values()
        own = {
            "it": self.outcome.it,
            "res": self.outcome.res,
            "cpu": self.median(),
            **{f"cpu_{part}": self.median(part) for part in ("factorization", "iteration", "process")},
            "error": _worst([each.error for each in solutions]),
            "complementarity": _worst([each.complementarity for each in solutions]),
            "relative_residual": _worst([each.relative for each in solutions]),
            "solved": self.solved_count,
        }
        return own | {f"count_{name}" if name in own else name: total for name, total in self.outcome.counts.items()}

    @property
    def name(self) -> str:
        return ", ".join(filter(None, [self.cell.name, settings_text(self.parameters)]))


def _worst(values: list[float | None]) -> float | None:
    return max((value for value in values if value is not None), default=None)


def over_instances(outcomes: Sequence[Outcome], tol: float) -> dict[str, Any]:
    """The fields of one outcome for all instances. The means are over those that a row shows."""
    if len(outcomes) == 1:
        return outcomes[0].shared_fields()
    solved = [outcome for outcome in outcomes if outcome.solved_count(tol)]
    shown = solved or [outcome for outcome in outcomes if outcome.met_test]
    if not shown:
        status, message = Counter((each.status, each.message) for each in outcomes).most_common(1)[0][0]
        return {"status": status, "message": message, "solved": 0}
    return {
        "status": Status.CONVERGED.value if len(shown) == len(outcomes) else PARTLY_SOLVED,
        "solved": len(solved),
        "it": fmean(each.it or 0 for each in shown),
        "res": fmean(each.res or 0 for each in shown),
        "relative": _worst([each.relative for each in shown]),
        "backend": shown[0].backend,
        "counts": _means([each.counts for each in shown]),
        "derived": _means([each.derived for each in shown]),
    }


def _means(mappings: list[dict[str, Any]]) -> dict[str, float]:
    values = defaultdict(list)
    for mapping in mappings:
        for name, value in mapping.items():
            values[name].append(value)
    return {name: math.fsum(found) / len(mappings) for name, found in values.items()}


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
    replays = [row for row in published_rows(rows) if row.is_solved and row.printed and row.printed.parameters]
    replayed = grouped(replays, lambda row: row.cell.key)
    saved = []
    for row in rows:
        if row.source == "sweep" and row.is_solved and row.cell.key in replayed:
            fewest = min(other.merit.steps for other in replayed[row.cell.key])
            saved.append((row, fewest - row.merit.steps))
    return saved


def _rows(cell: Cell, records: Records) -> Iterator[Row]:
    only_printed = cell.published[0] if len(cell.published) == 1 else None
    yield _row(cell, records, "sweep" if cell.swept else "fixed", records.own_parameters(cell), only_printed)
    for printed in cell.published:
        yield _row(cell, records, "published", records.replayed_parameters(cell, printed), printed)


def _row(cell: Cell, records: Records, source: str, parameters: Parameters | None, printed: Published | None) -> Row:
    optimum = records.optima.get(cell.key) if cell.swept else None
    solutions = []
    if parameters is not None:
        found = (records.solutions[cell.key].get((key_of(parameters), k)) for k in range(cell.problem.instances))
        solutions = [solution for solution in found if solution]
    fields: dict[str, Any] = {"status": NOT_RUN}
    if len(solutions) == cell.problem.instances:
        fields = over_instances(solutions, cell.stopping.tol)
    elif optimum and (source == "sweep" or parameters is None):
        fields = optimum.shared_fields()
    outcome = Outcome.model_validate(fields | {"cell": cell.key, "parameters": parameters})
    ruled_out = None
    if optimum and source == "sweep":
        ruled_out = optimum.ruled_out
        if ruled_out is None:  # format 1 did not record it
            ruled_out = len(records.points[cell.key]) >= len(cell.choices())
    return Row(cell, source, outcome, solutions, records.samples_at(cell, parameters), printed, ruled_out)
