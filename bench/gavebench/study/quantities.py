"""The task that computes the norms and eigenvalues which formulas and columns name."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from gavebench.grouping import grouped
from gavebench.parameters.formulas import NoValueError
from gavebench.problems import Gave
from gavebench.solver import find_method
from gavebench.solver.quantities import Quantities
from gavebench.store import Cell, ProblemSpec, Record, Records
from gavebench.store.records import QuantityValues
from gavebench.study.timed_solve import finite
from gavebench.workers.execution import Task


class _CellInstance(NamedTuple):
    """One of the instances of a cell's problem."""

    cell: Cell
    instance: int

    @property
    def problem(self) -> ProblemSpec:
        return self.cell.problem.instance(self.instance)


@dataclass(frozen=True)
class QuantitiesTask(Task):
    """Compute the norms and eigenvalues that formulas and columns name, once for all cells that share a problem."""

    users: tuple[_CellInstance, ...]
    """The cells that have this problem as one of their instances."""

    @property
    def cells(self) -> list[Cell]:
        return [user.cell for user in self.users]

    @property
    def problem(self) -> ProblemSpec:
        return self.users[0].problem

    @property
    def name(self) -> str:
        return f"Norms and eigenvalues for {self.cells[0].name}"

    def run(self, problem: Gave) -> list[Record]:
        quantities = Quantities(problem)
        return [_values_for(user.cell, user.instance, quantities) for user in self.users]

    def failed(self, cause: str) -> list[Record]:
        logging.getLogger(__name__).warning("%s were not found: %s", self.name, cause)
        return []


def _values_for(cell: Cell, instance: int, quantities: Quantities) -> QuantityValues:
    """Compute the quantities that one cell names. One that has no value is None, and the message says why."""
    kind = find_method(cell.method.name).kind
    values: dict[str, float | None] = {}
    messages = []
    for name in cell.quantities:
        try:
            values[name] = finite(quantities.value(name, kind))
        except NoValueError as error:
            values[name] = None
            messages.append(str(error))
    return QuantityValues(cell=cell.key, instance=instance, values=values, message="; ".join(messages))


def missing_quantities(cells: list[Cell], records: Records) -> Iterator[Task]:
    """Yield a task for each problem of which a cell needs a norm or an eigenvalue that is not stored."""
    missing = []
    for cell in cells:
        needed = set(cell.quantities)
        if not needed:
            continue
        for instance in range(cell.problem.instances):
            stored = records.quantities[cell.key].get(instance)
            if stored is None or not needed.issubset(stored.values):
                missing.append(_CellInstance(cell, instance))
    for users in grouped(missing, lambda user: user.problem.identity).values():
        yield QuantitiesTask(tuple(users))
