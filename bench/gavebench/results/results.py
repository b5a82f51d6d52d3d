"""The one way from a run's records to any output: a `Row` for every result that its tables ask for."""

from collections.abc import Collection, Iterator
from functools import cached_property

from gavebench.config.selection import labels_matching
from gavebench.config.values import Parameters
from gavebench.grouping import grouped
from gavebench.methods.statuses import NOT_RUN
from gavebench.parameters.notation import digits_to_tell_apart
from gavebench.printed.published import PublishedValues
from gavebench.results.accuracy import Accuracy
from gavebench.results.advantages import advantages_in
from gavebench.results.columns import Value, values_of
from gavebench.results.rounds import Rounds, counted_rounds
from gavebench.results.rows import Row, Source
from gavebench.results.unsteady_counts import unsteady_counts_in, without_counts
from gavebench.store import Cell, Run
from gavebench.store.cells import Place
from gavebench.store.records import CheckedCondition, Measured, Outcome, Sample, Solution, key_of, over_instances


class Results:
    """A run's rows. A cell that was not run, or that failed, has a row too."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.info = run.info
        self._rounds = _counted_rounds_by_problem(run)
        self._unsteady_counts = unsteady_counts_in(run)
        self._advantages = advantages_in(run, self._unsteady_counts)

        self.rows: list[Row] = []
        for cell in _all_cells(run.info.cells):
            self.rows.extend(self._rows_of(cell))
        for rivals in grouped(self.rows, lambda row: row.contest).values():
            for row in rivals:
                row.rivals.extend(rivals)

        self.own = [row for row in self.rows if row.source is not Source.PUBLISHED]
        self.published = [row for row in self.rows if row.source is Source.PUBLISHED]
        rows_by_table = grouped(self.rows, lambda row: row.cell.table)
        self.tables = {number: rows_by_table[number] for number in sorted(rows_by_table)}
        self.labels = list(dict.fromkeys(row.label for row in self.rows))

    @cached_property
    def methods(self) -> dict[int, dict[str, str]]:
        """For each table, its methods' names by their labels. A method that the flags left out is here too."""
        config = self.info.config
        usual_labels = self._usual_labels()
        methods: dict[int, dict[str, str]] = {}
        for number in config.numbers:
            methods[number] = {}
            for method in config.table(number).methods:
                name = method.name.lower()
                label = method.label or usual_labels.get(name, method.name)
                methods[number][label] = name
        for cell in self.info.cells:
            names_by_label = methods.setdefault(cell.table, {})
            names_by_label[cell.method.label] = cell.method.name
        return methods

    def _usual_labels(self) -> dict[str, str]:
        """Find, by name, the label that a method has where the config gives it none. Only a cell can show it."""
        config = self.info.config
        configured_labels = set()
        for number in config.numbers:
            for method in config.table(number).methods:
                configured_labels.add((number, method.label))
        usual_labels = {}
        for cell in self.info.cells:
            if (cell.table, cell.method.label) not in configured_labels:
                usual_labels[cell.method.name] = cell.method.label
        return usual_labels

    def label_of(self, name: str, tables: Collection[int]) -> str | None:
        """Find the label that a name in the config means in these tables. Return None if it means none, or several."""
        names_by_label: dict[str, str] = {}
        for number in tables:
            names_by_label |= self.methods.get(number, {})
        labels = labels_matching(name, names_by_label)
        return labels[0] if len(labels) == 1 else None

    @cached_property
    def accuracy(self) -> Accuracy:
        return Accuracy(self.rows)

    @cached_property
    def values(self) -> dict[Row, dict[str, Value]]:
        """Each row's measures and counts."""
        values = {}
        for rivals in grouped(self.rows, lambda row: row.contest).values():
            baseline = self._baseline_among(rivals)
            for row in rivals:
                values[row] = values_of(row, baseline)
        return values

    def _baseline_among(self, rivals: list[Row]) -> Row | None:
        """Find the one row that speed-ups refer to: that of the table's `baseline`, or else of its first method."""
        first = rivals[0]
        number = first.cell.table
        name = self.info.tables[number].baseline or first.label
        label = self.label_of(name, [number])
        baselines = [row for row in rivals if row.label == label]
        return baselines[0] if len(baselines) == 1 else None

    def _rows_of(self, cell: Cell) -> Iterator[Row]:
        """Yield the cell's row at its own parameters, and then one for each of its published rows."""
        records = self.run.records
        own_source = Source.SWEEP if cell.swept else Source.FIXED
        only_published = cell.published[0] if len(cell.published) == 1 else None
        yield self._row(cell, own_source, records.own_parameters(cell), only_published)
        for published in cell.published:
            yield self._row(cell, Source.PUBLISHED, records.published_parameters(cell, published), published)

    def _row(self, cell: Cell, source: Source, parameters: Parameters | None, published: PublishedValues | None) -> Row:
        """Gather the cell's records at these parameters. They are None if no sweep has found any."""
        records = self.run.records
        solutions = [] if parameters is None else records.solutions_at(cell, parameters)
        outcome = self._outcome(cell, source, parameters, solutions)
        points = []
        optimum = None
        if source is Source.SWEEP:
            points = list(records.points[cell.key].values())
            optimum = records.optima.get(cell.key)

        unsteady = self._unsteady_counts[cell.method.name]
        return Row(
            cell=cell,
            source=source,
            outcome=without_counts(outcome, unsteady),
            statistic=self.info.config.timing.statistic,
            published=published,
            solutions=[without_counts(solution, unsteady) for solution in solutions],
            samples=self._counted_samples(cell, parameters),
            measured=self._measured(cell, parameters),
            quantities=list(records.quantities[cell.key].values()),
            conditions=self._conditions(cell, parameters),
            points=[without_counts(point, unsteady) for point in points],
            optimum=optimum,
            advantage=self._advantages.get(cell.method.name),
            unsteady_counts=sorted(unsteady),
        )

    def _outcome(self, cell: Cell, source: Source, parameters: Parameters | None, solutions: list[Solution]) -> Outcome:
        """Sum up the solutions. Until each instance has one, the end of the sweep stands in for them."""
        if len(solutions) == cell.problem.instances:
            return over_instances(solutions, cell)
        optimum = self.run.records.optima.get(cell.key)
        if optimum is not None and (source is Source.SWEEP or parameters is None):
            return Outcome(**optimum.shared_fields())
        return Outcome(cell=cell.key, parameters=parameters, status=NOT_RUN)

    def _counted_samples(self, cell: Cell, parameters: Parameters | None) -> list[Sample]:
        """List the samples of the rounds that count, and those of failures, which are not repeated."""
        samples = self.run.records.samples_at(cell, parameters)
        rounds = self._rounds.get(cell.place)
        if rounds is None:
            return samples
        return [sample for sample in samples if sample.round in rounds or not sample.met_test]

    def _measured(self, cell: Cell, parameters: Parameters | None) -> list[Measured]:
        records = self.run.records.measured[cell.key].values()
        return [record for record in records if key_of(record.parameters) == key_of(parameters)]

    def _conditions(self, cell: Cell, parameters: Parameters | None) -> list[CheckedCondition]:
        record = self.run.records.conditions[cell.key].get(key_of(parameters))
        return [] if record is None else record.results


