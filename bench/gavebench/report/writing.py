"""Write a run's output files. Their names come from table numbers alone, never from users' text."""

from pathlib import Path

from gavebench.report.beside import has_one_each, listing, replayed_symbol
from gavebench.report.document import Block, Picture, Sheet, unfolded
from gavebench.report.formats import TABLE_FORMATS, csv, html, latex, markdown
from gavebench.report.layouts import lay_out
from gavebench.report.page import page
from gavebench.saving import write_file
from gavebench.store.folder import Run
from gavebench.store.frames import flat_rows
from gavebench.store.notation import symbol
from gavebench.store.rows import Row, by_table, own_rows, published_rows, rows_of


def write_report(run: Run, folder: Path) -> None:
    rows = rows_of(run)
    write_file(folder / "results.csv", csv.records(flat_rows(rows)))
    sections: dict[str, dict[int, str]] = {}
    for title, subfolder, sheets in table_sets(run, rows):
        for table, sheet in sheets.items():
            sections.setdefault(title, {})[table] = f"{subfolder}/table-{table}.tex"
            for suffix, render in TABLE_FORMATS.items():
                write_file(folder / subfolder / f"table-{table}.{suffix}", render(sheet))
    write_file(folder / "tables.tex", latex.collection(sections))

    blocks = page(run, rows)
    write_pictures(blocks, folder)
    write_file(folder / "report.md", markdown.document(blocks))
    write_file(folder / "report.html", html.document(blocks))


def table_sets(run: Run, rows: list[Row]) -> list[tuple[str, str, dict[int, Sheet]]]:
    """The title, the subfolder and the tables of each set."""
    swept = {symbol(name) for row in rows for name in row.cell.swept}
    found = f"At the {next(iter(swept)) if len(swept) == 1 else 'parameters'} found by the sweep"
    own = {n: lay_out(run.info.tables[n], chosen, run.records) for n, chosen in by_table(own_rows(rows)).items()}
    replayed = {n: _replayed_table(run, n, chosen) for n, chosen in by_table(published_rows(rows)).items()}
    sets = [
        (found if swept else "At the given parameters", "tables", own),
        (f"At the published {replayed_symbol(rows) or 'settings'}", "tables/published-omega", replayed),
    ]
    return [each for each in sets if each[2]]


def _replayed_table(run: Run, table: int, rows: list[Row]) -> Sheet:
    info = run.info.tables[table]
    if has_one_each(rows) and info.layout != "parameter":
        return lay_out(info, rows, run.records)
    return listing(info.caption, rows)


def write_pictures(blocks: list[Block], folder: Path) -> None:
    for block in unfolded(blocks):
        if isinstance(block, Picture):
            write_file(folder / f"{block.path}.png", block.png)
            write_file(folder / f"{block.path}.pdf", block.pdf)
