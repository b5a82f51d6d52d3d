"""The values printed in a paper. They serve replay and comparison, and never the sweep."""

import csv
from pathlib import Path

from pydantic import ValidationError

from gavebench.config.schema import SHIPPED, ConfigFile, describe
from gavebench.errors import InputError
from gavebench.problems.files.text import read_text
from gavebench.store.cells import Published
from gavebench.store.fields import Number, Whole


class PublishedRow(Published):
    table: Whole
    n: Whole
    method: str
    example: Whole | None = None
    mu: Number | None = None

    @property
    def values(self) -> Published:
        return Published(omega=self.omega, it=self.it, cpu=self.cpu, res=self.res)


def load_published(source: ConfigFile) -> list[PublishedRow]:
    if source.config.published is None:
        return []
    name = source.config.published.file
    path = source.path.parent / name
    if not path.exists() and name == "published.csv":
        path = SHIPPED / name
    try:
        return _read_rows(path)
    except (InputError, csv.Error) as error:
        raise source.error(("published", "file"), f"{path}: {error}") from None


def _read_rows(path: Path) -> list[PublishedRow]:
    lines = read_text(path, 10_000_000).split("\n")
    delimiter = max(",;\t", key=lines[0].count)
    reader = csv.DictReader(lines, delimiter=delimiter, restval="")
    rows = []
    for cells in reader:
        if None in cells:
            raise InputError(f"line {reader.line_num} has more cells than the header")
        named = {key.strip().lower(): text.strip() for key, text in cells.items() if text.strip()}
        given = {
            key: text if key == "method" or delimiter != ";" else text.replace(",", ".")
            for key, text in named.items()
            if key in PublishedRow.model_fields
        }
        try:
            rows += [PublishedRow.model_validate(given)] if named else []
        except ValidationError as error:
            fault = error.errors()[0]
            cause = "is missing" if fault["type"] == "missing" else describe(fault)
            raise InputError(f"line {reader.line_num}, column {fault['loc'][0]}: {cause}") from None
    return rows
