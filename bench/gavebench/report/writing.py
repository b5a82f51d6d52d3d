"""A run's output files."""

import json
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from gavebench.report.document import Sheet
from gavebench.report.figures.files import FigureFiles
from gavebench.report.formats import TABLE_FORMATS, csv, html, latex, markdown
from gavebench.report.page import page
from gavebench.report.setup.paragraph import setup_paragraph
from gavebench.report.tables import table_sets
from gavebench.results import Results
from gavebench.results.exports import result_lines
from gavebench.store.outputs import DRAWN, write_outputs


def table_files(results: Results) -> Iterator[tuple[str, str, Sheet]]:
    """The name, the format and the content of each."""
    for _, subfolder, sheets in table_sets(results):
        for number, suffix in product(sheets, TABLE_FORMATS):
            yield f"{subfolder}/table-{number}.{suffix}", suffix, sheets[number]


def write_tables(results: Results, folder: Path) -> None:
    files = {"results.csv": csv.records(result_lines(results)), "setup.tex": setup_paragraph(results)}
    files |= {name: TABLE_FORMATS[suffix](sheet) for name, suffix, sheet in table_files(results)}
    write_outputs(folder, files | {"tables.tex": latex.collection(table_sets(results))}, "tables/")


def write_page(results: Results, folder: Path) -> None:
    """With its figures."""
    figures = FigureFiles(folder, "figures/")
    blocks = page(results, figures.add)
    files = figures.files | ({DRAWN: json.dumps(figures.digests, indent=1) + "\n"} if figures.digests else {})
    files |= {"report.md": markdown.document(blocks), "report.html": html.document(blocks)}
    write_outputs(folder, files, "figures/")
