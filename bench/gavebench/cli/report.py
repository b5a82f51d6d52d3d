"""`gavebench report`."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from gavebench.cli.terminal import show
from gavebench.report import summary
from gavebench.report.claims import claims_of, judge
from gavebench.report.document import Bullets, Heading, Paragraph
from gavebench.report.writing import table_sets, write_report
from gavebench.store.folder import Run, open_run
from gavebench.store.rows import Row, rows_of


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
    findings = [judge(claim, rows) for claim in claims_of(run)]
    if claims := [
        f"{each.claim}: {each.verdict}. {each.evidence}" for each in findings if each.verdict != "not tested"
    ]:
        show([Heading("Claims"), Bullets(claims)])
    files = "\n".join(f"  {folder / name}" for name in ("report.html", "tables.tex", "tables", "results.csv"))
    show([Heading("Verdict"), *summary.verdict(rows, run.info.notes), Paragraph(f"\nThe files:\n{files}")])
    return summary.succeeded(rows)
