"""Compare the timings of runs."""

import os
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import pandas as pd

from gavebench.api.papers_run import papers_run
from gavebench.api.runs import LoadedRun, Shown, load_run
from gavebench.errors import InputError
from gavebench.grouping import grouped
from gavebench.report.comparison.answer import answer, setbacks
from gavebench.report.comparison.lines import cell_lines, overall_lines
from gavebench.report.comparison.writing import write_comparison
from gavebench.report.document import Paragraph
from gavebench.results import Results
from gavebench.results.comparisons import Pairing, Side
from gavebench.store.folder import INFO

PAPER = "paper"  # the word that stands for the published timings
_MOST_FOLDERS = 4  # in the name of a side
Given = str | os.PathLike[str] | LoadedRun


class Comparison(Shown):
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
        self._pairings = pairings
        paragraphs = [Paragraph(note, "mixed") for note in notes]
        self._blocks = [*answer(pairings), *paragraphs]

    @cached_property
    def overall(self) -> pd.DataFrame:
        return pd.DataFrame(overall_lines(self._pairings))

    @cached_property
    def cells(self) -> pd.DataFrame:
        return pd.DataFrame(cell_lines(self._pairings))

    @property
    def setbacks(self) -> list[str]:
        reasons = []
        for pairing in self._pairings:
            reasons += setbacks(pairing)
        return reasons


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
        If a folder holds no run, or two sides have no cell in common.

    Examples
    --------
    >>> gavebench.compare_runs("paper", "results/reference").overall["verdict"].tolist()
    ['faster']
    """
    runs = [a, b, *more]
    sides = [_side(run) for run in runs]
    first, *later_sides = _told_apart(sides)
    pairings = [Pairing(first, later) for later in later_sides]
    notes = []
    if PAPER in runs and Path(PAPER, INFO).exists():
        notes.append(
            f"'{PAPER}' stands for the published timings. For the run in the folder of that name, write ./{PAPER}"
        )
    if out is not None:
        write_comparison(pairings, Path(out))
    return Comparison(pairings, notes)


def _side(run: Given) -> Side:
    """Open one side of a comparison. It is named by its machine's label, or else by its folder."""
    if not isinstance(run, str | os.PathLike | LoadedRun):
        raise InputError(f"a side is a run or its folder, not {type(run).__name__}")
    if run == PAPER:
        return Side(PAPER, Results(papers_run()), is_paper=True)
    if not isinstance(run, LoadedRun):
        run = load_run(run)

    folder = Path("run") if run.folder is None else run.folder.resolve()
    name = run._results.info.machine.label
    if not name:
        name = "this run" if folder.name == PAPER else folder.name
    return Side(name, run._results, folder=folder.parts)


def _told_apart(sides: list[Side]) -> list[Side]:
    """Rename the sides that share a name. Each gets the end of its folder's path or, where that fails, its number."""
    renamed = list(sides)
    positions_by_name = grouped(range(len(sides)), lambda position: sides[position].name)
    for name, positions in positions_by_name.items():
        if len(positions) == 1:
            continue
        marks = _distinct_ends([sides[position].folder for position in positions])
        if marks is None:
            marks = [str(position + 1) for position in positions]
        for position, mark in zip(positions, marks, strict=True):
            renamed[position] = replace(sides[position], name=f"{name} ({mark})")
    return renamed


def _distinct_ends(folders: list[tuple[str, ...]]) -> list[str] | None:
    """Return the shortest ends of these paths that are all different, or None if there are none.

    For /home/old/out and /home/new/out they are old/out and new/out.
    """
    if not all(folders):  # the paper has no folder
        return None
    for depth in range(1, _MOST_FOLDERS + 1):
        ends = [folder[-depth:] for folder in folders]
        if len(set(ends)) == len(ends):
            return ["/".join(end) for end in ends]
    return None
