"""Compare the timings of runs."""

import os
from functools import cached_property
from math import isqrt
from pathlib import Path
from typing import TYPE_CHECKING

from gavebench.api.runs import LoadedRun, frame, load_run, stored_run
from gavebench.config.loading import load_config, shipped_configs
from gavebench.config.published import load_published
from gavebench.errors import InputError
from gavebench.report.comparison import output
from gavebench.report.comparison.pairing import Pairing
from gavebench.report.comparison.sides import PAPER, Side, side_of_paper, side_of_run, with_distinct_names
from gavebench.report.document import Block, Paragraph
from gavebench.report.formats import html, terminal
from gavebench.store.cells import Cell, MethodSpec, ProblemSpec, Stopping
from gavebench.store.folder import INFO

if TYPE_CHECKING:
    from pandas import DataFrame

Given = str | os.PathLike[str] | LoadedRun


class Comparison:
    """What `compare_runs` returns. It shows its answer in a notebook and at the prompt.

    Attributes
    ----------
    overall : pandas.DataFrame
        A line for each later side, with the columns of overall.csv.
    cells : pandas.DataFrame
        A line for each pair of cells, with the columns of comparison.csv.
    setbacks : list of str
        Why ``--fail-if-slower`` would fail. Empty if it would not.
    """

    def __init__(self, pairings: list[Pairing], notes: list[str]) -> None:
        self._pairings, self._notes = pairings, notes

    @cached_property
    def overall(self) -> "DataFrame":
        return frame(output.overall_lines(self._pairings))

    @cached_property
    def cells(self) -> "DataFrame":
        return frame(output.cell_lines(self._pairings))

    @property
    def setbacks(self) -> list[str]:
        return [reason for pairing in self._pairings for reason in pairing.setbacks()]

    def __repr__(self) -> str:
        return terminal.as_text(blocks_of(self)).strip()

    def _repr_html_(self) -> str:
        return html.fragment(blocks_of(self))


def blocks_of(comparison: Comparison, *, with_cells: bool = False) -> list[Block]:
    blocks = [*output.answer(comparison._pairings), *(Paragraph(note, "mixed") for note in comparison._notes)]
    return [*blocks, *output.details(comparison._pairings)] if with_cells else blocks


def compare_runs(a: Given, b: Given, *more: Given, out: str | os.PathLike[str] | None = None) -> Comparison:
    """Compare timings, as ``gavebench compare`` does. Each ratio is a later side's time over the first's.

    Parameters
    ----------
    a, b, *more : str, path or LoadedRun
        Runs or their folders. The word ``"paper"`` stands for the published timings, and ``"./paper"`` for a folder.
    out : str or path, optional
        A folder for the page, the tables and the figures.

    Returns
    -------
    Comparison
        With the data frames `overall` and `cells`.

    Raises
    ------
    InputError
        If a folder holds no run, or two sides have no timed cell in common.

    Examples
    --------
    >>> gavebench.compare_runs("paper", "results/reference").overall["verdict"].tolist()
    ['faster']
    """
    given = [a, b, *more]
    base, *others = with_distinct_names(list(map(_side, given)))
    pairings, notes = [Pairing(base, other) for other in others], []
    if PAPER in given and Path(PAPER, INFO).exists():
        notes.append(
            f"'{PAPER}' stands for the published timings. For the run in the folder of that name, write ./{PAPER}"
        )
    if out is not None:
        output.write_comparison(pairings, Path(out))
    return Comparison(pairings, notes)


def _side(given: Given) -> Side:
    if not isinstance(given, str | os.PathLike | LoadedRun):
        raise InputError(f"a side is a run or its folder, not {type(given).__name__}")
    if given == PAPER:
        return _paper()
    run = given if isinstance(given, LoadedRun) else load_run(given)
    return side_of_run(stored_run(run), run.folder.resolve().name if run.folder else "run")


def _paper() -> Side:
    """From the printed rows, and not from a plan: this machine need not have the memory for them."""
    source = load_config(shipped_configs()[PAPER])
    file, about = load_published(source), source.config.published
    assert file and about
    printed = []
    for row in file.rows:
        family, n, label = f"example{row.settings['example']}", row.n or 0, row.method or ""
        cell = Cell(
            table=row.table or 0,
            problem=ProblemSpec(family=family, size=isqrt(n), parameters={"mu": row.settings["mu"]}, n=n),
            method=MethodSpec(name=label.lower(), label=label),
            stopping=Stopping(**source.config.stopping.model_dump()),
            backend="",
            threads=0,
        )
        result, omega = f"IT {row.values.it}, RES {row.values.res}", float(row.settings["omega"])
        printed.append((cell, {"omega": omega}, result, float(row.values.cpu or 0)))
    return side_of_paper(printed, about.machine)  # type: ignore[arg-type]
