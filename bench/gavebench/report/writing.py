"""Write a run's tables, figures and pages into its folder."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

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


class TableFile(NamedTuple):
    """One table in one format."""

    name: str
    """Its path within the run's folder."""
    suffix: str
    sheet: Sheet


def table_files(results: Results) -> Iterator[TableFile]:
    """Yield each table of the run in each format."""
    for table_set in table_sets(results):
        for key, sheet in table_set.sheets.items():
            for suffix in TABLE_FORMATS:
                yield TableFile(f"{table_set.folder}/table-{key}.{suffix}", suffix, sheet)


def write_tables(results: Results, folder: Path) -> None:
    """Write the tables, results.csv, setup.tex and tables.tex."""
    OwnFiles(folder).write(_table_contents(results))


def write_page(results: Results, folder: Path) -> None:
    """Write the page and its figures, after the tables. Outputs that the run no longer has are removed."""
    own_files = OwnFiles(folder)
    # The old outputs were hidden before the run changed, and `write_tables` has brought back the current tables.
    still_hidden = [name for name in written_outputs(own_files) if not (folder / name).exists()]
    own_files.write(_page_contents(results, folder), obsolete=still_hidden)


def write_all(results: Results, folder: Path) -> None:
    """Write every output. Outputs that the run no longer has are removed."""
    own_files = OwnFiles(folder)
    own_files.write(_all_contents(results, folder), obsolete=written_outputs(own_files))


def recognize_outputs(folder: Path) -> None:
    """Find out which outputs are ours, where their digests are not noted. Call this before the stored run changes.

    The digests are missing in a copy that was made without the hidden files, and in a run before format 6.
    """
    own_files = OwnFiles(folder)
    outputs = [name for name in names_in(folder) if is_output_name(name)]
    if not any(own_files.is_unproven(name) for name in outputs):
        return
    try:
        results = Results(open_run(folder))
    except InputError:  # a damaged run can still be set aside or removed
        return
    own_files.recognize(_all_contents(results, folder))


def _all_contents(results: Results, folder: Path) -> Files:
    return {**_table_contents(results), **_page_contents(results, folder)}


def _table_contents(results: Results) -> Files:
    files = {
        "results.csv": csv.records(result_lines(results)),
        "setup.tex": setup_paragraph(results),
    }
    for file in table_files(results):
        render = TABLE_FORMATS[file.suffix]
        files[file.name] = render(file.sheet)
    files["tables.tex"] = latex.collection(table_sets(results))
    return files


def _page_contents(results: Results, folder: Path) -> Files:
    figures = FigureFiles(folder, "figures/")
    blocks = page(results, draw=figures.add)
    files = dict(figures.files)
    if figures.digests:
        files[DRAWN] = json.dumps(figures.digests, indent=1) + "\n"
    files["report.md"] = markdown.document(blocks)
    files["report.html"] = html.document(blocks)
    return files
