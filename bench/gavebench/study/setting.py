"""A cell at one point, and the method that is made from it."""

from dataclasses import dataclass
from typing import Any

from gavebench.config.values import Parameters
from gavebench.methods import Method
from gavebench.parameters.formulas import QUANTITIES, NoValueError, evaluate, names_in
from gavebench.planning.building import constants_of
from gavebench.solver import find_method
from gavebench.store import Cell
from gavebench.store.records import QuantityValues, Records
from gavebench.usercode.reads import note_file


@dataclass(frozen=True)
class Setting:
    """A cell at one point. It is all that a worker needs to know for a solve."""

    cell: Cell
    parameters: Parameters
    quantities: dict[int, QuantityValues]
    """For each instance, the norms and eigenvalues that the cell's formulas name."""

    @classmethod
    def of(cls, cell: Cell, parameters: Parameters, records: Records) -> "Setting":
        """The published values are left behind, so that no solve can see them."""
        cell_for_worker = cell.model_copy(update={"published": []})
        return cls(cell_for_worker, parameters, records.quantities[cell.key])

    @property
    def name(self) -> str:
        return self.cell.name_at(self.parameters)

    def derived(self, instance: int) -> dict[str, float]:
        """Evaluate the parameters that are given by formulas. A published value takes a formula's place."""
        formulas = {name: text for name, text in self.cell.formulas.items() if name not in self.parameters}
        if not formulas:
            return {}
        problem_constants = constants_of(self.cell.problem.instance(instance))
        known = problem_constants | find_method(self.cell.method.name).defaults
        for formula in formulas.values():
            for name in sorted(names_in(formula)):
                if name in QUANTITIES:
                    known[name] = self._quantity(name, instance)
        return evaluate(formulas, known | self.parameters)

    def arguments(self, derived: dict[str, float]) -> dict[str, Any]:
        """Collect all that the method is made with. It gets its own copy of each matrix."""
        defaults = find_method(self.cell.method.name).defaults
        arguments: dict[str, Any] = dict(self.parameters)
        for name, value in derived.items():
            is_count = type(defaults[name]) is int and value.is_integer()
            arguments[name] = int(value) if is_count else value
        for name, matrix in self.cell.matrices.items():
            arguments[name] = matrix.copy()
        return arguments

    def method(self, derived: dict[str, float]) -> Method:
        """Make a new object of the method."""
        for name, value in self.parameters.items():
            if name not in self.cell.matrices:
                note_file(value)  # if it names a file, compiled code may open that unobserved
        return find_method(self.cell.method.name).build(self.arguments(derived))

    def _quantity(self, name: str, instance: int) -> float:
        computed = self.quantities.get(instance)
        if computed is None or name not in computed.values:
            raise RuntimeError(f"{name} could not be computed")
        value = computed.values[name]
        if value is None:
            raise NoValueError(computed.message or f"{name} has no value")
        return value
