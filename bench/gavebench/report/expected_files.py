"""What a run's records give for each of its files, set against what the file shows.

We write our own table in the file's format and read it back, so that both sides pass through the same reader.
`results/outputs.py` then judges the two.
"""

import re
from dataclasses import dataclass, replace
from functools import cached_property

from gavebench.errors import InputError
from gavebench.printed.delimited import grid_of_data
from gavebench.printed.entries import Table, read_table
from gavebench.printed.grid import Grid
from gavebench.printed.headings import Role
from gavebench.printed.lines import Line, data_lines, result_lines, stray_numbers
from gavebench.printed.pairing import vocabulary_of
from gavebench.printed.reading import format_of, grids_in
from gavebench.report import claims
from gavebench.report.conditions import CONDITION_HEADER, condition_line, rows_with_conditions
from gavebench.report.data_files import faults_of_data
from gavebench.report.document import Block, Heading, Picture, Sheet
from gavebench.report.figures.charts import Chart
from gavebench.report.formats import TABLE_FORMATS, html, markdown
from gavebench.report.layouts import methods
from gavebench.report.page import page
from gavebench.report.writing import table_files
from gavebench.results import Results, outputs
from gavebench.results.claims import Finding, Truth, findings_of
from gavebench.results.files import Fault, Flaw

_PAGE_FORMATS = {"report.md": markdown.document, "report.html": html.document}
_PICTURE_COMMAND = re.compile(r"(?m)^[^%\n]*?(?P<command>\\(includegraphics|includepdf|[sl]box|savebox|setbox)\b)")
"""These LaTeX commands, outside of a comment, can show other numbers than those that we read."""


@dataclass(frozen=True)
class _Page:
    """The report's content, with no figure drawn."""

    blocks: list[Block]
    charts: dict[str, Chart]
    """The key is the name of the file that holds the chart's data."""


