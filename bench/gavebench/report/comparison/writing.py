"""Write a comparison's page, tables, figures and data into a folder."""

import re
from pathlib import Path

from gavebench.report.comparison.answer import answer, machines_table
from gavebench.report.comparison.cpu_tables import side_by_side
from gavebench.report.comparison.details import details
from gavebench.report.comparison.figures import comparison_charts
from gavebench.report.comparison.lines import cell_lines, overall_lines, plotted_lines
from gavebench.report.document import Block, Fold, Heading
from gavebench.report.figures.files import FigureFiles
from gavebench.report.formats import csv, html, latex_table, markdown
from gavebench.results.comparisons import Pairing
from gavebench.store.folder import INFO
from gavebench.store.outputs import COMPARISON
from gavebench.system.ownership import Files, OwnFiles

_NOT_ALWAYS_WRITTEN = re.compile(r"comparison\.tex|cpu-table-\d+\.(tex|csv)|(ratios|overall)-(real|relative)\.\w+")
"""An earlier comparison, or an earlier release, may have left such a file, which the new one does not replace."""


def write_comparison(pairings: list[Pairing], folder: Path) -> None:
    """Write every file of a comparison, and remove those that only an earlier comparison in this folder had."""
    # The subfolder `comparison` of a run belongs to that run, so that a rerun can remove it.
    is_part_of_a_run = folder.name == COMPARISON and (folder.parent / INFO).exists()
    if is_part_of_a_run:
        own_files = OwnFiles(folder.parent)
        prefix = f"{COMPARISON}/"
    else:
        own_files = OwnFiles(folder)
        prefix = ""

    files = {prefix + name: content for name, content in _contents(pairings, folder).items()}
    own_files.require_inside(files)
    is_a_runs_folder = (own_files.folder / INFO).exists()
    if not is_a_runs_folder:
        own_files.require_free(files)

    obsolete = []
    for name in own_files.names:
        if name.startswith(prefix) and _NOT_ALWAYS_WRITTEN.fullmatch(name.removeprefix(prefix)):
            obsolete.append(name)
    own_files.write(files, obsolete=obsolete)


def _contents(pairings: list[Pairing], folder: Path) -> Files:
    figures = FigureFiles(folder, "")
    cpu_tables = side_by_side(pairings)
    blocks: list[Block] = [Heading("Timings compared", level=1), Heading("The answer")]
    blocks += answer(pairings)
    blocks += [figures.add(chart) for chart in comparison_charts(pairings)]
    blocks.append(Fold("The study's tables", list(cpu_tables.values())))
    blocks += details(pairings)

    files = dict(figures.files)
    files["comparison.html"] = html.document(blocks)
    files["comparison.md"] = markdown.document(blocks)

    sheets = {"machines": machines_table(pairings)}
    for number, sheet in cpu_tables.items():
        sheets[f"cpu-table-{number}"] = sheet
    for name, sheet in sheets.items():
        files[f"{name}.tex"] = latex_table.table(sheet)
        files[f"{name}.csv"] = csv.table(sheet)

    lines_of_cells = cell_lines(pairings)
    files["comparison.csv"] = csv.records(lines_of_cells)
    files["overall.csv"] = csv.records(overall_lines(pairings))
    files["ratios.csv"] = csv.records(plotted_lines(lines_of_cells))
    return files
