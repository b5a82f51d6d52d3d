"""A run as an object: its data frames, tables and figures."""

import os
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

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
from gavebench.store import Outcome, Point, Sample
from gavebench.store.folder import open_run

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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
        self._sheet, self._blocks = sheet, [sheet]

    @property
    def latex(self) -> str:
        return latex_table.table(self._sheet)

    @property
    def markdown(self) -> str:
        return markdown.table(self._sheet)

    @property
    def frame(self) -> pd.DataFrame:
        header, *rows = csv.cells(self._sheet)
        return pd.DataFrame([list(map(str, row)) for row in rows], columns=header)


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
        self._results, self.folder = results, folder

    @cached_property
    def results(self) -> pd.DataFrame:
        return pd.DataFrame(exports.result_lines(self._results))

    @cached_property
    def points(self) -> pd.DataFrame:
        return _records(Point, [(row.cell, point) for row in self._results.own for point in row.points])

    @cached_property
    def samples(self) -> pd.DataFrame:
        counted = {id(sample) for row in self._results.rows for sample in row.samples}
        cells, stored = self._results.info.cells, self._results.run.records.samples
        return _records(Sample, [(cell, each) for cell in cells for each in stored[cell.key] if id(each) in counted])

    @cached_property
    def histories(self) -> pd.DataFrame:
        lines = list(exports.history_lines(self._results.rows))
        return pd.DataFrame(lines, columns=None if lines else [*exports.PLACE, "instance", "step", "res"])

    @cached_property
    def claims(self) -> pd.DataFrame:
        lines = [
            (each.claim.text, str(claims.verdict(each)), claims.evidence(each)) for each in findings_of(self._results)
        ]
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
        number = self._number(number)
        if published and all(row.cell.table != number for row in self._results.published):
            raise InputError(f"Table {number} has no published values")
        return Table((published_table if published else own_table)(self._results, number))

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
        from gavebench.report.figures.drawing import figure_of

        if kind not in (*KINDS, "profile"):
            raise InputError(f"unknown figure {kind!r}; {suggest(str(kind), [*KINDS, 'profile'])}")
        number = self._number(table)
        if kind == "profile":
            charts = profile.charts(self._results, table, for_files=False)
        else:
            charts = charts_of(self._results, kind, number, for_files=False)
        if not charts:
            needs = {"profile": "two methods", "sweep": "a swept parameter and a solution"}
            needs["history"] = "a solve by steps: a whole solver has no history"
            raise InputError(f"there is no {kind} figure to draw, since that needs {needs.get(kind, 'a solve')}")
        return figure_of(charts)

    def _number(self, number: int | None) -> int:
        tables = list(self._results.tables)
        if number is not None and number not in tables:
            raise InputError(f"the run has no table {number!r}; it has {', '.join(map(str, tables))}")
        return tables[0] if number is None else number

    def __repr__(self) -> str:
        return terminal.as_text(summary.conclusion(self._results)).strip()


def _records(kind: type[Outcome], found: list[Any]) -> pd.DataFrame:
    names = [name for name in kind.model_fields if name not in exports.NO_COLUMN]
    return pd.DataFrame(list(exports.record_lines(found)), columns=None if found else [*exports.PLACE, *names])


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
        return LoadedRun(Results(open_run(Path(folder))), Path(folder))
