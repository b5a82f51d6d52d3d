"""From a config and the command line's choices to the cells to run."""

import inspect
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from math import isqrt
from pathlib import Path

from gavebench.config.building import build_problem, digest_of, memory_to_solve
from gavebench.config.plugins import plugin_digest
from gavebench.config.published import PublishedRow, load_published
from gavebench.config.schema import Config, ConfigFile, MethodConfig, TableConfig
from gavebench.config.yaml_tree import Location
from gavebench.errors import InputError, suggest
from gavebench.linalg import Factorizer
from gavebench.problems import find_family
from gavebench.problems.files.sources import is_stream, split_source
from gavebench.resources import require_memory
from gavebench.solver import find_method
from gavebench.store.cells import Cell, MethodSpec, Omega, ProblemSpec

_MOST_CELLS = 10_000
_TRIAL_SIZE = 100  # a family is built once, at no more than this size, to check its parameters


@dataclass(frozen=True)
class Plan:
    config: Config
    captions: dict[int, str]
    cells: list[Cell]
    notes: list[str]


def make_plan(
    source: ConfigFile, tables: Sequence[int] = (), sizes: Sequence[int] = (), methods: Sequence[str] = ()
) -> Plan:
    """`tables` and `methods` choose among the config's; `sizes` replaces its sizes."""
    config = source.config
    with _blaming(source, ("backend",)):
        Factorizer(config.backend)
    numbers = [table.number or index + 1 for index, table in enumerate(config.tables)]
    for number in set(tables).difference(numbers):
        raise InputError(f"--tables: {source.path} has no table {number}; it has {', '.join(map(str, numbers))}")
    rows, notes = load_published(source), []
    if config.published and config.published.tol != config.stopping.tol:
        rows, notes = ([], [f"The published values are for tol = {config.published.tol:g}, so they are not replayed."])

    captions: dict[int, str] = {}
    cells: list[Cell] = []
    known_methods: set[str] = set()
    for index, (number, table) in enumerate(zip(numbers, config.tables, strict=True)):
        if number in numbers[:index]:
            raise source.error(("tables", index), f"there is already a table {number}")
        entries = _methods(source, index)
        known_methods |= {name.lower() for method, _ in entries for name in (method.name, method.label)}
        if tables and number not in tables:
            continue
        problems = _problems(source, index, sizes)
        captions[number] = table.caption or f"Numerical results for {_subject(problems[0])}"
        cells += [
            Cell(
                table=number,
                problem=problem,
                method=method,
                omega=omega,
                stopping=config.stopping,
                backend=config.backend,
                threads=config.timing.threads,
                published=next((row.values for row in rows if _prints(row, number, problem, method)), None),
            )
            for problem in problems
            for method, omega in entries
            if not methods or {method.name, method.label.lower()} & {name.lower() for name in methods}
        ]
        if len(cells) > _MOST_CELLS:
            raise source.error(("tables",), f"the study has more than {_MOST_CELLS:,} cells")
    for name in methods:
        if name.lower() not in known_methods or not cells:
            raise InputError(f"--methods: no chosen table has {name!r}; {suggest(name, sorted(known_methods))}")
    return Plan(config, captions, cells, notes)


@contextmanager
def _blaming(source: ConfigFile, at: Location) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise source.error(at, error) from None


def _methods(source: ConfigFile, index: int) -> list[tuple[MethodSpec, Omega | None]]:
    config, table = source.config, source.config.tables[index]
    at: Location = ("tables", index, "methods") if table.methods else ("methods",)
    entries: list[tuple[MethodSpec, Omega | None]] = []
    for position, method in enumerate(table.methods or config.methods):
        with _blaming(source, (*at, position)):
            spec, takes_omega = _method(method)
            if method.omega is not None and not takes_omega:
                raise InputError(f"{spec.label} has no omega")
            if any(spec.label == other.label for other, _ in entries):
                raise InputError(f"{spec.label!r} is listed twice; give one of them another label")
        omega = next(choice for choice in (method.omega, table.omega, config.omega) if choice is not None)
        entries.append((spec, omega if takes_omega else None))
    return entries


