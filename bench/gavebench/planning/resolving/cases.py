"""Outline a table's cases: one for each entry of `cases` and each combination of the problem's parameters.

Nothing is built here, so the cells can be counted before any long work.
"""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from gavebench.config.loading import ConfigFile, TableEntry
from gavebench.config.schema import TableConfig
from gavebench.config.values import Parameters, is_random
from gavebench.config.yaml_tree import Location
from gavebench.errors import InputError
from gavebench.files.sources import STANDARD_INPUT, is_stream, split_source
from gavebench.parameters.grids import combinations
from gavebench.problems import find_family
from gavebench.problems.families import Family
from gavebench.store import ProblemSpec
from gavebench.usercode.places import Places
from gavebench.usercode.source_text import stated_defaults

_MOST_CASES = 1000  # that the parameters of one problem may make
_LOG = logging.getLogger(__name__)


@dataclass(frozen=True)
class CaseOutline:
    """A case, as far as it is known before any of its problems is built."""

    table_number: int
    at: Location
    settings: TableConfig
    """The table's settings, with those of this case in their place."""
    label: str
    varying: Parameters
    """The problem's parameters that vary within the table."""
    family: Family | None
    """None for a problem from files."""
    spec: ProblemSpec
    """The problem, still without a size."""
    sizes: list[int]
    """Empty for a problem from files."""
    sizes_at: Location | None
    """Where the config gives the sizes. None if they come from a flag."""

    @property
    def problem_count(self) -> int:
        return 1 if self.family is None else len(self.sizes)


def outline_cases(
    source: ConfigFile, table: TableEntry, chosen_sizes: Sequence[int], places: Places
) -> Iterator[CaseOutline]:
    """Yield the table's cases. If any sizes are chosen, they replace the config's."""
    sizes_at = None if chosen_sizes else table.location_of("sizes")
    for position, (label, settings) in enumerate(table.settings.by_case.items()):
        at = (*table.at, "cases", position) if table.settings.cases else table.at
        with source.blaming(at):
            if settings.files:
                sizes = []
                family = None
                specs = [_spec_of_files(settings, places)]
            else:
                sizes = sorted(set(chosen_sizes or settings.sizes))
                if not sizes:
                    raise InputError("sizes is missing; give it here or at the top level")
                family = find_family(settings.family or "")
                specs = _specs_of_family(family, settings)
            is_random_case = specs[0].seeded or _has_random_vector(settings)
            if not is_random_case:
                _refuse_instances(table, family)

        instances = settings.instances if is_random_case else 1
        varied_names = [name for name, values in settings.axes.items() if len(values) > 1]
        for spec in specs:
            varying = {name: spec.parameters[name] for name in varied_names}
            spec = spec.model_copy(update={"solution": settings.solution, "rhs": settings.rhs, "instances": instances})
            yield CaseOutline(table.number, at, settings, label, varying, family, spec, sizes, sizes_at)


def _has_random_vector(settings: TableConfig) -> bool:
    starts = [settings.start_of(method) for method in settings.methods]
    return any(is_random(vector) for vector in [*starts, settings.solution, settings.rhs])


def _refuse_instances(table: TableEntry, family: Family | None) -> None:
    """Refuse `instances` for a case in which nothing is random, unless the key may serve another case or table."""
    if table.written.instances > 1 and not table.written.cases:
        subject = "a problem from files" if family is None else family.label
        raise InputError(f"instances need a random problem, start or solution, and {subject} takes no seed")


def _spec_of_files(settings: TableConfig, places: Places) -> ProblemSpec:
    paths = {role: str(places.path(name)) for role, name in settings.files.items()}
    for role, name in settings.files.items():
        before_colon, _, _ = name.partition(":")
        if before_colon == STANDARD_INPUT or is_stream(split_source(paths[role]).file):
            raise InputError(f"{name} is a stream, and a study reads its files more than once; save it first")

    vector_file = settings.files.get("b") or settings.files.get("q")
    sets_right_side = settings.solution is not None or settings.rhs is not None
    if vector_file and sets_right_side:
        _LOG.warning("The vector in %s is not used, since the table sets the right-hand side itself.", vector_file)
    return ProblemSpec(files=settings.files, paths=paths, seeded=False)


def _specs_of_family(family: Family, settings: TableConfig) -> list[ProblemSpec]:
    """Describe a problem for each combination of the family's parameters."""
    axes = settings.axes
    _, *parameter_names = family.signature.parameters  # the first is the size
    try:
        family.signature.bind(1, **dict.fromkeys(axes))
    except TypeError as error:
        advice = "it has no parameters"
        if parameter_names:
            advice = f"its parameters are {', '.join(parameter_names)}"
        raise InputError(f"{family.label}: {error}; {advice}") from None

    seeds = axes.get("seed", [])
    if settings.instances > 1 and not all(isinstance(seed, int) for seed in seeds):
        raise InputError("seed must be a whole number")
    choices = combinations(axes)
    if len(choices) > _MOST_CASES:
        raise InputError(f"the parameters make {len(choices):,} cases, and the limit is {_MOST_CASES:,}")

    is_seeded = "seed" in parameter_names
    defaults = stated_defaults(family, given=axes)
    if is_seeded and settings.instances > 1 and "seed" not in axes:
        defaults["seed"] = 0  # the instances have the seeds 0, 1, 2, …, whatever the family's default is
    specs = []
    for parameters in choices:
        specs.append(ProblemSpec(family=family.name, parameters=parameters, defaults=defaults, seeded=is_seeded))
    return specs
