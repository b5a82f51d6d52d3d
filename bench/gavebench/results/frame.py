"""The one way from a run's records to any output: a frame with a row for every result that its tables ask for."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import pandas as pd

from gavebench.config.published import PublishedValues
from gavebench.config.schema import labels_matching
from gavebench.config.values import Parameters
from gavebench.methods.statuses import NOT_RUN
from gavebench.results.measures import Value, values_of
from gavebench.results.rows import Row, Source
from gavebench.store.cells import Cell
from gavebench.store.folder import Run
from gavebench.store.records import Outcome, key_of, over_instances

PLACE = ["table", "case", "n"]


class Results:
    """A run's rows, and the frame of them.

    Attributes
    ----------
    frame
        The columns are PLACE, `method`, `is_own` (and not at published parameters), `state`, `solved`, `it`, `cpu`,
        and `row` with all else. "Not run" and "failed" are values of `state`.
    """

    def __init__(self, run: Run) -> None:
        self.run, self.info = run, run.info
        self.rows = [row for cell in _all_cells(run.info.cells) for row in _rows_of(cell, run)]

    @cached_property
    def frame(self) -> pd.DataFrame:
        lines = []
        for row in self.rows:
            key = (*row.cell.place, row.cell.method.label, row.source is not Source.PUBLISHED)
            steps = row.outcome.it if row.outcome.met_test else None
            lines.append((*key, row.state, row.solved_count, steps, row.seconds(), row))
        frame = pd.DataFrame(lines, columns=[*PLACE, "method", "is_own", "state", "solved", "it", "cpu", "row"])
        return frame.astype({"it": float, "cpu": float, "is_own": bool})

    @cached_property
    def own(self) -> list[Row]:
        """One for each cell."""
        return [row for row in self.rows if row.source is not Source.PUBLISHED]

    @cached_property
    def published(self) -> list[Row]:
        return [row for row in self.rows if row.source is Source.PUBLISHED]

    @cached_property
    def labels(self) -> list[str]:
        return list(self.frame["method"].unique())

    @cached_property
    def values(self) -> dict[Row, dict[str, Value]]:
        """Each row's measures and counts."""
        values: dict[Row, dict[str, Value]] = {}
        for (number, *_), rows in groups(self.frame, [*PLACE, "is_own"]).items():
            label = self.label_of(self.info.tables[number].baseline or rows[0].cell.method.label, rows)
            baselines = [row for row in rows if row.cell.method.label == label]
            values |= {row: values_of(row, baselines[0] if len(baselines) == 1 else None) for row in rows}
        return values

    def label_of(self, name: str, among: list[Row] | None = None) -> str | None:
        """The label that a name in the config means. None if it means none, or several."""
        labels = labels_matching(name, {row.cell.method.label: row.cell.method.name for row in among or self.rows})
        return labels[0] if len(labels) == 1 else None

    def tables(self) -> dict[int, list[Row]]:
        return {number: rows for (number,), rows in sorted(groups(self.frame, ["table"]).items())}


def groups(frame: pd.DataFrame, columns: list[str]) -> dict[Any, list[Row]]:
    """The rows by their values in these columns, in the frame's order."""
    rows = frame["row"].to_numpy()
    found = sorted(frame.groupby(columns, sort=False).indices.values(), key=lambda positions: positions[0])
    keys = list(zip(*(frame[name].tolist() for name in columns), strict=True))
    return {keys[positions[0]]: list(rows[positions]) for positions in found}


def _all_cells(cells: list[Cell]) -> Iterator[Cell]:
    """A table has each of its methods on each of its problems, though flags may have chosen only some."""
    known = {(cell.place, cell.method.label): cell for cell in cells}
    places = {cell.place: cell for cell in cells}
    methods: dict[int, dict[str, Cell]] = {}
    for cell in cells:
        methods.setdefault(cell.table, {}).setdefault(cell.method.label, cell)
    for place, beside in places.items():
        for label, like in methods[beside.table].items():
            problem = {name: vars(beside)[name] for name in ("case", "case_label", "problem", "stopping")}
            yield known.get((place, label)) or like.model_copy(update=problem | {"published": []})


def _rows_of(cell: Cell, run: Run) -> Iterator[Row]:
    only_published = cell.published[0] if len(cell.published) == 1 else None
    yield _row(
        cell, run, Source.SWEEP if cell.swept else Source.FIXED, run.records.own_parameters(cell), only_published
    )
    for published in cell.published:
        yield _row(cell, run, Source.PUBLISHED, run.records.published_parameters(cell, published), published)


def _row(cell: Cell, run: Run, source: Source, parameters: Parameters | None, published: PublishedValues | None) -> Row:
    records, key = run.records, key_of(parameters)
    optimum = records.optima.get(cell.key) if cell.swept else None
    solutions = [] if parameters is None else records.solutions_at(cell, parameters)
    outcome = Outcome(cell=cell.key, parameters=parameters, status=NOT_RUN)
    if len(solutions) == cell.problem.instances:
        outcome = over_instances(solutions, cell).model_copy(update={"parameters": parameters})
    elif optimum and (source is Source.SWEEP or parameters is None):
        outcome = Outcome(**optimum.shared_fields())
    conditions = records.conditions[cell.key].get(key)
    return Row(
        cell,
        source,
        outcome,
        run.info.config.timing.statistic,
        published,
        solutions,
        samples=records.samples_at(cell, parameters),
        measured=[each for (at, _), each in records.measured[cell.key].items() if at == key],
        conditions=conditions.results if conditions else [],
        points=list(records.points[cell.key].values()) if source is Source.SWEEP else [],
        optimum=optimum if source is Source.SWEEP else None,
    )
