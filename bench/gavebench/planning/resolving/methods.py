"""Find each method of a table, check its parameters, and read the matrices among them."""

from collections.abc import Iterator

from gavebench.config.loading import ConfigFile, TableEntry
from gavebench.config.schema import MethodConfig, TableConfig
from gavebench.config.values import File, Formula, Value, Values, listed
from gavebench.config.yaml_tree import Location
from gavebench.errors import InputError
from gavebench.files import read_matrix
from gavebench.methods import Anderson
from gavebench.methods.registry import RegisteredMethod
from gavebench.parameters import formulas
from gavebench.parameters.grids import combinations
from gavebench.planning.building import digest_of_numbers
from gavebench.planning.resolved import ResolvedMethod
from gavebench.problems import Matrix
from gavebench.solver import find_method
from gavebench.store import MethodSpec
from gavebench.usercode.identity import Digests
from gavebench.usercode.places import Places
from gavebench.usercode.source_text import stated_defaults

_PLACEHOLDER = 0.5  # for a formula's value, which is not known yet. It is in the range of every built-in parameter


def resolve_methods(source: ConfigFile, table: TableEntry, places: Places, digests: Digests) -> list[ResolvedMethod]:
    """Resolve all methods of a table, in the config's order."""
    methods: list[ResolvedMethod] = []
    for position, method_config in enumerate(table.settings.methods):
        at = (*table.location_of("methods"), position)
        with source.blaming(at):
            method = _resolve_method(at, method_config, table.settings, places, digests)
            label = method.spec.label
            if any(other.spec.label == label for other in methods):
                raise InputError(f"{label!r} is listed twice; give one of them another label")
        methods.append(method)
    return methods


def formulas_in(parameters: dict[str, Values]) -> dict[str, str]:
    """The text of each formula, by the name of its parameter."""
    return {name: values.formula for name, values in parameters.items() if isinstance(values, Formula)}


def trial_points(
    entry: RegisteredMethod, parameters: dict[str, Values], matrices: dict[str, Matrix]
) -> Iterator[dict[str, object]]:
    """Yield the method's arguments at each point of its sweep, with a placeholder for the value of each formula."""
    placeholders = {}
    for name in formulas_in(parameters):
        default = entry.defaults[name]
        placeholders[name] = default if isinstance(default, int) else _PLACEHOLDER
    for point in combinations(_plain_axes(parameters, matrices)):
        yield point | matrices | placeholders


def _resolve_method(
    at: Location, config: MethodConfig, settings: TableConfig, places: Places, digests: Digests
) -> ResolvedMethod:
    entry = find_method(config.name)
    written = settings.parameters_of(config, takes_omega="omega" in entry.defaults)
    file_names = {name: value.file for name, value in written.items() if isinstance(value, File)}
    parameters: dict[str, Values] = written | file_names

    entry.check_values({name: listed(values) for name, values in parameters.items()})
    formulas.in_order(formulas_in(parameters))  # which refuses formulas that refer to each other in a circle
    matrices = {name: read_matrix(places.path(file_name)) for name, file_name in file_names.items()}
    _check_ranges(entry, parameters, matrices)

    return ResolvedMethod(
        at=at,
        config=config,
        entry=entry,
        spec=_spec_of(entry, config, parameters, digests),
        parameters=parameters,
        matrices=matrices,
        matrix_digests={name: digest_of_numbers([matrix]) for name, matrix in matrices.items()},
        minimize=config.minimize or settings.minimize,
    )


def _plain_axes(parameters: dict[str, Values], matrices: dict[str, Matrix]) -> dict[str, list[Value]]:
    """The values of each parameter that is neither a formula nor a matrix."""
    axes = {}
    for name, values in parameters.items():
        if not isinstance(values, Formula) and name not in matrices:
            axes[name] = listed(values)
    return axes


def _check_ranges(entry: RegisteredMethod, parameters: dict[str, Values], matrices: dict[str, Matrix]) -> None:
    """Refuse a sweep with too many points, and a value that is out of a built-in method's range."""
    first_point = next(trial_points(entry, parameters, matrices))
    if not entry.is_built_in:
        return
    for name, values in _plain_axes(parameters, matrices).items():
        for value in values:
            entry.build(first_point | {name: value})


def _spec_of(
    entry: RegisteredMethod, config: MethodConfig, parameters: dict[str, Values], digests: Digests
) -> MethodSpec:
    """Collect what a run stores about the method."""
    digest = digests.of(entry)
    defaults = stated_defaults(entry, given=parameters)
    if entry.accelerated:
        defaults["memory"] = Anderson.memory
    return MethodSpec(
        name=entry.name,
        label=config.label or entry.label,
        digest=digest,
        defaults=defaults,
        math=config.math or "",
        may_fail=config.may_fail,
        iterates_on_x=not entry.has_coordinates,
        has_shift=entry.is_built_in and "shift" in entry.defaults,
        has_conditions=entry.has_theory_shift and not entry.accelerated,
        is_whole=entry.is_whole,
        language=entry.language,
        has_own_start=entry.has_own_start,
        has_own_tol=entry.has_own_tol,
    )
