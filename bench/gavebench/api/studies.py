"""Run a study, from a config or from the inputs that a run's folder holds."""

import os
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, TypeAlias

from pydantic import BeforeValidator, Field, ValidationError

from gavebench.api.runs import LoadedRun
from gavebench.config.loading import ConfigFile, describe, load_config, shipped_configs
from gavebench.config.schema import Search
from gavebench.config.selection import Selection
from gavebench.config.values import Size
from gavebench.errors import InputError, file_errors_as_input_errors
from gavebench.planning.plan import Plan, make_plan
from gavebench.report import summary
from gavebench.report import verification as words
from gavebench.report.formats.terminal import ProgressDisplay, show
from gavebench.report.writing import recognize_outputs, write_page, write_tables
from gavebench.results import Results
from gavebench.results.cautions import at_other_solutions
from gavebench.results.faults import faults_of
from gavebench.results.lacking import unless_the_folder_lacks
from gavebench.store.folder import Run, held, open_run, save_info
from gavebench.study.missing_plugins import naming_earlier_plugins
from gavebench.study.options import Options
from gavebench.study.runner import run_plan
from gavebench.study.stored_cells import check_against_original
from gavebench.study.unpacking import Unpacked, unpacked
from gavebench.system.closed_pipes import closed_pipes_ignored
from gavebench.usercode.plugins import Plugin, load_plugins, users_processes_collected
from gavebench.workers.starting import stop_server

PathLike: TypeAlias = str | os.PathLike[str]


def _as_list(value: Any) -> list[Any]:
    """Turn None, one value or several values into a list. A text is one value."""
    if value is None:
        return []
    if isinstance(value, Iterable) and not isinstance(value, str):
        return list(value)
    return [value]


_Several = BeforeValidator(_as_list)


class StudyFlags(Options):
    """The flags of `gavebench run`, which are the keywords of `run_study`."""

    tables: Annotated[list[int], _Several] = []
    sizes: Annotated[list[Size], _Several] = []
    methods: Annotated[list[str], _Several] = []
    search: Search | None = None
    repeats: int | None = Field(default=None, ge=1, le=10_000)
    threads: int | None = Field(default=None, ge=1, le=1024)
    plugin: Annotated[list[Path], _Several] = []
    run_code: bool = False

    @property
    def selection(self) -> Selection:
        return Selection(tables=self.tables, sizes=self.sizes, methods=self.methods)

    def applied_to(self, source: ConfigFile) -> ConfigFile:
        """Return the config with --repeats, --threads and --search in place of its own values, where they are given."""
        timing_flags = self.model_dump(include={"repeats", "threads"}, exclude_none=True)
        timing = source.config.timing.model_copy(update=timing_flags)
        search = self.search or source.config.search
        config = source.config.model_copy(update={"timing": timing, "search": search})
        return replace(source, config=config)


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
    run_code: bool = False,
) -> LoadedRun:
    """Sweep and time a study, as ``gavebench run`` does.

    Methods and families that this process has registered reach the workers, from a notebook or a script too.

    Parameters
    ----------
    config : str, path or dict, default "paper"
        A YAML file, the name of a config that comes with gavebench, or the same keys as a dictionary. Or a run's
        folder, whose study is then done again from the inputs that it holds, and compared with it.
    out : str or path, optional
        The run's folder. Work in it is kept for as long as what it depends on is unchanged. Without a folder
        nothing is kept, and nothing is written to the working folder.
    tables, methods : optional
        Only these of the config's.
    sizes : optional
        In place of the config's.
    search : {"guided", "exhaustive"}, optional
        In place of the config's. "guided" is quicker, and may miss the optimum.
    repeats, threads : int, optional
        Timed rounds of each problem, which by default the run chooses, and BLAS threads in a timed solve.
    jobs : int, optional
        Workers for the sweep. The default is one for each core.
    label : str, optional
        A name for this machine in comparisons.
    fresh, retime : bool, default False
        Set the stored run aside, or time the chosen problems again.
    plugin : str, path or a list of them, optional
        Python files that register methods or families.
    scheduler : str, optional
        The address of a Dask cluster to sweep on. Timing stays on this machine.
    run_code : bool, default False
        Run the Python and .m files in a run's folder. Without it, such a folder is refused.

    Returns
    -------
    LoadedRun
        As from `load_run`. A method's failure or exception is a result in it, and is also printed.

    Raises
    ------
    InputError
        For a bad config or argument, or a folder in which a file of yours is in the way.

    Examples
    --------
    >>> study = {"tables": [{"example": 1, "mu": 4}], "sizes": [10], "methods": ["picard", "gn"]}
    >>> run = gavebench.run_study(study)  # doctest: +ELLIPSIS
    [...
    >>> run.results["it"].tolist()
    [74, 2]
    """
    request = checked_request(
        out=out,
        tables=tables,
        sizes=sizes,
        methods=methods,
        search=search,
        repeats=repeats,
        jobs=jobs,
        threads=threads,
        label=label,
        fresh=fresh,
        retime=retime,
        plugin=plugin,
        scheduler=scheduler,
        run_code=run_code,
    )
    with file_errors_as_input_errors():
        results = perform(config, request)
    has_something_to_say = faults_of(results) or results.info.original or at_other_solutions(results)
    if has_something_to_say:
        show(summary.conclusion(results))
    return LoadedRun(results, request.out)


