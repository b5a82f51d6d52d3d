"""`gavebench report`."""

from argparse import Namespace
from pathlib import Path

from gavebench.report import screen
from gavebench.report.formats.terminal import show
from gavebench.report.writing import write_page, write_tables
from gavebench.store.folder import open_run
from gavebench.store.rows import rows_of


def report(arguments: Namespace) -> bool:
    run = open_run(arguments.folder)
    rows = rows_of(run)
    write_tables(run, rows, arguments.folder)
    show([*screen.tables(run, rows, arguments.print_tables), *screen.conclusion(run, rows)])
    write_page(run, rows, arguments.folder)
    print_files(arguments.folder)
    return True


def print_files(folder: Path) -> None:
    print(f"\nOpen {folder / 'report.html'}. Beside it are tables/, figures/, tables.tex, setup.tex and results.csv.")
