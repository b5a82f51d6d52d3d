"""`gavebench run`."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from gavebench.cli.report import show_run
from gavebench.cli.terminal import progress_display
from gavebench.config.loading import SHIPPED, ConfigFile, load_config
from gavebench.config.plan import make_plan
from gavebench.config.plugins import Plugin, load_plugins
from gavebench.report.claims import undecided_solves
from gavebench.report.writing import write_report
from gavebench.store.folder import INFO, claim
from gavebench.store.rows import rows_of
from gavebench.study.runner import Options, run_study


def run(arguments: Namespace) -> bool:
    source = _with_options(load_config(arguments.config or SHIPPED / "paper.yaml"), arguments)
    plugins = tuple(map(Plugin.read, arguments.plugin))
    load_plugins(plugins)
    plan = make_plan(source, arguments.tables, arguments.sizes, arguments.methods)
    folder = arguments.out or Path("results", source.path.stem.lstrip(".") or "run")
    options = Options(arguments.jobs, arguments.fresh, arguments.retime, arguments.label, arguments.scheduler, plugins)

    with claim(folder):
        for note in plan.notes:
            print(note)
        if (folder / INFO).exists() and not arguments.fresh:
            print(f"{folder} already holds a run. What it has finished is not computed again, unless you add --fresh.")
        with progress_display() as show_progress:
            finished = run_study(plan, folder, options, show_progress, undecided_solves)
            show_progress("Writing the tables and the report", 1.0)
            write_report(finished, folder)
    asked = {cell.key for cell in plan.cells}
    succeeded = show_run(finished, [row for row in rows_of(finished) if row.cell.key in asked], folder)
    return succeeded and not plan.misspelt_rows


def _with_options(source: ConfigFile, arguments: Namespace) -> ConfigFile:
    config = source.config
    given = {name: value for name in ("repeats", "threads") if (value := getattr(arguments, name))}
    changes = {"timing": config.timing.model_copy(update=given), "search": arguments.search or config.search}
    return replace(source, config=config.model_copy(update=changes))
