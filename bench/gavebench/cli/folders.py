"""The commands that solve nothing: `report`, `compare`, `clean` and `config`."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from gavebench.cli.terminal import show
from gavebench.errors import InputError, suggest
from gavebench.report import summary
from gavebench.report.comparison.output import comparison_blocks, write_comparison
from gavebench.report.comparison.pairing import Pairing
from gavebench.report.comparison.sides import load_sides
from gavebench.report.document import Bullets, Heading, Paragraph
from gavebench.report.results import Row, rows_of
from gavebench.report.writing import table_sets, write_report
from gavebench.saving import write_file
from gavebench.study.config import SHIPPED
from gavebench.study.folder import INFO, Run, open_run, remove_run


def report(arguments: Namespace) -> bool:
    run = open_run(arguments.folder)
    write_report(run, arguments.folder)
    show_run(run, rows_of(run), arguments.folder)
    return True


def show_run(run: Run, rows: list[Row], folder: Path) -> bool:
    """The tables, the verdict and where the files are. True if every row converged and reproduced."""
    for title, _, sheets in table_sets(run, rows):
        show([Heading(title), *(replace(sheet, caption=f"Table {n}. {sheet.caption}") for n, sheet in sheets.items())])
    if warnings := summary.warnings(rows, run.records):
        show([Heading("Warnings"), Bullets(warnings)])
    files = "\n".join(f"  {folder / name}" for name in ("report.html", "tables.tex", "tables", "results.csv"))
    show([Heading("Verdict"), *summary.verdict(rows), Paragraph(f"\nThe files:\n{files}")])
    return summary.succeeded(rows)


def compare(arguments: Namespace) -> bool:
    base, *others = load_sides([arguments.first, *arguments.others])
    pairings = [Pairing(base, other) for other in others]
    if arguments.out:
        write_comparison(pairings, arguments.out)
    show(comparison_blocks(pairings))
    if arguments.out:
        print(f"\nWrote comparison.tex, .csv and .md, and ratios.pdf and .png, to {arguments.out}")
    return True


def clean(arguments: Namespace) -> bool:
    for folder in arguments.folders:
        if (folder / INFO).exists():
            remove_run(folder)
            print(f"Removed the run in {folder}")
        else:
            print(f"No run in {folder}")
    return True


def config(arguments: Namespace) -> bool:
    shipped = {path.stem: path for path in sorted(SHIPPED.glob("*.yaml"))}
    if arguments.name not in shipped:
        raise InputError(f"there is no config {arguments.name!r}; {suggest(arguments.name, shipped)}")
    text = shipped[arguments.name].read_text("utf-8")
    if arguments.out is None:
        print(text, end="")
    elif arguments.out.exists():
        raise InputError(f"{arguments.out} already exists, and is left as it is")
    else:
        write_file(arguments.out, text)
        print(f"Wrote {arguments.out}. Edit it, then: gavebench run {arguments.out}")
    return True
