"""A figure is first a `Chart`, which is plain data. Only `drawing.py` knows matplotlib.

Each kind of a table's figures is the function `panels` in the file of its name.
"""

import re
import unicodedata
from collections.abc import Iterator
from importlib import import_module

from gavebench.parameters.notation import in_ascii
from gavebench.report.figures.charts import Chart, Panel, drawn_rows
from gavebench.results.results import Results

KINDS = ("sweep", "history", "cpu")


def charts_of(results: Results, kind: str, table: int, *, for_files: bool = True) -> list[Chart]:
    """One for each panel. The first has the plain name, and the others' names say what they show."""
    style = results.info.tables[table].figures
    rows = drawn_rows(results, results.tables[table], style)
    panels: list[Panel] = list(import_module(f"{__name__}.{kind}").panels(results, rows, style)) if rows else []
    panels = [panel for panel in panels if panel.gets_a_file or not for_files]
    names = _names(f"{kind}-{table}", panels)
    charts: list[Chart] = []
    for name, panel in zip(names, panels, strict=True):
        lines = panel.lines if charts else [line for each in panels for line in each.lines]
        charts.append(Chart(name, f"Table {table}: {panel.caption}", [panel], lines, style))
    return charts


def _names(first: str, panels: list[Panel]) -> Iterator[str]:
    """Of small letters, digits and hyphens alone, whatever the user's text."""
    taken: set[str] = set()
    for position, panel in enumerate(panels, 1):
        text = unicodedata.normalize("NFKD", in_ascii(panel.subject.replace("−", "minus ").replace("²", "")))
        words = "-".join(re.findall("[a-z0-9]+", text.lower()))[:60].strip("-")
        name = f"{first}-{words}" if taken else first
        if taken and (not words or name in taken or words.isdigit()):
            name = f"{name.rstrip('-')}-panel-{position}"
        taken.add(name)
        yield name
