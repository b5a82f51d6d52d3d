"""`gavebench run`."""

from argparse import Namespace
from pathlib import Path

from gavebench.api.studies import Finished, Request, checked_request, perform
from gavebench.cli.report import print_files
from gavebench.config.loading import load_config, shipped_configs
from gavebench.report import screen, summary
from gavebench.report.formats.terminal import show


def run(arguments: Namespace) -> bool:
    source = load_config(arguments.config or shipped_configs()["paper"])
    folder = arguments.out or Path("results", source.path.stem.lstrip(".") or "run")
    flags = {name: value for name, value in vars(arguments).items() if name in Request.model_fields}

    def show_results(finished: Finished) -> None:
        show(screen.tables(finished.run, finished.rows, arguments.print_tables))
        show(screen.conclusion(finished.run, finished.rows))

    finished = perform(source, checked_request(**flags | {"out": folder}), show_results)
    print_files(folder)
    faults = summary.faults(finished.rows, finished.run.info)
    show(screen.status_line(faults))
    return not faults
