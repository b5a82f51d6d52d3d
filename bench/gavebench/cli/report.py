"""`gavebench report`."""

from argparse import Namespace
from pathlib import Path

from gavebench.report import summary
from gavebench.report.formats.terminal import show
from gavebench.report.writing import write_all
from gavebench.results import Results
from gavebench.store.folder import open_run, require_no_way_out


def report(arguments: Namespace) -> bool:
    results = Results(open_run(arguments.folder))
    require_no_way_out(arguments.folder)
    show([*summary.terminal_tables(results, arguments.print_tables), *summary.conclusion(results)])
    write_all(results, arguments.folder)
    print_files(arguments.folder)
    return True


def print_files(folder: Path) -> None:
    folders = "tables/, figures/" if any(folder.glob("figures/*.csv")) else "tables/"
    print(f"\nOpen {folder / 'report.html'}. Beside it are {folders}, tables.tex, setup.tex and results.csv.")
