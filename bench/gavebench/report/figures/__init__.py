"""A figure is first a `Chart`, which is plain data. Only `drawing.py` knows matplotlib.

Each kind of a table's figures is the function `charts` in the file of its name.
"""

import re
import unicodedata
import zlib
from collections.abc import Iterator
from dataclasses import replace
from importlib import import_module

from gavebench.parameters.notation import in_ascii
from gavebench.report.figures.charts import Chart, drawn_rows
from gavebench.results import Results

KINDS = ("sweep", "history", "cpu")


def charts_of(results: Results, kind: str, table: int, *, for_files: bool = True) -> list[Chart]:
    """The first has the plain name and the data of all. The others' names say what they show.

    No name depends on a method, a size or a case that comes later in the config.
    """
    style = results.info.tables[table].figures
    rows = drawn_rows(results, results.tables[table], style) if kind in style.kinds or not for_files else []
    drawn: list[Chart] = list(import_module(f"{__name__}.{kind}").charts(results, rows, style)) if rows else []
    drawn, charts = [chart for chart in drawn if chart.gets_a_file or not for_files], list[Chart]()
    for name, chart in zip(_names(f"{kind}-{table}", drawn), drawn, strict=True):
        lines = chart.lines if charts else [line for each in drawn for line in each.lines]
        charts.append(replace(chart, name=name, caption=f"Table {table}: {chart.caption}", lines=lines, style=style))
    return charts


def _names(first: str, charts: list[Chart]) -> Iterator[str]:
    """Of small letters, digits and hyphens alone, whatever the user's text."""
    taken: set[str] = set()
    for chart in charts:
        text = unicodedata.normalize("NFKD", in_ascii(chart.name.replace("−", "minus ").replace("²", "")))
        words = "-".join(re.findall("[a-z0-9]+", text.lower()))[:60].strip("-")
        name = f"{first}-{words}" if taken else first
        if taken and (not words or name in taken or words.isdigit()):
            name = f"{name.rstrip('-')}-{zlib.crc32(chart.name.encode()):08x}"
        taken.add(name)
        yield name
