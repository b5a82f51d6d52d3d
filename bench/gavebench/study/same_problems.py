"""Before any work: does a user's family give a worker the problem that it gave this process?"""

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

_ROUNDING = 1e-9  # a worker may have another processor, or fewer threads


@dataclass(frozen=True)
class _BuildTask(Task):
    cell: Cell
    builds_twice: bool
    """A generator that is seeded once, outside the function, shows only in a second call."""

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
    """Refuse a family that does not, since its methods would be compared on different problems."""
    one_of_each = {cell.problem.identity: cell for cell in cells if cell.problem.fingerprint}
    by_key = {cell.key: cell for cell in one_of_each.values()}

    def compare(record: Record) -> None:
        problem = by_key[record.cell].problem
        if isinstance(record, QuantityValues) and not _is_alike(record.values, problem.fingerprint):
            raise InputError(
                f"problem {problem.family!r} at size {problem.size} is another one each time that it is built, so "
                "the methods would not solve the same problem. Seed its random numbers inside the function, as in "
                "numpy.random.default_rng(seed) with a parameter seed=0"
            )

    tasks = []
    for own in grouped(by_key.values(), lambda cell: cell.case_place).values():
        tasks += [_BuildTask(cell, builds_twice=cell is own[0]) for cell in own]
    run_stage(Stage(tasks, compare), workers, announce=lambda _: None)


def _is_alike(theirs: dict[str, float | None], ours: dict[str, float]) -> bool:
    if theirs.keys() != ours.keys():
        return False
    return all(math.isclose(theirs[name] or 0, ours[name], abs_tol=_ROUNDING) for name in ours)
