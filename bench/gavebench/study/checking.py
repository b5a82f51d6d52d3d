"""The convergence conditions, wherever a method that they are about is timed."""

from collections.abc import Iterator

from gavebench.store.cells import Cell
from gavebench.store.folder import Journal
from gavebench.store.records import Record, key_of
from gavebench.study.attempt import Setting
from gavebench.study.condition_check import ConditionCheck
from gavebench.study.progress import Progress


class Checking:
    def __init__(self, cells: list[Cell], journal: Journal, progress: Progress) -> None:
        self._journal, self._progress = journal, progress
        self._tasks = self._schedule(
            [cell for cell in cells if cell.method.has_conditions and cell.problem.instances == 1]
        )

    def next_task(self) -> ConditionCheck | None:
        return next(self._tasks, None)

    def finish(self, task: ConditionCheck, records: list[Record]) -> None:
        for record in records:
            self._journal.add(record)

    def fail(self, task: ConditionCheck, cause: str) -> None:
        """The report lists the cell as not checked, and the next run tries again."""

    def _schedule(self, cells: list[Cell]) -> Iterator[ConditionCheck]:
        records = self._journal.records
        for cell in cells:
            known = records.conditions[cell.key]
            if unchecked := tuple(each for each in records.parameters_to_time(cell) if key_of(each) not in known):
                self._progress.announce(f"Checking the conditions for Table {cell.table}")
                quantities = records.known_quantities(cell)
                yield ConditionCheck(cell.problem, tuple(Setting(cell, each, quantities) for each in unchecked))
