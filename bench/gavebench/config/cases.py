"""A table's problems: one case for each combination of its parameters, at each size."""

import inspect
from collections.abc import Sequence
from dataclasses import dataclass
from math import isqrt
from pathlib import Path

from gavebench.config.building import build_problem, digest_of, memory_to_solve
from gavebench.config.loading import ConfigFile
from gavebench.config.plugins import plugin_digest
from gavebench.config.schema import stored_values
from gavebench.config.yaml_tree import Location
from gavebench.errors import InputError
from gavebench.grids import combinations
from gavebench.problems import Gave, find_family
from gavebench.problems.files.sources import is_stream, split_source
from gavebench.resources import require_memory
from gavebench.store.cells import Parameters, ProblemSpec, Value, listed
from gavebench.store.notation import settings_text

_TRIAL_SIZE = 100  # a built-in family is built at no more than this size, to check what is asked of it
_MOST_CASES = 1000


@dataclass(frozen=True)
class Case:
    varying: Parameters
    sizes: list[ProblemSpec]
    trial: Gave


def cases_of(source: ConfigFile, index: int, sizes: Sequence[int]) -> tuple[str, list[Case]]:
    """What the table is about, in words, and its cases."""
    config, table = source.config, source.config.tables[index]
    if table.files:
        with source.blaming(("tables", index, "files")):
            case = _from_files(table.files, source.path.parent.resolve())
        return next(case.sizes[0].files[role] for role in "MA" if role in table.files), [case]

    chosen = sorted(set(sizes or table.sizes or config.sizes or ()))
    with source.blaming(("tables", index)):
        if not chosen:
            raise InputError("sizes is missing; give it here or at the top level")
        name = (table.problem or f"example{table.example}").lower()
        given = table.parameters | ({} if table.mu is None else {"mu": table.mu})
        axes = {key: [_plain(value) for value in listed(stored_values(values))] for key, values in given.items()}
        instances = _check_parameters(name, axes, table.instances, config.instances)
        if len(choices := combinations(axes)) > _MOST_CASES:
            raise InputError(f"the parameters make {len(choices):,} cases, and the limit is {_MOST_CASES:,}")
    cases = []
    for parameters in choices:
        spec = ProblemSpec(
            family=name, parameters=parameters, digest=plugin_digest(find_family(name).build), instances=instances
        )
        varying = {key: value for key, value in parameters.items() if len(axes[key]) > 1}
        cases.append(Case(varying, *_at_sizes(source, index, spec, chosen, from_command_line=bool(sizes))))
    fixed = settings_text({key: values[0] for key, values in axes.items() if len(values) == 1})
    return find_family(name).label + f" with {fixed}" * bool(fixed), cases


def _plain(value: Value) -> Value:
    """−4 and −4.0 are one problem."""
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**53 else value


def _from_files(files: dict[str, str], folder: Path) -> Case:
    spec = ProblemSpec(files={role: name.replace("\\", "/") for role, name in files.items()}, folder=str(folder))
    for name in spec.files.values():
        if name.partition(":")[0] == "-" or is_stream(split_source(str(folder / name))[0]):
            raise InputError(f"{name} is a stream, and a study reads its files more than once; save it first")
    problem = build_problem(spec)
    return Case({}, [spec.model_copy(update={"n": problem.n, "digest": digest_of(problem)})], problem)


def _check_parameters(name: str, given: dict[str, list[Value]], own: int | None, inherited: int) -> int:
    """Returns the number of instances. The study's count is for its random problems alone."""
    family = find_family(name)
    signature = inspect.signature(family.build)
    names = list(signature.parameters)[1:]
    try:
        signature.bind(1, **given)
    except TypeError as error:
        known = f"its parameters are {', '.join(names)}" if names else "it has no parameters"
        raise InputError(f"{family.label}: {error}; {known}") from None
    if "seed" not in names and (own or 1) > 1:
        raise InputError(f"instances need a random problem, and {family.label} takes no seed")
    if not all(isinstance(seed, int) for seed in given.get("seed", ()) if (own or inherited) > 1):
        raise InputError("seed must be a whole number")
    return (own or inherited) if "seed" in names else 1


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
