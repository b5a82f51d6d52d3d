"""The work of `verify`: find the cells that can be solved here, solve them, and time them if that is asked."""

from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from gavebench.config.selection import Selection
from gavebench.errors import InputError, blaming
from gavebench.files import read_matrix
from gavebench.files.sources import split_source
from gavebench.linalg.accelerators import has
from gavebench.planning.building import digest_of_numbers
from gavebench.planning.plan import Plan
from gavebench.results import Results, Row
from gavebench.results.checks import Check, Obstacle
from gavebench.results.published import Agreement, doubted_printed
from gavebench.results.rounds import solves_of
from gavebench.results.run_again import check_run_again, doubted_optima, in_view_of_rounding
from gavebench.results.verification import check_stored, reported_outcomes, unless_on_another_path
from gavebench.store import Cell, Journal, Run
from gavebench.store.records import Conditions, Measured, Optimum, QuantityValues, Record, Records
from gavebench.study.follow_ups import judge_printed
from gavebench.study.inputs import Origin
from gavebench.study.launching import as_launched_here, describe_plan
from gavebench.study.options import Options
from gavebench.study.progress import Display, Progress
from gavebench.study.runner import time_run
from gavebench.study.same_problems import require_same_problems
from gavebench.study.solving_again import measure_rounding, only_quantities, solve_again, solve_and_compare
from gavebench.study.storing import Storage
from gavebench.study.timing import TimingStage
from gavebench.study.unpacking import Unpacked
from gavebench.study.worker_choice import workers_for
from gavebench.usercode.plugins import REGISTRIES, plugin_of
from gavebench.usercode.shipping import gather, names_in

_NOT_SWEPT = "The parameters are taken from another run or from published values, and were not swept here."


class Runnable(NamedTuple):
    """Which of a stored run's cells can be solved on this machine."""

    cells: dict[str, Cell]
    """Those that can, by their keys. They have the paths and the matrices that a worker needs."""
    obstacles: dict[str, Obstacle]
    """Why each of the others cannot, by its key."""


def chosen_rows(results: Results, chosen: Selection, must_exist: bool = True) -> list[Row]:
    """List the rows that the flags choose. With `must_exist`, refuse a table, size or method that the run lacks."""
    rows = results.rows
    for flag in ("methods", "tables", "sizes"):
        if must_exist:
            known_names = []
            for row in rows:
                known_names += _names_for(flag, row.cell)
            with blaming(f"--{flag}"):
                chosen.require_known(flag, known_names)
        rows = [row for row in rows if chosen.takes(flag, *_names_for(flag, row.cell))]
    return rows


def _names_for(flag: str, cell: Cell) -> list[object]:
    """List the values by which --methods, --tables or --sizes can choose a cell."""
    if flag == "methods":
        return [cell.method.name, cell.method.label]
    if flag == "tables":
        return [cell.table]
    return [cell.problem.size or cell.problem.n]


def runnable_cells(rows: list[Row], inputs: Unpacked, run_code: bool) -> Runnable:
    """Sort the cells that have a result into those that can be solved here and those that cannot."""
    reported_cells = {row.cell.key: row.cell for row in rows if reported_outcomes(row)}
    code_is_held_back = bool(inputs.plugins) and not run_code
    without_code = Obstacle.NEEDS_CODE if code_is_held_back else Obstacle.CODE_NOT_KEPT

    runnable = Runnable(cells={}, obstacles={})
    for key, cell in reported_cells.items():
        if not _has_code(cell):
            runnable.obstacles[key] = without_code
            continue
        with_files = _with_files(cell, inputs)
        if with_files is None:
            runnable.obstacles[key] = Obstacle.FILES_NOT_KEPT
        else:
            runnable.cells[key] = with_files
    return runnable


def _has_code(cell: Cell) -> bool:
    """Whether the cell's method, problem and stopping test are all registered here.

    What was built in must be so still, or come from a plugin. What was the author's must come from a plugin.
    """
    digests = (cell.method.digest, cell.problem.digest, cell.test_digest)
    # `names_in` lists these three first. The measures follow, and `verify` does not need them.
    for (registry, name), digest in zip(names_in(cell), digests, strict=False):
        if not name:  # a problem from files has no family
            continue
        entry = REGISTRIES[registry].get(name)
        if entry is None:
            return False
        is_still_built_in = entry.is_built_in and not digest
        if not is_still_built_in and not plugin_of(entry):
            return False
    return True


def _with_files(cell: Cell, inputs: Unpacked) -> Cell | None:
    """Give a cell the paths of its problem and its parameters' matrices. Return None if a file is lacking."""
    names_files = cell.problem.files or cell.matrix_digests
    if names_files and not inputs.present:
        return None  # as in formats 1 to 3, whose names lead to the author's own folders
    problem_paths = {role: str(inputs.path(name)) for role, name in cell.problem.files.items()}
    matrix_paths = {}
    for parameter in cell.matrix_digests:
        file_name = str(cell.parameters[parameter])
        matrix_paths[parameter] = str(inputs.path(file_name))
    for path in [*problem_paths.values(), *matrix_paths.values()]:
        file = split_source(path).file
        if not Path(file).is_file():
            return None

    try:
        matrices = {parameter: read_matrix(path) for parameter, path in matrix_paths.items()}
    except InputError:  # the run has read it, so it has changed
        return None
    digests = {parameter: digest_of_numbers([matrix]) for parameter, matrix in matrices.items()}
    if digests != cell.matrix_digests:
        return None
    problem = cell.problem.model_copy(update={"paths": problem_paths})
    return cell.model_copy(update={"problem": problem, "matrices": matrices})


