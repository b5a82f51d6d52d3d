"""Check, before any work, that a user's family gives a worker the same problem that it gave this process."""

import math
from dataclasses import dataclass

from gavebench.errors import InputError
from gavebench.grouping import grouped
from gavebench.planning.building import build_problem
from gavebench.planning.fingerprints import fingerprint_of
from gavebench.problems import Gave
from gavebench.store import Cell, ProblemSpec, Record
from gavebench.store.records import QuantityValues
from gavebench.workers.execution import Task
from gavebench.workers.feeding import Stage, Workers, run_stage

_ROUNDING = 1e-9  # fingerprints may differ by this, since a worker may have another processor or fewer threads


@dataclass(frozen=True)
class _BuildTask(Task):
    """Build a cell's problem in a worker, and send back its fingerprint."""

    cell: Cell
    builds_twice: bool
    """Whether to use a second call of the family. Only that shows a generator that is seeded outside the function."""

    @property
    def cells(self) -> list[Cell]:
        return [self.cell]

    @property
    def problem(self) -> ProblemSpec:
        return self.cell.problem.model_copy(update={"n": 0})  # its size may be random too

    @property
    def name(self) -> str:
        return f"Building {self.cell.problem_name}"

    def run(self, problem: Gave) -> list[Record]:
        if self.builds_twice:
            problem = build_problem(self.problem.instance(0))
        return [QuantityValues(cell=self.cell.key, instance=0, values=dict(fingerprint_of(problem)))]


def require_same_problems(cells: list[Cell], workers: Workers) -> None:
    """Refuse a family that builds another problem each time, since the methods could not be compared on it."""
    cell_by_problem = {cell.problem.identity: cell for cell in cells if cell.problem.fingerprint}
    cell_by_key = {cell.key: cell for cell in cell_by_problem.values()}

    def compare(record: Record) -> None:
        problem = cell_by_key[record.cell].problem
        if isinstance(record, QuantityValues) and not _is_alike(record.values, problem.fingerprint):
            raise InputError(
                f"problem {problem.family!r} at size {problem.size} is another one each time that it is built, so "
                "the methods would not solve the same problem. Seed its random numbers inside the function, as in "
                "numpy.random.default_rng(seed) with a parameter seed=0"
            )

    tasks = []
    for first, *other_sizes in grouped(cell_by_key.values(), lambda cell: cell.case_place).values():
        tasks.append(_BuildTask(first, builds_twice=True))
        tasks += [_BuildTask(cell, builds_twice=False) for cell in other_sizes]
    run_stage(Stage(tasks, compare), workers, announce=lambda _: None)


def _is_alike(in_worker: dict[str, float | None], here: dict[str, float]) -> bool:
    """Whether two fingerprints of a problem are equal up to rounding."""
    if in_worker.keys() != here.keys():
        return False
    return all(math.isclose(in_worker[name] or 0, here[name], abs_tol=_ROUNDING) for name in here)
