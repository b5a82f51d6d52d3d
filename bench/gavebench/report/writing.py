"""Write a run's output files."""

from pathlib import Path

from gavebench.report.figures.files import FigureFiles
from gavebench.report.formats import TABLE_FORMATS, csv, html, latex, markdown
from gavebench.report.page import page
from gavebench.report.setup import setup_paragraph
from gavebench.report.tables import table_sets
from gavebench.results import Results
from gavebench.results.exports import result_lines
from gavebench.store.outputs import remove_outputs
from gavebench.system.saving import write_file


def write_tables(results: Results, folder: Path) -> None:
    """A table that has left the study is removed, so that it is not taken for a current one."""
    files = {"results.csv": csv.records(result_lines(results)), "setup.tex": setup_paragraph(results)}
    sections: dict[str, dict[int, str]] = {}
    for title, subfolder, sheets in table_sets(results):
        sections[title] = {number: f"{subfolder}/table-{number}.tex" for number in sheets}
        for number, sheet in sheets.items():
            for suffix, render in TABLE_FORMATS.items():
                files[f"{subfolder}/table-{number}.{suffix}"] = render(sheet)
    files["tables.tex"] = latex.collection(sections)
    for name, text in files.items():
        write_file(folder / name, text)
    remove_outputs(folder, "tables", keep={folder / name for name in files})


def write_page(results: Results, folder: Path) -> None:
    """With its figures."""
    figures = FigureFiles(folder, "figures")
    blocks = page(results, figures.add)
    figures.remove_others()
    write_file(folder / "report.md", markdown.document(blocks))
    write_file(folder / "report.html", html.document(blocks))