def check_cells_here(
    stored: Results, rows: list[Row], runnable: Runnable, origin: Origin, options: Options, display: Display
) -> list[Check]:
    """Solve the runnable cells, and give a verdict on each cell of the rows, in their order."""
    other_rows = [row for row in rows if row.cell.key not in runnable.cells]
    checks = check_stored(stored, other_rows, Records(), runnable.obstacles, has)
    if runnable.cells:
        runnable_rows = [row for row in rows if row.cell.key in runnable.cells]
        cells = list(runnable.cells.values())
        code = gather(cells, origin.plugins, origin.places)
        with closing(workers_for(cells, code, options)) as workers:
            checks += solve_and_compare(stored, runnable_rows, runnable.cells, workers, display)
    position = {row: number for number, row in enumerate(rows)}
    return sorted(checks, key=lambda check: position[check.row])


def check_against_original(
    original: Results, new: Results, plan: Plan, chosen: Selection, options: Options, display: Display
) -> list[Check]:
    """Give a verdict on each cell of a run whose study was done again. Only the cells that differ are solved again."""
    rows = chosen_rows(original, chosen, must_exist=False)
    check_by_key = {check.row.cell.key: check for check in check_run_again(rows, new)}
    differing_keys = {key for key, check in check_by_key.items() if check.verdict is Agreement.DIFFERS}
    cell_by_key = {cell.key: cell for cell in new.info.cells if cell.key in differing_keys}
    if not cell_by_key:
        return list(check_by_key.values())

    differing_rows = [row for row in rows if row.cell.key in cell_by_key]
    cells = list(cell_by_key.values())
    trials = only_quantities(new.run.records)
    code = gather(cells, plan.plugins, plan.places)
    with closing(workers_for(cells, code, options)) as workers:
        checks_at_stored_parameters = solve_and_compare(original, differing_rows, cell_by_key, workers, display)
        measure_rounding(lambda: doubted_optima(differing_rows, new, trials), trials, trials.add, workers, display)
    for at_stored_parameters in checks_at_stored_parameters:
        key = at_stored_parameters.row.cell.key
        check = in_view_of_rounding(check_by_key[key], at_stored_parameters, differing_rows, new, trials)
        check_by_key[key] = unless_on_another_path(check, original.info, has)
    return list(check_by_key.values())


def solve_published(plan: Plan, options: Options, display: Display) -> Run:
    """Solve the cells that have published values at the published parameters, with no sweep."""
    no_records = Records()
    cells = [_fixed_as_published(cell, no_records) for cell in plan.cells if cell.published]
    info = describe_plan(plan, options).model_copy(update={"cells": cells})
    solves = solves_of(cells, no_records)
    if not solves:
        return Run(info, no_records)

    code = gather(cells, plan.plugins, plan.places)
    with closing(workers_for(cells, code, options)) as workers:
        require_same_problems(cells, workers)
        run = Run(info, solve_again(solves, no_records, workers, display))
        measure_rounding(lambda: doubted_printed(Results(run)), run.records, run.records.add, workers, display)
    return run


def _fixed_as_published(cell: Cell, records: Records) -> Cell:
    """Fix a cell at the parameters of its first published row, if each of those rows gives all that is swept."""
    parameters_by_row = [records.published_parameters(cell, published) for published in cell.published]
    first = parameters_by_row[0]
    if not first or None in parameters_by_row:
        return cell
    return cell.model_copy(update={"parameters": cell.parameters | first})


def without_timings(run: Run, cells: dict[str, Cell]) -> Run:
    """Reduce a run to these cells and their parameters, so that they can be timed here."""
    # The sweeps were not made here, so the new run claims nothing of their other points.
    unconfirmed = {"ruled_out": False, "search": "guided", "max_iter_factor": 0}
    kept: list[Record] = []
    for record in run.records.in_order:
        if record.cell not in cells:
            continue
        if isinstance(record, Optimum):
            kept.append(record.model_copy(update=unconfirmed))
        elif isinstance(record, QuantityValues | Measured | Conditions):
            kept.append(record)
    for key in cells:
        optimum = run.records.optima.get(key)
        if optimum is not None and optimum.parameters is None:  # the failed points are all that this sweep shows
            kept += run.records.points[key].values()

    info = run.info.model_copy(
        update={
            "cells": list(cells.values()),
            "tables": {cell.table: run.info.tables[cell.table] for cell in cells.values()},
            "shelved": [],
            "notes": [_NOT_SWEPT],
            "inputs": None,
            "not_asked": [],
            "original": None,
            "is_from_verify": True,
        }
    )
    return Run(info, Records(kept))


def time_cells(run: Run, origin: Origin, folder: Path, repeats: int | None, options: Options, display: Display) -> Run:
    """Time a run's cells on this machine, and store them as a new run in `folder`."""
    timing = run.info.config.timing
    if repeats:
        timing = timing.model_copy(update={"repeats": repeats})
    config = run.info.config.model_copy(update={"timing": timing})
    cells = [cell.model_copy(update={"repeats": timing.least_repeats}) for cell in run.info.cells]
    info = run.info.model_copy(update={"cells": cells, "config": config})
    run = Run(as_launched_here(info, options), run.records)

    storage = Storage(run, origin, folder, display)
    run = storage.begin(run, before=None)
    progress = Progress(display)
    journal = Journal(folder, run.records)
    code = gather(cells, origin.plugins, origin.places)
    stage = TimingStage(run, cells, journal, progress)
    time_run(stage, code, cells[0].threads, progress)
    judge_printed(run, journal.add, code, options, display)
    return storage.end(run)
