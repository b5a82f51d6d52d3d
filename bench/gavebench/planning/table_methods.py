"""A table's methods: each with its parameters, and checked against the table's problems before any work."""

from dataclasses import dataclass
from typing import Any

from gavebench.config.loading import ConfigFile
from gavebench.config.schema import MethodConfig, TableConfig
from gavebench.config.values import File, Formula, Values, listed
from gavebench.config.yaml_tree import Location
from gavebench.errors import InputError
from gavebench.files import read_matrix
from gavebench.linalg import SingularError
from gavebench.methods import Anderson, Method
from gavebench.parameters import formulas
from gavebench.parameters.grids import combinations
from gavebench.planning.building import constants_of, start_vector
from gavebench.planning.cases import Case
from gavebench.problems import Matrix
from gavebench.solver import find_method
from gavebench.store import Cell, MethodSpec
from gavebench.usercode.identity import Digests
from gavebench.usercode.origins import users_errors
from gavebench.usercode.places import Places
from gavebench.usercode.source_text import stated_defaults

_PLACEHOLDER = 0.5  # for a formula's value, which is not known yet. It is in the range of every built-in parameter


@dataclass(frozen=True)
class TableMethod:
    """A method as one table has it."""

    at: Location
    config: MethodConfig
    spec: MethodSpec
    parameters: dict[str, Values]
    matrices: dict[str, Matrix]

    @property
    def names(self) -> set[str]:
        return {self.spec.name, self.spec.label.lower()}


def methods_of(source: ConfigFile, number: int, places: Places, digests: Digests) -> list[TableMethod]:
    index, table = source.config.numbers.index(number), source.config.table(number)
    is_own = "methods" in source.config.tables[index].model_fields_set
    methods: list[TableMethod] = []
    for position, given in enumerate(table.methods):
        at: Location = ("tables", index, "methods", position) if is_own else ("methods", position)
        with source.blaming(at):
            method = _method(at, given, table, places, digests)
            if any(method.spec.label == other.spec.label for other in methods):
                raise InputError(f"{method.spec.label!r} is listed twice; give one of them another label")
        methods.append(method)
    return methods


def _method(at: Location, method: MethodConfig, table: TableConfig, places: Places, digests: Digests) -> TableMethod:
    entry = find_method(method.name)
    given = table.parameters_of(method, "omega" in entry.defaults)
    files = {name: each.file for name, each in given.items() if isinstance(each, File)}
    parameters: dict[str, Values] = given | files
    axes = {name: listed(values) for name, values in parameters.items()}
    entry.check_values(axes)
    formulas.in_order({name: each.formula for name, each in parameters.items() if isinstance(each, Formula)})
    matrices = {name: read_matrix(places.path(file)) for name, file in files.items()}

    known = {name: values for name, values in axes.items() if values and name not in files}
    first = combinations(known)[0] | matrices | _placeholders(parameters, entry.defaults)
    if entry.is_built_in:
        for name, values in known.items():
            for value in values:
                entry.build(first | {name: value})  # which refuses a value out of range
    spec = MethodSpec(
        name=entry.name,
        label=method.label or entry.label,
        digest=digests.of(entry),
        defaults=stated_defaults(entry, given) | ({"memory": Anderson.memory} if entry.accelerated else {}),
        math=method.math or "",
        may_fail=method.may_fail,
        iterates_on_x=not entry.has_coordinates,
        has_shift=entry.is_built_in and "shift" in entry.defaults,
        has_conditions=entry.has_theory_shift and not entry.accelerated,
        is_whole=entry.is_whole,
        language=entry.language,
        has_own_start=entry.has_own_start,
        has_own_tol=entry.has_own_tol,
    )
    return TableMethod(at, method, spec, parameters, matrices)


def _placeholders(parameters: dict[str, Values], defaults: Any) -> dict[str, Any]:
    by_formula = [name for name, values in parameters.items() if isinstance(values, Formula)]
    return {name: defaults[name] if isinstance(defaults[name], int) else _PLACEHOLDER for name in by_formula}


def check_method(cell: Cell, case: Case) -> None:
    """Refuse what this method cannot do on this case."""
    entry, sizes = find_method(cell.method.name), {spec.n for spec in case.problems}
    numbers = [name for name, value in constants_of(cell.problem).items() if not isinstance(value, str | None)]
    for formula in cell.formulas.values():
        formulas.check_names(formula, [*entry.defaults, *numbers, *formulas.QUANTITIES])
        for name in sorted(formulas.names_in(formula) & {*entry.defaults} & {*numbers}):
            raise InputError(
                f"{name!r} in the formula is ambiguous: it is a parameter of both the problem and the method "
                f"{entry.name}. Write the number that you mean"
            )
    for name, matrix in cell.matrices.items():
        size = matrix.shape[0]
        for n in sizes - {size}:
            raise InputError(f"{name}: {cell.parameters[name]} is {size}×{size}, but the problem has n = {n}")
    try:
        start_vector(cell.start, case.trials[0], Method(), instance=0)
    except SingularError:
        raise InputError("the start `inverse` needs A⁻¹, and A is singular") from None

    # A user's check may judge a formula's value, so it waits until that is known.
    has_users_check = not entry.is_built_in and not entry.is_whole
    if cell.formulas and has_users_check:
        return
    more = cell.matrices | _placeholders(cell.parameters, entry.defaults)
    for problem in case.trials:
        if problem.n not in sizes and (cell.matrices or has_users_check):
            continue  # the trial's size could be what the check refuses
        with users_errors():
            entry.check_problem(problem, (choice | more for choice in cell.choices()))
