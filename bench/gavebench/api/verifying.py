"""Check a run's results, or published ones, by solving each cell once."""

import os
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from gavebench.api import studies
from gavebench.api.runs import Shown
from gavebench.api.studies import PathLike, StudyFlags
from gavebench.config.loading import load_config
from gavebench.errors import InputError, file_errors_as_input_errors
from gavebench.methods.registry import METHODS
from gavebench.planning.matching import describe_row
from gavebench.planning.plan import make_plan
from gavebench.report import verification as words
from gavebench.report.contest import contest_table
from gavebench.report.document import Block, Paragraph
from gavebench.report.formats import terminal
from gavebench.report.printed_values import scope_of_config
from gavebench.report.rereading import check_outputs
from gavebench.report.writing import recognize_outputs, write_page, write_tables
from gavebench.results import Results
from gavebench.results.files import FileCheck, Flaw
from gavebench.results.lacking import unless_the_folder_lacks
from gavebench.results.verification import Check, Obstacle, check_published, unjudged_counts, verdict_of
from gavebench.store.folder import INFO, Run, held, open_run, require_room_for_run
from gavebench.study import stored_cells
from gavebench.study.inputs import Origin
from gavebench.study.runner import origin_of
from gavebench.study.unpacking import unpacked
from gavebench.system.closed_pipes import closed_pipes_ignored
from gavebench.usercode.places import Places
from gavebench.usercode.plugins import users_processes_collected
from gavebench.workers.starting import stop_server


class Verification(Shown):
    """What `verify_run` returns. It shows its answer in a notebook and at the prompt.

    Attributes
    ----------
    succeeded : bool
        Whether every cell that was asked for agrees or depends on rounding, and every file of the run agrees.
    cells : pandas.DataFrame
        A line for each cell. Its `verdict` is "agrees", "depends on rounding", "differs" or "not checked", and
        `reason` says why. If no cell differs, each fault of a file has a further line, with only these two.
    """

    def __init__(self, checks: list[Check], files: list[FileCheck], blocks: list[Block]) -> None:
        self._checks, self._files, self._blocks = checks, files, blocks

    @property
    def succeeded(self) -> bool:
        return verdict_of(self._checks, self._files).is_accepted

    @cached_property
    def cells(self) -> pd.DataFrame:
        return pd.DataFrame(words.lines(self._checks, self._files))


def verify_run(
    source: PathLike | Mapping[str, Any] = "paper",
    out: PathLike | None = None,
    *,
    tables: int | Iterable[int] | None = None,
    sizes: int | Iterable[int] | None = None,
    methods: str | Iterable[str] | None = None,
    run_code: bool = False,
    plugin: PathLike | Iterable[PathLike] | None = None,
    repeats: int | None = None,
    jobs: int | None = None,
    label: str = "",
) -> Verification:
    """Solve each reported cell once, at its stored parameters, as ``gavebench verify`` does.

    IT must be equal, and RES equal to the three digits that a table shows, unless both are at the level of rounding.
    A cell that differs is solved again with its data changed in the last bits, to see whether it depends on rounding.
    A run's tables and other files are also compared with its records, entry by entry.

    Parameters
    ----------
    source : str, path or dict, default "paper"
        A run's folder, into which nothing is written. Or a config with published values, and then only those are
        checked.
    out : str or path, optional
        Also time the cells, and store them here as a run that `compare_runs` takes. Of the runs that the folder may
        hold, only one that was made in this way is replaced.
    tables, sizes, methods : optional
        Only these.
    run_code : bool, default False
        Run the Python files in the folder. Without it, the cells that need them are not checked.
    plugin : str, path or a list of them, optional
        Python files of your own, for a config or for a run that holds none.
    repeats, jobs, label : optional
        As for `run_study`.

    Returns
    -------
    Verification
        With `succeeded` and `cells`.

    Raises
    ------
    InputError
        For a bad folder, config or argument.

    Examples
    --------
    >>> checked = gavebench.verify_run("results/reference", tables=3, sizes=100)  # doctest: +ELLIPSIS
    [...
    >>> checked.succeeded, checked.cells["verdict"].tolist()
    (True, ['agrees', 'agrees'])
    """
    chosen = {"tables": tables, "sizes": sizes, "methods": methods, "plugin": plugin, "run_code": run_code}
    request = studies.checked_request(out=out, repeats=repeats, jobs=jobs, label=label, **chosen)
    with file_errors_as_input_errors(), ExitStack() as stack:
        if request.out and (request.out / INFO).exists() and not open_run(request.out).info.is_from_verify:
            raise InputError(
                f"--out {request.out} holds a run of its own, which is left as it is; choose another folder"
            )
        if request.out:
            require_room_for_run(request.out)
        stack.enter_context(closed_pipes_ignored())
        stack.callback(stop_server)
        if isinstance(source, str | os.PathLike) and studies.is_run_folder(source):
            return _of_folder(Path(source), request)
        return _of_config(source, request)


