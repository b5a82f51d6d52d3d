"""gavebench's own results.csv and table-N.csv, when a colleague gives them as published values."""

import csv
import re
from collections import defaultdict
from collections.abc import Iterator

from gavebench.methods.statuses import NOT_RUN, PARTLY_SOLVED, Status
from gavebench.parameters.formulas import QUANTITIES
from gavebench.parameters.notation import in_ascii

Line = tuple[int, dict[str, str]]
_MEASURES = {"IT": "it", "RES": "res", "CPU": "cpu", "Solved": "solved"}
_KEPT_COLUMNS = ("table", "case", "n", "method", "problem_parameters", "parameters", "test", "it", "res", "cpu")
_QUANTITIES = set(map(in_ascii, QUANTITIES.values()))  # they are no results
_SIZE = r"\d+(\^2)?"


def lines_of_own_file(text: str, file_stem: str) -> list[Line] | None:
    """For each result its line, and its texts by column. None if the file is not one of ours."""
    header, *rows = [[cell.removeprefix("'") for cell in row] for row in csv.reader(text.split("\n"))] or [[]]
    numbered = [(number, dict(zip(header, row, strict=False))) for number, row in enumerate(rows, 2) if row]
    if {"omega_source", "problem_parameters", "status"} <= set(header):
        return [(number, _of_results(cells)) for number, cells in numbered if cells.get("status") != NOT_RUN]
    header = [name for name in header if name not in _QUANTITIES]
    numbered = [(number, cells) for number, cells in numbered if _QUANTITIES.isdisjoint(cells.values())]
    if not (entries := list(_entries(header, numbered))):
        return None

    results: dict[tuple[str, ...], Line] = {}
    not_run = set()
    table = found[1] if (found := re.search(r"table-(\d+)", file_stem)) else ""
    for number, (case, n, method, point), heading, entry in entries:
        place = {"table": table, "n": n, "method": method} | _settings(case, "case") | _settings(point, "")
        _, cells = results.setdefault((case, n, method, point), (number, place))
        cells |= _of_entry(heading, entry)
        if f"({NOT_RUN})" in entry:
            not_run.add((case, n, method, point))
    return [line for key, line in results.items() if key not in not_run]


def _of_results(cells: dict[str, str]) -> dict[str, str]:
    kept = {name: cells.get(name, "") for name in _KEPT_COLUMNS}
    if cells["status"] not in (Status.CONVERGED, PARTLY_SOLVED):
        return kept | {"it": "-", "res": ""}
    if cells.get("instances", "1") != "1":
        kept["solved"] = f"{cells['solved']}/{cells['instances']}"
    return kept


def _entries(header: list[str], rows: list[Line]) -> Iterator[tuple[int, tuple[str, str, str, str], str, str]]:
    """A table's entries in any layout: the line, then case, size, method and point, then the heading and the text."""
    names = header[1:] if header[:1] == ["Case"] else header
    by_size = [re.fullmatch(rf"(?:(.*), )?(.+) n = ({_SIZE})", name) for name in header[1:]]
    is_paper = names[:2] == ["Method", "n"] and len(names) > 2 and all(re.fullmatch(_SIZE, n) for n in names[2:])
    for number, cells in rows:
        case, n = cells.get("Case", ""), cells.get("n", "")
        if is_paper:
            for size in names[2:]:
                if cells.get(size):
                    yield number, (case, size, cells["Method"], ""), n, cells[size]
        elif names[:2] == ["n", "Method"] and names[2:3] == ["Parameters"]:
            for heading in names[3:]:
                yield number, (case, n, cells["Method"], cells["Parameters"]), heading, cells.get(heading, "")
        elif names[:1] == ["n"] and (columns := _transposed_columns(names[1:])):
            for name, (method, heading) in columns.items():
                yield number, (case, n, method, ""), heading, cells.get(name, "")
        elif by_size and all(by_size):
            point = "" if cells[header[0]] == "any" else f"{header[0]} = {cells[header[0]]}"
            for found in filter(None, by_size):
                if entry := cells.get(found[0]):
                    yield number, (found[1] or "", found[3], found[2], point), "IT", entry.partition(" / ")[0]


def _transposed_columns(names: list[str]) -> dict[str, tuple[str, str]]:
    """Each is a label and then a heading, and either may hold spaces. The labels show in the usual headings."""
    usual = (re.fullmatch(r"(.+) (IT( \(.*\))?|RES|CPU)", name) for name in names)
    labels = sorted({found[1] for found in usual if found}, key=len)
    columns: dict[str, tuple[str, str]] = defaultdict()
    for name in names:
        for label in labels:
            if name.startswith(f"{label} "):
                columns[name] = label, name.removeprefix(f"{label} ")
    return columns if len(columns) == len(names) else {}


def _settings(text: str, label_column: str) -> dict[str, str]:
    """From `far start, mu = 4`."""
    parts = [part.partition(" = ") for part in text.split(", ") if part not in ("", "–")]
    settings = {name: value for name, _, value in parts if value}
    label = ", ".join(name for name, _, value in parts if not value)
    return settings | {label_column: label} if label_column else settings


def _of_entry(heading: str, entry: str) -> dict[str, str]:
    number = entry.partition(" ")[0]
    if entry.startswith("– ("):
        return {"it": "-"}
    if (measure := _MEASURES.get(heading.partition(" (")[0])) is not None:
        return {measure: number} if number != "–" else {}
    return {heading.removesuffix("_exp"): entry}
