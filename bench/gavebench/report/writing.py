"""A run's output files."""

import json
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from gavebench.errors import InputError
from gavebench.report.document import Sheet
from gavebench.report.figures.files import FigureFiles
from gavebench.report.formats import TABLE_FORMATS, csv, html, latex, markdown
from gavebench.report.page import page
from gavebench.report.setup.paragraph import setup_paragraph
from gavebench.report.tables import table_sets
from gavebench.results import Results
from gavebench.results.exports import result_lines
from gavebench.store.folder import open_run
from gavebench.store.outputs import DRAWN, is_output_name, names_in, written_outputs
from gavebench.system.ownership import Files, OwnFiles


def table_files(results: Results) -> Iterator[tuple[str, str, Sheet]]:
    """The name, the format and the content of each."""
    for _, subfolder, sheets in table_sets(results):
        for number, suffix in product(sheets, TABLE_FORMATS):
            yield f"{subfolder}/table-{number}.{suffix}", suffix, sheets[number]


def write_tables(results: Results, folder: Path) -> None:
    OwnFiles(folder).write(_tables(results))


def write_page(results: Results, folder: Path) -> None:
    """Write the page and its figures, after the tables. Outputs that the run no longer has are removed."""
    own = OwnFiles(folder)
    hidden = [name for name in written_outputs(own) if not (folder / name).exists()]
    own.write(_page(results, folder), obsolete=hidden)


def write_all(results: Results, folder: Path) -> None:
    own = OwnFiles(folder)
    own.write({**_tables(results), **_page(results, folder)}, obsolete=written_outputs(own))


def recognize_outputs(folder: Path) -> None:
    """Find out which outputs are ours, where their digests are not noted. Call this before the stored run changes.

    The digests are missing in a copy that was made without the hidden files, and in a run before format 6.
    """
    own = OwnFiles(folder)
    if not any(is_output_name(name) and own.is_unproven(name) for name in names_in(folder)):
        return
    try:
        results = Results(open_run(folder))
    except InputError:  # a damaged run can still be set aside or removed
        return
    own.recognize({**_tables(results), **_page(results, folder)})


def _tables(results: Results) -> Files:
    files = {"results.csv": csv.records(result_lines(results)), "setup.tex": setup_paragraph(results)}
    files |= {name: TABLE_FORMATS[suffix](sheet) for name, suffix, sheet in table_files(results)}
    files["tables.tex"] = latex.collection(table_sets(results))
    return files


def _page(results: Results, folder: Path) -> Files:
    figures = FigureFiles(folder, "figures/")
    blocks = page(results, figures.add)
    files = dict(figures.files)
    if figures.digests:
        files[DRAWN] = json.dumps(figures.digests, indent=1) + "\n"
    files["report.md"] = markdown.document(blocks)
    files["report.html"] = html.document(blocks)
    return files