def _counted_rounds_by_problem(run: Run) -> dict[Place, Rounds]:
    if not run.info.has_rounds:
        return {}
    cells_by_problem = grouped(run.info.cells, lambda cell: cell.place)
    return {place: counted_rounds(cells, run.records) for place, cells in cells_by_problem.items()}


def _all_cells(cells: list[Cell]) -> Iterator[Cell]:
    """Yield a cell for each method of a table on each of its problems, though flags may have chosen only some."""
    for cells_of_table in grouped(cells, lambda cell: cell.table).values():
        case_values = []
        for cell in cells_of_table:
            case_values += list(cell.case.values())
        case_digits = digits_to_tell_apart(case_values)

        cells_by_label = grouped(cells_of_table, lambda cell: cell.method.label)
        for cells_of_problem in grouped(cells_of_table, lambda cell: cell.place).values():
            chosen = {cell.method.label: cell for cell in cells_of_problem}
            for label, cells_of_method in cells_by_label.items():
                cell = chosen.get(label) or _stand_in(method_of=cells_of_method[0], problem_of=cells_of_problem[0])
                yield cell.model_copy(update={"case_digits": case_digits})


def _stand_in(method_of: Cell, problem_of: Cell) -> Cell:
    """Make a cell that the flags left out, from the method of one cell and the problem of another."""
    changes = {
        "case": problem_of.case,
        "case_label": problem_of.case_label,
        "problem": problem_of.problem,
        "stopping": problem_of.stopping,
        "published": [],
    }
    return method_of.model_copy(update=changes)
