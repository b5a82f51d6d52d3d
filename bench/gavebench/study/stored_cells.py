"""The work of `verify`: find the cells that can be solved here, solve them, and time them if that is asked."""

from contextlib import closing
from pathlib import Path

from gavebench.config.schema import Selection
from gavebench.errors import InputError, blaming
from gavebench.files import read_matrix
from gavebench.files.sources import split_source
from gavebench.linalg.accelerators import has
from gavebench.planning.building import digest_of_numbers
from gavebench.planning.plan import Plan
from gavebench.results import Results, Row
from gavebench.results.published import Agreement, doubted_printed
from gavebench.results.run_again import check_run_again, doubted_optima, in_view_of_rounding
from gavebench.results.verification import Check, Obstacle, check_stored, reported_outcomes, unless_on_another_path
from gavebench.store import Cell, Journal, Run
from gavebench.store.records import Conditions, Measured, Optimum, QuantityValues, Record, Records
from gavebench.study.inputs import Origin
from gavebench.study.progress import Display, Progress
from gavebench.study.runner import Options, describe_launch, describe_plan, judge_printed, time_run, workers_for
from gavebench.study.same_problems import require_same_problems
from gavebench.study.solving_again import measure_rounding, solve_again, solve_and_compare
from gavebench.study.storing import Storage
from gavebench.study.timing import TimingStage
from gavebench.study.unpacking import Unpacked
from gavebench.usercode.plugins import REGISTRIES, plugin_of
from gavebench.usercode.shipping import gather, names_in


def chosen_rows(results: Results, chosen: Selection, must_exist: bool = True) -> list[Row]:
    """With `must_exist`, a table, size or method that the run lacks is bad input."""
    rows = results.rows
    for key, names_of in (
        ("methods", lambda cell: (cell.method.name, cell.method.label)),
        ("tables", lambda cell: (cell.table,)),
        ("sizes", lambda cell: (cell.problem.size or cell.problem.n,)),
    ):
        if must_exist:
            with blaming(f"--{key}"):
                chosen.require_known(key, (name for row in rows for name in names_of(row.cell)))
        rows = [row for row in rows if chosen.takes(key, *names_of(row.cell))]
    return rows


def runnable_cells(rows: list[Row], inputs: Unpacked, run_code: bool) -> tuple[dict[str, Cell], dict[str, Obstacle]]:
    """By key: the cells whose files are present, and why each other one cannot be solved here."""
    cells, obstacles = {}, {}
    for cell in {row.cell.key: row.cell for row in rows if reported_outcomes(row)}.values():
        if not _has_code(cell):
            obstacles[cell.key] = Obstacle.NEEDS_CODE if inputs.plugins and not run_code else Obstacle.CODE_NOT_KEPT
        elif (with_files := _with_files(cell, inputs)) is None:
            obstacles[cell.key] = Obstacle.FILES_NOT_KEPT
        else:
            cells[cell.key] = with_files
    return cells, obstacles


def _with_files(cell: Cell, inputs: Unpacked) -> Cell | None:
    if (cell.problem.files or cell.matrix_digests) and not inputs.present:
        return None  # as in formats 1 to 3, whose names lead to the author's own folders
    paths = {role: str(inputs.path(name)) for role, name in cell.problem.files.items()}
    matrix_paths = {name: str(inputs.path(str(cell.parameters[name]))) for name in cell.matrix_digests}
    if not all(Path(split_source(path)[0]).is_file() for path in [*paths.values(), *matrix_paths.values()]):
        return None
    try:
        matrices = {name: read_matrix(path) for name, path in matrix_paths.items()}
    except InputError:  # the run has read it, so it has changed
        return None
    if {name: digest_of_numbers([matrix]) for name, matrix in matrices.items()} != cell.matrix_digests:
        return None
    return cell.model_copy(update={"problem": cell.problem.model_copy(update={"paths": paths}), "matrices": matrices})


def _has_code(cell: Cell) -> bool:
    """What was built in must be so still, and what was the author's must come from a plugin."""
    digests = cell.method.digest, cell.problem.digest, cell.test_digest
    for (position, name), digest in zip(names_in(cell), digests, strict=False):
        entry = REGISTRIES[position].get(name)
        if name and (entry is None or not (plugin_of(entry) or (entry.is_built_in and not digest))):
            return False
    return True


