"""A comparison as files."""

from pathlib import Path

from gavebench.report.comparison.answer import answer, machines_table
from gavebench.report.comparison.details import details, side_by_side
from gavebench.report.comparison.figures import comparison_charts
from gavebench.report.comparison.lines import RELATIVE_BASIS, cell_lines, overall_lines
from gavebench.report.document import Fold, Heading
from gavebench.report.figures.files import FigureFiles
from gavebench.report.formats import csv, html, latex, latex_table, markdown
from gavebench.results.comparisons import Pairing
from gavebench.system.saving import write_file


def write_comparison(pairings: list[Pairing], folder: Path) -> None:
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
    for name, content in (figures.files | files).items():
        write_file(folder / name, content)
