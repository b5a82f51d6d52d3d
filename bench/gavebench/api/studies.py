"""Run a study."""

import os
import tempfile
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, TypeAlias

from pydantic import BeforeValidator, Field, ValidationError

from gavebench.api.runs import LoadedRun
from gavebench.config.fields import AnyCase, Size
from gavebench.config.loading import ConfigFile, describe, load_config
from gavebench.config.plan import make_plan
from gavebench.errors import InputError
from gavebench.report import screen, summary
from gavebench.report.claims import undecided_solves
from gavebench.report.formats.terminal import ProgressDisplay, show
from gavebench.report.writing import write_page, write_tables
from gavebench.store.cells import Model, Search
from gavebench.store.folder import Run, claim
from gavebench.store.rows import Row, rows_of
from gavebench.study.runner import Options, conduct
from gavebench.usercode.plugins import Plugin, load_plugins

PathLike: TypeAlias = str | os.PathLike[str]


def _as_list(given: Any) -> list[Any]:
    if given is None:
        return []
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


_Several = BeforeValidator(_as_list)


class Request(Model):
    """The flags of `gavebench run`, which are the keywords of `run_study`."""

    out: Path | None = None
    tables: Annotated[list[int], _Several] = []
    sizes: Annotated[list[Size], _Several] = []
    methods: Annotated[list[str], _Several] = []
    search: Annotated[Search, AnyCase] | None = None
    repeats: int | None = Field(default=None, ge=1, le=10_000)
    jobs: int | None = Field(default=None, ge=1, le=10_000)
    threads: int | None = Field(default=None, ge=1, le=1024)
    label: str = ""
    fresh: bool = False
    retime: bool = False
    plugin: Annotated[list[Path], _Several] = []
    scheduler: str | None = None


@dataclass(frozen=True)
class Finished:
    run: Run
    rows: list[Row]
    """Those that were asked for."""


def run_study(
    config: PathLike | Mapping[str, Any] = "paper",
    out: PathLike | None = None,
    *,
    tables: int | Iterable[int] | None = None,
    sizes: int | Iterable[int] | None = None,
    methods: str | Iterable[str] | None = None,
    search: str | None = None,
    repeats: int | None = None,
    jobs: int | None = None,
    threads: int | None = None,
    label: str = "",
    fresh: bool = False,
    retime: bool = False,
    plugin: PathLike | Iterable[PathLike] | None = None,
    scheduler: str | None = None,
) -> LoadedRun:
    """Sweep and time a study, as ``gavebench run`` does.

    Methods and families that this process has registered reach the workers, from a notebook or a script too.

    Parameters
    ----------
    config : str, path or dict, default "paper"
        A YAML file, the name of a config that comes with gavebench, or the same keys as a dictionary.
    out : str or path, optional
        The run's folder. Work in it is kept for as long as what it depends on is unchanged. Without a folder
        nothing is kept, and nothing is written to the working folder.
    tables, methods : optional
        Only these of the config's.
    sizes : optional
        In place of the config's.
    search : {"guided", "exhaustive"}, optional
        In place of the config's.
    repeats, threads : int, optional
        Timing samples for each cell, and BLAS threads in a timed solve.
    jobs : int, optional
        Workers for the sweep. The default is one for each core.
    label : str, optional
        A name for this machine in comparisons.
    fresh, retime : bool, default False
        Set the stored run aside, or time the chosen cells again.
    plugin : str, path or a list of them, optional
        Python files that register methods or families.
    scheduler : str, optional
        The address of a Dask cluster to sweep on. Timing stays on this machine.

    Returns
    -------
    LoadedRun
        As from `load_run`. A method's failure or exception is a result in it, and is also printed.

    Raises
    ------
    InputError
        For a bad config or argument, or a folder that holds another machine's work.

    Examples
    --------
    >>> study = {"tables": [{"example": 1, "mu": 4}], "sizes": [10], "methods": ["picard", "gn"]}
    >>> run = gavebench.run_study(study)  # doctest: +ELLIPSIS
    [...
    >>> run.results["it"].tolist()
    [74, 2]
    """
    chosen = {"tables": tables, "sizes": sizes, "methods": methods, "search": search, "plugin": plugin}
    timing = {"repeats": repeats, "threads": threads, "label": label, "retime": retime}
    request = checked_request(out=out, jobs=jobs, fresh=fresh, scheduler=scheduler, **chosen, **timing)
    try:
        finished = perform(load_config(config), request)
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}" if error.filename else str(error)) from None
    if summary.faults(finished.rows, finished.run.info):
        show(screen.conclusion(finished.run, finished.rows))
    return LoadedRun(finished.run, request.out)


def checked_request(**given: Any) -> Request:
    try:
        request = Request(**given)
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(f"{fault['loc'][0]}: {describe(fault)}") from None
    if request.fresh and request.retime:
        raise InputError("give fresh or retime, not both")
    return request


def perform(source: ConfigFile, request: Request, on_tables: Callable[[Finished], None] = lambda _: None) -> Finished:
    """`on_tables` is called as soon as the tables are written, before the figures are drawn."""
    plugins = tuple(map(Plugin.read, request.plugin))
    options = Options(request.jobs, request.fresh, request.retime, request.label, request.scheduler, plugins)
    with ExitStack() as stack:
        stack.callback(load_plugins, [])
        load_plugins(plugins)
        plan = make_plan(_with_options(source, request), request.tables, request.sizes, request.methods)
        folder = request.out or Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="gavebench-")))
        stack.enter_context(claim(folder))
        with ProgressDisplay() as display:
            for note in plan.notes:
                display.say(note)
            run = conduct(plan, folder, options, display, undecided_solves)
        rows, asked = rows_of(run), {cell.key for cell in plan.cells}
        finished = Finished(run, [row for row in rows if row.cell.key in asked])
        if request.out:
            write_tables(run, rows, folder)
            on_tables(finished)
            write_page(run, rows, folder)
    return finished


def _with_options(source: ConfigFile, request: Request) -> ConfigFile:
    config = source.config
    given = request.model_dump(include={"repeats", "threads"}, exclude_none=True)
    changes = {"timing": config.timing.model_copy(update=given), "search": request.search or config.search}
    return replace(source, config=config.model_copy(update=changes))
