"""The convergence conditions, at each ω at which SSMN is timed."""

from collections.abc import Iterator

from gavebench.store.cells import Cell
from gavebench.store.folder import Journal
from gavebench.store.records import Record
from gavebench.study.condition_check import ConditionCheck
from gavebench.study.progress import Progress


class Checking:
    def __init__(self, cells: list[Cell], journal: Journal, progress: Progress) -> None:
        self._journal, self._progress = journal, progress
        self._tasks = self._schedule([cell for cell in cells if cell.method.name == "ssmn"])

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
            omegas = [omega for omega in records.omegas_to_time(cell) if omega is not None]
            if unchecked := tuple(omega for omega in omegas if omega not in records.conditions[cell.key]):
                self._progress.announce(f"Checking the conditions for Table {cell.table}")
                yield ConditionCheck(cell.problem, cell.key, unchecked)
