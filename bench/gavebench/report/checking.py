"""Read the tables in a run's files, and make them again from its records, for `results/files.py` to compare."""

from functools import cached_property
from itertools import zip_longest
from pathlib import Path

from gavebench.errors import InputError
from gavebench.files.text import read_text
from gavebench.report import other_releases
from gavebench.report.document import Picture, Sheet, unfolded
from gavebench.report.figures.charts import Chart
from gavebench.report.formats import TABLE_FORMATS, csv, html, markdown
from gavebench.report.formats.grids import READERS, Grid, lines_of
from gavebench.report.page import page
from gavebench.report.writing import table_files
from gavebench.results import Results
from gavebench.results.exports import result_lines
from gavebench.results.files import FileCheck, Flaw, Reading, Table, check_output
from gavebench.store.outputs import named_like_outputs

_PAGES = {"report.md": markdown.document, "report.html": html.document}
# The columns that name a row of results.csv, and those that do not name one of a figure's data.
_RESULT_STUBS = "table", "case", "problem_parameters", "n", "method", "omega_source"
_PLOTTED = "it", "res", "cpu", "fastest", "slowest", "published_cpu", "optimum", "published", "ratio", "fraction"


def check_outputs(results: Results, folder: Path) -> list[FileCheck]:
    """One for each file with a table that the folder has."""
    releases, is_older = [_Release(results)], not results.info.code.is_this_release
    names = {name for name in named_like_outputs(folder) if name.endswith(".csv") or name.startswith("tables/")}
    names = {name for name in names if not name.startswith("comparison/")}
    names |= {name for name in releases[0].files if (folder / name).exists()}
    if is_older:
        releases.insert(0, _Release(other_releases.as_it_was_judged(results)))  # unless `report` has run since

    checks = []
    for name in sorted(names):
        try:
            if not (folder / name).is_file():
                raise InputError("it is no plain file")
            shown = _grids(name, read_text(folder / name, fallback="cp1252"))
            checks.append(check_output(name, (each.reading(name, shown) for each in releases), is_older))
        except InputError as error:
            checks.append(FileCheck(name, [(Flaw.UNREADABLE, error)]))
    return checks


class _Release:
    """The files that one release makes of a run's records."""

    def __init__(self, results: Results) -> None:
        self._results, self._is_older = results, not results.info.code.is_this_release

    @cached_property
    def files(self) -> dict[str, tuple[str, list[Sheet]]]:
        """Each one's text, and the tables in it. results.csv and a figure's data have plain lines instead."""
        lines = other_releases.as_counted_then(self._results, result_lines(self._results))
        files: dict[str, tuple[str, list[Sheet]]] = {"results.csv": (csv.records(lines), [])}
        for name, suffix, sheet in table_files(self._results):
            own = other_releases.as_typeset_then(self._results, sheet) if suffix == "tex" else sheet
            files[name] = TABLE_FORMATS[suffix](own), [own]

        def note_data(chart: Chart) -> Picture:
            files[f"figures/{chart.name}.csv"] = csv.records(chart.lines), []
            return Picture("", "", b"")

        blocks = page(self._results, note_data)
        on_page = [block for block in unfolded(blocks) if isinstance(block, Sheet)]
        return files | {name: (render(blocks), on_page) for name, render in _PAGES.items() if not self._is_older}

    def reading(self, name: str, shown: list[Grid]) -> Reading:
        text, sheets = self.files.get(name, ("", []))
        if may_lack_rows := not self._results.info.has_rounds and self._is_older and name.startswith("figures/"):
            text = csv.records(other_releases.early_figure_data(self._results, name))
        reading = Reading([], [], may_lack_rows)
        for theirs, ours, sheet in zip_longest(_tables(name, shown), _tables(name, _grids(name, text)), sheets):
            stubs = _stubs(name, ours[0][0], sheet) if ours else []
            columns = theirs[0][0] if theirs and name == "results.csv" else None
            for grids, tables in ((theirs, reading.shown), (ours, reading.expected)):
                if grids:
                    lines = lines_of(grids, 0 if name.endswith(".csv") else len(stubs), with_bold=not self._is_older)
                    lines = other_releases.comparable(lines, stubs, columns) if self._is_older else lines
                    tables.append(Table(grids[0][0], lines, stubs))
        return reading


def _grids(name: str, text: str) -> list[Grid]:
    return list(filter(None, READERS[name.rpartition(".")[2]](text)))


def _tables(name: str, grids: list[Grid]) -> list[list[Grid]]:
    """On a page each grid is a table. In any other file they are the parts of one."""
    return [[grid] for grid in grids] if name in _PAGES else [grids]


def _stubs(name: str, header: list[str], sheet: Sheet | None) -> list[str]:
    if sheet is not None:
        return header[: sheet.filled or sheet.stubs or 1]
    return list(_RESULT_STUBS) if name == "results.csv" else [each for each in header if each not in _PLOTTED]
