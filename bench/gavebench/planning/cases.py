"""A table's problems: one case for each entry of `cases` and each combination of its parameters, at each size."""

import logging
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import isqrt

import scipy.sparse as sp

from gavebench.config.loading import ConfigFile
from gavebench.config.schema import TableConfig
from gavebench.config.values import Parameters, is_random
from gavebench.config.yaml_tree import Location
from gavebench.errors import InputError, blaming
from gavebench.files.sources import is_stream, split_source
from gavebench.parameters.grids import combinations
from gavebench.parameters.words import may_name_a_file, setting_in_words
from gavebench.planning.building import build_problem, digest_of, memory_to_solve, with_file_digest
from gavebench.planning.fingerprints import fingerprint_of
from gavebench.problems import Gave, find_family
from gavebench.problems.families import Family
from gavebench.store import ProblemSpec
from gavebench.system.resources import require_memory
from gavebench.usercode.identity import value_digest
from gavebench.usercode.places import Places
from gavebench.usercode.source_text import stated_defaults

_TRIAL_SIZE = 100  # a built-in family is built at no more than this size, to check what is asked of it
_CHEAP_TO_BUILD = 50e6  # bytes. A method's own check sees every size up to this
_MOST_CASES, _SILENT_SECONDS = 1000, 20
_LOG = logging.getLogger(__name__)


@dataclass(frozen=True)
class Case:
    """Nothing is built until `problems` or `trials` is asked for."""

    source: ConfigFile
    at: Location
    table: TableConfig
    """With this case's own settings."""
    label: str
    varying: Parameters
    spec: ProblemSpec
    sizes: list[int]
    """Empty for a problem from files."""
    sizes_at: Location | None
    """None if they come from a flag."""

    @cached_property
    def problems(self) -> list[ProblemSpec]:
        if self.spec.family is None:
            with self.source.blaming((*self.at, "files")):
                return [with_file_digest(self.spec)]
        family = find_family(self.spec.family)
        specs = [self.spec.model_copy(update={"size": size}) for size in self.sizes]
        if family.unknowns:
            specs = [spec.model_copy(update={"n": family.unknowns(spec.size or 0)}) for spec in specs]
            if family.is_built_in:
                self._build(self.spec.model_copy(update={"size": min(self.sizes[0], _TRIAL_SIZE)}).instance(0))
            self._require_memory(specs[-1])
        if not family.is_built_in or not family.unknowns:
            specs = list(map(self._observed, specs))
            self._require_memory(specs[-1])
        if len({spec.n for spec in specs}) < len(specs):
            raise self.source.error(self.at, "two of the sizes give the same n")
        return specs

    @cached_property
    def trials(self) -> list[Gave]:
        """For the checks before any work: a small problem, and the study's other sizes that are cheap to build."""
        first = self.problems[0]
        if not first.digest and (first.size or 0) > _TRIAL_SIZE:
            first = first.model_copy(update={"size": _TRIAL_SIZE, "n": 0})
        cheap = [spec for spec in self.problems if spec.n != first.n and memory_to_solve(spec) <= _CHEAP_TO_BUILD]
        return [self._build(spec.instance(0)) for spec in [first, *cheap]]

    def _build(self, spec: ProblemSpec) -> Gave:
        with self.source.blaming(self.at):
            return build_problem(spec)

    def _observed(self, spec: ProblemSpec) -> ProblemSpec:
        """A user's problem is known by its data, whatever code and files made that."""
        digests = []
        facts: dict[str, object] = {}
        last_notice = time.monotonic()
        is_users = not find_family(spec.family or "").is_built_in
        for instance in range(spec.instances if spec.seeded else 1):
            problem = self._build(spec.instance(instance))
            digests.append((digest_of(problem), sp.issparse(problem.own_matrix)))  # the form decides the time
            if instance == 0:
                facts = {"n": problem.n, "fingerprint": fingerprint_of(problem) if is_users else {}}
            if time.monotonic() - last_notice > _SILENT_SECONDS:
                _LOG.warning("Building %s at size %s: instance %d.", spec.family, spec.size, instance + 1)
                last_notice = time.monotonic()
        return spec.model_copy(update=facts | {"digest": value_digest(digests) if is_users else ""})

    def _require_memory(self, spec: ProblemSpec) -> None:
        size, n = spec.size or 0, spec.n
        advice = f". A size is m, where n = m²: for n = {size:,}, give {isqrt(size)}" if n == size**2 else ""
        with self.source.blaming(self.sizes_at) if self.sizes_at else blaming("--sizes"):
            require_memory(memory_to_solve(spec), f"size {size} (n = {n:,})", advice)


