"""A table's problems: one case for each combination of its parameters, at each size."""

import inspect
import logging
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import isqrt
from pathlib import Path

from gavebench.config.building import build_problem, memory_to_solve, with_file_digest
from gavebench.config.loading import ConfigFile
from gavebench.config.values import stored_values, stored_vector
from gavebench.config.yaml_tree import Location
from gavebench.errors import InputError, is_built_in
from gavebench.files.sources import is_stream, split_source
from gavebench.parameters.grids import combinations
from gavebench.problems import Gave, find_family
from gavebench.store.cells import Parameters, ProblemSpec, Value, is_random, listed
from gavebench.store.notation import settings_text
from gavebench.system.resources import require_memory
from gavebench.usercode.fingerprint import Fingerprint

_TRIAL_SIZE = 100  # a built-in family is built at no more than this size, to check what is asked of it
_CHEAP_TO_BUILD = 50e6  # bytes. A method's own check sees every size up to this
_MOST_CASES = 1000
_LOG = logging.getLogger(__name__)


@dataclass(frozen=True)
class Case:
    varying: Parameters
    sizes: list[ProblemSpec]
    trial: Gave

    @cached_property
    def trials(self) -> list[Gave]:
        """The trial, and the other sizes that are cheap to build."""
        cheap = [spec for spec in self.sizes if spec.n != self.trial.n and memory_to_solve(spec) <= _CHEAP_TO_BUILD]
        return [self.trial, *(build_problem(spec.instance(0)) for spec in cheap)]


def cases_of(source: ConfigFile, index: int, sizes: Sequence[int], has_random_start: bool) -> tuple[str, list[Case]]:
    """What the table is about, in words, and its cases."""
    config, table = source.config, source.config.tables[index]
    common = ProblemSpec(solution=stored_vector(table.solution), rhs=stored_vector(table.rhs), seeded=False)
    has_random_vector = has_random_start or is_random(common.solution) or is_random(common.rhs)
    if table.files:
        with source.blaming(("tables", index)):
            instances = _instances(table.instances, config.instances, has_random_vector, "a problem from files")
        with source.blaming(("tables", index, "files")):
            case = _from_files(common.model_copy(update={"instances": instances}), table.files, source.path.parent)
        return next(case.sizes[0].files[role] for role in "MA" if role in table.files), [case]

    chosen = sorted(set(sizes or table.sizes or config.sizes or ()))
    with source.blaming(("tables", index)):
        if not chosen:
            raise InputError("sizes is missing; give it here or at the top level")
        name = (table.problem or f"example{table.example}").lower()
        family = find_family(name)
        given = table.parameters | ({} if table.mu is None else {"mu": table.mu})
        axes = {key: _plain_values(values) for key, values in given.items()}
        is_seeded = "seed" in _parameter_names(name, axes)
        instances = _instances(table.instances, config.instances, is_seeded or has_random_vector, family.label)
        if instances > 1 and not all(isinstance(seed, int) for seed in axes.get("seed", ())):
            raise InputError("seed must be a whole number")
        if len(choices := combinations(axes)) > _MOST_CASES:
            raise InputError(f"the parameters make {len(choices):,} cases, and the limit is {_MOST_CASES:,}")
    digest = "" if is_built_in(family.build) else Fingerprint(family.build).digest
    common = common.model_copy(update={"family": name, "digest": digest, "instances": instances, "seeded": is_seeded})
    cases = []
    for parameters in choices:
        varying = {key: value for key, value in parameters.items() if len(axes[key]) > 1}
        spec = common.model_copy(update={"parameters": parameters})
        cases.append(Case(varying, *_at_sizes(source, index, spec, chosen, from_command_line=bool(sizes))))
    fixed = settings_text({key: values[0] for key, values in axes.items() if len(values) == 1})
    return (f"{family.label} with {fixed}" if fixed else family.label), cases


def _plain_values(given: object) -> list[Value]:
    return [_plain(value) for value in listed(stored_values(given))]


def _plain(value: Value) -> Value:
    """−4 and −4.0 are one problem."""
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**53 else value


def _from_files(common: ProblemSpec, files: dict[str, str], folder: Path) -> Case:
    files = {role: name.replace("\\", "/") for role, name in files.items()}
    for name in files.values():
        if name.partition(":")[0] == "-" or is_stream(split_source(str(folder / name))[0]):
            raise InputError(f"{name} is a stream, and a study reads its files more than once; save it first")
    if (common.solution is not None or common.rhs is not None) and (vector := files.get("b") or files.get("q")):
        _LOG.warning("The vector in %s is not used, since the table sets the right-hand side itself.", vector)
    spec = with_file_digest(common.model_copy(update={"files": files, "folder": str(folder.resolve())}))
    return Case({}, [spec], build_problem(spec.instance(0)))


def _parameter_names(name: str, given: dict[str, list[Value]]) -> list[str]:
    """The family's. Raises `InputError` unless it takes those given."""
    family = find_family(name)
    signature = inspect.signature(family.build)
    names = list(signature.parameters)[1:]
    try:
        signature.bind(1, **given)
    except TypeError as error:
        known = f"its parameters are {', '.join(names)}" if names else "it has no parameters"
        raise InputError(f"{family.label}: {error}; {known}") from None
    return names


def _instances(own: int | None, inherited: int, is_anything_random: bool, subject: str) -> int:
    """The study's count is for the tables with something random in them."""
    if is_anything_random:
        return own or inherited
    if (own or 1) > 1:
        raise InputError(f"instances need a random problem, start or solution, and {subject} takes no seed")
    return 1


def _at_sizes(
    source: ConfigFile, index: int, spec: ProblemSpec, sizes: list[int], from_command_line: bool
) -> tuple[list[ProblemSpec], Gave]:
    def build(size: int) -> Gave:
        with source.blaming(("tables", index)):
            return build_problem(spec.instance(0).model_copy(update={"size": size}))

    family = find_family(spec.family or "")
    counts = [family.unknowns(size) if family.unknowns else build(size).n for size in sizes]
    specs = [spec.model_copy(update={"size": size, "n": n}) for size, n in zip(sizes, counts, strict=True)]
    if len(set(counts)) < len(counts):
        raise source.error(("tables", index), "two of the sizes give the same n")
    trial = None if spec.digest else build(min(sizes[0], _TRIAL_SIZE))
    size, n = sizes[-1], counts[-1]
    try:
        advice = f". A size is m, where n = m²: for n = {size:,}, give {isqrt(size)}" if n == size**2 else ""
        require_memory(memory_to_solve(specs[-1]), f"size {size} (n = {n:,})", advice)
    except InputError as error:
        at: Location = ("tables", index, "sizes") if source.config.tables[index].sizes else ("sizes",)
        raise (InputError(f"--sizes: {error}") if from_command_line else source.error(at, error)) from None
    return specs, trial or build(sizes[0])
