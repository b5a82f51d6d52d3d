"""Compare the timings of runs."""

import os
from dataclasses import replace
from functools import cached_property
from math import isqrt
from pathlib import Path

import pandas as pd

from gavebench.api.runs import LoadedRun, Shown, load_run
from gavebench.config.loading import load_config
from gavebench.errors import InputError
from gavebench.grouping import grouped
from gavebench.planning.matching import PAPERS_VALUES
from gavebench.printed.pairing import read_published
from gavebench.report.comparison.answer import answer, setbacks
from gavebench.report.comparison.lines import cell_lines, overall_lines
from gavebench.report.comparison.writing import write_comparison
from gavebench.report.document import Paragraph
from gavebench.results import Results
from gavebench.results.comparisons import Pairing, Side
from gavebench.store import Cell, Code, Machine, MethodSpec, ProblemSpec, Records, RunInfo, Sample, Solution, TableInfo
from gavebench.store.folder import INFO, Run

PAPER = "paper"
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
        self._blocks = [*answer(pairings), *(Paragraph(note, "mixed") for note in notes)]

    @cached_property
    def overall(self) -> pd.DataFrame:
        return pd.DataFrame(overall_lines(self._pairings))

    @cached_property
    def cells(self) -> pd.DataFrame:
        return pd.DataFrame(cell_lines(self._pairings))

    @property
    def setbacks(self) -> list[str]:
        return [reason for pairing in self._pairings for reason in setbacks(pairing)]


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
    given = [a, b, *more]
    base, *others = _told_apart(list(map(_side, given)))
    pairings = [Pairing(base, other) for other in others]
    notes = []
    if PAPER in given and Path(PAPER, INFO).exists():
        notes.append(
            f"'{PAPER}' stands for the published timings. For the run in the folder of that name, write ./{PAPER}"
        )
    if out is not None:
        write_comparison(pairings, Path(out))
    return Comparison(pairings, notes)


def _side(given: Given) -> Side:
    if not isinstance(given, str | os.PathLike | LoadedRun):
        raise InputError(f"a side is a run or its folder, not {type(given).__name__}")
    if given == PAPER:
        return Side(PAPER, Results(_published_run()), is_paper=True)
    run = given if isinstance(given, LoadedRun) else load_run(given)
    folder = run.folder.resolve() if run.folder else Path("run")
    name = run._results.info.machine.label or ("this run" if folder.name == PAPER else folder.name)
    return Side(name, run._results, folder=folder.parts)


def _told_apart(sides: list[Side]) -> list[Side]:
    """Sides with one name get as much of their folders' names as they need. Where that is not enough, a number."""
    named = list(sides)
    for name, positions in grouped(range(len(sides)), lambda k: sides[k].name).items():
        if len(positions) == 1:
            continue
        folders = [sides[k].folder for k in positions]
        depth = next((d for d in (1, 2, 3, 4) if len({each[-d:] for each in folders}) == len(folders)), None)
        for k in positions:
            mark = "/".join(sides[k].folder[-depth:]) if depth and all(folders) else k + 1
            named[k] = replace(sides[k], name=f"{name} ({mark})")
    return named


def _published_run() -> Run:
    """Li and Yin's values as a run. It is not made from a plan: this machine need not have the memory for them."""
    config, cells, records = load_config(PAPERS_VALUES.with_name("paper.yaml")).config, [], Records()
    for row in read_published(PAPERS_VALUES, config).rows:
        family, n, label, values = f"example{row.settings['example']}", row.n or 0, row.method or "", row.values
        cell = Cell(
            table=row.table or 0,
            problem=ProblemSpec(family=family, size=isqrt(n), parameters={"mu": row.settings["mu"]}, n=n),
            method=MethodSpec(name=label.lower(), label=label),
            parameters={"omega": float(row.settings["omega"])},
            stopping=config.stopping,
            backend="",
            threads=0,
        )
        cells.append(cell)
        result: dict[str, object] = {"cell": cell.key, "parameters": cell.fixed, "status": "converged"}
        result |= {"it": int(values.it or 0), "res": values.res}
        times = {"cpu": values.cpu, "factorization": 0, "iteration": 0, "process": 0}
        records.add(Solution.model_validate(result))
        records.add(Sample.model_validate(result | times))
    tables = {cell.table: TableInfo(caption=f"Table {cell.table} of the paper") for cell in cells}
    machine = Machine(cpu=config.published.machine if config.published else "")
    info = RunInfo(config=config, tables=tables, cells=cells, machine=machine, code=Code(), starts=[], has_rounds=False)
    return Run(info, records)