def checked_request(**flags: Any) -> StudyFlags:
    """Check the flags of a command, or the keywords of a call. The error names the first one that is wrong."""
    try:
        request = StudyFlags(**flags)
    except ValidationError as error:
        fault = error.errors()[0]
        flag, *_ = fault["loc"]
        raise InputError(f"{flag}: {describe(fault)}") from None
    if request.fresh and request.retime:
        raise InputError("give fresh or retime, not both")
    return request


def perform(
    study: PathLike | Mapping[str, Any], request: StudyFlags, on_tables: Callable[[Results], None] = lambda _: None
) -> Results:
    """Plan a study, run it, and write its outputs. `study` is a config, or the folder of a run that is to be redone.

    `on_tables` is called as soon as the tables are written, before the figures are drawn.
    """
    folder = request.out
    plugin_paths = list(request.plugin)
    original = None
    with ExitStack() as stack:
        stack.enter_context(closed_pipes_ignored())
        stack.callback(stop_server)  # a study leaves no process behind

        # Load the config and the plugins, and list the cells.
        if isinstance(study, str | os.PathLike) and is_run_folder(study):
            # `unpacked` may change the working folder, and a relative path would then lead elsewhere.
            if folder is not None:
                folder = folder.absolute()
            plugin_paths = [path.absolute() for path in plugin_paths]
            original = Results(open_run(Path(study)))
            refuse_to_write_into(Path(study), request.out)
            inputs = stack.enter_context(unpacked(original.info, Path(study), request.run_code))
            source = inputs.study(request.run_code)
            plugin_paths += inputs.plugins
        else:
            source = load_config(study)
        plugins = stack.enter_context(plugins_loaded(plugin_paths))
        with users_processes_collected(), naming_earlier_plugins(folder, source.path):
            plan = make_plan(request.applied_to(source), request.selection, plugins)

        # Sweep and time them.
        if folder is None:
            scratch = stack.enter_context(tempfile.TemporaryDirectory(prefix="gavebench-"))
            folder = Path(scratch)
        stack.enter_context(held(folder))
        recognize_outputs(folder)
        with ProgressDisplay() as display:
            for note in plan.matches.notes:
                display.say(note)
            results = Results(run_plan(plan, folder, request, display))
        if original is not None:
            results = _compared_with_original(results, original, inputs, plan, request)
            save_info(folder, results.info)

        if request.out is not None:
            write_tables(results, folder)
            on_tables(results)
            write_page(results, folder)
    return results


def _compared_with_original(
    results: Results, original: Results, inputs: Unpacked, plan: Plan, request: StudyFlags
) -> Results:
    """Compare a run with the one that it was redone from, and return it with the findings in its description."""
    with ProgressDisplay() as display:
        checks = check_against_original(original, results, plan, request.selection, request, display)
    checks = [unless_the_folder_lacks(check, original.run, inputs.lacking) for check in checks]
    findings = words.against_original(checks, inputs.checks)
    notes = results.info.notes + words.notes_on_rounding(checks)
    info = results.info.model_copy(update={"original": findings, "notes": notes})
    return Results(Run(info, results.run.records))


def is_run_folder(name: PathLike) -> bool:
    """Whether a name is that of a folder. The name of a config that comes with gavebench always means the config."""
    return Path(name).is_dir() and name not in shipped_configs()


def refuse_to_write_into(folder: Path, out: Path | None) -> None:
    """Refuse an --out that lies in the folder of the run that is being read."""
    if out is not None and out.resolve().is_relative_to(folder.resolve()):
        raise InputError(f"--out {out} lies in {folder}, which is left as it is; choose another folder")


@contextmanager
def plugins_loaded(paths: Iterable[Path]) -> Iterator[tuple[Plugin, ...]]:
    """Load these plugins for the time of the block. Afterwards, what they have registered is gone."""
    plugins = tuple(Plugin.read(path) for path in paths)
    try:
        load_plugins(plugins)
        yield plugins
    finally:
        load_plugins([])
