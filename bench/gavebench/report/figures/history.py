"""Charts of RES at each step."""

import math
from collections.abc import Iterator

from gavebench.config.presentation import Figures
from gavebench.grouping import grouped
from gavebench.methods.statuses import Status
from gavebench.parameters.words import setting_in_words
from gavebench.report.document import comma_separated, joined
from gavebench.report.figures.charts import Axis, Chart, DataLine, at_sizes, case_name, line_of, series_of, title_of
from gavebench.report.whole_solvers import on_missing_histories
from gavebench.results import Results, Row, Source
from gavebench.store import Cell, Solution

_HIGHEST_RES = 1e4  # a diverging history leaves the figure here
_FEWEST_STEPS = 5  # that the axis shows

_Solutions = dict[Row, Solution]
"""The solution on the first instance, for each row that has a history there."""


def charts(results: Results, rows: list[Row], style: Figures) -> Iterator[Chart]:
    """Yield a chart for each case at one size, or at each size that `figures.sizes` names."""
    rows = at_sizes(rows, style) or _at_one_size(results, rows)
    finished = [row for row in rows if row.source is not Source.PUBLISHED and row.is_run]
    for problem_rows in grouped(finished, lambda row: row.cell.place).values():
        if any(_has_history(row) for row in problem_rows):
            yield _chart(results, problem_rows, style)


def _at_one_size(results: Results, rows: list[Row]) -> list[Row]:
    """Keep the rows at the size at which their case is drawn. Before format 5, that was its largest."""
    cells = [row.cell for row in rows]
    drawn_size = {}
    for case, case_cells in grouped(cells, lambda cell: cell.case_key).items():
        if results.info.has_rounds:
            drawn_size[case] = results.info.drawn_size(case_cells)
        else:
            drawn_size[case] = max(cell.problem.n for cell in case_cells)
    return [row for row in rows if row.cell.problem.n == drawn_size[row.cell.case_key]]


def _chart(results: Results, rows: list[Row], style: Figures) -> Chart:
    """Make the chart of all methods on the first instance of one problem."""
    cell = rows[0].cell
    tol = cell.stopping.tol
    solutions = {row: row.solutions[0] for row in rows if _has_history(row)}
    lowest = _lowest_res(solutions, tol)
    highest = _highest_res(solutions, tol)
    last_step = _last_step(solutions)

    series = []
    lines = []
    for row, solution in solutions.items():
        history = [res or math.nan for res in solution.history]  # a logarithmic axis has no 0
        if _ends_at_zero(solution):
            history[-1] = lowest
        series.append(series_of(results, row, list(range(len(history))), history))
        lines += _lines(row, solution)

    name = case_name(results, rows[0])
    if len(style.sizes) > 1:
        name += f" n = {cell.problem.size_label}"
    return Chart(
        title=comma_separated(title_of(rows[0]), _instance_in_words(cell)),
        x=Axis("step", limits=(0, last_step), is_whole=True),
        y=Axis("RES", is_log=True, limits=(lowest / 10, max(3 * highest, 2))),
        series=series,
        rule=tol,
        name=name,
        caption=_caption(rows, solutions, last_step),
        lines=lines,
        gets_a_file=any(_steps(solution) > 1 for solution in solutions.values()),
    )


def _lines(row: Row, solution: Solution) -> list[DataLine]:
    """List the steps that are drawn, for the CSV file."""
    lines = []
    for step, res in enumerate(solution.history):
        if res:
            lines.append(line_of(row) | {"step": step, "res": res})
    if _ends_at_zero(solution):
        lines.append(line_of(row) | {"step": _steps(solution), "res": 0.0})
    return lines


def _lowest_res(solutions: _Solutions, tol: float) -> float:
    """Find the lowest height that is drawn. A last RES of exactly 0 is drawn there, well below all others."""
    heights = [tol / 10]
    for solution in solutions.values():
        heights += [res for res in solution.history if res]
    if any(_ends_at_zero(solution) for solution in solutions.values()):
        return min(heights) / 100
    return min(heights)


def _highest_res(solutions: _Solutions, tol: float) -> float:
    """Find the greatest height that is drawn. A history that converges is shown whole, however high it rises."""
    peak = max(max(solution.history) for solution in solutions.values())
    converged_peaks = [max(solution.history) for solution in solutions.values() if solution.met_test]
    return max([min(peak, _HIGHEST_RES), 10 * tol, *converged_peaks])


def _last_step(solutions: _Solutions) -> float:
    """Choose the end of the axis: just past the slowest method that converged, or the slowest of all if none did."""
    converged = [solution for solution in solutions.values() if solution.met_test]
    most_steps = max(_steps(solution) for solution in converged or solutions.values())
    return max(1.05 * most_steps + 1, _FEWEST_STEPS)


def _caption(rows: list[Row], solutions: _Solutions, last_step: float) -> str:
    problem = _problem_in_words(rows[0].cell)
    sentences = [f"RES at each step for {problem}, at our own parameters.", "The thin line is the tolerance."]
    exact = [row for row, solution in solutions.items() if _ends_at_zero(solution)]
    if exact:
        sentences.append(f"The last RES of {_labels(exact)} is exactly 0, and is drawn at the bottom.")
    sentences += on_missing_histories(rows)
    sentences += _on_failures(rows)
    cut_off = [row for row, solution in solutions.items() if _steps(solution) > last_step]
    if cut_off:
        sentences.append(f"Only the first {int(last_step)} steps of {_labels(cut_off)} are drawn.")
    return " ".join(sentences)


def _problem_in_words(cell: Cell) -> str:
    is_built_in = not cell.problem.digest
    settings = [setting_in_words(name, value, is_built_in=is_built_in) for name, value in cell.case.items()]
    return comma_separated(cell.case_label, *settings, f"n = {cell.problem.size_label}", _instance_in_words(cell))


def _instance_in_words(cell: Cell) -> str:
    if cell.problem.instances > 1:
        return f"instance 1 of {cell.problem.instances}"
    return ""


def _on_failures(rows: list[Row]) -> Iterator[str]:
    """Yield a sentence for each way in which methods failed on the first instance."""
    failed: dict[str, list[Row]] = {}
    for row in rows:
        # A method whose sweep found no point has no solve.
        outcome = row.solutions[0] if row.solutions else row.outcome
        if not outcome.met_test:
            failed.setdefault(outcome.status, []).append(row)
    for status, failed_rows in failed.items():
        if status == Status.DIVERGED:
            yield f"{_labels(failed_rows)} diverged."
        else:
            yield f"{_labels(failed_rows)} did not converge ({status})."


def _has_history(row: Row) -> bool:
    return bool(row.solutions) and any(row.solutions[0].history)


def _ends_at_zero(solution: Solution) -> bool:
    return solution.met_test and solution.history[-1] == 0


def _steps(solution: Solution) -> int:
    return len(solution.history) - 1


def _labels(rows: list[Row]) -> str:
    return joined(row.label for row in rows)