def _method(method: MethodConfig) -> tuple[MethodSpec, bool]:
    if method.name.lower() == "auto":
        return MethodSpec(name="auto", label=method.label or "auto"), False
    entry = find_method(method.name)
    spec = MethodSpec(name=entry.name, label=method.label or entry.label, digest=plugin_digest(entry.make))
    return spec, entry.takes_omega


def _problems(source: ConfigFile, index: int, sizes: Sequence[int]) -> list[ProblemSpec]:
    table = source.config.tables[index]
    if table.files:
        with _blaming(source, ("tables", index, "files")):
            files = {role: name.replace("\\", "/") for role, name in table.files.items()}
            spec = ProblemSpec(files=files, folder=str(source.path.parent.resolve()))
            for name in files.values():
                if is_stream(split_source(name)[0]) or is_stream(split_source(str(Path(spec.folder, name)))[0]):
                    raise InputError(f"{name} is a stream, and a study reads its files more than once; save it first")
            problem = build_problem(spec)
        return [spec.model_copy(update={"n": problem.n, "digest": digest_of(problem)})]

    chosen = sorted(set(sizes or table.sizes or source.config.sizes or ()))
    with _blaming(source, ("tables", index)):
        if not chosen:
            raise InputError("sizes is missing; give it here or at the top level")
        spec = _family(table)
        unknowns = find_family(spec.family or "").unknowns
        if unknowns is None:
            counts = [build_problem(spec.model_copy(update={"size": size})).n for size in chosen]
        else:
            counts = [unknowns(size) for size in chosen]
            if chosen[0] <= _TRIAL_SIZE or not spec.digest:
                build_problem(spec.model_copy(update={"size": min(chosen[0], _TRIAL_SIZE)}))
        if len(set(counts)) < len(counts):
            raise InputError("two of the sizes give the same n")
    try:
        _require_room(chosen[-1], counts[-1])
    except InputError as error:
        at: Location = ("tables", index, "sizes") if table.sizes else ("sizes",)
        raise (InputError(f"--sizes: {error}") if sizes else source.error(at, error)) from None
    return [spec.model_copy(update={"size": size, "n": n}) for size, n in zip(chosen, counts, strict=True)]


def _family(table: TableConfig) -> ProblemSpec:
    name = (table.problem or f"example{table.example}").lower()
    parameters = table.parameters | ({} if table.mu is None else {"mu": table.mu})
    family = find_family(name)
    try:
        inspect.signature(family.build).bind(1, **parameters)
    except TypeError as error:
        raise InputError(f"{family.label}: {error}") from None
    return ProblemSpec(family=name, parameters=parameters, digest=plugin_digest(family.build))


def _require_room(size: int, n: int) -> None:
    advice = f". A size is m, where n = m²: for n = {size:,}, give {isqrt(size)}" if n == size**2 else ""
    require_memory(memory_to_solve(min(n, 10**30)), f"size {size} (n = {n:,})", advice)


def _subject(problem: ProblemSpec) -> str:
    if problem.family is None:
        return next(problem.files[role] for role in "MA" if role in problem.files)
    settings = [
        f"{'μ' if name == 'mu' else name} = {value if isinstance(value, str) else str(value).replace('-', '−')}"
        for name, value in problem.parameters.items()
    ]
    return find_family(problem.family).label + (" with " + ", ".join(settings) if settings else "")


def _prints(row: PublishedRow, table: int, problem: ProblemSpec, method: MethodSpec) -> bool:
    """Whether a printed row is about this cell. One that names its problem is matched by that, not by number."""
    if row.n != problem.n or row.method.lower() != method.name:
        return False
    if row.example is None:
        return row.table == table
    return (problem.family, problem.parameters) == (f"example{row.example}", {"mu": row.mu})
