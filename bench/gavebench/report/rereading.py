"""Read the tables in a run's files, and those that its records give, for `results/outputs.py` to compare."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from gavebench.errors import InputError
from gavebench.files.text import read_text
from gavebench.printed.delimited import grid_of_data
from gavebench.printed.entries import Table, read_table
from gavebench.printed.grid import Grid
from gavebench.printed.headings import Role
from gavebench.printed.lines import Line, data_lines, result_lines, stray_numbers
from gavebench.printed.pairing import vocabulary_of
from gavebench.printed.reading import format_of, grids_in
from gavebench.report import claims
from gavebench.report.conditions import CONDITION_HEADER, condition_line
from gavebench.report.document import Block, Heading, Picture, Sheet
from gavebench.report.figures.charts import Chart
from gavebench.report.figures.curves import possible_charts
from gavebench.report.formats import TABLE_FORMATS, csv, html, markdown
from gavebench.report.layouts import methods
from gavebench.report.page import page
from gavebench.report.writing import table_files
from gavebench.results import Results, exports, outputs
from gavebench.results.claims import Truth, findings_of
from gavebench.results.files import Fault, FileCheck, Flaw
from gavebench.store import Outcome, Records, Run
from gavebench.store.outputs import named_like_outputs

_PAGES = {"report.md": markdown.document, "report.html": html.document}
_PICTURES = re.compile(r"(?m)^[^%\n]*?(\\(includegraphics|includepdf|[sl]box|savebox|setbox)\b)")
# The columns that name a row of results.csv, and those that do not name one of a figure's data.
_NAMING_RESULTS = ["table", "case", "problem_parameters", "n", "method", "omega_source"]
_PLOTTED = "it", "res", "cpu", "fastest", "slowest", "published_cpu", "optimum", "published", "ratio", "fraction"


def check_outputs(results: Results, folder: Path) -> list[FileCheck]:
    """One for each file with a table that the folder has."""
    readings = [_Expected(each) for spelt in _spellings_of(results) for each in _readings_of(spelt)]
    names = {name for name in named_like_outputs(folder) if name.endswith(".csv") or name.startswith("tables/")}
    names = {name for name in names if not name.startswith("comparison/")}
    names |= {name for name in readings[0].names if (folder / name).exists()}
    checks = []
    for name in sorted(names):
        try:
            if not (folder / name).is_file():
                raise InputError("it is no plain file")
            text = read_text(folder / name, fallback="cp1252")
            faults = readings[0].faults(name, text)
            if faults and any(not other.faults(name, text) for other in readings[1:]):
                faults = []
        except InputError as error:
            faults = [(Flaw.UNREADABLE, error)]
        checks.append(FileCheck(name, faults))
    return checks


def _spellings_of(results: Results) -> Iterator[Results]:
    """A table may write a shift as mathematics, or as the config does."""
    yield results
    if not any(cell.matrix_digests or "shift" in cell.parameters for cell in results.info.cells):
        return
    cells = []
    for cell in results.info.cells:
        method = cell.method.model_copy(update={"has_shift": False})
        cells.append(cell.model_copy(update={"method": method, "matrix_digests": {}}))
    info = results.info.model_copy(update={"cells": cells})
    yield Results(Run(info, results.run.records))


def _readings_of(results: Results) -> Iterator[Results]:
    """With bold type everywhere, since an author may add it. The second has the stricter rule for the mark †."""
    tables = {number: table.model_copy(update={"bold": True}) for number, table in results.info.tables.items()}
    info = results.info.model_copy(update={"tables": tables})
    yield Results(Run(info, results.run.records))
    records = results.run.records.in_order
    strict = [
        each.model_copy(update={"unit": None}) if isinstance(each, Outcome) and (each.unit or 1) < 1 else each
        for each in records
    ]
    if strict != records:
        yield Results(Run(info, Records(strict)))


class _Expected:
    """What a run's records give for each of its files."""

    def __init__(self, results: Results) -> None:
        self._results = results
        self._vocabulary = vocabulary_of(results.info.config, results.labels)
        self._vocabulary.constants |= {name for row in results.rows for name in row.cell.case}
        self._figures: dict[str, Chart] = {}

    @property
    def names(self) -> list[str]:
        return ["results.csv", *(_PAGES if self._page else []), *self._sheets, *self._figures]

    @cached_property
    def _sheets(self) -> dict[str, Sheet]:
        return {name: sheet for name, _, sheet in table_files(self._results)}

    @cached_property
    def _page(self) -> list[Block]:
        def note_data(chart: Chart) -> Picture:
            self._figures[f"figures/{chart.name}.csv"] = chart
            return Picture("", "", b"")

        return page(self._results, note_data)

    def faults(self, name: str, text: str) -> list[Fault]:
        if name in _PAGES:
            return self._faults_of_page(name, text)
        if name.startswith("tables/"):
            return self._faults_of_table(name, text)
        grid = grid_of_data(text, name)
        if grid is None:
            return [(Flaw.NO_TABLE,)]
        if {box.text for box in grid.rows[0]}.isdisjoint(_NAMING_RESULTS):
            return [(Flaw.NO_HEADER,)]
        if name != "results.csv":
            return self._faults_of_figure(name, grid)
        naming = [heading for heading in _NAMING_RESULTS if any(box.text == heading for box in grid.rows[0])]
        expected = _as_read(exports.result_lines(self._results), naming)
        return outputs.faults_of_stored_results(data_lines(grid, naming), expected)

    def _faults_of_figure(self, name: str, grid: Grid) -> list[Fault]:
        naming = [box.text for box in grid.rows[0] if box.text not in _PLOTTED]
        shown = data_lines(grid, naming)
        chart = self._figures.get(name) if self._page else None
        faults = outputs.faults_of_figure(shown, _as_read(chart.lines if chart else [], naming))
        if not faults:
            return []
        curves = [_as_read(each.lines, naming) for each in possible_charts(self._results, name)]
        if outputs.has_whole_curves(shown, curves):
            return []
        if not curves and chart is None:
            return [(Flaw.NOT_OF_THE_RUN,)]
        keys = {line.key for line in shown}
        near = max(curves, key=lambda curve: sum(line.key in keys for line in curve), default=[])
        return faults if chart else outputs.faults_of_figure(shown, near)

    def _faults_of_table(self, name: str, text: str) -> list[Fault]:
        if format_of(name) == "tex" and (found := _PICTURES.search(text)):
            raise InputError(f"{found[1]} may change what it shows")
        tables = self._tables(name, text)
        if not tables:
            return [(Flaw.NO_TABLE,)]
        if fault := next((table.grid.fault for table in tables if table.grid.fault), None):
            raise InputError(fault)
        if name not in self._sheets:
            return [(Flaw.NOT_OF_THE_RUN,)]
        ours = self._rendered(name, self._sheets[name])
        number = int(re.findall("[0-9]+", name)[0])
        if not self._faults_of_results(tables, ours, []):
            return []
        return self._faults_of_results(tables, ours, self._further(name, number))

    def _faults_of_results(self, tables: list[Table], ours: list[Table], further: list[Line]) -> list[Fault]:
        expected = result_lines(ours, self._vocabulary)
        faults = outputs.faults_of_results(result_lines(tables, self._vocabulary), expected, further)
        known = {box.text for table in ours for row in table.grid.rows for box in row}
        strays = [box for table in tables for box in stray_numbers(table, self._vocabulary) if box.text not in known]
        return faults + [(Flaw.STRAY, box.line, box.text) for box in strays]

    def _tables(self, name: str, text: str) -> list[Table]:
        is_csv = format_of(name) == "csv"
        grids = list(filter(None, [grid_of_data(text, name)])) if is_csv else grids_in(text, name)
        return [read_table(grid, self._vocabulary, is_csv=is_csv, trusts_caption=False) for grid in grids if grid.rows]

    def _rendered(self, name: str, sheet: Sheet) -> list[Table]:
        """In one piece, and with the reason for each failure in its cell."""
        if name in _PAGES:
            return self._tables(name, _PAGES[name]([Heading(""), sheet]))
        text = TABLE_FORMATS[format_of(name)](replace(sheet, is_float=False))
        if format_of(name) != "tex":
            return self._tables(name, text)
        grids = [replace(grid, caption=sheet.whole_caption) for grid in grids_in(text, name)]
        return [read_table(grid, self._vocabulary, trusts_caption=False) for grid in grids]

    def _further(self, name: str, number: int) -> list[Line]:
        """The parameters of all results of a table. A layout may leave some out."""
        is_published = name.startswith("tables/published")
        rows = [
            row for row in (self._results.published if is_published else self._results.own) if row.cell.table == number
        ]
        return result_lines(self._rendered(name, methods.table(self._results, rows)), self._vocabulary) if rows else []

    def _faults_of_page(self, name: str, text: str) -> list[Fault]:
        shown = self._tables(name, text)
        if not shown:
            return [(Flaw.NO_TABLE,)]
        ours = self._tables(name, _PAGES[name]([*self._page, *self._all_conditions()]))
        faults: list[Fault] = []
        for table in shown:
            number = table.grid.number
            if _is_of_results(table):
                own = [each for each in ours if each.grid.number == number and _is_of_results(each)]
                if self._faults_in_section(table, own, []):
                    faults += self._faults_in_section(table, own, self._further(name, number or 0))
            else:
                faults += self._faults_of_findings(table.grid, [each.grid for each in ours])
        present = {table.grid.number for table in shown if _is_of_results(table)}
        absent = {table.grid.number for table in ours if _is_of_results(table)} - present
        return faults + [(Flaw.MISSING_TABLE, number) for number in absent]

    def _faults_in_section(self, table: Table, ours: list[Table], further: list[Line]) -> list[Fault]:
        """A section may have several tables of results, in any order."""
        lines = result_lines([table], self._vocabulary)
        expected = [line for each in ours for line in result_lines([each], self._vocabulary)]
        if not ours or outputs.is_mixed(lines, expected):
            return outputs.faults_of_mixed_results(lines, expected + further)
        return min((self._faults_of_results([table], [each], further) for each in ours), key=len)

    def _faults_of_findings(self, grid: Grid, ours: list[Grid]) -> list[Fault]:
        headings = [box.text for box in grid.rows[0]]
        naming = [*headings[:1], "Rival"]
        found = []
        for other in ours:
            our_headings = [box.text for box in other.rows[0]]
            is_alike = our_headings[:1] == headings[:1] and len(set(our_headings) & set(headings)) > 1
            if is_alike and other.number == grid.number:
                expected = [self._generously(line) for line in data_lines(other, naming)]
                found.append(outputs.faults_of_findings(data_lines(grid, naming), expected, headings[0] == "Fact"))
        return min(found, key=len, default=[(Flaw.UNKNOWN_TABLE, grid.line)])

    def _generously(self, line: Line) -> Line:
        verdict = self._generous_verdicts.get(line.texts.get("Claim", ""))
        return line if verdict is None else replace(line, texts=line.texts | {"Verdict": verdict})

    @cached_property
    def _generous_verdicts(self) -> dict[str, str]:
        """A method that takes less time in every table may be said to win, whatever is thought of the noise."""
        verdicts: dict[str, str] = {}
        for finding in findings_of(self._results):
            ratios = [matchup.time_ratio for matchup in finding.matchups if matchup.decides]
            is_faster = bool(ratios) and all(ratio is not None and ratio.value < 1 for ratio in ratios)
            if is_faster and set(finding.parts["cpu"]) <= {Truth.HOLDS, Truth.UNDECIDED}:
                at_best = replace(finding, parts=finding.parts | {"cpu": [Truth.HOLDS]})
                verdicts[" ".join(finding.claim.text.split())] = claims.verdict(at_best)
        return verdicts

    def _all_conditions(self) -> Iterator[Block]:
        """The page leaves out the conditions of a table in which none holds."""
        for number, rows in self._results.tables.items():
            for row in list({row.name: row for row in rows if row.conditions}.values())[-1:]:
                yield Heading(f"Table {number}", 3)
                yield Sheet("", CONDITION_HEADER, [list(map(condition_line, row.conditions))], prose=True)


def _is_of_results(table: Table) -> bool:
    """Whether its entries are about a method at a size."""
    return any({Role.METHOD, Role.SIZE} <= {fact.role for fact in entry.facts} for entry in table.entries)


def _as_read(lines: list[dict[str, object]], naming: list[str]) -> list[Line]:
    grid = grid_of_data(csv.records(lines), "")
    return data_lines(grid, naming) if grid else []
