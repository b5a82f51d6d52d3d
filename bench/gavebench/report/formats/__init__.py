"""One module an output format. Users' text stays text in each."""

from collections.abc import Callable

from gavebench.report.document import Sheet
from gavebench.report.formats import csv, latex_table, markdown

TABLE_FORMATS: dict[str, Callable[[Sheet], str]] = {"tex": latex_table.table, "csv": csv.table, "md": markdown.table}
