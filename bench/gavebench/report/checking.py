"""Make a run's files again from its records, and compare them with those in its folder, entry by entry."""

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

from gavebench.errors import InputError
from gavebench.files.text import read_text
from gavebench.report import other_releases
from gavebench.report.document import Picture, Sheet, some_of, unfolded
from gavebench.report.figures.charts import Chart
from gavebench.report.formats import TABLE_FORMATS, csv, html, markdown
from gavebench.report.formats.grids import READERS, Grid, lines_of
from gavebench.report.page import page
from gavebench.report.tables import table_sets
from gavebench.results import Results
from gavebench.results.exports import result_lines
from gavebench.results.mismatches import Mismatch, mismatches
from gavebench.results.published import Agreement
from gavebench.results.verification import FileCheck
from gavebench.store.outputs import named_like_outputs

_PAGES = {"report.md": markdown.document, "report.html": html.document}
# The columns that name a row of results.csv, and those that do not name one of a figure's data.
_RESULT_STUBS = "table", "case", "problem_parameters", "n", "method", "omega_source"
_PLOTTED = "it", "res", "cpu", "fastest", "slowest", "published_cpu", "optimum", "published", "ratio", "fraction"


def check_outputs(results: Results, folder: Path) -> list[FileCheck]:
    """One for each file with a table that the folder has."""
    versions = [_Expected(results)]
    names = {name for name in named_like_outputs(folder) if name.endswith(".csv") or name.startswith("tables/")}
    names = {name for name in names if not name.startswith("comparison/")}
    names |= {name for name in versions[0].files if (folder / name).exists()}
    if not results.info.code.is_this_release:
        versions.insert(0, _Expected(other_releases.as_it_was_judged(results)))  # unless `report` has run since
        names -= _PAGES.keys()

    checks = []
    for name in sorted(names):
        try:
            if not (folder / name).is_file():
                raise InputError("it is no plain file")
            if not (shown := _grids(name, read_text(folder / name, fallback="cp1252"))):
                raise InputError("there is no table in it")
            checks.append(FileCheck.of(name, min((list(each.differences(name, shown)) for each in versions), key=len)))
        except InputError as error:
            checks.append(FileCheck(name, Agreement.NOT_CHECKED, [f"the file cannot be read ({error})"]))
    return checks


class _Expected:
    def __init__(self, results: Results) -> None:
        self._results, self._is_older = results, not results.info.code.is_this_release

    @cached_property
    def files(self) -> dict[str, tuple[str, list[Sheet]]]:
        """Each one's text, and the tables in it. results.csv and a figure's data have plain lines instead."""
        lines = other_releases.as_counted_then(self._results, result_lines(self._results))
        files: dict[str, tuple[str, list[Sheet]]] = {"results.csv": (csv.records(lines), [])}
        for _, subfolder, sheets in table_sets(self._results):
            for number, sheet in sheets.items():
                for suffix, render in TABLE_FORMATS.items():
                    own = other_releases.as_typeset_then(self._results, sheet) if suffix == "tex" else sheet
                    files[f"{subfolder}/table-{number}.{suffix}"] = render(own), [own]

        def note_data(chart: Chart) -> Picture:
            files[f"figures/{chart.name}.csv"] = csv.records(chart.lines), []
            return Picture("", "", b"")

        blocks = page(self._results, note_data)
        on_page = [block for block in unfolded(blocks) if isinstance(block, Sheet)]
        return files | {name: (render(blocks), on_page) for name, render in _PAGES.items()}

    def differences(self, name: str, shown: list[Grid]) -> Iterator[str]:
        text, sheets = self.files.get(name, ("", []))
        may_be_a_part = self._results.has_early_layout and name.startswith("figures/")
        if may_be_a_part:
            text = csv.records(other_releases.early_figure_data(self._results, name))
        if not (expected := _grids(name, text)):
            yield "the run has no such table or figure"
        elif name not in _PAGES:
            found = self._mismatches(name, shown, expected, sheets[0] if sheets else None)
            yield from (words for each in found if each.shown or not may_be_a_part for words in _words(each))
        elif len(shown) != len(expected):
            yield f"it has {len(shown)} tables, and the records give {len(expected)}"
        else:
            for position, sheet in enumerate(sheets):
                for mismatch in self._mismatches(name, [shown[position]], [expected[position]], sheet):
                    yield from (f"in its table no. {position + 1}, {words}" for words in _words(mismatch))

    def _mismatches(self, name: str, shown: list[Grid], ours: list[Grid], sheet: Sheet | None) -> Iterator[Mismatch]:
        header, our_header = shown[0][0], ours[0][0]
        if set(header).isdisjoint(our_header):
            raise InputError("its first row is not the header")
        if sheet is not None:
            stubs = our_header[: sheet.filled or sheet.stubs or 1]
        elif name == "results.csv":
            stubs = list(_RESULT_STUBS)
        else:
            stubs = [heading for heading in our_header if heading not in _PLOTTED]
        continued = 0 if name.endswith(".csv") else len(stubs)
        lines = [lines_of(grids, continued, with_bold=not self._is_older) for grids in (shown, ours)]
        if self._is_older:
            known = header if name == "results.csv" else None
            lines = [other_releases.comparable(each, stubs, known) for each in lines]
        return mismatches(lines[0], lines[1], stubs, self._is_older)


def _grids(name: str, text: str) -> list[Grid]:
    return list(filter(None, READERS[name.rpartition(".")[2]](text)))


def _words(mismatch: Mismatch) -> Iterator[str]:
    line = mismatch.expected or mismatch.shown
    row = ", ".join(_named(heading, line[heading]) for heading in mismatch.stubs if line.get(heading))
    if not mismatch.shown or not mismatch.expected:
        entries = [f"{text} under {name}" for name, text in line.items() if text and name not in mismatch.stubs]
        yield f"the row [{row}] is {'not in the records' if mismatch.shown else 'missing'} ({some_of(entries, 5)})"
        return
    for heading in mismatch.headings:
        shown, expected = (each.get(heading) or "nothing" for each in (mismatch.shown, mismatch.expected))
        yield f"the row [{row}] has {shown} under {heading or 'no heading'}; the records give {expected}"


def _named(heading: str, text: str) -> str:
    """A word speaks for itself, and a number needs its heading."""
    return f"{heading} = {text}" if text.lstrip("-")[:1].isdigit() else text
