"""A comparison as files."""

import re
from pathlib import Path

from gavebench.report.comparison.answer import answer, machines_table
from gavebench.report.comparison.details import details, side_by_side
from gavebench.report.comparison.figures import comparison_charts
from gavebench.report.comparison.lines import RELATIVE_BASIS, cell_lines, overall_lines
from gavebench.report.document import Fold, Heading
from gavebench.report.figures.files import FigureFiles
from gavebench.report.formats import csv, html, latex, latex_table, markdown
from gavebench.results.comparisons import Pairing
from gavebench.store.folder import INFO
from gavebench.store.outputs import COMPARISON
from gavebench.system.ownership import Files, OwnFiles

_VARYING = re.compile(r"cpu-table-\d+\.(tex|csv)|(ratios|overall)-(real|relative)\.\w+")


def write_comparison(pairings: list[Pairing], folder: Path) -> None:
    """The subfolder `comparison` of a run belongs to that run, so that a rerun can remove it."""
    is_part_of_a_run = folder.name == COMPARISON and (folder.parent / INFO).exists()
    own = OwnFiles(folder.parent if is_part_of_a_run else folder)
    prefix = f"{COMPARISON}/" if is_part_of_a_run else ""
    files = {prefix + name: content for name, content in _files(pairings, folder).items()}
    own.require_inside(files)
    if not (own.folder / INFO).exists():
        own.require_free(files)
    earlier = [name for name in own.names if name.startswith(prefix) and _VARYING.fullmatch(name.removeprefix(prefix))]
    own.write(files, obsolete=earlier)


def _files(pairings: list[Pairing], folder: Path) -> Files:
    figures, tables = FigureFiles(folder, ""), side_by_side(pairings)
    blocks = [Heading("Timings compared", 1), Heading("The answer"), *answer(pairings)]
    blocks += [*map(figures.add, comparison_charts(pairings)), Fold("The study's tables", [*tables.values()])]
    blocks += details(pairings)
    files = {
        f"comparison.{suffix}": form.document(blocks)
        for suffix, form in (("html", html), ("md", markdown), ("tex", latex))
    }
    for name, sheet in {
        "machines": machines_table(pairings),
        **{f"cpu-table-{k}": each for k, each in tables.items()},
    }.items():
        files |= {f"{name}.tex": latex_table.table(sheet), f"{name}.csv": csv.table(sheet)}
    lines, plotted = cell_lines(pairings), []
    for line in (line for line in lines if line["verdict"]):
        ratio = line["relative_ratio" if line["basis"] == RELATIVE_BASIS else "cpu_ratio"]
        plotted.append({name: line[name] for name in ("a", "b", "table", "n", "method", "basis")} | {"ratio": ratio})
    for name, own in (("comparison", lines), ("overall", overall_lines(pairings)), ("ratios", plotted)):
        files[f"{name}.csv"] = csv.records(own)
    return figures.files | files