def cases_of(source: ConfigFile, number: int, sizes: Sequence[int], places: Places) -> Iterator[Case]:
    index, whole = source.config.numbers.index(number), source.config.table(number)
    own_keys = source.config.tables[index].model_fields_set
    sizes_at = None if sizes else ("tables", index, "sizes") if "sizes" in own_keys else ("sizes",)
    for position, (label, table) in enumerate(whole.by_case.items()):
        at: Location = ("tables", index, "cases", position) if whole.cases else ("tables", index)
        chosen = [] if table.files else sorted(set(sizes or table.sizes))
        with source.blaming(at):
            if not table.files and not chosen:
                raise InputError("sizes is missing; give it here or at the top level")
            specs = _of_files(table, places) if table.files else _of_family(table)
            is_random_case = specs[0].seeded or _has_random_vector(table)
            if table.instances > 1 and "instances" in own_keys and not is_random_case and not whole.cases:
                subject = find_family(table.family).label if table.family else "a problem from files"
                raise InputError(f"instances need a random problem, start or solution, and {subject} takes no seed")
        varied = [name for name, values in table.axes.items() if len(values) > 1]
        for spec in specs:
            varying = {name: spec.parameters[name] for name in varied}
            vectors = {"solution": table.solution, "rhs": table.rhs}
            spec = spec.model_copy(update=vectors | {"instances": table.instances if is_random_case else 1})
            yield Case(source, at, table, label, varying, spec, chosen, sizes_at)


def subject_of(cases: list[Case]) -> str:
    """What a table is about, in words and symbols. It has no name of a file or of a variable."""
    specs = [case.spec for case in cases]
    if any(spec.family is None for spec in specs):
        matrices = {spec.files.get("M") or spec.files.get("A") for spec in specs}
        if len(matrices) > 1:
            return f"{len(specs)} problems"
        kind = "LCP" if "M" in specs[0].files else "equation"
        return f"the given {kind} with n = {cases[0].problems[0].n}"
    family = find_family(specs[0].family or "")
    shared = []
    for name, value in specs[0].parameters.items():
        if not may_name_a_file(value) and all(spec.parameters.get(name) == value for spec in specs):
            shared.append(setting_in_words(name, value, is_built_in=family.is_built_in))
    label = family.label.replace("_", " ") if family.label.lower() == family.name else family.label
    return f"{label} with {', '.join(shared)}" if shared else label


def _has_random_vector(table: TableConfig) -> bool:
    starts = map(table.start_of, table.methods)
    return any(map(is_random, [*starts, table.solution, table.rhs]))


def _of_files(table: TableConfig, places: Places) -> list[ProblemSpec]:
    paths = {role: str(places.path(name)) for role, name in table.files.items()}
    for role, name in table.files.items():
        if name.partition(":")[0] == "-" or is_stream(split_source(paths[role])[0]):
            raise InputError(f"{name} is a stream, and a study reads its files more than once; save it first")
    vector = table.files.get("b") or table.files.get("q")
    if vector and (table.solution is not None or table.rhs is not None):
        _LOG.warning("The vector in %s is not used, since the table sets the right-hand side itself.", vector)
    return [ProblemSpec(files=table.files, paths=paths, seeded=False)]


def _of_family(table: TableConfig) -> list[ProblemSpec]:
    family, axes = find_family(table.family or ""), table.axes
    is_seeded = "seed" in _parameter_names(family, list(axes))
    if table.instances > 1 and not all(isinstance(seed, int) for seed in axes.get("seed", ())):
        raise InputError("seed must be a whole number")
    if len(choices := combinations(axes)) > _MOST_CASES:
        raise InputError(f"the parameters make {len(choices):,} cases, and the limit is {_MOST_CASES:,}")
    defaults = stated_defaults(family, given=axes)
    if is_seeded and table.instances > 1 and "seed" not in axes:
        defaults["seed"] = 0
    return [ProblemSpec(family=family.name, parameters=each, defaults=defaults, seeded=is_seeded) for each in choices]


def _parameter_names(family: Family, given: list[str]) -> list[str]:
    """The family's. Raises `InputError` unless it takes those given."""
    names = list(family.signature.parameters)[1:]
    try:
        family.signature.bind(1, **dict.fromkeys(given))
    except TypeError as error:
        known = f"its parameters are {', '.join(names)}" if names else "it has no parameters"
        raise InputError(f"{family.label}: {error}; {known}") from None
    return names
