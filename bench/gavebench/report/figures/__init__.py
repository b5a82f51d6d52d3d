"""A figure is first a `Chart`, which is plain data. Only the folder `drawing/` knows matplotlib.

Each kind of a table's figures is the function `charts` in the file of its name.
"""

import re
import unicodedata
import zlib
from dataclasses import replace
from importlib import import_module

from gavebench.parameters.notation import in_ascii
from gavebench.report.figures.charts import Chart, drawn_rows
from gavebench.results import Results

KINDS = ("sweep", "history", "cpu")
_LONGEST_SUBJECT = 60  # characters in a file's name


def charts_of(results: Results, kind: str, table: int, *, for_files: bool = True) -> list[Chart]:
    """Make a table's charts of one kind. With `for_files`, make only those that a run writes into its folder.

    The first has the plain name, such as "sweep-2", and the data of all. The others' names say what they show.
    No name depends on a method, a size or a case that comes later in the config.
    """
    style = results.info.tables[table].figures
    if for_files and kind not in style.kinds:
        return []
    rows = drawn_rows(results, results.tables[table], style)
    if not rows:
        return []
    module = import_module(f"{__name__}.{kind}")
    charts: list[Chart] = list(module.charts(results, rows, style))
    if for_files:
        charts = [chart for chart in charts if chart.gets_a_file]

    all_lines = []
    for chart in charts:
        all_lines += chart.lines
    named_charts: list[Chart] = []
    for name, chart in zip(_file_names(f"{kind}-{table}", charts), charts, strict=True):
        is_first = not named_charts
        lines = all_lines if is_first else chart.lines
        caption = f"Table {table}: {chart.caption}"
        named_charts.append(replace(chart, name=name, caption=caption, lines=lines, style=style))
    return named_charts


def _file_names(plain_name: str, charts: list[Chart]) -> list[str]:
    """Give each chart a name of its own. A checksum is added where the chart's subject is not enough for that."""
    if not charts:
        return []
    names = [plain_name]
    for chart in charts[1:]:
        subject = _for_a_file_name(chart.name)
        name = f"{plain_name}-{subject}".rstrip("-")
        if not subject or subject.isdigit() or name in names:
            checksum = zlib.crc32(chart.name.encode())
            name += f"-{checksum:08x}"
        names.append(name)
    return names


def _for_a_file_name(text: str) -> str:
    """Spell any text in small letters, digits and hyphens. For example, "μ = −4" becomes "mu-minus-4"."""
    text = text.replace("−", "minus ").replace("²", "")
    text = unicodedata.normalize("NFKD", in_ascii(text))
    words = re.findall("[a-z0-9]+", text.lower())
    return "-".join(words)[:_LONGEST_SUBJECT].strip("-")
