"""Charts of CPU against n."""

from collections.abc import Iterator
from dataclasses import replace

from gavebench.config.presentation import Figures
from gavebench.grouping import grouped
from gavebench.report.figures.charts import Axis, Chart, DataLine, Series, at_sizes, case_name, line_of, series_of
from gavebench.report.timings import invalid_times
from gavebench.report.whole_solvers import on_languages
from gavebench.results import Results, Row, Source

_CAPTION = "CPU against n at our own parameters. The bars span the fastest to the slowest sample."


def charts(results: Results, rows: list[Row], style: Figures) -> Iterator[Chart]:
    """Yield a chart for each case. One size makes no curve, so `figures.sizes` counts only if it names several."""
    named_rows = at_sizes(rows, style)
    named_sizes = {row.cell.problem.n for row in named_rows}
    if len(named_sizes) > 1:
        rows = named_rows
    own_rows = [row for row in rows if row.source is not Source.PUBLISHED]
    timed_rows = [row for row in own_rows if row.repeats and row.solved_count]
    for case_rows in grouped(timed_rows, lambda row: row.cell.case_key).values():
        yield _chart(results, case_rows)


def _chart(results: Results, rows: list[Row]) -> Chart:
    """Make the chart of one case. Each method has a curve of our times, and one of the paper's if it has any."""
    series = []
    lines = []
    for method_rows in grouped(rows, lambda row: row.label).values():
        series.append(_our_times(results, method_rows))
        printed_times = _printed_times(method_rows)
        if printed_times:
            n = list(printed_times)
            times = list(printed_times.values())
            series.append(series_of(results, method_rows[0], n, times, role="printed"))
        lines += [_line(row, printed_times.get(row.cell.problem.n)) for row in method_rows]

    sizes = {float(row.cell.problem.n): row.cell.problem.size_label for row in rows}
    sentences = [_CAPTION, *on_languages(rows), *invalid_times(rows)]
    return Chart(
        title=rows[0].cell.case_text,
        x=Axis("n", is_log=True, ticks=dict(sorted(sizes.items()))),
        y=Axis("CPU (s)", is_log=True),
        series=series,
        name=case_name(results, rows[0]),
        caption=" ".join(sentences),
        lines=lines,
        gets_a_file=len(sizes) > 1,
    )


def _our_times(results: Results, rows: list[Row]) -> Series:
    n = [float(row.cell.problem.n) for row in rows]
    times = [row.seconds() or 0 for row in rows]
    ranges = [(min(row.times()), max(row.times())) for row in rows]
    return replace(series_of(results, rows[0], n, times), ranges=ranges)


def _printed_times(rows: list[Row]) -> dict[float, float]:
    """Give the paper's CPU at each n where it prints one."""
    times = {}
    for row in rows:
        if row.published and row.published.cpu:
            times[float(row.cell.problem.n)] = float(row.published.cpu)
    return times


def _line(row: Row, printed_time: float | None) -> DataLine:
    times = {
        "cpu": row.seconds(),
        "fastest": min(row.times()),
        "slowest": max(row.times()),
        "published_cpu": printed_time,
    }
    return line_of(row) | times