class ExpectedFiles:
    """The files that a run's records give. Each is worked out only when it is first needed."""

    def __init__(self, results: Results) -> None:
        self._results = results
        self._vocabulary = vocabulary_of(results.info.config, results.labels)
        for row in results.rows:
            self._vocabulary.constants.update(row.cell.case)

    @property
    def names(self) -> list[str]:
        """These are the files that hold a table, or the data of a figure."""
        return ["results.csv", *_PAGE_FORMATS, *self._page.charts, *self._sheets]

    def faults(self, name: str, text: str) -> list[Fault]:
        """List what is wrong in a file of this name that has this text. Raise InputError if it cannot be read."""
        if name in _PAGE_FORMATS:
            return self._faults_of_page(name, text)
        if name.startswith("tables/"):
            return self._faults_of_table_file(name, text)
        if name == "results.csv":
            return faults_of_data(name, text, self._results, chart=None)
        return faults_of_data(name, text, self._results, chart=self._page.charts.get(name))

    @cached_property
    def _sheets(self) -> dict[str, Sheet]:
        return {file.name: file.sheet for file in table_files(self._results)}

    @cached_property
    def _page(self) -> _Page:
        charts = {}

        def note_chart(chart: Chart) -> Picture:
            charts[f"figures/{chart.name}.csv"] = chart
            return Picture(path="", caption="", png=b"")

        blocks = page(self._results, draw=note_chart)
        return _Page(blocks, charts)

    # Reading

    def _read(self, name: str, text: str) -> list[Table]:
        """Read the tables in a text. The file's name tells its format."""
        is_csv = format_of(name) == "csv"
        if is_csv:
            grid = grid_of_data(text, name)
            grids = [] if grid is None else [grid]
        else:
            grids = grids_in(text, name)
        return [read_table(grid, self._vocabulary, is_csv=is_csv, trusts_caption=False) for grid in grids if grid.rows]

    def _written_and_read(self, name: str, sheet: Sheet) -> list[Table]:
        """Write a table of ours in the format of this file, and read it back."""
        if name in _PAGE_FORMATS:
            write_page = _PAGE_FORMATS[name]
            return self._read(name, write_page([Heading(""), sheet]))

        # A table that is no float stays in one piece, and has the reason for each failure in its cell.
        write_table = TABLE_FORMATS[format_of(name)]
        text = write_table(replace(sheet, is_float=False))
        if format_of(name) != "tex":
            return self._read(name, text)
        grids = [replace(grid, caption=sheet.whole_caption) for grid in grids_in(text, name)]
        return [read_table(grid, self._vocabulary, trusts_caption=False) for grid in grids]

    def _further_lines(self, name: str, number: int) -> list[Line]:
        """List all results of a table with their parameters. A file may show some that our layout leaves out."""
        is_published = name.startswith("tables/published")
        all_rows = self._results.published if is_published else self._results.own
        rows = [row for row in all_rows if row.cell.table == number]
        if not rows:
            return []
        tables = self._written_and_read(name, methods.table(self._results, rows))
        return result_lines(tables, self._vocabulary)

    # Tables of results

    def _faults_of_table_file(self, name: str, text: str) -> list[Fault]:
        if format_of(name) == "tex":
            picture = _PICTURE_COMMAND.search(text)
            if picture:
                raise InputError(f"{picture['command']} may change what it shows")
        shown = self._read(name, text)
        if not shown:
            return [(Flaw.NO_TABLE,)]
        for table in shown:
            if table.grid.fault:
                raise InputError(table.grid.fault)
        if name not in self._sheets:
            return [(Flaw.NOT_OF_THE_RUN,)]

        ours = self._written_and_read(name, self._sheets[name])
        # The further lines take time to work out, and most files are right without them.
        if not self._faults_of_results(shown, ours, further=[]):
            return []
        number = int(re.findall("[0-9]+", name)[0])
        return self._faults_of_results(shown, ours, self._further_lines(name, number))

    def _faults_of_results(self, shown: list[Table], ours: list[Table], further: list[Line]) -> list[Fault]:
        """Compare two tables, each of which may be in several parts. A number that is of no result is a fault too."""
        expected_lines = result_lines(ours, self._vocabulary)
        shown_lines = result_lines(shown, self._vocabulary)
        faults = outputs.faults_of_results(shown_lines, expected_lines, further)

        our_texts: set[str] = set()
        for table in ours:
            for row in table.grid.rows:
                our_texts.update(box.text for box in row)
        for table in shown:
            for box in stray_numbers(table, self._vocabulary):
                if box.text not in our_texts:
                    faults.append((Flaw.STRAY, box.line, box.text))
        return faults

    # report.md and report.html

    def _faults_of_page(self, name: str, text: str) -> list[Fault]:
        shown = self._read(name, text)
        if not shown:
            return [(Flaw.NO_TABLE,)]
        write_page = _PAGE_FORMATS[name]
        ours = self._read(name, write_page([*self._page.blocks, *self._all_conditions()]))
        our_results = [table for table in ours if _is_of_results(table)]

        faults: list[Fault] = []
        shown_numbers = set()
        for table in shown:
            if not _is_of_results(table):
                faults += self._faults_of_findings(table.grid, ours)
                continue
            number = table.grid.number
            shown_numbers.add(number)
            section = [our_table for our_table in our_results if our_table.grid.number == number]
            if self._faults_in_section(table, section, further=[]):
                faults += self._faults_in_section(table, section, self._further_lines(name, number or 0))

        our_numbers = {table.grid.number for table in our_results}
        for number in our_numbers - shown_numbers:
            faults.append((Flaw.MISSING_TABLE, number))
        return faults

    def _faults_in_section(self, shown: Table, section: list[Table], further: list[Line]) -> list[Fault]:
        """Compare a table with the most alike of ours in its section, since those may come in any order."""
        shown_lines = result_lines([shown], self._vocabulary)
        expected_lines = []
        for our_table in section:
            expected_lines += result_lines([our_table], self._vocabulary)
        if not section or outputs.is_mixed(shown_lines, expected_lines):
            return outputs.faults_of_mixed_results(shown_lines, expected_lines + further)
        faults_by_table = [self._faults_of_results([shown], [our_table], further) for our_table in section]
        return min(faults_by_table, key=len)

    def _faults_of_findings(self, shown: Grid, ours: list[Table]) -> list[Fault]:
        """Compare a table of claims, conditions or facts with the most alike of ours."""
        candidates = [table.grid for table in ours if _are_of_one_kind(shown, table.grid)]
        if not candidates:
            return [(Flaw.UNKNOWN_TABLE, shown.line)]

        first_heading = shown.rows[0][0].text
        naming = [first_heading, "Rival"]
        may_have_other_rows = first_heading == "Fact"
        shown_lines = data_lines(shown, naming)
        faults_by_table = []
        for candidate in candidates:
            expected_lines = [self._with_best_verdict(line) for line in data_lines(candidate, naming)]
            faults_by_table.append(outputs.faults_of_findings(shown_lines, expected_lines, may_have_other_rows))
        return min(faults_by_table, key=len)

    def _with_best_verdict(self, line: Line) -> Line:
        """If the line is a claim's, give it the best verdict that the records allow."""
        claim = line.texts.get("Claim", "")
        if claim not in self._best_verdicts:
            return line
        return replace(line, texts=line.texts | {"Verdict": self._best_verdicts[claim]})

    @cached_property
    def _best_verdicts(self) -> dict[str, str]:
        """A method that takes less time in every table may be said to win, whatever is thought of the noise."""
        verdicts: dict[str, str] = {}
        for finding in findings_of(self._results):
            if _may_win_in_time(finding):
                at_best = replace(finding, parts=finding.parts | {"cpu": [Truth.HOLDS]})
                claim = " ".join(finding.claim.text.split())
                verdicts[claim] = claims.verdict(at_best)
        return verdicts

    def _all_conditions(self) -> list[Block]:
        """Our page leaves out the conditions of a table in which none holds, but a true page may show them."""
        blocks: list[Block] = []
        for number, rows in self._results.tables.items():
            checked_rows = rows_with_conditions(rows)
            if checked_rows:
                largest = checked_rows[-1]
                lines = [condition_line(condition) for condition in largest.conditions]
                blocks.append(Heading(f"Table {number}", level=3))
                blocks.append(Sheet("", CONDITION_HEADER, [lines], prose=True))
        return blocks


def _is_of_results(table: Table) -> bool:
    """Say whether a table has an entry that is about a method at a size."""
    for entry in table.entries:
        roles = {fact.role for fact in entry.facts}
        if Role.METHOD in roles and Role.SIZE in roles:
            return True
    return False


def _are_of_one_kind(shown: Grid, ours: Grid) -> bool:
    """Say whether two tables are in one section, begin with the same heading, and share a further heading."""
    headings = [box.text for box in shown.rows[0]]
    our_headings = [box.text for box in ours.rows[0]]
    shared_headings = set(headings) & set(our_headings)
    return shown.number == ours.number and len(shared_headings) > 1 and headings[0] == our_headings[0]


def _may_win_in_time(finding: Finding) -> bool:
    """Say whether the method took less time in every comparison, so that only noise can speak against it."""
    ratios = [matchup.time_ratio for matchup in finding.matchups if matchup.decides]
    if not ratios:
        return False
    is_always_faster = all(ratio is not None and ratio.value < 1 for ratio in ratios)
    return is_always_faster and set(finding.parts["cpu"]) <= {Truth.HOLDS, Truth.UNDECIDED}
