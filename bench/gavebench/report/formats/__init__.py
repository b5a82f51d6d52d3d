"""The output formats. Each has a module of its own, and in each a user's text stays text."""

from collections.abc import Callable

from gavebench.report.document import Sheet
from gavebench.report.formats import csv, latex_table, markdown

TABLE_FORMATS: dict[str, Callable[[Sheet], str]] = {"tex": latex_table.table, "csv": csv.table, "md": markdown.table}
"""The function that writes a table, by the suffix of the table's file."""
