"""Check results.csv, or the CSV file of a figure, against a run's records."""

from gavebench.printed.delimited import grid_of_data
from gavebench.printed.grid import Grid
from gavebench.printed.lines import Line, data_lines
from gavebench.report.figures.charts import Chart
from gavebench.report.figures.possible_charts import possible_charts
from gavebench.report.formats import csv
from gavebench.results import Results, exports, outputs
from gavebench.results.files import Fault, Flaw

_NAMING_COLUMNS = ("table", "case", "problem_parameters", "n", "method", "omega_source")
"""These say what a row of results.csv is about. A figure's file has some of them too."""
_PLOTTED = ("it", "res", "cpu", "fastest", "slowest", "published_cpu", "optimum", "published", "ratio", "fraction")
"""These columns hold the values of a figure. All its other columns say what a row is about."""


def faults_of_data(name: str, text: str, results: Results, chart: Chart | None) -> list[Fault]:
    """List what is wrong in a CSV file. `chart` is the figure that we would draw under this name, if any."""
    grid = grid_of_data(text, name)
    if grid is None:
        return [(Flaw.NO_TABLE,)]
    headings = [box.text for box in grid.rows[0]]
    naming = [heading for heading in _NAMING_COLUMNS if heading in headings]
    if not naming:
        return [(Flaw.NO_HEADER,)]
    if name != "results.csv":
        return _faults_of_figure(name, grid, results, chart)
    expected = _written_and_read(exports.result_lines(results), naming)
    return outputs.faults_of_stored_results(data_lines(grid, naming), expected)


def _faults_of_figure(name: str, grid: Grid, results: Results, chart: Chart | None) -> list[Fault]:
    naming = [box.text for box in grid.rows[0] if box.text not in _PLOTTED]
    shown = data_lines(grid, naming)
    our_data = [] if chart is None else chart.lines
    faults = outputs.faults_of_figure(shown, _written_and_read(our_data, naming))
    if not faults:
        return []

    # Another release may have shared out the same curves among the figures in another way.
    curves = [_written_and_read(part.lines, naming) for part in possible_charts(results, name)]
    if outputs.has_whole_curves(shown, curves):
        return []
    if chart is not None:
        return faults
    if not curves:
        return [(Flaw.NOT_OF_THE_RUN,)]
    return outputs.faults_of_figure(shown, _nearest_curve(shown, curves))


def _nearest_curve(shown: list[Line], curves: list[list[Line]]) -> list[Line]:
    """Pick the curve that has the most points in common with the file."""
    shown_keys = {line.key for line in shown}

    def points_in_common(curve: list[Line]) -> int:
        return len([line for line in curve if line.key in shown_keys])

    return max(curves, key=points_in_common)


def _written_and_read(lines: list[dict[str, object]], naming: list[str]) -> list[Line]:
    """Write our data as CSV and read them back, so that they pass through the same reader as the file."""
    grid = grid_of_data(csv.records(lines), "")
    if grid is None:
        return []
    return data_lines(grid, naming)