def _of_folder(folder: Path, request: StudyFlags) -> Verification:
    stored = Results(open_run(folder))
    studies.refuse_to_write_into(folder, request.out)
    rows, out = stored_cells.chosen_rows(stored, request.selection), request.out and request.out.absolute()
    own_plugins, outputs = [path.absolute() for path in request.plugin], check_outputs(stored, folder)
    with ExitStack() as stack:
        inputs = stack.enter_context(unpacked(stored.info, folder, request.run_code))
        if out and stored.info.inputs:
            inputs.check_paths(stored.info.config)
        notes: list[Block] = []
        kept_plugins = inputs.plugins if request.run_code else []
        try:
            plugins = stack.enter_context(studies.plugins_loaded([*kept_plugins, *own_plugins]))
        except InputError as error:  # a package that the author has may be missing here
            plugins = stack.enter_context(studies.plugins_loaded(own_plugins))
            notes.append(Paragraph(f"The author's code could not be loaded: {inputs.in_the_runs_terms(error)}"))
        origin = Origin(inputs.config.name, Places.of(inputs.config.parent, []), plugins, bool(stored.info.inputs))
        cells, obstacles = stored_cells.runnable_cells(rows, inputs, request.run_code)
        with terminal.ProgressDisplay() as display:
            checks = stored_cells.check_cells_here(stored, rows, cells, obstacles, origin, request, display)
        checks = [unless_the_folder_lacks(check, stored.run, inputs.lacking) for check in checks]
        files = [*outputs, *inputs.checks]
        built_in = [name for name, entry in METHODS.items() if entry.is_built_in]
        blocks = [*contest_table(stored, rows, built_in), *words.conclusion(checks, files), *notes]
        if Obstacle.NEEDS_CODE in obstacles.values():
            blocks.append(Paragraph(f"Read these files first: {', '.join(inputs.code)}. Then add --run-code."))
        if out and cells:
            blocks.append(_time(stored_cells.without_timings(stored.run, cells), origin, out, request))
    return Verification(
        checks, files, blocks + words.scope_of_run(stored, checks, outputs, inputs.checks, inputs.absent)
    )


def _of_config(config: PathLike | Mapping[str, Any], request: StudyFlags) -> Verification:
    source = request.applied_to(load_config(config))
    if source.config.published is None:
        raise InputError(f"{source.path} has no published values to check. Give a run's folder, or add `published`")
    with studies.plugins_loaded(request.plugin) as plugins:
        with users_processes_collected():
            plan = make_plan(source, request.selection, plugins)
        with terminal.ProgressDisplay() as display:
            run = stored_cells.solve_published(plan, request, display)
        checks = list(check_published(Results(run)))
        unmatched = [
            FileCheck(f"{row.place} ({describe_row(row)})", [(Flaw.NO_CELL, cause)])
            for cause, rows in plan.matches.unmatched.items()
            for row in rows
        ]
        unread = [FileCheck(doubt.place, [(Flaw.NOT_READ, doubt.cause)]) for doubt in plan.matches.doubts]
        unread += unjudged_counts(checks)
        if not checks and not unmatched and not unread:
            raise InputError(f"{source.path}: no published value is about the cells that were asked for")
        cells = {cell.key: cell for cell in run.info.cells if run.records.shown_parameters(cell)}
        blocks = words.conclusion(checks, [], unmatched, unread)
        if request.out and cells:
            blocks.append(_time(stored_cells.without_timings(run, cells), origin_of(plan), request.out, request))
    return Verification(checks, [*unmatched, *unread], blocks + scope_of_config(checks, plan.matches.published))


def _time(run: Run, origin: Origin, out: Path, request: StudyFlags) -> Paragraph:
    with held(out):
        recognize_outputs(out)
        with terminal.ProgressDisplay() as display:
            results = Results(stored_cells.time_cells(run, origin, out, request.repeats, request, display))
        write_tables(results, out)
        write_page(results, out)
    return Paragraph(f"The cells were timed too. Compare them with: gavebench compare OTHER {request.out}")