def check_cells_here(
    stored: Results,
    rows: list[Row],
    cells: dict[str, Cell],
    obstacles: dict[str, Obstacle],
    origin: Origin,
    options: Options,
    display: Display,
) -> list[Check]:
    """A verdict on each cell of the rows, in their order. `cells` and `obstacles` are from `runnable_cells`."""
    checks = check_stored(stored, [row for row in rows if row.cell.key not in cells], Records(), obstacles, has)
    if cells:
        runnable = [row for row in rows if row.cell.key in cells]
        code = gather(cells.values(), origin.plugins, origin.places)
        with closing(workers_for(list(cells.values()), code, options)) as workers:
            checks += solve_and_compare(stored, runnable, cells, workers, display)
    position = {row: number for number, row in enumerate(rows)}
    return sorted(checks, key=lambda check: position[check.row])


def check_against_original(
    original: Results, new: Results, plan: Plan, chosen: Selection, options: Options, display: Display
) -> list[Check]:
    """A verdict on each cell of a run whose study was done again. Only the cells that differ are solved once more."""
    rows = chosen_rows(original, chosen, must_exist=False)
    checks = {check.row.cell.key: check for check in check_run_again(rows, new)}
    differing = {key for key, check in checks.items() if check.verdict is Agreement.DIFFERS}
    cells = {cell.key: cell for cell in new.info.cells if cell.key in differing}
    if not cells:
        return list(checks.values())

    rows = [row for row in rows if row.cell.key in cells]
    trials = Records(record for record in new.run.records.in_order if isinstance(record, QuantityValues))
    code = gather(cells.values(), plan.plugins, plan.places)
    with closing(workers_for(list(cells.values()), code, options)) as workers:
        solved_again = solve_and_compare(original, rows, cells, workers, display)
        measure_rounding(lambda: doubted_optima(rows, new, trials), trials, trials.add, workers, display)
    for own in solved_again:
        key = own.row.cell.key
        check = in_view_of_rounding(checks[key], own, rows, new, trials)
        checks[key] = unless_on_another_path(check, original.info, has)
    return list(checks.values())


def solve_published(plan: Plan, options: Options, display: Display) -> Run:
    """A run of the cells that have published values, each fixed at the first of those."""
    cells, records = [], Records()
    for cell in (cell for cell in plan.cells if cell.published):
        first = records.published_parameters(cell, cell.published[0])
        is_whole = all(records.published_parameters(cell, each) is not None for each in cell.published)
        cells.append(cell.model_copy(update={"parameters": cell.parameters | first}) if first and is_whole else cell)
    info = describe_plan(plan, options).model_copy(update={"cells": cells})
    solves = [(cell, each) for cell in cells for each in records.shown_parameters(cell)]
    if not solves:
        return Run(info, records)
    with closing(workers_for(cells, gather(cells, plan.plugins, plan.places), options)) as workers:
        require_same_problems(cells, workers)
        run = Run(info, solve_again(solves, records, workers, display))
        measure_rounding(lambda: doubted_printed(Results(run)), run.records, run.records.add, workers, display)
    return run


def without_timings(run: Run, cells: dict[str, Cell]) -> Run:
    """These cells with their parameters. A sweep was not seen here, so it counts as unconfirmed."""
    kept: list[Record] = []
    for record in (record for record in run.records.in_order if record.cell in cells):
        if isinstance(record, Optimum):
            kept.append(record.model_copy(update={"ruled_out": False, "search": "guided", "max_iter_factor": 0}))
        elif isinstance(record, QuantityValues | Measured | Conditions):
            kept.append(record)
    for key in cells:
        optimum = run.records.optima.get(key)
        if optimum is not None and optimum.parameters is None:  # the failed points are all that this sweep shows
            kept += run.records.points[key].values()
    notes = ["The parameters are taken from another run or from published values, and were not swept here."]
    tables = {cell.table: run.info.tables[cell.table] for cell in cells.values()}
    changes: dict[str, object] = {"cells": list(cells.values()), "tables": tables, "shelved": [], "notes": notes}
    changes |= {"inputs": None, "not_asked": [], "original": None, "is_from_verify": True}
    return Run(run.info.model_copy(update=changes), Records(kept))


def time_cells(run: Run, origin: Origin, folder: Path, repeats: int | None, options: Options, display: Display) -> Run:
    """On this machine, as a new run in `folder`."""
    timing = run.info.config.timing.model_copy(update={"repeats": repeats} if repeats else {})
    cells = [cell.model_copy(update={"repeats": timing.least_repeats}) for cell in run.info.cells]
    changes = {"cells": cells, "config": run.info.config.model_copy(update={"timing": timing})}
    info = run.info.model_copy(update=changes | describe_launch(cells, options))
    run = Run(info, run.records)
    storage = Storage(run, origin, folder, display)
    run = storage.begin(run, before=None)
    progress = Progress(display)
    journal = Journal(folder, run.records)
    code = gather(cells, origin.plugins, origin.places)
    time_run(TimingStage(run, cells, journal, progress), code, cells[0].threads, progress)
    judge_printed(run, journal.add, code, options, display)
    return storage.end(run)
