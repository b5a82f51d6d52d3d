"""Write a run's output files. Their names come from table numbers alone, never from users' text."""

from pathlib import Path

from gavebench.report.document import Block, Picture, Sheet
from gavebench.report.formats import TABLE_FORMATS, csv, html, latex, markdown
from gavebench.report.page import page
from gavebench.report.tables import flat_rows, paper_table
from gavebench.saving import write_file
from gavebench.store.folder import Run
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
    own_title = "At the ω found by the sweep" if any(row.source == "sweep" for row in rows) else "At the given ω"
    sets = [
        (own_title, "tables", own_rows(rows)),
        ("At the published ω", "tables/published-omega", published_rows(rows)),
    ]
    return [
        (
            title,
            subfolder,
            {table: paper_table(run.info.captions[table], own) for table, own in by_table(chosen).items()},
        )
        for title, subfolder, chosen in sets
        if chosen
    ]


def write_pictures(blocks: list[Block], folder: Path) -> None:
    for block in blocks:
        if isinstance(block, Picture):
            write_file(folder / f"{block.path}.png", block.png)
            write_file(folder / f"{block.path}.pdf", block.pdf)
