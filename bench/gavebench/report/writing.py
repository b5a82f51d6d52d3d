"""Write a run's output files. Their names come from table numbers alone, never from users' text."""

from pathlib import Path

from gavebench.report.figures.charts import Style
from gavebench.report.figures.saving import Gallery
from gavebench.report.formats import TABLE_FORMATS, csv, html, latex, markdown
from gavebench.report.page import page
from gavebench.report.setup import setup_paragraph
from gavebench.report.tables import table_sets
from gavebench.store.folder import Run, outputs_in, remove_empty_subfolders
from gavebench.store.frames import result_lines
from gavebench.store.rows import Row
from gavebench.system.saving import write_file


def write_tables(run: Run, rows: list[Row], folder: Path) -> None:
    files = {"results.csv": csv.records(result_lines(run, rows)), "setup.tex": setup_paragraph(run, rows)}
    sections: dict[str, dict[int, str]] = {}
    for tables in table_sets(run, rows):
        sections[tables.title] = {number: f"{tables.subfolder}/table-{number}.tex" for number in tables.sheets}
        for number, sheet in tables.sheets.items():
            for suffix, render in TABLE_FORMATS.items():
                files[f"{tables.subfolder}/table-{number}.{suffix}"] = render(sheet)
    files["tables.tex"] = latex.collection(sections)
    for name, text in files.items():
        write_file(folder / name, text)
    _remove_others(folder, "tables", [folder / name for name in files])


def write_page(run: Run, rows: list[Row], folder: Path) -> None:
    """With its figures."""
    gallery = Gallery(folder, "figures", Style.of(run.info), remember=True)
    blocks = page(run, rows, gallery.add)
    gallery.close()
    write_file(folder / "report.md", markdown.document(blocks))
    write_file(folder / "report.html", html.document(blocks))
    _remove_others(folder, "figures", gallery.written)


def _remove_others(folder: Path, subfolder: str, current: list[Path]) -> None:
    """So that a table or a figure which has left the study is not taken for a current one."""
    for path in set(outputs_in(folder)).difference(current):
        if path.is_relative_to(folder / subfolder):
            path.unlink()
    remove_empty_subfolders(folder)
