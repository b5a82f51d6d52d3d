"""RES at each step."""

import math
from collections.abc import Iterator
from dataclasses import replace

from gavebench.config.schema import Figures
from gavebench.grouping import grouped
from gavebench.methods.statuses import Status
from gavebench.parameters.words import setting_in_words
from gavebench.report.document import joined
from gavebench.report.figures.charts import Axis, Chart, at_sizes, case_name, line_of, series_of, title_of
from gavebench.report.whole_solvers import on_missing_histories
from gavebench.results import Results, Row, Source
from gavebench.store import Cell

_HIGHEST_RES = 1e4  # a diverging history leaves the figure here


def charts(results: Results, rows: list[Row], style: Figures) -> Iterator[Chart]:
    pick = results.info.drawn_size if results.info.has_rounds else lambda cells: max(cell.problem.n for cell in cells)
    drawn = {
        case: pick(cells) for case, cells in grouped((row.cell for row in rows), lambda cell: cell.case_key).items()
    }
    rows = at_sizes(rows, style) or [row for row in rows if row.cell.problem.n == drawn[row.cell.case_key]]
    finished = [row for row in rows if row.source is not Source.PUBLISHED and row.is_run]
    for own in grouped(finished, lambda row: row.cell.place).values():
        if any(map(_has_history, own)):
            yield _chart(results, own, style)


def _chart(results: Results, rows: list[Row], style: Figures) -> Chart:
    """Of the first instance of one problem."""
    tol = rows[0].cell.stopping.tol
    problem = rows[0].cell.problem
    traced = {row: row.solutions[0] for row in rows if _has_history(row)}
    lowest = min(tol / 10, *(res for solution in traced.values() for res in solution.history if res))
    exact = [row for row, solution in traced.items() if solution.met_test and solution.history[-1] == 0]
    if exact:
        lowest /= 100

    series = []
    lines = []
    for row, solution in traced.items():
        history = [res or math.nan for res in solution.history]
        lines += [line_of(row) | {"step": k, "res": res} for k, res in enumerate(solution.history) if res]
        if row in exact:
            history[-1] = lowest
            lines.append(line_of(row) | {"step": len(history) - 1, "res": 0.0})
        series.append(series_of(results, row, list(range(len(history))), history))

    converged = [solution for solution in traced.values() if solution.met_test]
    longest = max(len(solution.history) - 1 for solution in converged or traced.values())
    last_step = max(1.05 * longest + 1, 5)
    highest = min(max(max(solution.history) for solution in traced.values()), _HIGHEST_RES)
    highest = max([highest, 10 * tol, *(max(solution.history) for solution in converged)])
    x = Axis("step", limits=(0, last_step), is_whole=True)
    y = Axis("RES", is_log=True, limits=(lowest / 10, max(3 * highest, 2)))

    instance = f"instance 1 of {problem.instances}" if problem.instances > 1 else ""
    title = ", ".join(filter(None, [title_of(rows[0]), instance]))
    subject = ", ".join(filter(None, [*_case_in_words(rows[0].cell), f"n = {problem.size_label}", instance]))
    sentences = [f"RES at each step for {subject}, at our own parameters.", "The thin line is the tolerance."]
    if exact:
        sentences.append(f"The last RES of {_labels(exact)} is exactly 0, and is drawn at the bottom.")
    sentences += on_missing_histories(rows)
    sentences += _failures(rows)
    if longer := [row for row, solution in traced.items() if len(solution.history) - 1 > last_step]:
        sentences.append(f"Only the first {int(last_step)} steps of {_labels(longer)} are drawn.")
    name = case_name(results, rows[0]) + (f" n = {problem.size_label}" if len(style.sizes) > 1 else "")
    chart = Chart(title, x, y, series, rule=tol, name=name, caption=" ".join(sentences), lines=lines)
    return replace(chart, gets_a_file=any(len(each.x) > 2 for each in series))


def _case_in_words(cell: Cell) -> list[str]:
    is_built_in = not cell.problem.digest
    settings = [setting_in_words(name, value, is_built_in=is_built_in) for name, value in cell.case.items()]
    return [cell.case_label, *settings]


def _failures(rows: list[Row]) -> Iterator[str]:
    """A method whose sweep found no point has no solve, and so no curve."""
    outcomes = {row: row.solutions[0] if row.solutions else row.outcome for row in rows}
    failed = [row for row in rows if not outcomes[row].met_test]
    for status, own in grouped(failed, lambda row: outcomes[row].status).items():
        ending = "diverged" if status == Status.DIVERGED else f"did not converge ({status})"
        yield f"{_labels(own)} {ending}."


def _has_history(row: Row) -> bool:
    return bool(row.solutions) and any(row.solutions[0].history)


def _labels(rows: list[Row]) -> str:
    return joined(row.label for row in rows)
