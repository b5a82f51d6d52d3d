"""A run as an object: its data frames, tables and figures."""

import os
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from gavebench.errors import InputError, file_errors_as_input_errors, suggest
from gavebench.report import claims, summary
from gavebench.report.document import Block, Sheet
from gavebench.report.figures import KINDS, charts_of, profile
from gavebench.report.formats import csv, html, latex_table, markdown, terminal
from gavebench.report.tables import own_table, published_table
from gavebench.results import Results, exports
from gavebench.results.claims import findings_of
from gavebench.results.faults import faults_of
from gavebench.store import Cell, Outcome, Point, Sample
from gavebench.store.folder import open_run

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# What a run must have for each kind of figure. Any other kind needs only a solve.
_FIGURE_NEEDS = {
    "profile": "two methods",
    "sweep": "a swept parameter and a solution",
    "history": "a solve by steps: a whole solver has no history",
}


class Shown:
    """An answer that shows itself in a notebook and at the prompt."""

    _blocks: list[Block]

    def __repr__(self) -> str:
        return terminal.as_text(self._blocks).strip("\n")

    def _repr_html_(self) -> str:
        return html.fragment(self._blocks)


class Table(Shown):
    """One table of a run. It shows itself in a notebook and at the prompt.

    Attributes
    ----------
    latex, markdown : str
        As in the run's files.
    frame : pandas.DataFrame
        The printed texts, as in the table's CSV file.
    """

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._blocks = [sheet]

    @property
    def latex(self) -> str:
        return latex_table.table(self._sheet)

    @property
    def markdown(self) -> str:
        return markdown.table(self._sheet)

    @property
    def frame(self) -> pd.DataFrame:
        header, *rows = csv.cells(self._sheet)
        texts = [list(map(str, row)) for row in rows]
        return pd.DataFrame(texts, columns=header)


class LoadedRun:
    """What `run_study` and `load_run` return.

    Attributes
    ----------
    results : pandas.DataFrame
        The columns of results.csv.
    points : pandas.DataFrame
        Every point of every sweep.
    samples : pandas.DataFrame
        Every timed solve that counts.
    histories : pandas.DataFrame
        RES at each step of each timed solve.
    claims : pandas.DataFrame
        Each `claim` with its `verdict` and `evidence`.
    succeeded : bool
        Whether ``gavebench run`` would end with the status 0.
    folder : pathlib.Path or None
        Where it is stored.
    """

    def __init__(self, results: Results, folder: Path | None) -> None:
        self._results = results
        self.folder = folder

    @cached_property
    def results(self) -> pd.DataFrame:
        return pd.DataFrame(exports.result_lines(self._results))

    @cached_property
    def points(self) -> pd.DataFrame:
        points: list[tuple[Cell, Outcome]] = []
        for row in self._results.own:
            points += [(row.cell, point) for point in row.points]
        return _frame_of(points, Point)

    @cached_property
    def samples(self) -> pd.DataFrame:
        # A row has only the samples that count. They are listed here in the order in which they are stored.
        counted_ids: set[int] = set()
        for row in self._results.rows:
            counted_ids.update(id(sample) for sample in row.samples)
        samples: list[tuple[Cell, Outcome]] = []
        for cell in self._results.info.cells:
            stored = self._results.run.records.samples[cell.key]
            samples += [(cell, sample) for sample in stored if id(sample) in counted_ids]
        return _frame_of(samples, Sample)

    @cached_property
    def histories(self) -> pd.DataFrame:
        lines = list(exports.history_lines(self._results.rows))
        if not lines:
            return pd.DataFrame([], columns=[*exports.PLACE, "instance", "step", "res"])
        return pd.DataFrame(lines)

    @cached_property
    def claims(self) -> pd.DataFrame:
        lines = []
        for finding in findings_of(self._results):
            verdict = str(claims.verdict(finding))
            lines.append([finding.claim.text, verdict, claims.evidence(finding)])
        return pd.DataFrame(lines, columns=["claim", "verdict", "evidence"])

    @property
    def succeeded(self) -> bool:
        return not faults_of(self._results)

    def table(self, number: int | None = None, *, published: bool = False) -> Table:
        """One of the run's tables.

        Parameters
        ----------
        number : int, optional
            The default is the first.
        published : bool, default False
            At the published parameters, and not at our own.

        Returns
        -------
        Table
            With `latex`, `markdown` and `frame`.
        """
        number = self._table_number(number)
        if not published:
            return Table(own_table(self._results, number))
        if not any(row.cell.table == number for row in self._results.published):
            raise InputError(f"Table {number} has no published values")
        return Table(published_table(self._results, number))

    def figure(self, kind: str, table: int | None = None) -> "Figure":
        """One of the run's figures.

        Parameters
        ----------
        kind : {"history", "sweep", "cpu", "profile"}
            RES at each step, IT over the sweep, CPU against n, or the performance profiles.
        table : int, optional
            The default is the first, and for the profiles all of them.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from gavebench.report.figures.drawing import figure_of  # matplotlib is slow to load

        kinds = [*KINDS, "profile"]
        if kind not in kinds:
            raise InputError(f"unknown figure {kind!r}; {suggest(str(kind), kinds)}")
        number = self._table_number(table)
        if kind == "profile":
            charts = profile.charts(self._results, table, for_files=False)
        else:
            charts = charts_of(self._results, kind, number, for_files=False)
        if not charts:
            need = _FIGURE_NEEDS.get(kind, "a solve")
            raise InputError(f"there is no {kind} figure to draw, since that needs {need}")
        return figure_of(charts)

    def _table_number(self, number: int | None) -> int:
        """Check that the run has a table of this number. None stands for the first table."""
        numbers = list(self._results.tables)
        if number is None:
            return numbers[0]
        if number not in numbers:
            raise InputError(f"the run has no table {number!r}; it has {', '.join(map(str, numbers))}")
        return number

    def __repr__(self) -> str:
        return terminal.as_text(summary.conclusion(self._results)).strip()


def _frame_of(records: list[tuple[Cell, Outcome]], kind: type[Outcome]) -> pd.DataFrame:
    """Make a data frame with a line for each record. Without records, it still has the columns of their kind."""
    if not records:
        fields = [name for name in kind.model_fields if name not in exports.NO_COLUMN]
        return pd.DataFrame([], columns=[*exports.PLACE, *fields])
    return pd.DataFrame(list(exports.record_lines(records)))


def load_run(folder: str | os.PathLike[str]) -> LoadedRun:
    """Open a stored run, of any released format. Nothing in its folder is changed.

    Parameters
    ----------
    folder : str or path
        The run's folder.

    Returns
    -------
    LoadedRun
        With the data frames `results`, `points`, `samples`, `histories` and `claims`, and the methods `table` and
        `figure`.

    Raises
    ------
    InputError
        If the folder holds no run, or a damaged one.

    Examples
    --------
    >>> run = gavebench.load_run("results/reference")
    >>> int(run.results["reproduces"].sum())
    60
    """
    with file_errors_as_input_errors():
        run = open_run(Path(folder))
        return LoadedRun(Results(run), Path(folder))
