"""The one way from a run's records to any output: a `Row` for every result that its tables ask for."""

from collections.abc import Collection, Iterator
from functools import cached_property

from gavebench.config.schema import labels_matching
from gavebench.grouping import grouped
from gavebench.methods.statuses import NOT_RUN
from gavebench.parameters.notation import digits_to_tell_apart
from gavebench.printed.published import PublishedValues
from gavebench.results.accuracy import Accuracy
from gavebench.results.advantages import advantages_in
from gavebench.results.columns import Value, values_of
from gavebench.results.rounds import counted_rounds
from gavebench.results.rows import Row, Source
from gavebench.results.unsteady_counts import unsteady_counts_in, without_counts
from gavebench.store import Cell, Run
from gavebench.store.records import Outcome, key_of, over_instances


class Results:
    """A run's rows. A cell that was not run, or that failed, has a row too."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.info = run.info
        cells = _all_cells(run.info.cells)
        problems = grouped(run.info.cells, lambda cell: cell.place) if run.info.has_rounds else {}
        self._rounds = {place: counted_rounds(own, run.records) for place, own in problems.items()}
        self._unsteady_counts = unsteady_counts_in(run)
        self._advantages = advantages_in(run, self._unsteady_counts)
        self.rows = [row for cell in cells for row in self._rows_of(cell)]
        for rivals in grouped(self.rows, lambda row: row.contest).values():
            for row in rivals:
                row.rivals.extend(rivals)
        self.own = [row for row in self.rows if row.source is not Source.PUBLISHED]
        self.published = [row for row in self.rows if row.source is Source.PUBLISHED]
        self.tables = dict(sorted(grouped(self.rows, lambda row: row.cell.table).items()))
        self.labels = list(dict.fromkeys(row.label for row in self.rows))

    @cached_property
    def methods(self) -> dict[int, dict[str, str]]:
        """For each table, its methods' names by their labels. A method that the flags left out is here too."""
        config, cells = self.info.config, self.info.cells
        listed = {number: config.table(number).methods for number in config.numbers}
        given = {(number, method.label) for number, methods in listed.items() for method in methods}
        usual = {cell.method.name: cell.method.label for cell in cells if (cell.table, cell.method.label) not in given}
        found = {
            number: {each.label or usual.get(each.name.lower(), each.name): each.name.lower() for each in methods}
            for number, methods in listed.items()
        }
        for cell in cells:
            found.setdefault(cell.table, {})[cell.method.label] = cell.method.name
        return found

    def label_of(self, name: str, tables: Collection[int]) -> str | None:
        """The label that a name in the config means in these tables. None if it means none, or several."""
        methods = {label: method for number in tables for label, method in self.methods.get(number, {}).items()}
        labels = labels_matching(name, methods)
        return labels[0] if len(labels) == 1 else None

    @cached_property
    def accuracy(self) -> Accuracy:
        return Accuracy(self.rows)

    @cached_property
    def values(self) -> dict[Row, dict[str, Value]]:
        """Each row's measures and counts."""
        values: dict[Row, dict[str, Value]] = {}
        for rivals in grouped(self.rows, lambda row: row.contest).values():
            number = rivals[0].cell.table
            label = self.label_of(self.info.tables[number].baseline or rivals[0].label, [number])
            baselines = [row for row in rivals if row.label == label]
            values |= {row: values_of(row, baselines[0] if len(baselines) == 1 else None) for row in rivals}
        return values

    def _rows_of(self, cell: Cell) -> Iterator[Row]:
        only_published = cell.published[0] if len(cell.published) == 1 else None
        yield self._row(cell, Source.SWEEP if cell.swept else Source.FIXED, only_published)
        for published in cell.published:
            yield self._row(cell, Source.PUBLISHED, published)

    def _row(self, cell: Cell, source: Source, published: PublishedValues | None) -> Row:
        records, rounds, is_sweep = self.run.records, self._rounds.get(cell.place), source is Source.SWEEP
        parameters, optimum = records.own_parameters(cell), records.optima.get(cell.key)
        if published and source is Source.PUBLISHED:
            parameters = records.published_parameters(cell, published)
        solutions = [] if parameters is None else records.solutions_at(cell, parameters)
        outcome = Outcome(cell=cell.key, parameters=parameters, status=NOT_RUN)
        if len(solutions) == cell.problem.instances:
            outcome = over_instances(solutions, cell)
        elif optimum and (is_sweep or parameters is None):
            outcome = Outcome(**optimum.shared_fields())
        conditions = records.conditions[cell.key].get(key_of(parameters))
        samples = records.samples_at(cell, parameters)
        unsteady = self._unsteady_counts[cell.method.name]
        points = records.points[cell.key].values() if is_sweep else []
        return Row(
            cell,
            source,
            without_counts(outcome, unsteady),
            self.info.config.timing.statistic,
            published,
            [without_counts(solution, unsteady) for solution in solutions],
            samples=[each for each in samples if rounds is None or each.round in rounds or not each.met_test],
            measured=[each for (at, _), each in records.measured[cell.key].items() if at == key_of(parameters)],
            quantities=list(records.quantities[cell.key].values()),
            conditions=conditions.results if conditions else [],
            points=[without_counts(point, unsteady) for point in points],
            optimum=optimum if is_sweep else None,
            advantage=self._advantages.get(cell.method.name),
            unsteady_counts=sorted(unsteady),
        )


def _all_cells(cells: list[Cell]) -> Iterator[Cell]:
    """A table has each of its methods on each of its problems, though flags may have chosen only some."""
    for of_table in grouped(cells, lambda cell: cell.table).values():
        digits = digits_to_tell_apart(value for cell in of_table for value in cell.case.values())
        methods = grouped(of_table, lambda cell: cell.method.label)
        for beside in grouped(of_table, lambda cell: cell.place).values():
            problem = {name: vars(beside[0])[name] for name in ("case", "case_label", "problem", "stopping")}
            known = {cell.method.label: cell for cell in beside}
            for label, (like, *_) in methods.items():
                cell = known.get(label) or like.model_copy(update=problem | {"published": []})
                yield cell.model_copy(update={"case_digits": digits})
