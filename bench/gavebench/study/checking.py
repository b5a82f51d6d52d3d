"""The convergence conditions, at each ω at which SSMN is timed."""

from collections.abc import Iterator

from gavebench.store.cells import Cell
from gavebench.store.folder import Journal
from gavebench.store.records import Record, key_of
from gavebench.study.condition_check import ConditionCheck
from gavebench.study.progress import Progress


class Checking:
    def __init__(self, cells: list[Cell], journal: Journal, progress: Progress) -> None:
        self._journal, self._progress = journal, progress
        self._tasks = self._schedule([cell for cell in cells if cell.method.name == "ssmn" and _is_covered(cell)])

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
                yield ConditionCheck(cell.problem, cell.key, unchecked)


def _is_covered(cell: Cell) -> bool:
    """The theory is about the built-in method, on one matrix."""
    return not cell.method.digest and cell.problem.instances == 1
