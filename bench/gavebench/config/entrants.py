"""A table's methods: each with its parameters, and checked against the table's problems before any work."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from gavebench.config.building import constants_of, digest_of_numbers, start_vector
from gavebench.config.cases import Case
from gavebench.config.loading import ConfigFile
from gavebench.config.schema import MethodConfig
from gavebench.config.values import FileConfig, nearest_start, stored_values
from gavebench.config.yaml_tree import Location
from gavebench.errors import InputError, is_built_in
from gavebench.files import read_matrix
from gavebench.linalg import SingularError
from gavebench.methods import Method
from gavebench.parameters import formulas
from gavebench.parameters.grids import combinations
from gavebench.problems import Gave, Matrix
from gavebench.solver import find_method
from gavebench.store.cells import Cell, Formula, MethodSpec, StartSpec, Values, listed
from gavebench.usercode.fingerprint import Fingerprint
from gavebench.usercode.origins import describe_error

_STAND_IN = 0.5  # for a formula's value, which is not known yet. It is in the range of every built-in parameter


@dataclass(frozen=True)
class Entrant:
    """A method as one table has it."""

    at: Location
    spec: MethodSpec
    parameters: dict[str, Values]
    matrices: dict[str, Matrix]
    start: StartSpec | None

    @property
    def names(self) -> set[str]:
        return {self.spec.name, self.spec.label.lower()}

    @property
    def matrix_digests(self) -> dict[str, str]:
        return {name: digest_of_numbers([matrix]) for name, matrix in self.matrices.items()}


def entrants_of(source: ConfigFile, index: int, digests: dict[object, str]) -> list[Entrant]:
    """`digests` keeps those of the user's methods from one table to the next."""
    config, table = source.config, source.config.tables[index]
    at: Location = ("tables", index, "methods") if table.methods else ("methods",)
    entrants: list[Entrant] = []
    for position, method in enumerate(table.methods or config.methods):
        with source.blaming((*at, position)):
            entrant = _entrant(source, index, (*at, position), method, digests)
            if any(entrant.spec.label == other.spec.label for other in entrants):
                raise InputError(f"{entrant.spec.label!r} is listed twice; give one of them another label")
        entrants.append(entrant)
    return entrants


def _entrant(source: ConfigFile, index: int, at: Location, method: MethodConfig, digests: dict[object, str]) -> Entrant:
    config, table, entry = source.config, source.config.tables[index], find_method(method.name)
    given: dict[str, Any] = {}
    if method.omega is not None:
        given["omega"] = method.omega
    elif "omega" in entry.defaults:
        given["omega"] = config.omega if table.omega is None else table.omega
    given |= method.parameters
    parameters = {name: stored_values(values) for name, values in given.items()}
    axes = {name: listed(values) for name, values in parameters.items()}
    entry.check_values(axes)
    formulas.in_order({name: each.formula for name, each in parameters.items() if isinstance(each, Formula)})
    files = {name: str(parameters[name]) for name, each in given.items() if isinstance(each, FileConfig)}
    matrices = {name: read_matrix(source.path.parent / file) for name, file in files.items()}

    known = {name: values for name, values in axes.items() if values and name not in files}
    first = combinations(known)[0] | matrices | _stand_ins(parameters, entry.defaults)
    if is_built_in(entry.make):
        for name, values in known.items():
            for value in values:
                entry.build(first | {name: value})  # which refuses a value out of range
    elif entry.make not in digests:
        digests[entry.make] = Fingerprint(entry.make).digest
    spec = MethodSpec(
        name=entry.name,
        label=method.label or entry.label,
        digest=digests.get(entry.make, ""),
        math=method.math or "",
        may_fail=method.may_fail,
        iterates_on_x=entry.kind.coordinates is Method.coordinates,
        has_conditions=entry.kind.theory_shift is not Method.theory_shift and not entry.accelerated,
    )
    return Entrant(at, spec, parameters, matrices, nearest_start(method.start, table.start, config.start))


def _stand_ins(parameters: dict[str, Values], defaults: Any) -> dict[str, Any]:
    by_formula = [name for name, values in parameters.items() if isinstance(values, Formula)]
    return {name: defaults[name] if isinstance(defaults[name], int) else _STAND_IN for name in by_formula}


def check_entrant(cell: Cell, case: Case) -> None:
    """Refuse what this method cannot do on this case."""
    entry = find_method(cell.method.name)
    numbers = [name for name, value in constants_of(cell.problem).items() if not isinstance(value, str | None)]
    for formula in cell.formulas.values():
        formulas.check_names(formula, [*entry.defaults, *numbers, *formulas.QUANTITIES])
    for name, matrix in cell.matrices.items():
        for spec in case.sizes:
            if matrix.shape[0] != spec.n:
                size = matrix.shape[0]
                raise InputError(f"{name}: {cell.parameters[name]} is {size}×{size}, but the problem has n = {spec.n}")
    try:
        start_vector(cell.start, case.trial, Method(), instance=0)
    except SingularError:
        raise InputError("the start `inverse` needs A⁻¹, and A is singular") from None

    # A user's check may judge a formula's value, so it waits until that is known.
    if entry.kind.check is Method.check or (cell.formulas and not is_built_in(entry.make)):
        return
    more = cell.matrices | _stand_ins(cell.parameters, entry.defaults)
    for problem in _trials(cell, case):
        try:
            entry.check_problem(problem, (choice | more for choice in cell.choices()))
        except InputError:
            raise
        except Exception as error:  # the check may be a user's code
            raise InputError(describe_error(error)) from None


def _trials(cell: Cell, case: Case) -> Iterator[Gave]:
    """Only at the study's own sizes, if the trial's size could be what a check refuses."""
    is_any_size = is_built_in(find_method(cell.method.name).make) and not cell.matrices
    sizes = {spec.n for spec in case.sizes}
    return (problem for problem in case.trials if is_any_size or problem.n in sizes)
