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
from gavebench.planning.matching import Matches, describe_row
from gavebench.planning.plan import make_plan
from gavebench.report import verification as words
from gavebench.report.contest import contest_table
from gavebench.report.document import Block, Paragraph
from gavebench.report.formats import terminal
from gavebench.report.printed_values import scope_of_config
from gavebench.report.rereading import check_outputs
from gavebench.report.writing import recognize_outputs, write_page, write_tables
from gavebench.results import Results
from gavebench.results.checks import Check, Obstacle
from gavebench.results.files import FileCheck, Flaw
from gavebench.results.lacking import unless_the_folder_lacks
from gavebench.results.verification import check_published, unjudged_counts, verdict_of
from gavebench.store.folder import INFO, Run, held, open_run, require_room_for_run
from gavebench.study import stored_cells
from gavebench.study.inputs import Origin
from gavebench.study.launching import origin_of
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
        self._checks = checks
        self._files = files
        self._blocks = blocks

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
    request = studies.checked_request(
        out=out,
        tables=tables,
        sizes=sizes,
        methods=methods,
        run_code=run_code,
        plugin=plugin,
        repeats=repeats,
        jobs=jobs,
        label=label,
    )
    with file_errors_as_input_errors(), ExitStack() as stack:
        if request.out is not None:
            _require_replaceable(request.out)
        stack.enter_context(closed_pipes_ignored())
        stack.callback(stop_server)  # no process is left behind
        if isinstance(source, str | os.PathLike) and studies.is_run_folder(source):
            return _verify_folder(Path(source), request)
        return _verify_published(source, request)


def _require_replaceable(out: Path) -> None:
    """Refuse an --out that holds a run which `verify` has not made, or a file of the user's that is in the way."""
    if (out / INFO).exists() and not open_run(out).info.is_from_verify:
        raise InputError(f"--out {out} holds a run of its own, which is left as it is; choose another folder")
    require_room_for_run(out)


def _verify_folder(folder: Path, request: StudyFlags) -> Verification:
    """Check a stored run: compare its files with its records, and solve its cells again."""
    stored = Results(open_run(folder))
    studies.refuse_to_write_into(folder, request.out)
    rows = stored_cells.chosen_rows(stored, request.selection)
    # `unpacked` may change the working folder, and a relative path would then lead elsewhere.
    out = None if request.out is None else request.out.absolute()
    readers_plugins = [path.absolute() for path in request.plugin]
    output_checks = check_outputs(stored, folder)
    has_inputs = stored.info.inputs is not None

    with ExitStack() as stack:
        inputs = stack.enter_context(unpacked(stored.info, folder, request.run_code))
        if out is not None and has_inputs:
            inputs.check_paths(stored.info.config)  # the new run will get copies of these files
        authors_plugins = inputs.plugins if request.run_code else []
        notes: list[Block] = []
        try:
            plugins = stack.enter_context(studies.plugins_loaded([*authors_plugins, *readers_plugins]))
        except InputError as error:  # a package that the author has may be missing here
            plugins = stack.enter_context(studies.plugins_loaded(readers_plugins))
            notes.append(Paragraph(f"The author's code could not be loaded: {inputs.in_the_runs_terms(error)}"))
        places = Places.of(inputs.config.parent, [])
        origin = Origin(inputs.config.name, places, plugins, is_copied=has_inputs)

        runnable = stored_cells.runnable_cells(rows, inputs, request.run_code)
        with terminal.ProgressDisplay() as display:
            checks = stored_cells.check_cells_here(stored, rows, runnable, origin, request, display)
        checks = [unless_the_folder_lacks(check, stored.run, inputs.lacking) for check in checks]
        file_checks = [*output_checks, *inputs.checks]

        built_in_methods = [name for name, entry in METHODS.items() if entry.is_built_in]
        blocks = [*contest_table(stored, rows, built_in_methods), *words.conclusion(checks, file_checks), *notes]
        if Obstacle.NEEDS_CODE in runnable.obstacles.values():
            blocks.append(Paragraph(f"Read these files first: {', '.join(inputs.code)}. Then add --run-code."))
        if out is not None and runnable.cells:
            untimed = stored_cells.without_timings(stored.run, runnable.cells)
            blocks.append(_time_into(out, untimed, origin, request))
    scope = words.scope_of_run(stored, checks, output_checks, inputs.checks, inputs.absent)
    return Verification(checks, file_checks, blocks + scope)


def _verify_published(config: PathLike | Mapping[str, Any], request: StudyFlags) -> Verification:
    """Check the published values that a config names, by solving at the published parameters."""
    source = request.applied_to(load_config(config))
    if source.config.published is None:
        raise InputError(f"{source.path} has no published values to check. Give a run's folder, or add `published`")
    with studies.plugins_loaded(request.plugin) as plugins:
        with users_processes_collected():
            plan = make_plan(source, request.selection, plugins)
        with terminal.ProgressDisplay() as display:
            run = stored_cells.solve_published(plan, request, display)

        checks = list(check_published(Results(run)))
        unmatched = _unmatched_rows(plan.matches)
        unread = [FileCheck(doubt.place, [(Flaw.NOT_READ, doubt.cause)]) for doubt in plan.matches.doubts]
        unread += unjudged_counts(checks)
        if not checks and not unmatched and not unread:
            raise InputError(f"{source.path}: no published value is about the cells that were asked for")
        blocks = words.conclusion(checks, [], unmatched, unread)
        blocks += [Paragraph(note, "mixed") for note in plan.matches.caption_notes]

        solved_cells = {cell.key: cell for cell in run.info.cells if run.records.shown_parameters(cell)}
        if request.out is not None and solved_cells:
            untimed = stored_cells.without_timings(run, solved_cells)
            blocks.append(_time_into(request.out, untimed, origin_of(plan), request))
    scope = scope_of_config(checks, plan.matches.published)
    return Verification(checks, [*unmatched, *unread], blocks + scope)


def _unmatched_rows(matches: Matches) -> list[FileCheck]:
    """Report each published row that belongs to no cell, with the cause."""
    unmatched = []
    for cause, rows in matches.unmatched.items():
        for row in rows:
            name = f"{row.place} ({describe_row(row)})"
            unmatched.append(FileCheck(name, [(Flaw.NO_CELL, cause)]))
    return unmatched


def _time_into(out: Path, run: Run, origin: Origin, request: StudyFlags) -> Paragraph:
    """Time a run's cells, and write it with its tables and page into `out`. Return the sentence that says so."""
    with held(out):
        recognize_outputs(out)
        with terminal.ProgressDisplay() as display:
            timed = stored_cells.time_cells(run, origin, out, request.repeats, request, display)
            results = Results(timed)
        write_tables(results, out)
        write_page(results, out)
    return Paragraph(f"The cells were timed too. Compare them with: gavebench compare OTHER {request.out}")
