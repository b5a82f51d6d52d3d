"""The norms and eigenvalues that formulas name, worked out once for each problem before anything is swept."""

import logging
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from gavebench.problems import Gave
from gavebench.solver import find_method, quantities
from gavebench.store.cells import Cell, ProblemSpec
from gavebench.store.folder import Journal
from gavebench.store.records import Quantities, Record
from gavebench.study.attempt import finite
from gavebench.study.progress import Progress
from gavebench.workers.execution import ATTEMPTS


@dataclass(frozen=True)
class Measurement:
    problem: ProblemSpec
    wanted: tuple[tuple[Cell, int], ...]
    """Each cell that has this problem, and as which of its instances."""
    attempts: int = ATTEMPTS

    def run(self, problem: Gave) -> list[Record]:
        found, records = quantities.Quantities(problem), list[Record]()
        for cell, instance in self.wanted:
            entry = find_method(cell.method.name)
            values = {name: finite(found.value(name, entry.kind)) for name in cell.quantities}
            records.append(Quantities(cell=cell.key, instance=instance, values=values))
        return records


class Measuring:
    def __init__(self, cells: list[Cell], journal: Journal, progress: Progress) -> None:
        self._journal, self._progress = journal, progress
        self._tasks = self._schedule(cells)

    def next_task(self) -> Measurement | None:
        return next(self._tasks, None)

    def finish(self, task: Measurement, records: list[Record]) -> None:
        for record in records:
            self._journal.add(record)

    def fail(self, task: Measurement, cause: str) -> None:
        name = task.wanted[0][0].name
        logging.getLogger(__name__).warning("%s: a formula's norms and eigenvalues were not found: %s", name, cause)

    def _schedule(self, cells: list[Cell]) -> Iterator[Measurement]:
        by_problem = defaultdict(list)
        for cell in cells:
            for instance in range(cell.problem.instances):
                if cell.quantities and instance not in self._journal.records.quantities[cell.key]:
                    by_problem[cell.problem.instance(instance).identity].append((cell, instance))
        for wanted in by_problem.values():
            cell, instance = wanted[0]
            self._progress.announce(f"Norms and eigenvalues for Table {cell.table}, n = {cell.problem.size_label}")
            yield Measurement(cell.problem.instance(instance), tuple(wanted))
