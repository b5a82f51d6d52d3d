"""A run as an object: its data frames, tables and figures."""

import os
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gavebench.errors import InputError, suggest
from gavebench.report import screen, summary
from gavebench.report.claims import findings_of
from gavebench.report.document import Sheet
from gavebench.report.figures.of_run import KINDS, Charts
from gavebench.report.formats import csv, html, latex_table, markdown, terminal
from gavebench.report.tables import own_table, published_table
from gavebench.store import frames
from gavebench.store.folder import Run, open_run
from gavebench.store.records import Outcome, Point, Sample
from gavebench.store.rows import Row, by_table, published_rows, rows_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


def frame(lines: Any, columns_if_empty: list[str] | None = None) -> "DataFrame":
    import pandas as pd  # the command line has no use for it, and it takes a while to load

    lines = list(lines)
    return pd.DataFrame(lines, columns=None if lines else columns_if_empty)


class Table:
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

    @property
    def latex(self) -> str:
        return latex_table.table(self._sheet)

    @property
    def markdown(self) -> str:
        return markdown.table(self._sheet)

    @property
    def frame(self) -> "DataFrame":
        import pandas as pd

        header, *rows = csv.cells(self._sheet)
        return pd.DataFrame([list(map(str, row)) for row in rows], columns=header)

    def __repr__(self) -> str:
        return terminal.as_text([self._sheet])

    def _repr_html_(self) -> str:
        return html.fragment([self._sheet])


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

    def __init__(self, stored: Run, folder: Path | None) -> None:
        self._stored, self._rows, self.folder = stored, rows_of(stored), folder

    @cached_property
    def results(self) -> "DataFrame":
        return frame(frames.result_lines(self._stored, self._rows))

    @cached_property
    def points(self) -> "DataFrame":
        points = self._stored.records.points
        return _records(Point, [(cell, each) for cell in self._stored.info.cells for each in points[cell.key].values()])

    @cached_property
    def samples(self) -> "DataFrame":
        samples = self._stored.records.samples
        return _records(Sample, [(cell, each) for cell in self._stored.info.cells for each in samples[cell.key]])

    @cached_property
    def histories(self) -> "DataFrame":
        return frame(frames.history_lines(self._rows), [*frames.PLACE, "instance", "step", "res"])

    @cached_property
    def claims(self) -> "DataFrame":
        findings = findings_of(self._stored, self._rows)
        lines = ({"claim": each.claim, "verdict": each.verdict, "evidence": each.evidence} for each in findings)
        return frame(lines, ["claim", "verdict", "evidence"])

    @property
    def succeeded(self) -> bool:
        return not summary.faults(self._rows, self._stored.info)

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
        rows = self._rows_of(number)
        if published and not published_rows(rows):
            raise InputError(f"Table {rows[0].cell.table} has no published values")
        return Table(published_table(self._stored, rows) if published else own_table(self._stored, rows))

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
        charts, number = Charts(self._stored, self._rows), self._rows_of(table)[0].cell.table
        chart = charts.profile(table) if kind == "profile" else charts.whole(kind, number)
        if chart is None:
            needs = {"profile": "two methods", "sweep": "a swept parameter and a solution"}.get(kind, "a timed solve")
            raise InputError(f"there is no {kind} figure to draw, since that needs {needs}")
        return figure_of(chart, charts.style)

    def _rows_of(self, number: int | None) -> list[Row]:
        tables = by_table(self._rows)
        if number is not None and number not in tables:
            raise InputError(f"the run has no table {number!r}; it has {', '.join(map(str, tables))}")
        return tables[min(tables) if number is None else number]

    def __repr__(self) -> str:
        return terminal.as_text(screen.conclusion(self._stored, self._rows)).strip()


def _records(kind: type[Outcome], found: list[Any]) -> "DataFrame":
    names = [name for name in kind.model_fields if name not in ("kind", "counts", "derived")]
    return frame(frames.record_lines(found), [*frames.PLACE, *names])


def stored_run(run: LoadedRun) -> Run:
    return run._stored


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
    try:
        return LoadedRun(open_run(Path(folder)), Path(folder))
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}") from None
