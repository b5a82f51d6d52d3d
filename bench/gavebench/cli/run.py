"""`gavebench run`."""

from argparse import Namespace
from pathlib import Path

from gavebench.api.studies import StudyFlags, checked_request, is_run_folder, perform
from gavebench.cli.report import print_files
from gavebench.config.loading import shipped_configs
from gavebench.errors import InputError
from gavebench.report import summary
from gavebench.report.formats.terminal import show
from gavebench.results import Results
from gavebench.results.faults import faults_of


def run(arguments: Namespace) -> bool:
    given, folder = arguments.config or shipped_configs()["paper"], arguments.out
    if folder is None and not is_run_folder(given):
        folder = Path("results", Path(given).stem.lstrip(".") or "run")
    elif folder is None:
        raise InputError(f"{given} is a run's folder, and is left as it is. Give --out for the new run")
    flags = {name: value for name, value in vars(arguments).items() if name in StudyFlags.model_fields}

    def show_results(results: Results) -> None:
        show([*summary.terminal_tables(results, arguments.print_tables), *summary.conclusion(results)])

    faults = faults_of(perform(given, checked_request(**flags | {"out": folder}), show_results))
    print_files(folder)
    show(summary.status_line(summary.reasons(faults)))
    return not faults
