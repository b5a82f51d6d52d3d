"""A run's output files."""

import json
from pathlib import Path

from gavebench.report.figures.files import FigureFiles
from gavebench.report.formats import TABLE_FORMATS, csv, html, latex, markdown
from gavebench.report.page import page
from gavebench.report.setup import setup_paragraph
from gavebench.report.tables import table_sets
from gavebench.results import Results
from gavebench.results.exports import result_lines
from gavebench.store.outputs import DRAWN, write_outputs


def write_tables(results: Results, folder: Path) -> None:
    files = {"results.csv": csv.records(result_lines(results)), "setup.tex": setup_paragraph(results)}
    sections: dict[str, dict[int, str]] = {}
    for title, subfolder, sheets in table_sets(results):
        sections[title] = {number: f"{subfolder}/table-{number}.tex" for number in sheets}
        for number, sheet in sheets.items():
            for suffix, render in TABLE_FORMATS.items():
                files[f"{subfolder}/table-{number}.{suffix}"] = render(sheet)
    write_outputs(folder, files | {"tables.tex": latex.collection(sections)}, "tables/")


def write_page(results: Results, folder: Path) -> None:
    """With its figures."""
    figures = FigureFiles(folder, "figures/")
    blocks = page(results, figures.add)
    files = figures.files | ({DRAWN: json.dumps(figures.digests, indent=1) + "\n"} if figures.digests else {})
    files |= {"report.md": markdown.document(blocks), "report.html": html.document(blocks)}
    write_outputs(folder, files, "figures/")
